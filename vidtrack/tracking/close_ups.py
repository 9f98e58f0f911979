"""Objects so close that they fill the picture, as under a door frame or at a webcam.

At that size a shoe and a sleeve are as large and as far apart as two people are elsewhere.
"""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from vidtrack.detection.blobs import Foreground
from vidtrack.records import Size
from vidtrack.tracking.edges import at_border, extent, gaps
from vidtrack.tracking.target import Sighting, Target

FILLED_AREA, FILLED_SPAN = 0.2, 0.6  # of the picture's area, and of its longer side
LIMB_AREA, LIMB_REACH = 0.008, 0.4  # of the picture's area, and of its shorter side
SWEEP_SECONDS = 1.5  # one who stays longer is sitting there, and what moves behind them is someone else


def fills(sighting: Sighting, size: Size) -> bool:
    large = sighting.area > FILLED_AREA * size[0] * size[1] and not sighting.detected
    return large and max(extent(sighting.edges)) > FILLED_SPAN * max(size) and at_border(sighting.edges, size)


def is_sweeping_by(target: Target, time: float) -> bool:
    return target.portrait is not None and time - target.born < SWEEP_SECONDS


def with_limbs_joined(foreground: Foreground, targets: Sequence[Target], time: float) -> Foreground:
    """One blob for each body, and no specks. The blobs of objects that were there before stay as they are."""
    bounds, areas, labels = foreground.bounds, foreground.areas, foreground.labels
    earlier = [target.edges for target in targets if target.id and time - target.born >= SWEEP_SECONDS]
    taken = [blob for blob, box in enumerate(bounds) if any(max(gaps(box, edges)) < 0 for edges in earlier)]
    limbs = [blob for blob, area in enumerate(areas) if area > LIMB_AREA * labels.size and blob not in taken]
    bodies = [[blob] for blob in taken] + _bodies(limbs, foreground, LIMB_REACH * min(labels.shape))
    new_labels = np.zeros(256, np.uint8)
    for label, body in enumerate(bodies, 1):
        new_labels[np.add(body, 1)] = label
    return replace(
        foreground,
        labels=cv2.LUT(labels, new_labels),
        bounds=[foreground.around(body) for body in bodies],
        areas=[sum(areas[blob] for blob in body) for body in bodies],
    )


def _bodies(limbs: list[int], foreground: Foreground, reach: float) -> list[list[int]]:
    bodies = []
    while limbs:
        body, near = [], limbs[:1]
        while near:
            body += near
            limbs, whole = [limb for limb in limbs if limb not in near], foreground.around(body)
            near = [limb for limb in limbs if max(gaps(whole, foreground.bounds[limb])) < reach]
        bodies.append(body)
    return bodies
