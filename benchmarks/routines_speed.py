"""The cost of learning and filtering routines: `python -m benchmarks.routines_speed`."""

import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks import kitchen
from benchmarks.measure import cost_of, publish
from benchmarks.routines_forum import FORUM, filtering, learning
from vidtrack.reasoning.routines.examples import read_walks
from vidtrack.reasoning.routines.model import model_text
from vidtrack.reasoning.routines.paths import Walk
from vidtrack.reasoning.routines.reasoner import RoutineReasoner
from vidtrack.records import Result, State, Track
from vidtrack.scene import Scene, load_scene
from vidtrack.settings.routines import RoutineSettings

PEOPLE = 10
SECONDS = 60


def crowd(walks: Sequence[Walk], fps: float) -> list[Result]:
    """The walks replayed so that another begins as soon as one ends."""
    tracks, free = defaultdict(list), list(range(PEOPLE))
    for number, walk in enumerate(walks):
        start, frames = min(free), np.round((walk.times - walk.times[0]) * fps).astype(int)
        free[free.index(start)] = start + frames[-1] + 1
        for frame, point in zip(frames, walk.points.tolist(), strict=True):
            state = State.EXIT if frame == frames[-1] else State.NORMAL
            tracks[start + frame].append(Track(id=number, state=state, position=tuple(point)))
    return [Result(number=n + 1, time=n / fps, tracks=tuple(tracks[n])) for n in range(round(SECONDS * fps))]


def times_real_time(model: Path, name: str, results: Sequence[Result]) -> float:
    for span in (results[:20], results):  # the first loads the compiled kernels
        reasoner = RoutineReasoner(RoutineSettings(model=model, filter=name), Scene())
        start = time.process_time()
        for result in span:
            reasoner.process(result)
    return SECONDS / (time.process_time() - start)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        forum, room = folder / "forum.toml", folder / "kitchen.toml"
        learned = cost_of(learning(FORUM, forum))
        room.write_text(model_text(kitchen.trained_model()))
        real = read_walks(FORUM / "tracks.csv", None, load_scene(FORUM / "scene.toml"))
        crowds = {
            "Forum": (forum, crowd(real, 9)),
            "Kitchen": (room, crowd(kitchen.training_walks(), 1 / kitchen.TICK)),
        }
        rows = [
            [scene, *(f"{times_real_time(model, name, results):.0f}x" for name in ("exact", "jpdaf"))]
            for scene, (model, results) in crowds.items()
        ]
        publish("routines-crowd", ["Ten people", "exact", "jpdaf"], rows)
        filtered = cost_of(filtering(FORUM, forum, folder / "results"))
    row = [f"{cost.cpu_seconds:.1f} s, {cost.megabytes:.0f} MB" for cost in (learned, filtered)]
    publish("routines-day", ["Learning the Forum's day", "Filtering it"], [row])


if __name__ == "__main__":
    main()
