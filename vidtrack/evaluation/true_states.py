"""States and events derived from true boxes, which carry none. docs/reference/evaluate.md has the rule."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vidtrack.evaluation.matching import BOX, FRAME, ID, area, rows_by_frame, shared_area
from vidtrack.records import State

COVER = 0.25  # of the smaller box


class Moment(NamedTuple):
    """An event, or the start of a state that does not last."""

    kind: str
    frame: int
    ids: tuple[int, ...]


def true_behaviour(truth: np.ndarray, flicker: float, cover: float) -> tuple[list[State], list[Moment]]:
    """The state of each row, and the events. A break of up to `flicker` frames ends no occlusion."""
    row_of = {(int(frame), int(identity)): row for row, (frame, identity) in enumerate(truth[:, :2])}
    states = [State.NORMAL] * len(truth)
    events = []
    for pair, frames in _occlusions(truth, flicker, cover):
        for frame in frames:
            rows = [row_of[frame, identity] for identity in pair]
            behind, in_front = sorted(rows, key=lambda row: truth[row, BOX][[1, 3]].sum())
            states[behind] = State.OCCLUDED
            if states[in_front] is State.NORMAL:
                states[in_front] = State.OVERLAPER
        events.append(Moment("occlusion", frames[0], pair))
        if after := _next_frame_of_both(truth, pair, frames[-1], flicker):
            events.append(Moment("split", after, pair))
    for identity in np.unique(truth[:, ID]):
        rows = sorted(np.flatnonzero(truth[:, ID] == identity), key=lambda row: truth[row, FRAME])
        for before, row in pairwise(rows):
            if states[before] is State.OCCLUDED and states[row] is not State.OCCLUDED:
                states[row] = State.REAPPEAR
        for row, state in ((rows[0], State.NEW), (rows[-1], State.EXIT)):
            states[row] = state
            events.append(Moment(state.value, int(truth[row, FRAME]), (int(identity),)))
    return states, events


def _occlusions(
    truth: np.ndarray, flicker: float, cover: float
) -> Iterator[tuple[tuple[int, ...], list[int]]]:
    """Each pair of ids with the frames of one occlusion, short breaks included."""
    covered: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
    present: defaultdict[int, set[int]] = defaultdict(set)
    for frame, rows in rows_by_frame(truth).items():
        boxes, ids = truth[rows, BOX], truth[rows, ID].astype(int).tolist()
        shared, smaller = shared_area(boxes, boxes), np.minimum.outer(area(boxes), area(boxes))
        for a, b in np.argwhere(np.triu((shared > 0) & (shared >= cover * smaller), 1)):
            covered[tuple(sorted((ids[a], ids[b])))].append(frame)
        for identity in ids:
            present[identity].add(frame)
    for pair, frames in covered.items():
        both = np.array(sorted(present[pair[0]] & present[pair[1]]))
        for run in np.split(frames, np.flatnonzero(np.diff(frames) > flicker + 1) + 1):
            yield pair, both[(both >= run[0]) & (both <= run[-1])].tolist()


def _next_frame_of_both(truth: np.ndarray, pair: tuple[int, ...], frame: int, flicker: float) -> int | None:
    soon = truth[(truth[:, FRAME] > frame) & (truth[:, FRAME] <= frame + flicker + 1)]
    frames = np.intersect1d(*(soon[soon[:, ID] == identity, FRAME] for identity in pair))
    return int(frames[0]) if len(frames) else None
