"""Numbering the connected parts of a mask, holes included.

It works on runs of like pixels, of which a mask has few. That is a third of the cost of tracing and
filling outlines with OpenCV, against which it is tested.
"""

import numpy as np

from vidtrack.compiled import helper, kernel

MOST_PARTS = 250  # labels are bytes
_OUTSIDE = 0  # the run that stands for all that is beyond the picture


@kernel
def label_parts(mask: np.ndarray, least: float, labels: np.ndarray) -> np.ndarray:
    """Paint `labels` from 1, and return a row for each: left, top, right, bottom, area.

    A part needs `least` pixels within its outline, which a thin line has not; more if there are too many.
    """
    runs = _runs(mask)
    roots = _connected(runs, mask.shape)
    parts = np.zeros((len(runs), 5), np.int64)
    for run in range(1, len(runs)):
        y, start, stop, part = runs[run, 0], runs[run, 1], runs[run, 2], parts[roots[run]]
        if roots[run] == run:
            part[0], part[1] = start, y
        part[0], part[2], part[3] = min(part[0], start), max(part[2], stop), y + 1
        part[4] += stop - start
    numbers, count = np.zeros(len(runs), np.int64), MOST_PARTS + 1
    while count > MOST_PARTS:
        count = 0
        for run in range(1, len(runs)):
            part = parts[run]
            large = roots[run] == run and part[4] - (part[2] - part[0]) - (part[3] - part[1]) + 1 >= least
            count += large
            numbers[run] = count * large
        least = 1.5 * least + 1
    table = np.empty((count, 5), np.int64)
    for run in range(1, len(runs)):
        number = numbers[roots[run]]
        if number:
            for x in range(runs[run, 1], runs[run, 2]):
                labels[runs[run, 0], np.uint64(x)] = number
            for column in range(5):
                table[number - 1, column] = parts[roots[run], column]
    return table


@helper
def _runs(mask: np.ndarray) -> np.ndarray:
    """After _OUTSIDE, a row for each run, whether set or not: y, start, stop, whether it is set."""
    height, width = mask.shape
    runs, count = np.empty((mask.size + 1, 4), np.int32), 1
    differs = np.zeros(width // 8 * 8 + 8, np.uint8)  # from the pixel before; passed over eight at a time
    words = differs.view(np.uint64)
    differs[width] = 1
    for y in range(height):
        for x in range(width - 1):
            differs[x + 1] = mask[y, x] ^ mask[y, x + 1]
        start = 0
        for word in range(len(words)):
            if not words[word]:
                continue
            for x in range(8 * word, 8 * word + 8):
                if differs[x]:
                    runs[count, 0], runs[count, 1], runs[count, 2] = y, start, x
                    runs[count, 3] = mask[y, start]
                    start, count = x, count + 1
    return runs[:count]


@helper
def _connected(runs: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """For each run, the first run of its part. Set runs touch at corners too; others do not."""
    roots, above = np.empty(len(runs), np.int64), 1
    roots[_OUTSIDE] = _OUTSIDE
    for run in range(1, len(runs)):
        y, start, stop, corner = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3] > 0
        at_rim = y == 0 or y == shape[0] - 1 or start == 0 or stop == shape[1]
        roots[run] = _OUTSIDE if at_rim and not corner else run
        while runs[above, 0] < y - 1 or (runs[above, 0] < y and runs[above, 2] < start):
            above += 1
        other = above
        while runs[other, 0] < y and runs[other, 1] < stop + corner:
            if runs[other, 3] == runs[run, 3] and runs[other, 2] + corner > start:
                _join(roots, run, other)
            other += 1
    for run in range(1, len(runs)):
        if not runs[run, 3] and _root(roots, run) != _OUTSIDE:  # a hole
            _join(roots, run, run - 1)
            _join(roots, run, run + 1)
    for run in range(len(runs)):
        roots[run] = roots[roots[run]]
    return roots


@helper
def _root(roots: np.ndarray, run: int) -> int:
    while roots[run] != run:
        roots[run] = roots[roots[run]]
        run = roots[run]
    return run


@helper
def _join(roots: np.ndarray, a: int, b: int) -> None:
    a, b = _root(roots, a), _root(roots, b)
    roots[max(a, b)] = min(a, b)
