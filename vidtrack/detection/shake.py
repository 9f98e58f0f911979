"""How far a shaking or knocked camera has moved the picture."""

import cv2
import numpy as np

from vidtrack.compiled import brief_kernel, helper, kernel

Shift = tuple[int, int]  # whole pixels right and down
STEADY = (0, 0)

LANDMARKS = 300
MIN_LANDMARKS = 40
MIN_CONTRAST = 8.0
REACH = 0.09  # of the picture's longer side
MIN_SPAN = 0.7  # landmarks must agree across this much of the picture, or it is an object that moved
ALIGNED, UNRECOGNISED = 0.25, 0.75  # mismatches
LUCK = 0.6  # two sigmas of one landmark's mismatch: a shift that falls further behind the best is dropped


class Landmarks:
    """The strongest edges of a background, one per cell of a grid."""

    def __init__(self, background: np.ndarray) -> None:
        cell = max(round(np.sqrt(background.size / LANDMARKS)), 2)
        places, slopes = _strongest_edges(background, cell)
        order = np.random.default_rng(0).permutation(len(places))  # so that the first few are a fair sample
        self._places, self._slopes = places[order], slopes[order]
        self.blur = 0.0  # the share of their contrast by which even the better landmarks were last off

    def find(self, luma: np.ndarray, gain: float, covered: np.ndarray) -> Shift | None:
        """How far they have moved in `luma`, or None if it does not seem to show the same scene."""
        self.blur = 0.0
        if len(self._places) < MIN_LANDMARKS:
            return STEADY
        places, slopes = _uncovered(self._places, self._slopes, float(gain), covered)
        unmoved, self.blur = _mismatch(luma, places, slopes, 0, 0)
        if unmoved < ALIGNED:
            return STEADY
        mismatch, right, down = _best_shift(luma, places, slopes, unmoved, int(REACH * max(luma.shape)))
        if mismatch > UNRECOGNISED:
            return None
        if mismatch > 0.92 * unmoved or _span(luma, places, slopes, right, down) < MIN_SPAN:
            return STEADY
        self.blur = _mismatch(luma, places, slopes, right, down)[1]
        return right, down


def shifted(plane: np.ndarray, shift: Shift, border: int = cv2.BORDER_REPLICATE) -> np.ndarray:
    """A plane, or a stack of them, moved by whole pixels."""
    if shift == STEADY:
        return plane
    if plane.ndim == 3:
        return np.stack([shifted(one, shift, border) for one in plane])
    (height, width), (right, down) = plane.shape, shift
    kept = plane[max(-down, 0) : height - max(down, 0), max(-right, 0) : width - max(right, 0)]
    return cv2.copyMakeBorder(kept, max(down, 0), max(-down, 0), max(right, 0), max(-right, 0), border)


def undoing(shift: Shift) -> Shift:
    return -shift[0], -shift[1]


@helper
def _slope(plane: np.ndarray, y: int, x: int) -> tuple[float, float]:
    return float(plane[y, x + 2]) - float(plane[y, x - 2]), float(plane[y + 2, x]) - float(plane[y - 2, x])


@kernel
def _strongest_edges(background: np.ndarray, cell: int) -> tuple[np.ndarray, np.ndarray]:
    height, width = background.shape
    places = np.empty((height * width // (cell * cell) + 1, 2), np.int64)
    slopes = np.empty((len(places), 2), np.float32)
    count = 0
    for top in range(2, height - cell - 1, cell):
        for left in range(2, width - cell - 1, cell):
            best = MIN_CONTRAST
            for y in range(top, top + cell):
                for x in range(left, left + cell):
                    across, along = _slope(background, y, x)
                    if abs(across) + abs(along) > best:
                        best = abs(across) + abs(along)
                        places[count, 0], places[count, 1] = y, x
                        slopes[count, 0], slopes[count, 1] = across, along
            count += best > MIN_CONTRAST
    return places[:count], slopes[:count]


@brief_kernel
def _uncovered(
    places: np.ndarray, slopes: np.ndarray, gain: float, covered: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The landmarks that no object covers, or all if those are too few, with their slopes at this gain."""
    free = 0
    for i in range(len(places)):
        free += not covered[places[i, 0], places[i, 1]]
    kept, lit, count = np.empty_like(places), np.empty_like(slopes), 0
    for i in range(len(places)):
        for axis in range(2):
            kept[count, axis], lit[count, axis] = places[i, axis], gain * slopes[i, axis]
        count += 3 * free < len(places) or not covered[places[i, 0], places[i, 1]]
    return kept[:count], lit[:count]


@helper
def _error(luma: np.ndarray, places: np.ndarray, slopes: np.ndarray, i: int, right: int, down: int) -> float:
    """From 0, when a landmark's slope is found at this shift, to 1."""
    y = min(max(places[i, 0] + down, 2), luma.shape[0] - 3)
    x = min(max(places[i, 1] + right, 2), luma.shape[1] - 3)
    across, along = _slope(luma, y, x)
    error = abs(across - slopes[i, 0]) + abs(along - slopes[i, 1])
    return min(error / (abs(slopes[i, 0]) + abs(slopes[i, 1]) + 4), 1.0)


@brief_kernel
def _mismatch(
    luma: np.ndarray, places: np.ndarray, slopes: np.ndarray, right: int, down: int
) -> tuple[float, float]:
    """The mean error, and its lower quartile."""
    total, tally = 0.0, np.zeros(101, np.int32)
    for i in range(len(places)):
        error = _error(luma, places, slopes, i, right, down)
        total += error
        tally[int(100 * error)] += 1
    quartile, below = 0, tally[0]
    while 4 * below < len(places):
        quartile += 1
        below += tally[quartile]
    return total / len(places), quartile / 100


@kernel
def _best_shift(
    luma: np.ndarray, places: np.ndarray, slopes: np.ndarray, unmoved: float, reach: int
) -> tuple[float, int, int]:
    best, best_right, best_down = unmoved, 0, 0
    span_x, span_y = min(reach, luma.shape[1] // 3) // 2 * 2, min(reach, luma.shape[0] // 3) // 2 * 2
    for step in (2, 1):
        from_right, from_down = best_right, best_down
        for down in range(from_down - span_y, from_down + span_y + 1, step):
            for right in range(from_right - span_x, from_right + span_x + 1, step):
                total = 0.0
                for i in range(len(places)):
                    total += _error(luma, places, slopes, i, right, down)
                    if total > best * (i + 1) + LUCK * np.sqrt(i + 1):
                        break
                else:
                    if total < best * len(places):
                        best, best_right, best_down = total / len(places), right, down
        span_x = span_y = 1
    return best, best_right, best_down


@kernel
def _span(luma: np.ndarray, places: np.ndarray, slopes: np.ndarray, right: int, down: int) -> float:
    """The share of the picture's width or height, whichever is less, over which the shift helps.

    Zero unless it helps twice as many landmarks as it harms.
    """
    height, width = luma.shape
    left, top, far_right, bottom = width, height, 0, 0
    balance = 0
    for i in range(len(places)):
        moved, unmoved = _error(luma, places, slopes, i, right, down), _error(luma, places, slopes, i, 0, 0)
        balance -= 2 * (unmoved < 0.7 * moved)
        if moved < 0.7 * unmoved:
            balance += 1
            top, bottom = min(top, places[i, 0]), max(bottom, places[i, 0])
            left, far_right = min(left, places[i, 1]), max(far_right, places[i, 1])
    return min((far_right - left) / width, (bottom - top) / height) if balance > 0 else 0.0
