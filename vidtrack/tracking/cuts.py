"""Where a region might part in two: between figures, at its deepest valley, or at the usual size."""

import numpy as np

from vidtrack.compiled import helper
from vidtrack.tracking.edges import Edges, extent, pixels_of
from vidtrack.tracking.figures import find_parting
from vidtrack.tracking.model import Tuning
from vidtrack.tracking.scan import profiles
from vidtrack.tracking.targets import oversize

# Its axis (0 is upright) and place, the pixels that it crosses, and the depths of the valley in the
# count of pixels and of the notch in the skyline there; and whether figures stand on both sides.
Cut = tuple[int, int, float, float, float, float]

LEAST_PART = 3  # pixels


@helper
def cuts_of(owners: np.ndarray, measurement: int, box: Edges, sizes: np.ndarray, tuning: Tuning) -> list[Cut]:
    cuts = [(0, 0, 0.0, 0.0, 0.0, 0.0)][:0]
    left, top, right, bottom = pixels_of(box, owners.shape)
    columns, rows = profiles(owners, measurement, box)
    skyline, feet = np.zeros(len(columns)), np.zeros(len(columns))
    for x in range(left, right):
        first, last = top, bottom
        while first < bottom and owners[first, x] != measurement + 1:
            first += 1
        while last > first and owners[last - 1, x] != measurement + 1:
            last -= 1
        skyline[x - left], feet[x - left] = bottom - first, bottom - last
    for axis in range(2):
        counts, first = (rows, top) if axis else (columns, left)
        valleys = _depths(counts)
        notches = np.zeros(len(counts)) if axis else _depths(skyline)
        best, deepest = 0, tuning.least_valley
        for at in range(LEAST_PART, len(counts) - LEAST_PART + 1):
            if valleys[at] + notches[at] > deepest:
                best, deepest = at, valleys[at] + notches[at]
        between = -1 if axis else find_parting(columns, skyline, feet)
        best = between if between > 0 else best
        if best:
            cuts.append(
                (axis, first + best, float(counts[best]), valleys[best], notches[best], 1.0 * (between > 0))
            )
        excess = oversize(sizes, box)[axis]
        if excess > tuning.least_excess:
            usual = extent(box)[axis] * max(np.exp(-excess / sizes[3]), 0.0)
            at = max(round(min(usual, len(counts) / 2) if axis == 0 else len(counts) - usual), 1)
            # A stride or a shadow widens a box too, but only a second body adds full columns.
            bulky = axis or _full_lines(counts) > tuning.least_bulk * usual
            if bulky and at < len(counts) and abs(at - best) > LEAST_PART:
                cuts.append((axis, first + at, float(counts[at]), valleys[at], notches[at], 0.0))
    return cuts


@helper
def _full_lines(profile: np.ndarray) -> int:
    fullest = full = 0
    for count in profile:
        fullest = max(fullest, count)
    for count in profile:
        full += 2 * count > fullest
    return full


@helper
def _depths(profile: np.ndarray) -> np.ndarray:
    """How far each entry lies below the lower of the peaks on its two sides, as a share of the highest."""
    depths, peak = np.empty(len(profile)), 1.0
    for i in range(len(profile)):
        depths[i] = peak = max(peak, profile[i])
    highest, peak = peak, 0.0
    for i in range(len(profile) - 1, -1, -1):
        peak = max(peak, profile[i])
        depths[i] = (min(depths[i], peak) - profile[i]) / highest
    return depths
