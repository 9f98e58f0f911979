"""Real footage with a wall painted over it, and the IDF1 of the whole program."""

from pathlib import Path

import numpy as np

from benchmarks.measure import DATA, VIDTRACK, cost_of
from benchmarks.scoring import score_scene
from vidtrack.video.source import open_video
from vidtrack.video.writer import VideoWriter

WALL, OPEN = DATA / "identities" / "pets09-wall", DATA / "tracking" / "pets09-s2l1"
_PAINT = (80, 91, 106)
_ZONE = """
[[zones]]
name = "{}"
{} = true
polygon = [[{left}, 0], [{right}, 0], [{right}, {height}], [{left}, {height}]]
"""


def paint_wall(left: int, right: int, folder: Path, scene: Path = OPEN) -> Path:
    """A scene with a wall over it, made as the published one was: who is behind it is not scored."""
    folder.mkdir(parents=True)
    with (
        open_video(next(scene.glob("video.*"))) as source,
        VideoWriter(folder / "video.mp4", crf=18) as writer,
    ):
        for frame in source:
            image = frame.picture.bgr().copy()
            image[:, left:right] = _PAINT
            writer.write(image, frame.time)
    height, width = image.shape[:2]
    truth = np.loadtxt(scene / "gt.txt", delimiter=",")
    middle = truth[:, 2] + truth[:, 4] / 2
    truth[(left <= middle) & (middle <= right), 6] = 0
    np.savetxt(folder / "gt.txt", truth, "%g", delimiter=",")
    zones = (
        ("west", "entrance", 0, left),
        ("wall", "hidden", left, right),
        ("east", "entrance", right, width),
    )
    text = "".join(_ZONE.format(name, kind, left=a, right=b, height=height) for name, kind, a, b in zones)
    (folder / "scene.toml").write_text(f'units = "pixels"\n{text}')
    return folder


def idf1(scene: Path, out: Path, *options: object) -> float:
    cost_of([*VIDTRACK, "track", next(scene.glob("video.*")), "--out", out, "--no-video", *options])
    return score_scene(scene, out / "tracks.txt")["IDF1"]
