"""Another detector's boxes, read from a file or from a folder of YOLO labels."""

from pathlib import Path

import numpy as np

from vidtrack.records import Blob, Box, Frame, Size
from vidtrack.tables.formats import in_fractions
from vidtrack.tables.mot import read_mot
from vidtrack.tables.sequence import info_beside


class BoxesFromFile:
    def __init__(self, path: str | Path) -> None:
        rows = read_mot(Path(path), detections=True)
        self._boxes, self._confidences = rows[:, 2:6], _confidences(rows[:, 6])
        numbers, starts, counts = np.unique(rows[:, 0].astype(int), return_index=True, return_counts=True)
        self.frames = dict(zip(numbers.tolist(), map(slice, starts, starts + counts), strict=True))
        self._in_fractions = in_fractions(self._boxes)
        self._stated_size = info_beside(Path(path)).size
        self._furthest = self._boxes[:, :2].max(axis=0, initial=0)

    def __call__(self, frame: Frame) -> list[Blob]:
        rows, size = self.frames.get(frame.number, slice(0)), frame.picture.size
        boxes = self._boxes[rows] * np.tile(np.divide(size, self._made_for(size)), 2)
        pairs = zip(boxes.tolist(), self._confidences[rows].tolist(), strict=True)
        return [Blob(Box(*box), confidence) for box, confidence in pairs]

    def _made_for(self, size: Size) -> Size:
        """The size in a seqinfo.ini is believed only where the boxes cannot be for this picture."""
        if self._in_fractions:
            return 1, 1
        return self._stated_size if self._stated_size and (self._furthest > size).any() else size


def _confidences(scores: np.ndarray) -> np.ndarray:
    """Scores that are not probabilities (percentages, margins, a constant -1) count by their rank."""
    if not len(scores) or scores.min() == scores.max():
        return np.ones_like(scores)
    if scores.min() >= 0 and scores.max() <= 1:
        return scores
    return 0.4 + 0.6 * np.searchsorted(np.sort(scores), scores, side="right") / len(scores)
