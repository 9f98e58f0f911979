"""Where one region of foreground parts into upright figures side by side.

Figures show as a valley between narrow peaks, either in the count of pixels per column or in the
skyline of their heads. A car has neither.
"""

import numpy as np

from vidtrack.compiled import helper

MIN_HEIGHT = 10  # pixels
# All in heights of a figure.
BODY_WIDTHS = 0.13, 0.55
BODY_VALLEY = 0.7
HEAD_WIDTH, NECK_DEPTH = 0.24, 0.09
MIN_SPACING = 0.2


@helper
def find_parting(masses: np.ndarray, skyline: np.ndarray, feet: np.ndarray) -> int:
    """The column between two figures, or -1, given each column's pixels and the heights of its two ends."""
    count = len(masses)
    smooth, tallest = np.zeros(count), 0.0
    for x in range(count):
        smooth[x] = (masses[max(x - 1, 0)] + 2 * masses[x] + masses[min(x + 1, count - 1)]) / 4
        tallest = max(tallest, smooth[x])
    least = max(MIN_HEIGHT, 0.4 * tallest)
    parting = _between_bodies(smooth, least)
    return parting if parting >= 0 else _between_heads(skyline, smooth, feet, least)


@helper
def _between_bodies(masses: np.ndarray, least: float) -> int:
    best, parting = 1.0, -1
    for x in range(2, len(masses) - 2):
        if masses[x] > min(masses[x - 1], masses[x + 1]):
            continue
        before, after = _peak_from(masses, x, -1), _peak_from(masses, x, 1)
        lower, higher = min(masses[before], masses[after]), max(masses[before], masses[after])
        if lower < least or after - before < MIN_SPACING * higher:
            continue
        slimmer = min(
            _width_at(masses, before, 0.4 * masses[before], 0, x) / masses[before],
            _width_at(masses, after, 0.4 * masses[after], x, len(masses)) / masses[after],
        )
        # A peak much lower than its neighbour may be only a leg, so it needs a deeper valley.
        allowed = BODY_VALLEY if lower > 0.7 * higher else 0.6 * BODY_VALLEY
        if BODY_WIDTHS[0] < slimmer < BODY_WIDTHS[1] and masses[x] / lower < min(best, allowed):
            best, parting = masses[x] / lower, x
    return parting


@helper
def _between_heads(skyline: np.ndarray, masses: np.ndarray, feet: np.ndarray, least: float) -> int:
    best, parting = NECK_DEPTH, -1
    for x in range(2, len(skyline) - 2):
        if skyline[x] > min(skyline[x - 1], skyline[x + 1]):
            continue
        before, after = _peak_from(skyline, x, -1), _peak_from(skyline, x, 1)
        depth = 1.0
        for head, first, last in (before, 0, x), (after, x, len(skyline)):
            height = skyline[head] - feet[head]
            width = _width_at(skyline, head, skyline[head] - NECK_DEPTH * height, first, last)
            solid = masses[head] >= max(least, 0.7 * height)
            spaced = after - before >= MIN_SPACING * height
            if not (solid and spaced and 2 <= width <= HEAD_WIDTH * height + 1):
                depth = 0.0
                break
            depth = min(depth, (skyline[head] - skyline[x]) / height)
        if depth > best:
            best, parting = depth, x
    return parting


@helper
def _peak_from(profile: np.ndarray, x: int, step: int) -> int:
    """The highest point on one side of a valley, before any deeper valley."""
    peak, floor = x, profile[x]
    while 0 <= x < len(profile) and profile[x] >= floor:
        peak = x if profile[x] > profile[peak] else peak
        x += step
    return peak


@helper
def _width_at(profile: np.ndarray, peak: int, level: float, first: int, last: int) -> int:
    left = right = peak
    while left > first and profile[left - 1] > level:
        left -= 1
    while right < last and profile[right] > level:
        right += 1
    return right - left
