"""How many cameras the machine carries: `python -m benchmarks.watch_cameras [CAMERAS]`."""

import sys
import tempfile
import time
from pathlib import Path

import cv2
import psutil

from benchmarks.measure import DATA, publish
from benchmarks.watching import Watch
from vidtrack.video.source import open_video
from vidtrack.video.writer import VideoWriter

SECONDS = 60
SCENE = """
lines = [{name = "path", from = [0.5, 0.2], to = [0.5, 0.9]}]
zones = [{name = "corner", polygon = [[0.6, 0.3], [1, 0.3], [1, 0.7], [0.6, 0.7]], loiter_after = 10}]
"""


def write_footage(path: Path) -> Path:
    """PETS09-S2L1 is never empty, so every camera tracks and records clips all the time."""
    with open_video(DATA / "tracking/pets09-s2l1/video.avi") as source, VideoWriter(path, crf=23) as video:
        for frame in source:
            video.write(cv2.resize(frame.picture.bgr(), (640, 480)), frame.number / 10)
    return path


def cpu_seconds(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def measure(watch: Watch) -> dict[str, object]:
    before = watch.until_online(frames=100)
    main, *cameras = processes = [
        psutil.Process(pid) for pid in (watch.process.pid, *(c["pid"] for c in before))
    ]
    start, used, peak = time.monotonic(), cpu_seconds(processes), 0
    while time.monotonic() - start < SECONDS:
        time.sleep(1)
        peak = max(peak, *(camera.memory_info().rss for camera in cameras))
    cores = (cpu_seconds(processes) - used) / (time.monotonic() - start)
    after = watch.cameras()
    frames, dropped, unrecorded, restarts = (
        sum(camera[total] for camera in after) - sum(camera[total] for camera in before)
        for total in ("frames", "dropped", "unrecorded", "restarts")
    )
    together = sum(process.memory_full_info().pss for process in (main, *main.children(recursive=True)))
    return {
        "Cameras": len(cameras),
        "Frames tracked": frames,
        "Frames dropped": f"{dropped / (frames + dropped):.2%}",
        "Frames missing from clips": unrecorded,
        "Restarts": restarts,
        "Cores in use": f"{cores:.2f}",
        "Cameras that fill one core": f"{len(cameras) / cores:.1f}",
        "Largest camera process, resident MB": round(peak / 1e6),
        "All processes together, shared pages counted once, MB": round(together / 1e6),
    }


def main() -> None:
    count = int(sys.argv[1]) if sys.argv[1:] else 8
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "scene.toml").write_text(SCENE)
        camera = {"source": write_footage(folder / "footage.mp4"), "scene": "scene.toml", "loop": True}
        with Watch(folder, cameras=[camera | {"name": f"camera {n}"} for n in range(count)]) as watch:
            publish("watch-cameras", ["Measure", "Result"], measure(watch).items())


if __name__ == "__main__":
    main()
