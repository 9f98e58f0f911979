"""Boxes in the MOTChallenge layout: of a tracker, of a detector, or of ground truth with its classes."""

from pathlib import Path

import numpy as np

from vidtrack.tables.formats import BOX_COLUMNS, NO_CLASS, counted_rows, read_track_table
from vidtrack.tables.observations import Observations, checked_observations


def read_mot(path: Path | str, *, detections: bool = False) -> np.ndarray:
    """(n, 7): frame, id, left, top, width, height and confidence, in order of frame and id.

    Every other format of boxes is read too. The ids of `detections` are all -1.
    """
    observations = _read(Path(path), detections=detections)
    return observations.as_mot() if observations else np.empty((0, 7))


def read_truth(path: Path | str) -> np.ndarray:
    """(n, 8): as `read_mot`, with the rows that do not count, and with the class of MOT16 to MOT20."""
    if not (observations := _read(Path(path), every_row=True)):
        return np.empty((0, 8))
    rows = observations.as_mot()
    return np.column_stack([rows, observations.numbers.get("class", np.full(len(rows), NO_CLASS))])


def _read(path: Path, *, detections: bool = False, every_row: bool = False) -> Observations | None:
    choices = [("frame", *(() if detections else ("id",)), *box) for box in BOX_COLUMNS]
    table = read_track_table(path, choices, by_frame=True)
    if table is None:  # a tracker that found nothing
        return None
    return checked_observations(table if every_row else counted_rows(table), detections=detections)
