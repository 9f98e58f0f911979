"""How time and memory grow with the length of a video, and throughput with the number of workers."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from benchmarks.measure import DATA, VIDTRACK, Cost, cost_of, publish

FOOTAGE = DATA / "tracking/pets09-s2l1/video.avi"
CLIP_SECONDS = 20
BATCH_FILES = 8


def looped(clip: Path, times: int, path: Path) -> Path:
    subprocess.run(
        ["ffmpeg", "-v", "error", "-stream_loop", str(times - 1), "-i", clip, "-c", "copy", path], check=True
    )
    return path


def length(clip: Path, scratch: Path) -> None:
    long = looped(clip, 10, scratch / "long.mp4")
    rows = []
    for flags in (["--no-video"], ["--report"]):
        command = [*VIDTRACK, "track", "--out", scratch / "out", *flags]
        cost_of([*command, clip, "--duration", 5])  # compiles the kernels
        one, ten = (cost_of([*command, video]) for video in (clip, long))
        times = f"{one.seconds:.1f} s, {ten.seconds:.1f} s", f"{ten.seconds / one.seconds:.1f}x"
        memory = f"{one.megabytes:.0f} MB, {ten.megabytes:.0f} MB", f"{ten.megabytes / one.megabytes:.2f}x"
        rows.append([f"`track {flags[0]}`", *times, *memory])
    publish("length", ["Command", "Time: short, long", "Ratio", "Peak memory: short, long", "Ratio"], rows)


def workers(clip: Path, scratch: Path) -> None:
    folder = scratch / "many"
    folder.mkdir()
    first = looped(clip, 3, folder / "0.mp4")
    for number in range(1, BATCH_FILES):
        shutil.copy(first, folder / f"{number}.mp4")
    one, two = (batch_on(cores, folder, scratch / f"out{cores}") for cores in (1, 2))
    rows = [
        [cores, f"{cost.seconds:.1f} s", f"{one.seconds / cost.seconds:.2f}x"]
        for cores, cost in ((1, one), (2, two))
    ]
    publish("workers", ["Workers and cores", "Time", "Throughput"], rows)


def batch_on(cores: int, folder: Path, out: Path) -> Cost:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])  # the batch and its workers inherit it
    try:
        return cost_of([*VIDTRACK, "batch", folder, "--out", out, "--workers", cores])
    finally:
        os.sched_setaffinity(0, allowed)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        clip = Path(name, "clip.mp4")
        encoding = ["-t", str(CLIP_SECONDS), "-c:v", "libx264", "-preset", "veryfast"]
        subprocess.run(["ffmpeg", "-v", "error", "-i", FOOTAGE, *encoding, clip], check=True)
        length(clip, Path(name))
        workers(clip, Path(name))


if __name__ == "__main__":
    main()
