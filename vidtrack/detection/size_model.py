"""How tall objects are at each row of the picture, learned from those that walk alone."""

from collections import deque

import numpy as np

SAMPLES = 400
SAMPLE_SECONDS = 0.3  # per object, so that the frame rate does not matter
REFIT_EVERY = 10
TOLERANCE = 0.12  # of the height
MIN_SAMPLES = 20
MIN_OBJECTS = 3
MIN_AGREEMENT = 0.6


class SizeModel:
    """A line from foot row to height. It says nothing until several objects agree with it."""

    def __init__(self) -> None:
        self.line: tuple[float, float] | None = None  # slope, intercept
        self.aspect = 0.0  # the usual width over height
        self._samples: deque[tuple[int, float, float, float]] = deque(maxlen=SAMPLES)
        self._due: dict[int, float] = {}
        self._until_fit = MIN_SAMPLES

    def height_at(self, foot_row: float) -> float | None:
        return None if self.line is None else max(self.line[0] * foot_row + self.line[1], 4.0)

    def expects(self, foot_row: float, width: float, height: float) -> bool:
        """Whether a box has the usual size and shape, which a car among people has not."""
        usual = self.height_at(foot_row)
        return (
            usual is not None
            and abs(height / usual - 1) < 1.5 * TOLERANCE
            and width < 1.5 * self.aspect * usual
        )

    def observe(self, identity: int, time: float, foot_row: float, width: float, height: float) -> None:
        """Take note of an object that is whole, alone and on the move."""
        if time < self._due.get(identity, time):
            return
        self._due = {other: due for other, due in self._due.items() if due > time}
        self._due[identity] = time + SAMPLE_SECONDS
        self._samples.append((identity, foot_row, width, height))
        self._until_fit -= 1
        if not self._until_fit:
            self._until_fit = max(REFIT_EVERY, len(self._samples) // 3)
            self._fit()

    def _fit(self) -> None:
        identities, rows, widths, heights = np.array(self._samples).T
        agree = _consensus(rows, heights)
        if agree.mean() < MIN_AGREEMENT or len(np.unique(identities[agree])) < MIN_OBJECTS:
            self.line = None
            return
        row, height = rows[agree].mean(), heights[agree].mean()
        offsets = rows[agree] - row
        # The ridge keeps the line level while every object has walked along the same row.
        slope = offsets @ heights[agree] / (offsets @ offsets + (0.5 * height) ** 2)
        self.line = float(slope), float(height - slope * row)
        self.aspect = float(np.median(widths[agree] / heights[agree]))


def _consensus(rows: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """The samples near the best of many lines, each through one sample."""
    anchors = np.linspace(0, len(rows) - 1, 12).astype(int)[:, None, None]
    slopes = np.array([0, 0.05, 0.1, 0.15, 0.2, 0.27, 0.35, 0.45, 0.6, 0.8, 1.0])[:, None]
    expected = (heights[anchors] + slopes * (rows - rows[anchors])).reshape(-1, len(rows))
    near = np.abs(heights - expected) < TOLERANCE * expected
    return near[near.sum(axis=1).argmax()]
