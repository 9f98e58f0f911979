"""Kills `vidtrack watch` at random moments, and checks that nothing it had served is lost."""

import io
import os
import random
import signal
import sqlite3
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.measure import publish
from benchmarks.watching import Watch, frames_in, until, write_first_schema, write_walker

LINE = "[[lines]]\nname = 'door'\nfrom = [0.5, 1]\nto = [0.5, 0]\n"


@dataclass
class Outcome:
    served: dict[int, dict] = field(default_factory=dict)
    visits: set[tuple[int, str]] = field(default_factory=set)  # the id and start of each that was served
    lost_visits: int = 0
    lost: set[int] = field(default_factory=set)
    clips: int = 0
    unplayable: int = 0
    stray_files: int = 0


def kill_repeatedly(folder: Path, kills: int) -> Outcome:
    """The victims take turns: every process, the main one alone, and a camera's."""
    (folder / "scene.toml").write_text(LINE)
    camera = {
        "name": "door",
        "source": write_walker(folder / "walker.mp4"),
        "scene": "scene.toml",
        "loop": True,
    }
    watch = Watch(folder, cameras=[camera], clips={"before": 1, "after": 1, "longest": 3})
    moments, outcome = random.Random(0), Outcome()
    for kill in range(kills):
        with watch:
            _compare(watch, outcome)
            until(lambda: watch.get("/api/events", cursor=max(outcome.served, default=0))["next"], "an event")
            deadline = time.monotonic() + moments.uniform(0, 4)
            [camera] = watch.cameras()
            while True:
                _compare(watch, outcome)
                if time.monotonic() > deadline:
                    break
                time.sleep(0.02)
            os.kill([-watch.process.pid, watch.process.pid, camera["pid"]][kill % 3], signal.SIGKILL)
            if kill % 3 == 2:
                until(lambda: watch.cameras()[0]["restarts"], "the watchdog")
    # A camera without events, so that the folder holds still while it is checked.
    with Watch(
        folder, cameras=[{"name": "door", "source": folder / "walker.mp4"}], clips={"types": []}
    ) as watch:
        _compare(watch, outcome)
        clips = until(lambda: watch.every("clips"), "clips")
        outcome.clips = len(clips)
        outcome.unplayable = sum(not _plays(watch.http.get(clip["video"]).content) for clip in clips)
        names = {clip["name"] for clip in clips}
        outcome.stray_files = sum(path.stem not in names for path in (watch.data / "clips").iterdir())
    return outcome


def kill_while_migrating(folder: Path, kills: int, tracks: int) -> int:
    """Kills it so many times before its upgrade from schema 1 is done. Returns how many records are lost."""
    watch = Watch(folder, cameras=[{"name": "door", "source": write_walker(folder / "walker.mp4")}])
    watch.data.mkdir()
    path, start, moments = watch.data / "vidtrack.db", time.time() - 20 * tracks, random.Random(0)

    def query(sql: str) -> list:
        with closing(sqlite3.connect(path)) as connection:
            return connection.execute(sql).fetchall()

    events, longest = None, 1.0
    while kills:
        if events is None:
            path.unlink(missing_ok=True)
            write_first_schema(path, [("old", start + 20 * number, 8) for number in range(tracks)])
            events = set(query("SELECT * FROM events"))
        (folder / "log").write_text("")
        watch.launch()
        until(lambda: "upgrading" in watch.log(), "the migration", pause=0.005)
        time.sleep(wait := moments.uniform(0, longest))
        watch.kill_all()
        watch.process.stdout.close()
        if query("PRAGMA user_version") == [(1,)]:
            kills -= 1
        else:  # too late to count
            events, longest = None, wait
    with watch:
        visits = watch.every("visits", camera="old", limit=1000)
    return len(events - set(query("SELECT * FROM events"))) + abs(tracks - len(visits))


def _compare(watch: Watch, outcome: Outcome) -> None:
    present = {
        event["id"]: event | {"clip": (event["clip"] or {}).get("name")} for event in watch.every("events")
    }
    outcome.lost |= {id for id, event in outcome.served.items() if present.get(id) != event}
    outcome.served = present | outcome.served
    visits = {(visit["id"], visit["clock"]) for visit in watch.every("visits")}
    outcome.lost_visits = max(outcome.lost_visits, len(outcome.visits - visits))
    outcome.visits |= visits


def _plays(clip: bytes) -> bool:
    try:
        return frames_in(io.BytesIO(clip)) > 0
    except (ValueError, EOFError, IndexError):
        return False


def main() -> None:
    running, migrating, tracks = 15, 5, 10_000
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        found = kill_repeatedly(Path(first), running)
        lost = kill_while_migrating(Path(second), migrating, tracks)
    served, clips = len(found.served) + len(found.visits), f"{found.unplayable} of {found.clips}"
    rows = [
        ["While watching", running, served, len(found.lost) + found.lost_visits, clips, found.stray_files],
        ["While upgrading the database", migrating, 4 * tracks, lost, "-", "-"],
    ]
    header = ["When", "Kills", "Events and visits", "Lost or changed", "Unplayable clips", "Unlisted files"]
    publish("watch-kills", header, rows)


if __name__ == "__main__":
    main()
