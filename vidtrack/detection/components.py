"""Numbering the connected parts of a mask, holes included.

It works on runs of like pixels, of which a mask has few. That is a third of the cost of tracing and
filling outlines with OpenCV, against which it is tested.
"""

import numpy as np

from vidtrack.compiled import helper, indices, kernel
from vidtrack.detection.runs import runs_of

MOST_PARTS = 250  # labels are bytes
_OUTSIDE = 0  # the run that stands for all that is beyond the picture


@kernel
def label_parts(mask: np.ndarray, least: float, labels: np.ndarray) -> np.ndarray:
    """Paint `labels` from 1, and return a row for each: left, top, right, bottom, area.

    A part needs `least` pixels within its outline, which a thin line has not; more if there are too many.
    """
    runs = runs_of(mask)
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
            row = np.uint64(runs[run, 0])
            for x in indices(runs[run, 1], runs[run, 2]):
                labels[row, x] = number
            for column in range(5):
                table[number - 1, column] = parts[roots[run], column]
    return table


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
