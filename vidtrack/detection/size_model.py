"""How tall objects are at each row of the picture, learned from those that walk alone."""

from collections import deque

import numpy as np

SAMPLES = 400
SAMPLE_SECONDS = 0.3  # per object, so that the frame rate does not matter
TOLERANCE = 0.12  # of the height
# For the line to count as proved.
MIN_SAMPLES, MIN_OBJECTS, MIN_AGREEMENT = 20, 3, 0.6
UPRIGHT = 0.6  # width over height: only those who stand are all much the same size
UNKNOWN = np.array([0.0, 1.0, 1.0, 0.0])


class SizeModel:
    """A line from foot row to height."""

    def __init__(self) -> None:
        self.line: tuple[float, float] | None = None  # slope and intercept, once several objects agree
        self.summary = UNKNOWN  # slope, intercept, width over height, and the trust in them from 0 to 1
        self._samples: deque[tuple[int, float, float, float]] = deque(maxlen=SAMPLES)
        self._due: dict[int, float] = {}
        self._until_fit = 1

    def observe(self, identity: int, time: float, foot_row: float, width: float, height: float) -> None:
        """Take note of an object that is whole and alone, unless it was noted a moment ago."""
        if time >= self._due.get(identity, time):
            self._due = {other: due for other, due in self._due.items() if due > time}
            self._due[identity] = time + SAMPLE_SECONDS
            self.add(identity, foot_row, width, height)

    def add(self, identity: int, foot_row: float, width: float, height: float) -> None:
        self._samples.append((identity, foot_row, width, height))
        self._until_fit -= 1
        if not self._until_fit:
            self._until_fit = 1 + len(self._samples) // 4
            self._fit()

    def _fit(self) -> None:
        identities, rows, widths, heights = np.array(self._samples).T
        agree = _consensus(rows, heights)
        row, height, objects = rows[agree].mean(), heights[agree].mean(), len(np.unique(identities[agree]))
        offsets = rows[agree] - row
        # The ridge keeps the line level while every object has walked along the same row.
        slope = offsets @ heights[agree] / (offsets @ offsets + (0.5 * height) ** 2)
        line = float(slope), float(height - slope * row)
        upright = np.count_nonzero(agree & (widths < UPRIGHT * heights))
        trust = upright / (len(rows) + 3) * (1 - 0.5**objects)
        self.summary = np.array([*line, np.median(widths[agree] / heights[agree]), trust])
        proved = len(rows) >= MIN_SAMPLES and objects >= MIN_OBJECTS and agree.mean() >= MIN_AGREEMENT
        self.line = line if proved else None


def _consensus(rows: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The samples near the best of many lines, each through one sample."""
    anchors = np.linspace(0, len(rows) - 1, 12).astype(int)[:, None, None]
    slopes = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.27, 0.35, 0.45, 0.6, 0.8, 1.0])[:, None]
    expected = (heights[anchors] + slopes * (rows - rows[anchors])).reshape(-1, len(rows))
    near = np.abs(heights - expected) <= TOLERANCE * expected
    return near[near.sum(axis=1).argmax()]
