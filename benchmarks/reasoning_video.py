"""What relations and identities do to tracking, and their cost: `python -m benchmarks.reasoning_video`.

Each scene is tracked with the model that was fitted without its camera, where `build/` holds one.
"""

import tempfile
from dataclasses import replace

import numpy as np

from benchmarks.measure import DATA, VIDTRACK, cost_of, publish
from benchmarks.tracker import folds
from benchmarks.tracker.cameras import SCENES
from benchmarks.tracker.clips import Clip, tracking_clip
from benchmarks.tracker.running import pipeline_with, scores_of
from vidtrack.evaluation.matching import FLAG, mot_rows
from vidtrack.scene import Scene, Zone
from vidtrack.tracking.model import Model

STAGES = "relations", "identities"
OPEN = "pets09-s2l1"
WALLS, WALL_WIDTH = (200, 290, 380, 470, 540), 140  # pixels
_PAINT = np.array([97, 121, 135])[:, None, None]  # Y, U and V


def idf1(name: str, clip: Clip, *stages: str, scene: Scene | None = None) -> float:
    model = Model.of(folds.load()[SCENES[name]])
    pipeline = pipeline_with(model, causal=False, **{stage: {"enabled": True} for stage in stages})
    pipeline.configure(scene=scene)
    return scores_of(clip, mot_rows(pipeline.run(clip, keep_pictures=False)))["IDF1"]


def walled(clip: Clip, left: int, right: int) -> tuple[Clip, Scene]:
    """With a wall painted over it, and marked as a hidden zone. Who is behind it is not scored."""
    (width, height), truth = clip.size, clip.truth.copy()
    columns = (np.arange(clip.planes.shape[-1]) + 0.5) * width / clip.planes.shape[-1]
    covered = (left <= columns) & (columns < right)
    middle = truth[:, 2] + truth[:, 4] / 2
    truth[(left <= middle) & (middle <= right), FLAG] = 0
    parts = ("west", "entrance", 0, left), ("wall", "hidden", left, right), ("east", "entrance", right, width)
    zones = [
        Zone(name=name, polygon=[(a, 0), (b, 0), (b, height), (a, height)], **{role: True})
        for name, role, a, b in parts
    ]
    painted = replace(clip, truth=truth, change=lambda p: np.where(covered, _PAINT, p).astype(np.uint8))
    return painted, Scene(units="pixels", zones=zones)


def in_the_open() -> None:
    scores = []
    for name in SCENES:
        clip = tracking_clip(name)
        scores.append([idf1(name, clip), *(idf1(name, clip, stage) for stage in STAGES)])
        print(name, *scores[-1], flush=True)
    plain, *others = np.transpose(scores)
    rows = [
        [f"`--{stage}`", f"{plain.mean():.1f}", f"{found.mean():.1f}"]
        + [f"{extreme(found - plain):+.1f}" for extreme in (max, min)]
        for stage, found in zip(STAGES, others, strict=True)
    ]
    publish("reasoning-video", ["Mean IDF1", "Without", "With", "Best change", "Worst"], rows)


def behind_walls() -> None:
    walls = [walled(tracking_clip(OPEN), left, left + WALL_WIDTH) for left in WALLS]
    rows = [
        [title, *(idf1(OPEN, clip, *stages, scene=scene) for clip, scene in walls)]
        for title, stages in {"Without": (), "`--identities`": ("identities",)}.items()
    ]
    publish("identities-walls", ["Wall at", *map(str, WALLS)], rows)


def cost(runs: int = 3) -> None:
    with tempfile.TemporaryDirectory() as out:
        command = [
            *VIDTRACK,
            "track",
            next(DATA.glob(f"tracking/{OPEN}/video.*")),
            "--no-video",
            "--out",
            out,
        ]
        commands = [command, *([*command, f"--{stage}"] for stage in STAGES)]
        plain, *others = np.min([[cost_of(each).cpu_seconds for each in commands] for _ in range(runs)], 0)
    for stage, seconds in zip(STAGES, others, strict=True):
        print(f"--{stage} adds {seconds / plain - 1:.0%} to {plain:.1f} CPU seconds")


if __name__ == "__main__":
    in_the_open()
    behind_walls()
    cost()
