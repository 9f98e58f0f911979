"""From per-pixel evidence to a clean mask and its numbered blobs."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from vidtrack.detection.masks import rough_mask
from vidtrack.detection.shadows import cut_streaks

Bounds = tuple[int, int, int, int]  # left, top, right, bottom

MAX_BLOBS = 250  # labels are bytes
SPECK = 0.4  # of the smallest object: a scrap this small may still be a head or a foot
SLIM = 0.5  # width over height: no room for a shadow beside the body


@dataclass(frozen=True, slots=True)
class Foreground:
    mask: np.ndarray  # 0 or 255
    labels: np.ndarray  # 0 for the background, and i + 1 for blob i
    bounds: list[Bounds]
    areas: list[float]
    min_area: float  # of an object
    has_sitter: bool = False


def find_blobs(evidence: np.ndarray, flags: np.ndarray | None, min_area: float) -> Foreground:
    """With the shadow `flags`, cast shadows are cut off the blobs."""
    rough = rough_mask(evidence)
    if not cv2.hasNonZero(rough):
        return Foreground(rough, rough, [], [], min_area)
    outlines = _outlines(rough, SPECK * min_area)
    if flags is not None:
        boxes = map(cv2.boundingRect, outlines)
        cuts = [cut_streaks(rough, flags, *box) for box in boxes if box[2] > SLIM * box[3]]
        outlines = _outlines(rough, SPECK * min_area) if any(cuts) else outlines
    labels = np.zeros(rough.shape, np.uint8)
    bounds, areas = [], []
    for label, outline in enumerate(outlines, 1):
        cv2.fillPoly(labels, [outline], (label,))
        left, top, width, height = cv2.boundingRect(outline)
        bounds.append((left, top, left + width, top + height))
        areas.append(float(np.count_nonzero(labels[top : top + height, left : left + width] == label)))
    return Foreground(cv2.threshold(labels, 0, 255, cv2.THRESH_BINARY)[1], labels, bounds, areas, min_area)


def _outlines(mask: np.ndarray, min_area: float) -> Sequence[np.ndarray]:
    outlines = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    by_area = sorted(zip(map(cv2.contourArea, outlines), outlines, strict=True), key=lambda pair: -pair[0])
    return [outline for area, outline in by_area[:MAX_BLOBS] if area >= min_area]
