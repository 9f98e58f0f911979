"""Scripted tracks, so that tests of visits and alerts do not depend on the tracker."""

from dataclasses import dataclass, field

from vidtrack.monitor.cameras.visits import VisitLog
from vidtrack.monitor.config import VisitConfig
from vidtrack.records import Box, Event, Result, Track

NOW = 1_800_000_000  # a whole minute
SIZE, RATE = (1000, 1000), 5


@dataclass
class Actor:
    """Goes from x = 0.1 to 0.9 with its feet on `row`, and is largest at the time `nearest`."""

    id: int
    start: float
    end: float
    kind: object = None  # or a function of the time
    activity: str | None = None
    row: float = 0.8
    stops: float | None = None
    nearest: float | None = None
    events: dict = field(default_factory=dict)  # by time: a type and a zone

    def track(self, time):
        x = 100 + 800 * min(1, (time - self.start) / ((self.stops or self.end) - self.start))
        height = 100 if self.nearest is None else 300 / (1 + abs(time - self.nearest))
        box = Box(x - 20, 1000 * self.row - height, 40, height)
        kind = self.kind(time) if callable(self.kind) else self.kind
        return Track(id=self.id, box=box, kind=kind, activity=self.activity)


def visits_of(actors, clock=NOW, **config):
    """Every report of a visit that a camera would send."""
    sent = []
    log = VisitLog(VisitConfig(**config), lambda _: f"{time}".encode(), sent.append)
    for number in range(RATE * (max((actor.end for actor in actors), default=0) + 10)):
        time = number / RATE
        tracks = tuple(actor.track(time) for actor in actors if actor.start <= time <= actor.end)
        events = tuple(
            Event(time, number, what[0], (actor.id,), {"zone": what[1]})
            for actor in actors
            if (what := actor.events.get(time))
        )
        result = Result(number=number, time=time, size=SIZE, tracks=tracks, events=events)
        log.add(result, log.active_tracks(result), clock + time)
    return sent
