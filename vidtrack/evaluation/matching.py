"""Pairing found boxes with true ones, frame by frame. Rows are MOT's: frame, id, box, flag, class."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from vidtrack.records import Result, State
from vidtrack.tables.formats import NO_CLASS
from vidtrack.tables.mot import read_mot, read_truth
from vidtrack.tables.observations import NO_ID
from vidtrack.text.messages import problem

FRAME, ID, BOX, FLAG, CLASS = 0, 1, slice(2, 6), 6, 7
LEAST_IOU = 0.5
_CLOSE = LEAST_IOU - np.finfo(float).eps  # as TrackEval rounds
Boxes = np.ndarray | Path | str  # rows, or a file of them


@dataclass(frozen=True)
class FrameMatch:
    """All indices are into the whole arrays of rows."""

    true: np.ndarray  # the rows that count
    found: np.ndarray  # less those that match an excusing one
    iou: np.ndarray  # (true, found)
    pairs: dict[int, int]  # found row: true row, those that do not count included


def mot_rows(results: Iterable[Result], *, exits: bool = False) -> np.ndarray:
    """As in tracks.txt, which has no box for an object that has just left."""
    rows = [
        (result.number, track.id, *track.box, track.confidence)
        for result in results
        for track in result.tracks
        if exits or track.state != State.EXIT
    ]
    return np.array(rows, float).reshape(-1, 7)


def rows_of(boxes: Boxes) -> np.ndarray:
    if isinstance(boxes, np.ndarray):
        return boxes[:, :CLASS] if boxes.ndim == 2 else boxes.reshape(-1, CLASS)
    return _identified(read_mot(boxes), boxes)


def true_rows_of(boxes: Boxes) -> np.ndarray:
    """With the column CLASS, which an array may lack."""
    if not isinstance(boxes, np.ndarray):
        return _identified(read_truth(boxes), boxes)
    if boxes.shape[-1] == CLASS + 1:
        return boxes
    return np.pad(rows_of(boxes), ((0, 0), (0, 1)), constant_values=NO_CLASS)


def _identified(rows: np.ndarray, path: Path | str) -> np.ndarray:
    if (rows[:, ID] == NO_ID).any():
        raise problem(path, None, "has the id -1 of detections; only tracks can be scored")
    return rows


def match_frames(
    found: np.ndarray, truth: np.ndarray, counted: np.ndarray, excusing: np.ndarray
) -> Iterator[FrameMatch]:
    """Each frame that has a row of either kind, in order.

    Of each true row, `counted` says if it is scored, and `excusing` if a box that matches it is dropped.
    """
    found_in, true_in, nobody = rows_by_frame(found), rows_by_frame(truth), np.empty(0, int)
    for frame in sorted(found_in.keys() | true_in.keys()):
        true, candidates = true_in.get(frame, nobody), found_in.get(frame, nobody)
        iou = _iou(truth[true, BOX], found[candidates, BOX])
        rows, columns = linear_sum_assignment(np.where(iou >= _CLOSE, iou, 0), maximize=True)
        close = iou[rows, columns] >= _CLOSE
        rows, columns = rows[close], columns[close]
        kept = np.delete(np.arange(len(candidates)), columns[excusing[true[rows]]])
        pairs = dict(zip(candidates[columns].tolist(), true[rows].tolist(), strict=True))
        yield FrameMatch(true[counted[true]], candidates[kept], iou[np.ix_(counted[true], kept)], pairs)


def rows_by_frame(rows: np.ndarray) -> dict[int, np.ndarray]:
    order = np.argsort(rows[:, FRAME], kind="stable")
    frames, starts = np.unique(rows[order, FRAME], return_index=True)
    return dict(zip(frames.astype(int).tolist(), np.split(order, starts)[1:], strict=True))


def shared_area(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of every box of `first` with every box of `second`."""

    def shared(axis: int) -> np.ndarray:
        ends = np.minimum.outer(first[:, axis] + first[:, axis + 2], second[:, axis] + second[:, axis + 2])
        return np.maximum(ends - np.maximum.outer(first[:, axis], second[:, axis]), 0)

    return shared(0) * shared(1)


def area(boxes: np.ndarray) -> np.ndarray:
    return boxes[:, 2] * boxes[:, 3]


def _iou(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    shared = shared_area(first, second)
    union = area(first)[:, None] + area(second) - shared
    return np.divide(shared, union, out=np.zeros(shared.shape), where=union > 0)
