"""Kills `vidtrack watch` at random moments, and checks that nothing it had served is lost."""

import io
import os
import random
import signal
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.measure import publish
from benchmarks.watching import Watch, frames_in, until, write_walker

LINE = "[[lines]]\nname = 'door'\nfrom = [0.5, 1]\nto = [0.5, 0]\n"


@dataclass
class Outcome:
    served: dict[int, dict] = field(default_factory=dict)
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


def _compare(watch: Watch, outcome: Outcome) -> None:
    present = {
        event["id"]: event | {"clip": (event["clip"] or {}).get("name")} for event in watch.every("events")
    }
    outcome.lost |= {id for id, event in outcome.served.items() if present.get(id) != event}
    outcome.served = present | outcome.served


def _plays(clip: bytes) -> bool:
    try:
        return frames_in(io.BytesIO(clip)) > 0
    except (ValueError, EOFError, IndexError):
        return False


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        kills = 20
        found = kill_repeatedly(Path(folder), kills)
    header = ["Kills", "Events served", "Lost or changed", "Clips listed", "Unplayable", "Unlisted files"]
    row = [kills, len(found.served), len(found.lost), found.clips, found.unplayable, found.stray_files]
    publish("watch-kills", header, [row])


if __name__ == "__main__":
    main()
