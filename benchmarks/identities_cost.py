"""What identities cost in time and memory: `python -m benchmarks.identities_cost`."""

import sys
import tempfile
import time
from itertools import groupby

from benchmarks import office
from benchmarks.identities_wall import WALL
from benchmarks.measure import VIDTRACK, cost_of, fastest, publish
from vidtrack.reasoning.identities.reasoner import IdentityReasoner
from vidtrack.settings.identities import IdentitySettings

PERIOD = 600  # seconds


def added_to_a_run() -> None:
    with tempfile.TemporaryDirectory() as out:
        command = [*VIDTRACK, "track", WALL / "video.mp4", "--scene", WALL / "scene.toml", "--out", out]
        command.append("--no-video")
        cost_of([*command, "--identities"])  # compiles the kernels
        costs = fastest(command, [*command, "--identities"])
    rows = []
    for name, measure in (("Seconds", "seconds"), ("CPU seconds", "cpu_seconds"), ("Megabytes", "megabytes")):
        plain, linked = (getattr(cost, measure) for cost in costs)
        rows.append([name, f"{plain:.1f}", f"{linked:.1f}", f"{linked / plain - 1:+.0%}"])
    publish("identities-added", ["pets09-wall", "Without", "With", "Added"], rows)


def over_an_hour() -> None:
    settings = IdentitySettings()
    reasoner, rows = IdentityReasoner(settings, office.SCENE), []
    for period, results in groupby(office.busy_hour(10, 3600, seed=0), lambda r: int(r.time // PERIOD)):
        seconds, new, blocks = 0.0, 0, 0
        for result in results:
            started = time.process_time()
            reasoner.process(result)
            seconds += time.process_time() - started
            new += sum(track.state == "new" for track in result.tracks)
            if result.number % 100 == 0:
                blocks = max(blocks, sys.getallocatedblocks())
        minutes = f"{period * PERIOD // 60} to {(period + 1) * PERIOD // 60}"
        rows.append([minutes, new, f"{1000 * seconds * settings.step / PERIOD:.1f}", blocks])
    publish("identities-hour", ["Minutes", "New tracks", "CPU ms a step", "Most Python memory blocks"], rows)


if __name__ == "__main__":
    added_to_a_run()
    over_an_hour()
