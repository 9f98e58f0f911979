"""Objects so close that they fill the picture, as under a door frame or at a webcam.

At that size a shoe and a sleeve are as large and as far apart as two people are elsewhere.
"""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from vidtrack.detection.blobs import Foreground
from vidtrack.records import Size
from vidtrack.tracking.edges import Edges, gaps
from vidtrack.tracking.target import Target

FILLED_AREA, FILLED_WIDTH, FILLED_HEIGHT = 0.2, 0.6, 0.9  # of the picture's
LIMB_AREA, LIMB_REACH = 0.008, 0.4  # of the picture's area, and of its shorter side
SWEEP_SECONDS = 1.5  # one who stays longer is sitting there, and what moves behind them is someone else


def fills(edges: Edges, area: float, size: Size) -> bool:
    """Large, and cut off by a border along most of that border. A row of people is not."""
    (left, top, right, bottom), (width, height) = edges, size
    if area <= FILLED_AREA * width * height:
        return False
    across = right - left > FILLED_WIDTH * width and (top < 1.5 or bottom > height - 1.5)
    return across or (bottom - top > FILLED_HEIGHT * height and (left < 1.5 or right > width - 1.5))


def is_sweeping_by(target: Target, time: float) -> bool:
    return target.portrait is not None and time - target.born < SWEEP_SECONDS


def is_close(foreground: Foreground, targets: Sequence[Target], time: float) -> bool:
    """Whether something new fills the picture, or has just done so."""
    size = foreground.labels.shape[::-1]
    return any(is_sweeping_by(target, time) for target in targets) or any(
        fills(bounds, area, size) and not _is_taken(bounds, targets, time)
        for bounds, area in zip(foreground.bounds, foreground.areas, strict=True)
    )


def take_newcomers_for_limbs(targets: Sequence[Target], time: float) -> None:
    """Without standing, a target is merged with the one whose blob it shares."""
    for target in targets:
        if not target.id or (target.last_sighting.crowded and time - target.born < SWEEP_SECONDS):
            target.standing = 0


def with_limbs_joined(foreground: Foreground, targets: Sequence[Target], time: float) -> Foreground:
    """One blob for each body, and no specks. The blobs of objects that were there before stay as they are."""
    bounds, areas, labels = foreground.bounds, foreground.areas, foreground.labels
    taken = [blob for blob, box in enumerate(bounds) if _is_taken(box, targets, time)]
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


def _is_taken(blob: Edges, targets: Sequence[Target], time: float) -> bool:
    earlier = (target for target in targets if target.id and time - target.born >= SWEEP_SECONDS)
    return any(max(gaps(blob, target.edges)) < 0 for target in earlier)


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
