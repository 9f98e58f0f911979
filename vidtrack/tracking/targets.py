"""The tracker's memory of each object: one row of a table, so that kernels can step them all at once."""

import math
from typing import Any

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.appearance import TEMPLATE
from vidtrack.tracking.edges import Edges, extent

Target = Any  # a row of TARGET
NONE = -1  # as the index of a measurement or of a target

# A table that a kernel returns is viewed as this again: numba is slow to recognise a mere copy of the type.
TARGET = np.dtype(
    [
        ("serial", np.int64),
        ("confirmed", bool),
        ("measurement", np.int64),  # its row in this frame's scan
        ("absorbed_by", np.int64),  # the serial of the target that it proved to be, or be part of
        ("parted_from", np.int64),  # the serial of the target that it was cut from
        # Log-odds that it is an object, a piece of a neighbour, and two objects.
        ("existence", float),
        ("piece", float),
        ("double", float),
        # Motion.
        ("box", float, 4),  # predicted, then fitted, then corrected
        ("mean", float, 8),
        ("covariance", float, (8, 8)),
        ("residuals", float, 4),  # how far each measured edge lay from the corrected one
        # Appearance.
        ("template", *TEMPLATE),  # as it has looked in the last moments
        ("reference", *TEMPLATE),  # over longer, and only while alone
        ("area", float),  # in pixels
        ("own_size", float, 2),  # its width and height, over longer than a post takes to hide part of it
        ("occluded", bool),
        ("began_beside", bool),  # a confirmed target
        ("stale", bool),  # its templates show more than the object, and must be learned anew
        # History. Times are in seconds, distances in its own sizes.
        ("hits", float),
        ("age", float),
        ("unseen", float),
        ("alone", float),  # in all
        ("since_shared", float),
        ("origin", float, 4),  # its first box
        ("travel", float),
        ("steadiness", float),  # the recent overlap of its predictions and measurements
        ("activity", float),  # the recent share of its pixels that change
    ],
    align=True,
)


@brief_kernel
def with_room(targets: np.ndarray, count: int) -> np.ndarray:
    """A copy with this many blank rows added."""
    longer = np.zeros(len(targets) + count, targets.dtype)
    for i in range(len(targets)):
        longer[i] = targets[i]
    return longer


@helper
def is_measured(target: Target) -> bool:
    return target.measurement != NONE and not target.absorbed_by


@helper
def oversize(sizes: np.ndarray, box: Edges) -> tuple[float, float]:
    """The log of a box's width and height over the usual ones at its foot, times the trust in those."""
    slope, intercept, aspect, trust = sizes[0], sizes[1], sizes[2], sizes[3]
    (width, height), usual = extent(box), max(slope * box[3] + intercept, 4.0)
    return trust * math.log(width / (aspect * usual)), trust * math.log(height / usual)


@helper
def growth(target: Target, box: Edges) -> tuple[float, float]:
    """The log of a box's width and height over a target's own."""
    width, height = extent(box)
    return math.log(width / target.own_size[0]), math.log(height / target.own_size[1])


@helper
def rate(elapsed: float, memory: float) -> float:
    """The share to take of what is new, for an average that forgets in `memory` seconds."""
    return 1 - math.exp(-elapsed / max(memory, 1e-6))
