"""How fast the API answers with a million events stored."""

import random
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.measure import publish
from benchmarks.watching import Watch, cpu_seconds
from vidtrack.monitor.messages import TimedEvent, Visit, VisitObject, VisitPath
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import EventStore
from vidtrack.monitor.storage.visits import VisitStore

EVENTS, DAYS, DAY = 1_000_000, 29, 86_400
REPEATS = 20
KINDS = [
    *({"type": type} for type in ("new", "exit", "occlusion", "split")),
    *({"type": type, "zone": zone} for type in ("enter", "leave") for zone in ("till", "aisle", "shelf")),
    *({"type": "cross", "line": "door", "direction": direction} for direction in ("in", "out")),
]


def visit_at(clock: float, draw: random.Random) -> Visit:
    kind, row = draw.choice(("person", "person", "vehicle")), draw.random()
    activity = "running" if draw.random() < 0.0005 else "walking"
    it = VisitObject(1, kind, None, (activity,), (("new", ""), ("enter", draw.choice(("till", "aisle")))))
    points = [(step, step / 9, round(row + draw.gauss(0, 0.02), 3)) for step in range(10)]
    return Visit(clock, clock + 10, (it,), paths=(VisitPath(1, kind, points),))


def fill(path: Path, now: float) -> None:
    """Simulated events of eight cameras, evenly over the days; one in 20,000 is an object left behind.

    Every ten events have a visit of one object, with a path of ten points.
    """
    draw, database = random.Random(0), Database(path)
    store, visits = EventStore(database), VisitStore(database, path.parent)
    for number in range(EVENTS):
        kind = draw.choice(KINDS) if number % 20_000 else {"type": "left_behind"}
        event = {"time": number / 10, "frame": number, "ids": [number // 10]} | kind
        timed = TimedEvent(event, now - DAYS * DAY * (1 - number / EVENTS))
        database.write(*store.prepare(f"camera {draw.randrange(8)}", timed)[1])
        if number % 10 == 0:
            database.write(*visits.prepare(f"camera {draw.randrange(8)}", visit_at(timed.clock, draw))[1])
        if number % 10_000 == 0:
            database.flush()
    database.close()


def milliseconds(watch: Watch, path: str, parameters: dict) -> int:
    """Of the server's processor time for one request, which other work on the machine hardly changes."""
    server = [psutil.Process(watch.process.pid)]
    before = cpu_seconds(server)
    for _ in range(REPEATS):
        if not next(iter(watch.get(path, **parameters).values())):
            raise RuntimeError(f"{path} found nothing for {parameters}")
    return round(1000 * (cpu_seconds(server) - before) / REPEATS)


def main() -> None:
    now = round(time.time())
    a_day = {"since": now - 15 * DAY, "until": now - 14 * DAY}
    requests = {
        "Newest visits": ("/api/visits", {"order": "newest"}),
        "Visits of people in one zone, on a day long ago": (
            "/api/visits",
            {"kind": "person", "zone": "till"} | a_day,
        ),
        "Visits with a rare activity, of all days": ("/api/visits", {"activity": "running"}),
        "Drawn search of a whole day, all cameras": (
            "/api/visits",
            {"through": "0.4,0.4,0.6,0.4,0.6,0.6,0.4,0.6", "limit": 1000} | a_day,
        ),
        "Events at a cursor in the middle": ("/api/events", {"cursor": EVENTS // 2}),
        "Events of a rare type": ("/api/events", {"type": "left_behind"}),
        "Events of one camera, type, zone and day": (
            "/api/events",
            {"camera": "camera 3", "type": "enter", "zone": "till"} | a_day,
        ),
        "Hourly counts of one camera, all days": ("/api/counts", {"camera": "camera 3"}),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        watch = Watch(folder)
        watch.data.mkdir()
        fill(watch.data / "vidtrack.db", now)
        with watch:
            watch.cameras()
            while psutil.Process(watch.process.pid).cpu_percent(2) > 2:  # it applies its limits at the start
                pass
            rows = [[title, milliseconds(watch, *request)] for title, request in requests.items()]
    publish("watch-store", ["Request", "Processor ms"], rows)


if __name__ == "__main__":
    main()
