"""Precision and recall per state and per event, as in Tables 3 and 4 of Pathan et al."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from vidtrack.evaluation.counts import Counts
from vidtrack.evaluation.matching import FRAME, ID, Boxes, match_frames, mot_rows, true_rows_of
from vidtrack.evaluation.rules import counted_rows
from vidtrack.evaluation.true_states import COVER, Moment, true_behaviour
from vidtrack.records import Result, State
from vidtrack.tables.tracks import DEFAULT_FPS

TOLERANCE = 1.0  # seconds between a found moment and the true one
_FLICKER = 0.25  # seconds
_LASTING = (State.NORMAL, State.OVERLAPER, State.OCCLUDED)
_MOMENTARY = (State.REAPPEAR, State.NEW, State.EXIT)
_EVENTS = ("occlusion", "split", "new", "exit")
_NOBODY = -1


@dataclass(frozen=True)
class Behaviour:
    states: dict[str, Counts]
    events: dict[str, Counts]


def score_behaviour(
    results: Iterable[Result], truth: Boxes, *, cover: float = COVER, tolerance: float = TOLERANCE
) -> Behaviour:
    """Lasting states are compared box by box; the others, and events, within `tolerance` seconds."""
    results, truth = list(results), true_rows_of(truth)
    found, fps = mot_rows(results, exits=True), _frame_rate(results)
    found_states = [track.state for result in results for track in result.tracks]
    found_events = [Moment(e.type, e.frame, e.ids) for result in results for e in result.events]
    true_states, true_events = true_behaviour(truth, _FLICKER * fps, cover)
    judge = _Judge(found, truth, tolerance * fps)
    states = judge.count_boxes(found_states, true_states)
    found_starts, true_starts = _starts(found, found_states), _starts(truth, true_states)
    states |= {state.value: judge.count_moments(state, found_starts, true_starts) for state in _MOMENTARY}
    events = {kind: judge.count_moments(kind, found_events, true_events) for kind in _EVENTS}
    # The paper's normal event is an object that is matched alone, which is what the normal state records.
    return Behaviour(states, {"normal": states["normal"], **events})


def _frame_rate(results: Sequence[Result]) -> float:
    if not results or results[-1].time <= results[0].time:
        return DEFAULT_FPS
    return (results[-1].number - results[0].number) / (results[-1].time - results[0].time)


def _starts(rows: np.ndarray, states: Sequence[State]) -> list[Moment]:
    """Where an object's state changes."""
    latest: dict[int, State] = {}
    starts = []
    for row in np.argsort(rows[:, FRAME], kind="stable"):
        identity = int(rows[row, ID])
        if latest.get(identity) != states[row]:
            starts.append(Moment(states[row], int(rows[row, FRAME]), (identity,)))
        latest[identity] = states[row]
    return starts


class _Judge:
    """Knows which true object each found track follows, and when."""

    def __init__(self, found: np.ndarray, truth: np.ndarray, tolerance: float) -> None:
        counted = counted_rows(truth)
        self._frames = list(match_frames(found, truth, counted, excusing=~counted))
        self._tolerance = tolerance + 0.01  # in frames; times in files are rounded
        self._last_frame = truth[:, FRAME].max(initial=0)
        self._ignored = {(int(frame), int(identity)) for frame, identity in truth[~counted, :2]}
        self._follows: defaultdict[int, dict[int, int]] = defaultdict(dict)  # found id: frame: true id
        for frame in self._frames:
            for row, true_row in frame.pairs.items():
                self._follows[int(found[row, ID])][int(found[row, FRAME])] = int(truth[true_row, ID])

    def count_boxes(self, found_states: Sequence[State], true_states: Sequence[State]) -> dict[str, Counts]:
        found = Counter(found_states[row] for frame in self._frames for row in frame.found)
        true = Counter(true_states[row] for frame in self._frames for row in frame.true)
        right = Counter(
            found_states[row]
            for frame in self._frames
            for row, true_row in frame.pairs.items()
            if true_row in frame.true and found_states[row] == true_states[true_row]
        )
        return {s.value: Counts(right[s], found[s] - right[s], true[s] - right[s]) for s in _LASTING}

    def count_moments(self, kind: str, all_found: Sequence[Moment], all_true: Sequence[Moment]) -> Counts:
        found = [self._in_true_ids(moment) for moment in all_found if moment.kind == kind]
        true = [moment for moment in all_true if moment.kind == kind]
        counted = np.array([self._counts(moment) for moment in true], bool)
        agree = np.array([[self._agree(a, b) for b in true] for a in found], bool).reshape(
            len(found), len(true)
        )
        # One to one, with moments that count preferred to ignored ones.
        rows, columns = linear_sum_assignment(agree * (1 + counted), maximize=True)
        paired = {row: column for row, column in zip(rows, columns, strict=True) if agree[row, column]}
        right = sum(bool(counted[column]) for column in paired.values())
        false = sum(self._counts(moment) for row, moment in enumerate(found) if row not in paired)
        return Counts(right, false, int(counted.sum()) - right)

    def _in_true_ids(self, moment: Moment) -> Moment:
        def followed(identity: int) -> int:
            frames = self._follows[identity]
            return frames[min(frames, key=lambda frame: abs(frame - moment.frame))] if frames else _NOBODY

        return moment._replace(ids=tuple(map(followed, moment.ids)))

    def _agree(self, found: Moment, true: Moment) -> bool:
        return abs(found.frame - true.frame) <= self._tolerance and set(true.ids) <= set(found.ids)

    def _counts(self, moment: Moment) -> bool:
        if moment.kind == State.EXIT and moment.frame >= self._last_frame - self._tolerance:
            return False  # the truth ends here, not the object
        return not any((moment.frame, identity) in self._ignored for identity in moment.ids)
