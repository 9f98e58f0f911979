"""Pairing found boxes with true ones, frame by frame. Rows are MOT's: frame, id, box, flag."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from vidtrack.records import Result, State
from vidtrack.text.messages import problem
from vidtrack.text.mot import read_mot
from vidtrack.text.sightings import NO_ID

FRAME, ID, BOX, FLAG = 0, 1, slice(2, 6), 6
LEAST_IOU = 0.5
Boxes = np.ndarray | Path | str  # rows, or a file of them


@dataclass(frozen=True)
class FrameMatch:
    """All indices are into the whole arrays of rows."""

    true: np.ndarray  # the rows that count
    found: np.ndarray  # less those that match an ignored one
    iou: np.ndarray  # (true, found)
    pairs: dict[int, int]  # found row: true row, ignored ones included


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
        return boxes.reshape(-1, 7)
    rows = read_mot(boxes)
    if (rows[:, ID] == NO_ID).any():
        raise problem(boxes, None, "has the id -1 of detections; only tracks can be scored")
    return rows


def match_frames(found: np.ndarray, truth: np.ndarray) -> Iterator[FrameMatch]:
    """Each frame that has a row of either kind, in order."""
    found_in, true_in, nobody = rows_by_frame(found), rows_by_frame(truth), np.empty(0, int)
    for frame in sorted(found_in.keys() | true_in.keys()):
        true, candidates = true_in.get(frame, nobody), found_in.get(frame, nobody)
        iou = _iou(truth[true, BOX], found[candidates, BOX])
        rows, columns = linear_sum_assignment(np.where(iou >= LEAST_IOU, iou, 0), maximize=True)
        close = iou[rows, columns] >= LEAST_IOU
        rows, columns = rows[close], columns[close]
        counted = truth[true, FLAG] != 0
        kept = np.delete(np.arange(len(candidates)), columns[~counted[rows]])
        pairs = dict(zip(candidates[columns].tolist(), true[rows].tolist(), strict=True))
        yield FrameMatch(true[counted], candidates[kept], iou[counted][:, kept], pairs)


def rows_by_frame(rows: np.ndarray) -> dict[int, np.ndarray]:
    order = np.argsort(rows[:, FRAME], kind="stable")
    frames, starts = np.unique(rows[order, FRAME], return_index=True)
    return dict(zip(frames.astype(int).tolist(), np.split(order, starts)[1:], strict=True))


def shared_area(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of every box of `first` with every box of `second`."""
    starts = np.maximum(first[:, None, :2], second[:, :2])
    ends = np.minimum((first[:, :2] + first[:, 2:])[:, None], second[:, :2] + second[:, 2:])
    return np.maximum(ends - starts, 0).prod(axis=2)


def area(boxes: np.ndarray) -> np.ndarray:
    return boxes[:, 2] * boxes[:, 3]


def _iou(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    shared = shared_area(first, second)
    union = area(first)[:, None] + area(second) - shared
    return np.divide(shared, union, out=np.zeros(shared.shape), where=union > 0)
