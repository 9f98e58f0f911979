"""From per-pixel evidence to a clean mask and its numbered blobs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vidtrack.detection.components import label_parts
from vidtrack.detection.masks import mask_of, rough_mask
from vidtrack.detection.shadows import cut_streaks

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
    has_sitter: bool = False

    def around(self, blobs: Sequence[int]) -> Bounds:
        if len(blobs) == 1:
            return self.bounds[blobs[0]]
        lefts, tops, rights, bottoms = zip(*(self.bounds[blob] for blob in blobs), strict=True)
        return min(lefts), min(tops), max(rights), max(bottoms)


def find_blobs(evidence: np.ndarray, flags: np.ndarray | None, min_area: float) -> Foreground:
    """With the shadow `flags`, cast shadows are cut off the blobs."""
    rough, labels = rough_mask(evidence), np.zeros(evidence.shape, np.uint8)
    parts = label_parts(rough, SPECK * min_area, labels).tolist()
    if flags is not None:
        boxes = [(left, top, right - left, bottom - top) for left, top, right, bottom, _ in parts]
        cuts = [cut_streaks(rough, flags, *box) for box in boxes if box[2] > SLIM * box[3]]
        if any(cuts):
            labels.fill(0)
            parts = label_parts(rough, SPECK * min_area, labels).tolist()
    bounds = [(left, top, right, bottom) for left, top, right, bottom, _ in parts]
    return Foreground(mask_of(labels), labels, bounds, [float(part[4]) for part in parts], min_area)
