"""What relations cost: on video, and in crowds of growing size. Run it on an idle machine.

python -m benchmarks.relations.speed
"""

import tempfile
import time
from collections import deque
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.measure import DATA, VIDTRACK, cost_of, fastest, publish
from benchmarks.relations.figures import related
from benchmarks.relations.walkers import crowd, unlabelled, write_tracks
from vidtrack.reasoning.relations.model import load_model

SECONDS, FPS = 20, 10


def on_video(folder: Path) -> list[object]:
    video = next(DATA.glob("tracking/pets09-s2l1/video.*"))
    command = [*VIDTRACK, "track", video, "--no-video", "--out", folder]
    cost_of([*command, "--relations", "--duration", 5])  # compiles the kernels
    plain, related = (cost.seconds for cost in fastest(command, [*command, "--relations"]))
    return [
        "`--relations` on pets09-s2l1, with `--no-video`",
        f"{related:.2f} s against {plain:.2f} s",
        f"adds {related / plain - 1:.0%}",
    ]


def whole_command(folder: Path) -> list[object]:
    tracks = write_tracks(folder / "crowd.csv", crowd(60, 60, 25))
    seconds = cost_of([*VIDTRACK, "relate", tracks, "--out", folder]).seconds
    return [
        "`vidtrack relate`, 60 people for 60 s at 25 a second",
        f"{seconds:.2f} s",
        f"{60 / seconds:.1f} times real time",
    ]


def growth(*, with_ids: bool) -> list[list[object]]:
    model, seconds = load_model("pedestrians"), {}
    for people in (6, 60, 600, 60, 600):  # the first loads the kernels
        results = crowd(people, SECONDS, FPS)
        began = time.process_time()
        deque(related(model, results) if with_ids else unlabelled(model, results, 0), maxlen=0)
        seconds[people] = min(time.process_time() - began, seconds.get(people, float("inf")))
    name = "The filter alone" if with_ids else "Finding ids alone"
    return [
        [f"{name}, 60 people", f"{seconds[60]:.2f} s", f"{SECONDS / seconds[60]:.1f} times real time"],
        [
            f"{name}, 600 people",
            f"{seconds[600]:.2f} s",
            f"{seconds[600] / seconds[60]:.1f} times the cost of 60",
        ],
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rows = [on_video(Path(folder)), whole_command(Path(folder))]
    publish(
        "relations-speed", ["Run", "Time", "Ratio"], rows + growth(with_ids=True) + growth(with_ids=False)
    )


if __name__ == "__main__":
    with threadpool_limits(1):  # as the command does; idle BLAS threads spin, and would count as work
        main()
