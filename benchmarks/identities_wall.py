"""IDF1 with and without identities on real footage: `python -m benchmarks.identities_wall`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import DATA, VIDTRACK, cost_of, publish
from benchmarks.scoring import score_scene
from vidtrack.video.source import open_video
from vidtrack.video.writer import VideoWriter

WALL, OPEN = DATA / "identities" / "pets09-wall", DATA / "tracking" / "pets09-s2l1"
MOVED_WALLS = ((200, 340), (290, 430), (470, 610), (540, 680))  # left and right, in pixels
OTHER_WALLS = {"caviar-corridor": (150, 210), "tud-stadtmitte": (260, 380)}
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


def cases(folder: Path) -> Iterator[tuple[str, Path, list[object]]]:
    yield "pets09-wall (380 to 520)", WALL, ["--scene", WALL / "scene.toml"]
    yield "the same, causal", WALL, ["--scene", WALL / "scene.toml", "--causal"]
    yield "the same, no scene file", WALL, []
    for left, right in MOVED_WALLS:
        scene = paint_wall(left, right, folder / f"wall-{left}")
        yield f"wall moved ({left} to {right})", scene, ["--scene", scene / "scene.toml"]
    for name, (left, right) in OTHER_WALLS.items():
        scene = paint_wall(left, right, folder / name, OPEN.parent / name)
        yield f"{name} with a wall ({left} to {right})", scene, ["--scene", scene / "scene.toml"]
    for scene in sorted(OPEN.parent.iterdir()):
        yield f"{scene.name}, no scene file", scene, []


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for number, (name, scene, options) in enumerate(cases(Path(folder))):
            plain = idf1(scene, Path(folder, f"plain-{number}"), *options)
            linked = idf1(scene, Path(folder, f"linked-{number}"), *options, "--identities")
            rows.append([name, plain, linked, f"{linked - plain:+.1f}"])
    publish("identities-footage", ["Footage", "IDF1 without", "IDF1 with", "Change"], rows)


if __name__ == "__main__":
    main()
