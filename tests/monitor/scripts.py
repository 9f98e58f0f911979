"""Scripted tracks and footage, so that tests of visits and alerts do not depend on the tracker."""

import subprocess
import time
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

from benchmarks.watching import until
from tests.needs import program
from vidtrack.monitor.alerts.rules import Alerts, routes_for
from vidtrack.monitor.cameras.visits import VisitLog
from vidtrack.monitor.config import AlertRule, VisitConfig
from vidtrack.monitor.storage.visits import VisitStore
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
    log = VisitLog(VisitConfig(**config), lambda _: f"{moment}".encode(), sent.append)
    for number in range(RATE * (max((actor.end for actor in actors), default=0) + 10)):
        moment = number / RATE
        tracks = tuple(actor.track(moment) for actor in actors if actor.start <= moment <= actor.end)
        events = tuple(
            Event(moment, number, what[0], (actor.id,), {"zone": what[1]})
            for actor in actors
            if (what := actor.events.get(moment))
        )
        result = Result(number=number, time=moment, size=SIZE, tracks=tracks, events=events)
        log.add(result, log.active_tracks(result), clock + moment)
    return sent


def filmed(video, folder, codec="h264", width=320, times=30):
    """A video over and over, as a camera would encode it: with a keyframe each second, and some B-frames."""
    once, path = folder / "once.mp4", folder / f"{codec}-{width}.mp4"
    ffmpeg = [program("ffmpeg"), "-v", "error", "-y"]
    encoder = ["-c:v", f"lib{codec.replace('h', 'x')}", "-preset", "veryfast", "-g", "10", "-r", "10"]
    closed = ["-x265-params", "open-gop=0:log-level=none:bframes=0"] if codec == "h265" else ["-bf", "2"]
    subprocess.run([*ffmpeg, "-i", video, "-vf", f"scale={width}:-2", *encoder, *closed, once], check=True)
    subprocess.run([*ffmpeg, "-stream_loop", str(times - 1), "-i", once, "-c", "copy", path], check=True)
    return path


@contextmanager
def alerting(database, receiver, **rule):
    """One rule, by default to the receiver as a webhook."""
    rule = AlertRule(**({} if "notify" in rule else {"webhook": receiver.url}) | rule)
    with closing(Alerts(database, VisitStore(database, database.path.parent / "pictures"))) as alerts:
        alerts.use(routes_for([rule], None), "http://shop.example/")
        yield alerts
    database.flush()


def happen(alerts, id, clock=None, **details):
    event = {"id": id, "camera": "a", "type": "enter", "zone": "till"} | details
    alerts.take_event(event, clock or time.time(), True, [])


def delivered(alerts, receiver):
    until(lambda: not any(outbox.waiting for outbox in alerts.outboxes.values()))
    return [id for id, *_ in receiver.requests]
