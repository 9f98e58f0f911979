"""The stage that gives each track its activity, and reports runs and falls."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from vidtrack.kinds import kind_of
from vidtrack.reasoning.activities.falls import FallWatch
from vidtrack.reasoning.activities.model import ActivityModel, PaceModel, shipped
from vidtrack.reasoning.activities.pace import PaceMeter
from vidtrack.records import Event, Result, State, Track

STILL, SLOW, FAST = range(3)
OF_PEOPLE, OF_THE_REST = ("standing", "walking", "running"), ("stopped", "moving", "moving")
RUN_PAUSE = 3.0  # seconds without running, after which running again is another event
FORGET_AFTER = 30.0  # seconds after which a track that vanished without an exit is taken to have gone


def next_gait(gait: int | None, pace: float, model: PaceModel) -> int:
    """Each threshold moves away from the present gait, so that a pace near it does not flicker."""
    shifts = [1.0 if gait is None else model.hysteresis ** (-1 if gait >= g else 1) for g in (SLOW, FAST)]
    return (pace > model.walking * shifts[0]) + (pace > model.running * shifts[1])


@dataclass(slots=True)
class _Mover:
    falls: FallWatch
    meter: PaceMeter = field(default_factory=PaceMeter)
    gait: int | None = None
    seen: float = 0.0
    last_slower: float = 0.0  # when it was last not running
    last_run: float = -RUN_PAUSE  # when it was last in a run that has been reported


class ActivityReasoner:
    """Without `people`, no track counts as a person unless it says so."""

    def __init__(self, people: bool = True, model: ActivityModel | None = None) -> None:
        self._people, self._model = people, model or shipped()
        self._movers: dict[int, _Mover] = {}

    def process(self, result: Result) -> Result:
        tracks, events = [], list(result.events)
        for track in result.tracks:
            if track.id not in self._movers:
                self._movers[track.id] = _Mover(FallWatch(self._model.fall), last_slower=result.time)
            mover = self._movers[track.id]
            person = kind_of(track) == "person" and (self._people or track.kind is not None)
            mover.seen = -float("inf") if track.state == State.EXIT else result.time
            if track.state != State.EXIT and mover.meter.step(track, result.time):
                for type, details in self._changes(mover, track, result, person):
                    events.append(Event(result.time, result.number, type, (track.id,), details))
            activity = None if mover.gait is None else (OF_PEOPLE if person else OF_THE_REST)[mover.gait]
            tracks.append(replace(track, activity=activity))
        self._movers = {
            id: mover for id, mover in self._movers.items() if result.time - mover.seen < FORGET_AFTER
        }
        return replace(result, tracks=tuple(tracks), events=tuple(events))

    def _changes(
        self, mover: _Mover, track: Track, result: Result, person: bool
    ) -> Iterator[tuple[str, dict[str, Any]]]:
        time, pace = result.time, mover.meter.pace
        if pace is None:
            return
        mover.gait = next_gait(mover.gait, pace, self._model.pace)
        if mover.gait != FAST or track.state == State.OCCLUDED:
            mover.last_slower = time
        elif person and time - mover.last_slower >= self._model.pace.run_seconds:
            if time - mover.last_run > RUN_PAUSE:
                yield "run", {"pace": round(pace, 2)}
            mover.last_run = time
        down = mover.falls.step(track, time, mover.gait == STILL, result.size)
        if down and person:
            yield "fall", {"down": round(down, 2)}
