"""What `vidtrack watch` costs on loopback RTSP cameras: beside Motion, and with sixteen of them.

`python -m benchmarks.watch_cameras [motion] [sixteen]` runs either part alone.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from itertools import cycle, islice
from pathlib import Path

import av
import cv2
import numpy as np
import psutil

from benchmarks.measure import DATA, publish
from benchmarks.watching import Watch, cpu_seconds
from tests.servers.rtsp import RtspServer
from vidtrack.video.source import open_video

SETTLING, SECONDS = 15, 40
SIZE, RATE = (640, 480), 10
SCENE = """
lines = [{name = "path", from = [0.5, 0.2], to = [0.5, 0.9]}]
zones = [{name = "corner", polygon = [[0.6, 0.3], [1, 0.3], [1, 0.7], [0.6, 0.7]], loiter_after = 10}]
"""
MOTION = """
width 640
height 480
framerate 10
movie_output on
movie_passthrough {copying}
picture_output best
webcontrol_port 0
stream_port 0
"""


def write_footage(folder: Path) -> dict[str, Path]:
    """PETS09-S2L1, which is never empty, and its background with a sensor's noise; ten minutes of each."""
    with open_video(DATA / "tracking/pets09-s2l1/video.avi") as source:
        busy = [cv2.resize(frame.picture.bgr(), SIZE) for frame in islice(source, 400)]
    background, noise = np.median(busy[::40], axis=0), np.random.default_rng(0)
    still = [
        (background + noise.normal(0, 2, background.shape)).clip(0, 255).astype(np.uint8) for _ in range(23)
    ]
    paths = {}
    for name, images, times in (("still", islice(cycle(still), 200), 30), ("busy", busy, 15)):
        once, paths[name] = folder / "once.mp4", folder / f"{name}.mp4"
        raw = ["-f", "rawvideo", "-pix_fmt", "bgr24", "-s", "{}x{}".format(*SIZE), "-r", str(RATE), "-i", "-"]
        as_a_camera = ["-pix_fmt", "yuv420p", "-preset", "veryfast", "-g", str(2 * RATE), "-bf", "0"]
        ffmpeg = ["ffmpeg", "-v", "error", "-y"]
        subprocess.run([*ffmpeg, *raw, *as_a_camera, once], input=b"".join(map(bytes, images)), check=True)
        subprocess.run(
            [*ffmpeg, "-stream_loop", str(times), "-i", once, "-c", "copy", paths[name]], check=True
        )
    return paths


@contextmanager
def watching(urls: list[str]):
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "scene.toml").write_text(SCENE)
        cameras = [
            {"name": f"camera {n}", "source": url, "scene": "scene.toml"} for n, url in enumerate(urls)
        ]
        with Watch(Path(name), cameras=cameras) as watch:
            watch.until_online(frames=50)
            main = psutil.Process(watch.process.pid)
            yield watch, [main, *main.children(recursive=True)]


@contextmanager
def motion(urls: list[str], copying: bool):
    """Its folder and its process."""
    with tempfile.TemporaryDirectory() as name:
        folder, text = Path(name), MOTION.format(copying="on" if copying else "off") + f"target_dir {name}\n"
        for number, url in enumerate(urls, 1):
            camera = f"camera_id {number}\nnetcam_url {url}\nmovie_filename {number}-%v\n"
            (folder / f"{number}.conf").write_text(camera)
            text += f"camera {folder / f'{number}.conf'}\n"
        (folder / "motion.conf").write_text(text)
        command = ["motion", "-n", "-c", folder / "motion.conf", "-l", folder / "log"]
        process = psutil.Popen(command, stderr=subprocess.DEVNULL)
        try:
            yield folder, [process]
        finally:
            process.kill()
            process.wait()


def cores(*groups: list[psutil.Process]) -> list[float]:
    """What each group uses in the same seconds."""
    start, before = time.monotonic(), [cpu_seconds(group) for group in groups]
    time.sleep(SECONDS)
    seconds = time.monotonic() - start
    return [(cpu_seconds(group) - used) / seconds for group, used in zip(groups, before, strict=True)]


def megabytes(processes: list[psutil.Process]) -> float:
    return sum(process.memory_full_info().pss for process in processes) / 1e6


def dropped_share(before: list[dict], after: list[dict]) -> float:
    frames, dropped = (
        sum(b[total] - a[total] for a, b in zip(before, after, strict=True))
        for total in ("frames", "dropped")
    )
    return dropped / (frames + dropped)


@contextmanager
def side_by_side(urls: list[str]):
    """Our `Watch`, Motion's folder, and the processes of ours, of Motion and of Motion copying packets."""
    with (
        watching(urls) as (watch, ours),
        motion(urls, False) as (folder, encoding),
        motion(urls, True) as (_, copying),
    ):
        time.sleep(SETTLING)
        yield watch, folder, (ours, encoding, copying)


def frame_rate(movie: Path) -> float:
    with av.open(movie) as video:
        times = [packet.pts * packet.time_base for packet in video.demux(video=0) if packet.size]
    return (len(times) - 1) / float(max(times) - min(times))


def beside_motion(urls: dict[str, str]) -> None:
    rows = []
    for scene in ("still", "busy"):
        with side_by_side([urls[scene]]) as (watch, folder, groups):
            before = watch.cameras()
            used, *theirs = cores(*groups)
            kept_up = [1 - dropped_share(before, watch.cameras())]
            if scene == "busy":
                if not any(watch.data.glob("clips/*.mp4")):
                    raise RuntimeError("vidtrack recorded nothing")
                kept_up.append(frame_rate(next(folder.glob("*.mkv"))) / RATE)
            one = np.array([megabytes(group) for group in groups])
        rows.append(
            [
                f"Share of a core, {scene} scene",
                f"{used:.1%}",
                *(f"{it:.1%} ({used / it:.2f}x)" for it in theirs),
            ]
        )
        print(rows[-1], "with these shares of the frames handled:", kept_up, flush=True)
        if min(kept_up) < 0.97:
            rows[-1][1:] = ["not measured: the machine was too busy", "-", "-"]
    with side_by_side([urls["busy"]] * 3) as (_, _, groups):
        further = (np.array([megabytes(group) for group in groups]) - one) / 2
    rows += [["MB with one busy camera", *map(round, one)], ["MB for each further one", *map(round, further)]]
    publish("watch-motion", ["", "vidtrack", "Motion", "Motion copying packets"], rows)


def sixteen(urls: dict[str, str]) -> None:
    with watching([urls["busy"]] * 4 + [urls["still"]] * 12) as (watch, processes):
        before, machine = watch.cameras(), psutil.cpu_percent()
        [used] = cores(processes)
        machine, dropped = (
            psutil.cpu_percent() * psutil.cpu_count() / 100,
            dropped_share(before, watch.cameras()),
        )
        row = [f"{used:.2f}", f"{machine - used:.2f}", f"{dropped:.2%}", round(megabytes(processes))]
    publish("watch-cameras", ["Cores in use", "Cores that other work used", "Frames dropped", "MB"], [row])


def main() -> None:
    parts = sys.argv[1:] or ["motion", "sixteen"]
    if "motion" in parts and not shutil.which("motion"):
        sys.exit("this needs Debian's package motion")
    with tempfile.TemporaryDirectory() as folder, ExitStack() as servers:
        urls = {
            name: servers.enter_context(RtspServer(path)).url
            for name, path in write_footage(Path(folder)).items()
        }
        for part in parts:
            {"motion": beside_motion, "sixteen": sixteen}[part](urls)


if __name__ == "__main__":
    main()
