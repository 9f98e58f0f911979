"""What each place in the picture has taught: how often targets of each size came to nothing there, and how
often objects entered or left there."""

import math

import numpy as np

from vidtrack.compiled import helper

CLUTTER, DOORS = range(2)
OCTAVES, CELLS = 6, 16


def blank_places() -> np.ndarray:
    return np.zeros((2, OCTAVES, CELLS, CELLS))


@helper
def _cell(x: float, y: float, size: float, shape: tuple[int, int]) -> tuple[float, float, float]:
    """Large things are counted in fewer, larger cells."""
    octave = min(max(math.log2(math.sqrt(shape[0] * shape[1]) / size), 0.0), OCTAVES - 1.0)
    return octave, min(max(y / shape[0], 0.0), 1.0), min(max(x / shape[1], 0.0), 1.0)


@helper
def density(
    counts: np.ndarray, x: float, y: float, size: float, shape: tuple[int, int], add: float = 0.0
) -> float:
    """The count near a place and size, interpolated between cells, after `add` is spread over those."""
    octave, down, across = _cell(x, y, size, shape)
    total = 0.0
    for i in range(int(octave), min(int(octave) + 2, OCTAVES)):
        last = min(2**i, CELLS - 1)
        row, column = down * last, across * last
        for j in range(int(row), min(int(row) + 2, CELLS)):
            for k in range(int(column), min(int(column) + 2, CELLS)):
                weight = (1 - abs(octave - i)) * (1 - abs(row - j)) * (1 - abs(column - k))
                counts[i, j, k] += weight * add
                total += weight * counts[i, j, k]
    return total
