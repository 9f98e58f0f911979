"""How fast the API answers with a million events stored."""

import random
import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.measure import publish
from benchmarks.watching import Watch, until, write_walker
from vidtrack.monitor.cameras.messages import Sighting
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import EventStore

EVENTS, DAYS, DAY = 1_000_000, 29, 86_400
KINDS = [
    *({"type": type} for type in ("new", "exit", "occlusion", "split")),
    *({"type": type, "zone": zone} for type in ("enter", "leave") for zone in ("till", "aisle", "shelf")),
    *({"type": "cross", "line": "door", "direction": direction} for direction in ("in", "out")),
]


def fill(path: Path, now: float) -> None:
    """Simulated events of eight cameras, evenly over the days; one in 20,000 is an object left behind."""
    draw, database = random.Random(0), Database(path)
    store = EventStore(database)
    for number in range(EVENTS):
        kind = draw.choice(KINDS) if number % 20_000 else {"type": "left_behind"}
        event = {"time": number / 10, "frame": number, "ids": [number // 10]} | kind
        sighting = Sighting(event, now - DAYS * DAY * (1 - number / EVENTS))
        database.write(*store.prepare(f"camera {draw.randrange(8)}", sighting)[1])
        if number % 10_000 == 0:
            database.flush()
    database.close()


def milliseconds(watch: Watch, path: str, parameters: dict) -> list[str]:
    times = []
    for _ in range(15):
        start = time.perf_counter()
        watch.get(path, **parameters)
        times.append(1000 * (time.perf_counter() - start))
    return [f"{statistics.median(times):.1f}", f"{max(times):.1f}"]


def main() -> None:
    now = round(time.time())
    a_day = {"since": now - 15 * DAY, "until": now - 14 * DAY}
    requests = {
        "First page": ("/api/events", {}),
        "Page at a cursor in the middle": ("/api/events", {"cursor": EVENTS // 2}),
        "Newest page": ("/api/events", {"order": "newest"}),
        "Page of a rare type": ("/api/events", {"type": "left_behind"}),
        "Page of one camera, type, zone and day": (
            "/api/events",
            {"camera": "camera 3", "type": "enter", "zone": "till"} | a_day,
        ),
        "Newest page of a day long ago": ("/api/events", {"order": "newest"} | a_day),
        "Filters that nothing matches": ("/api/events", {"type": "new", "zone": "till"}),
        "Hourly counts of one camera, all days": ("/api/counts", {"camera": "camera 3"}),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        watch = Watch(folder, cameras=[{"name": "door", "source": write_walker(folder / "walker.mp4")}])
        watch.data.mkdir()
        fill(watch.data / "vidtrack.db", now)
        with watch:
            until(lambda: watch.cameras()[0]["state"] == "finished")
            rows = [[title, *milliseconds(watch, *request)] for title, request in requests.items()]
    publish("watch-store", ["Request", "Median ms", "Slowest ms"], rows)


if __name__ == "__main__":
    main()
