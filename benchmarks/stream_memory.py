"""Memory of `vidtrack track` over a long run on a camera that keeps hanging up. Takes about ten minutes."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import cv2
import psutil

from benchmarks.measure import VIDTRACK, publish
from tests.servers.mjpeg import MjpegServer, crossing_box

CHECKPOINTS = (20_000, 200_000)  # frames analysed
FRAMES_PER_CONNECTION = 950
SIZE = (160, 120)
RATE = 500
REPEATS = 8  # of each picture, so that a crossing lasts long enough to be tracked


def progress(out: Path) -> dict:
    """The summary, which a running program rewrites every second."""
    path = out / "summary.json"
    return json.loads(path.read_text()) if path.exists() else {"frames": 0, "reconnects": 0}


def soak(camera: MjpegServer, folder: Path) -> Iterator[tuple[dict, float]]:
    """The summary and the megabytes in use at each checkpoint."""
    settings, out = folder / "settings.toml", folder / "out"
    settings.write_text("[stream]\nfirst_retry = 0.01\n")
    command = [*VIDTRACK, "track", camera.url, "--out", out, "--settings", settings]
    hang_ups = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as program:
        try:
            for checkpoint in CHECKPOINTS:
                while (summary := progress(out))["frames"] < checkpoint:
                    if program.poll() is not None:
                        raise RuntimeError("vidtrack ended early")
                    if summary["frames"] // FRAMES_PER_CONNECTION > hang_ups:
                        camera.hang_up()
                        hang_ups += 1
                    time.sleep(0.3)
                yield summary, program.memory_info().rss / 2**20
        finally:
            program.terminate()


def main() -> None:
    jpegs = [cv2.imencode(".jpg", crossing_box(index, SIZE))[1].tobytes() for index in range(80)]
    camera = MjpegServer(lambda index, _: jpegs[index // REPEATS % len(jpegs)], fps=RATE)
    with camera, tempfile.TemporaryDirectory() as folder:
        readings = list(soak(camera, Path(folder)))
    first = readings[0][1]
    rows = [
        [
            f"{summary['frames']:,}",
            summary["reconnects"],
            summary["tracks"],
            f"{used:.0f} MB",
            f"{used / first:.3f}",
        ]
        for summary, used in readings
    ]
    publish("stream-memory", ["Frames", "Reconnections", "Tracks", "Memory", "Ratio"], rows)


if __name__ == "__main__":
    main()
