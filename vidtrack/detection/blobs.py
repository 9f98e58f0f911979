"""From per-pixel evidence to a clean mask and its numbered blobs."""

from dataclasses import dataclass

import cv2
import numpy as np

from vidtrack.detection.components import label_parts
from vidtrack.detection.masks import mask_of, rough_mask
from vidtrack.detection.shadows import cut_streaks, erase_glows

Bounds = tuple[int, int, int, int]  # left, top, right, bottom

SPECK = 0.4  # of the smallest object: a scrap this small may still be a head or a foot
SLIM = 0.5  # width over height: no room for a shadow beside the body


@dataclass(frozen=True, slots=True)
class Foreground:
    mask: np.ndarray  # 0 or 255
    labels: np.ndarray  # 0 for the background, and i + 1 for blob i
    bounds: list[Bounds]
    areas: list[float]
    min_area: float  # of an object
    background: np.ndarray  # the empty scene's luma as uint8, in the present light and position


def find_blobs(
    evidence: np.ndarray, flags: np.ndarray | None, min_area: float, luma: np.ndarray, background: np.ndarray
) -> Foreground:
    """With the shadow `flags`, cast shadows are cut off the blobs and glows are erased."""
    rough, labels = rough_mask(evidence), np.zeros(evidence.shape, np.uint8)
    if not cv2.hasNonZero(rough):
        return Foreground(rough, labels, [], [], min_area, background)
    table = label_parts(rough, SPECK * min_area, labels)
    if flags is not None:
        boxes = [(left, top, right - left, bottom - top) for left, top, right, bottom, _ in table.tolist()]
        cuts = [cut_streaks(rough, flags, *box) for box in boxes if box[2] > SLIM * box[3]]
        if erase_glows(rough, labels, table, luma, background) or any(cuts):
            labels.fill(0)
            table = label_parts(rough, SPECK * min_area, labels)
    parts = table.tolist()
    bounds = [(left, top, right, bottom) for left, top, right, bottom, _ in parts]
    return Foreground(
        mask_of(labels), labels, bounds, [float(part[4]) for part in parts], min_area, background
    )
