"""What a camera adds up as it goes: track summaries, the heat map, and who is in each zone."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from vidtrack.monitor.messages import HEAT_COLUMNS, HEAT_ROWS, Heat, TrackSummary
from vidtrack.monitor.paths import foot_of
from vidtrack.records import Point, Result, State, Track

HEAT_EVERY = 10.0  # seconds between reports
LONGEST_STEP = 1.0  # seconds; a longer gap between frames adds no more heat or distance
FORGET_AFTER = 600.0  # seconds that a track may be absent without an exit


@dataclass(slots=True)
class _Life:
    start: float
    origin: Point
    time: float = 0.0
    clock: float = 0.0
    foot: Point = (0.0, 0.0)
    metres: float = 0.0
    zones: dict[str, None] = field(default_factory=dict)  # in order of first entry


class Tally:
    def __init__(self, send: Callable[[TrackSummary | Heat], None]) -> None:
        self._send = send
        self._lives: dict[int, _Life] = {}
        self._heat: defaultdict[int, float] = defaultdict(float)
        self._time = self._clock = self._reported = 0.0
        self.occupancy: dict[str, int] = {}

    def add(self, result: Result, clock: float) -> None:
        assert result.size is not None
        step, self._time, self._clock = min(result.time - self._time, LONGEST_STEP), result.time, clock
        for track in result.tracks:
            self._follow(track, foot_of(track.box, result.size), step)
        for event in result.events:
            if "occupancy" in event.details:
                self.occupancy[event.details["zone"]] = event.details["occupancy"]
                if life := self._lives.get(event.ids[0]):
                    life.zones[event.details["zone"]] = None
        for track in result.tracks:
            if track.state == State.EXIT:
                self._end(track.id)
        if result.time - self._reported >= HEAT_EVERY:
            self._report(FORGET_AFTER)

    def finish(self) -> None:
        self._report(-math.inf)
        self.occupancy.clear()

    def _follow(self, track: Track, foot: Point, step: float) -> None:
        life = self._lives.setdefault(track.id, _Life(self._time, foot))
        life.time, life.clock, life.foot = self._time, self._clock, foot
        life.metres += track.speed * step
        if track.state not in (State.OCCLUDED, State.EXIT):
            column = min(max(int(foot[0] * HEAT_COLUMNS), 0), HEAT_COLUMNS - 1)
            row = min(max(int(foot[1] * HEAT_ROWS), 0), HEAT_ROWS - 1)
            self._heat[row * HEAT_COLUMNS + column] += step

    def _report(self, patience: float) -> None:
        for id in [id for id, life in self._lives.items() if self._time - life.time > patience]:
            self._end(id)
        if self._heat:
            self._send(Heat(dict(self._heat), self._clock))
        self._heat.clear()
        self._reported = self._time

    def _end(self, id: int) -> None:
        life = self._lives.pop(id)
        summary = {"track": int(id), "seconds": round(life.time - life.start, 2), "zones": list(life.zones)}
        way = {"metres": round(float(life.metres), 1), "from": life.origin, "to": life.foot}
        self._send(TrackSummary(summary | way, life.clock))
