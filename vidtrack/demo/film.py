"""The demo's three files: the video, its ground truth and its scene."""

from collections.abc import Iterator
from pathlib import Path

import av
import cv2
import numpy as np

from vidtrack.demo import camera
from vidtrack.demo.plaza import plaza, shaded
from vidtrack.demo.walkers import SECONDS, WALKERS, box_of, paint_figure, paint_shadow
from vidtrack.output.folder import prepare_folder, writing
from vidtrack.records import Box

FPS = 25
_NOISE = 2.5  # grey levels
_CONTROL_POINTS = [(-5, 10), (5, 10), (9, 20), (-9, 20)]


def scenes(seed: int = 0, seconds: float = SECONDS) -> Iterator[tuple[np.ndarray, dict[int, Box]]]:
    """Each BGR picture, with the true box of each walker in it."""
    rng = np.random.default_rng(seed)
    empty = plaza(rng)
    for number in range(round(seconds * FPS)):
        time = number / FPS
        far_to_near = sorted(enumerate(WALKERS, 1), key=lambda entry: -entry[1].place(time)[1])
        figures = {identity: walker.rods(time) for identity, walker in far_to_near}
        shadows = camera.blank(1)
        for rods in figures.values():
            paint_shadow(shadows, rods)
        image = shaded(empty, cv2.blur(shadows, (7, 7)))
        for rods in figures.values():
            paint_figure(image, rods)
        picture = camera.coarse(image)
        noisy = picture + _NOISE * rng.standard_normal((*picture.shape[:2], 1), np.float32)
        boxes = {identity: box for identity, rods in sorted(figures.items()) if (box := box_of(rods))}
        yield noisy.round().clip(0, 255).astype(np.uint8), boxes


def write_demo(folder: Path, seed: int = 0, seconds: float = SECONDS) -> list[Path]:
    names = "demo.mp4", "demo-truth.txt", "demo-scene.toml"
    prepare_folder(folder, names)
    video_path, truth_path, scene_path = paths = [folder / name for name in names]
    with writing(folder), av.open(str(video_path.resolve()), "w") as video, truth_path.open("w") as truth:
        # One thread, so that a seed gives the same file on any number of cores.
        stream = video.add_stream("libx264", FPS, {"crf": "23", "preset": "medium", "threads": "1"})
        stream.codec_context.width, stream.codec_context.height = camera.SIZE
        for number, (picture, boxes) in enumerate(scenes(seed, seconds), 1):
            video.mux(stream.encode(av.VideoFrame.from_ndarray(picture, format="bgr24")))
            for identity, box in boxes.items():
                truth.write(f"{number},{identity},{','.join(f'{side:.1f}' for side in box)},1,-1,-1,-1\n")
        video.mux(stream.encode())
        scene_path.write_text(_scene())
    return paths


def _scene() -> str:
    def in_picture(*places: tuple[float, float]) -> list[list[float]]:
        return camera.pixels([(*place, 0) for place in places]).round(1).tolist()

    start, end = in_picture((0.2, 9.6), (5.4, 9.6))
    return f"""\
# The plaza of demo.mp4: vidtrack track videos/demo.mp4 --scene videos/demo-scene.toml --relations
units = "pixels"

[floor]
pixels = {in_picture(*_CONTROL_POINTS)}
metres = {[list(point) for point in _CONTROL_POINTS]}

[[zones]]
name = "terrace"
polygon = {in_picture((-6.2, 11.6), (-1.6, 11.6), (-1.6, 15.8), (-6.2, 15.8))}
loiter_after = 6

[[lines]]
name = "gate"
from = {start}
to = {end}
"""
