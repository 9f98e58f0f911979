"""Feeds observations, which come at any rate, to the filters, which advance in ticks."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.routines.exact import ExactFilter
from vidtrack.reasoning.routines.hierarchy import Hierarchy, Reading
from vidtrack.reasoning.routines.paths import FORGET_AFTER, longest_bridge
from vidtrack.records import Point, Result, State
from vidtrack.settings.routines import RoutineSettings

_MOST_UNSEEN_TICKS = 30  # each covers the whole grid, and after so many the person could be anywhere
_EARLY = 0.01  # of a tick: timestamps are rounded


class Followed(NamedTuple):
    """What is believed of a person as of their latest tick."""

    person: int
    place: np.ndarray
    reading: Reading


@dataclass
class _Known:
    filter: ExactFilter
    ticked: float
    seen: float
    point: Point
    recent: deque[np.ndarray]  # the places at the last few ticks


class ByIdentity:
    """Trusts the tracks' ids: an exact filter for each, with a clock of its own."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        self._hierarchy, self._grid, self._tick = hierarchy, hierarchy.model.grid, hierarchy.model.tick
        self._known: dict[int, _Known] = {}
        self._gone: list[int] = []
        self.followed: dict[int, Followed] = {}  # by track id

    def advance(self, result: Result, points: Mapping[int, Point]) -> None:
        stale = [number for number, known in self._known.items() if result.time - known.seen > FORGET_AFTER]
        for number in self._gone + stale:
            self._known.pop(number, None)
            self.followed.pop(number, None)
        self._gone = [track.id for track in result.tracks if track.state is State.EXIT]
        for number, point in points.items():
            if known := self._known.get(number):
                if not self._catch_up(known, result.time, point):
                    continue
            else:
                recent = deque([self._grid.places(point)], self._hierarchy.ways.lag + 1)
                fresh = ExactFilter(self._hierarchy.hhmm, recent[0])
                known = self._known[number] = _Known(fresh, result.time, result.time, point, recent)
            reading = self._hierarchy.read(known.filter.stages(), np.array(known.recent))
            self.followed[number] = Followed(number, self._grid.places(point), reading)

    def _catch_up(self, known: _Known, time: float, point: Point) -> bool:
        """Run the ticks since the last observation. Returns whether there were any."""
        due, gap = int((time - known.ticked) / self._tick + _EARLY), time - known.seen
        if due > 0 and gap > longest_bridge(self._tick):
            for _ in range(min(due - 1, _MOST_UNSEEN_TICKS)):
                known.filter.update(None)
            known.recent.clear()
            known.recent.append(self._grid.places(point))
            known.filter.update(known.recent[-1])
            known.ticked = time
        elif due > 0:
            before, after = self._grid.places((known.point, point))
            for _ in range(due):
                known.ticked += self._tick
                known.recent.append(after + (before - after) * max(time - known.ticked, 0) / max(gap, 1e-9))
                known.filter.update(known.recent[-1])
        known.seen, known.point = time, point
        return due > 0


class ByAssociation:
    """Ignores the tracks' ids. A person is reported under the id of the track last taken to be theirs."""

    def __init__(self, hierarchy: Hierarchy, settings: RoutineSettings, seed: int) -> None:
        from vidtrack.reasoning.routines.jpdaf import JpdafFilter  # slow to import

        self._hierarchy, self._grid, self._tick = hierarchy, hierarchy.model.grid, hierarchy.model.tick
        self._filter = JpdafFilter(hierarchy.hhmm, settings, self._tick, np.random.default_rng(seed))
        self._patience = max(settings.unseen_seconds, 2 * self._tick)
        self._ticked = -np.inf
        self.followed: dict[int, Followed] = {}  # by track id

    def advance(self, result: Result, points: Mapping[int, Point]) -> None:
        if result.time - self._ticked > self._patience:
            self._filter.people.clear()
            self._ticked = result.time - self._tick
        due = int((result.time - self._ticked) / self._tick + _EARLY)
        if due <= 0:
            return
        self._ticked += due * self._tick
        for _ in range(due - 1):
            self._filter.coast()
        self._filter.update(self._grid.places(np.reshape(list(points.values()), (-1, 2))))
        ids, earlier = list(points), {followed.person: number for number, followed in self.followed.items()}
        self.followed = {}
        # Those seen now come last, so that they take their ids over from anyone who had them before.
        for person in sorted(self._filter.people, key=lambda person: person.observation is not None):
            number = earlier.get(person.number) if person.observation is None else ids[person.observation]
            if person.believed and number is not None:
                place, stages = self._filter.estimate(person)
                self.followed[number] = Followed(person.number, place, self._hierarchy.read(stages))
