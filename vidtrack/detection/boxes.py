"""Another detector's boxes, read from a MOTChallenge file."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from vidtrack.records import Blob, Box, Frame
from vidtrack.text.mot import read_mot


class BoxesFromFile:
    def __init__(self, path: str | Path) -> None:
        rows = read_mot(Path(path), detections=True)
        self._blobs: dict[int, list[Blob]] = defaultdict(list)
        for row, confidence in zip(rows.tolist(), _confidences(rows[:, 6]).tolist(), strict=True):
            self._blobs[int(row[0])].append(Blob(Box(*row[2:6]), confidence))

    def __call__(self, frame: Frame) -> list[Blob]:
        return self._blobs.get(frame.number, [])


def _confidences(scores: np.ndarray) -> np.ndarray:
    """Scores that are not probabilities (percentages, margins, a constant -1) count by their rank."""
    if not len(scores) or scores.min() == scores.max():
        return np.ones_like(scores)
    if scores.min() >= 0 and scores.max() <= 1:
        return scores
    return 0.4 + 0.6 * np.searchsorted(np.sort(scores), scores, side="right") / len(scores)
