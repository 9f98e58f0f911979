"""Live streams on loopback: frames dropped at 1080p, and delay when the analysis is too slow."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np

import vidtrack
from benchmarks.measure import DATA, VIDTRACK, cost_of, publish
from tests.servers.mjpeg import MjpegServer
from tests.servers.rtsp import RtspServer
from tests.video.clips import index_in, picture

RATE = 25
STREAM_SECONDS = 30
SLOW_SECONDS = 10
SLOW_FRAME = 0.2  # seconds of extra work on each frame


def full_hd_clip(folder: Path) -> Path:
    """As a camera would send it: no B-frames, a keyframe every two seconds, 4 Mbit/s."""
    clip = folder / "camera.mp4"
    reading = ["-r", str(RATE), "-stream_loop", "1", "-i", str(DATA / "tracking/pets09-s2l1/video.avi")]
    coding = (
        f"-t {STREAM_SECONDS + 5} -s 1920x1080 -c:v libx264 -preset superfast -bf 0 -g {2 * RATE} -b:v 4M"
    )
    subprocess.run(["ffmpeg", "-v", "error", *reading, *coding.split(), str(clip)], check=True)
    return clip


def dropped_rows(folder: Path) -> Iterator[list[object]]:
    clip, out = full_hd_clip(folder), folder / "out"
    cost_of([*VIDTRACK, "track", clip, "--out", out, "--duration", 2, "--causal"])  # compiles the kernels
    with RtspServer(clip) as camera:
        for name, flags in (("tracks only", ["--no-video"]), ("with annotated.mp4", [])):
            cost = cost_of(
                [*VIDTRACK, "track", camera.url, "--out", out, "--duration", STREAM_SECONDS, *flags]
            )
            summary = json.loads((out / "summary.json").read_text())
            share = summary["dropped"] / (summary["dropped"] + summary["frames"])
            yield [name, summary["frames"], f"{share:.1%}", f"{cost.cpu_seconds / cost.seconds:.2f}"]


def from_vidtrack(url: str) -> Iterator[np.ndarray]:
    with vidtrack.open_video(url) as source:
        yield from (frame.picture.bgr() for frame in source)


def from_opencv(url: str) -> Iterator[np.ndarray]:
    capture = cv2.VideoCapture(url)
    try:
        while (image := capture.read()[1]) is not None:
            yield image
    finally:
        capture.release()


def slowed_delays(reader) -> list[float]:
    """Seconds from the sending of each picture, which carries its number, to the end of its work."""
    sent, delays = {}, []

    def stamped(index: int, size: tuple[int, int]) -> np.ndarray:
        sent[index] = time.monotonic()
        return picture(index, size)

    with MjpegServer(stamped, fps=RATE) as camera, closing(reader(camera.url)) as images:
        for image in images:
            time.sleep(SLOW_FRAME)
            delays.append(time.monotonic() - sent[index_in(image[..., 1])])
            if len(delays) * SLOW_FRAME >= SLOW_SECONDS:
                break
    return delays


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        publish(
            "stream-drops", ["Run", "Frames analysed", "Dropped", "Cores busy"], dropped_rows(Path(folder))
        )
    rows = []
    for name, reader in (("vidtrack", from_vidtrack), ("`cv2.VideoCapture`", from_opencv)):
        delays = slowed_delays(reader)
        rows.append([name, *(f"{delay:.2f} s" for delay in (np.median(delays), max(delays), delays[-1]))])
    publish("stream-delay", ["Reader", "Median delay", "Longest", f"After {SLOW_SECONDS} s"], rows)


if __name__ == "__main__":
    main()
