"""`vidtrack track --no-video` as a whole process, beside the blobs peer and beside only decoding."""

import compileall
import json
import sys
import tempfile
from pathlib import Path

from benchmarks.export import FOOTAGE, transcode
from benchmarks.measure import BLOBS_PEER, PROJECT, VIDTRACK, Command, Cost, cost_of, publish, typical

DECODE = "import av, sys\nfor _ in av.open(sys.argv[1]).decode(video=0): pass"


def track(video: Path, out: Path) -> Command:
    return [*VIDTRACK, "track", video, "--no-video", "--out", out]


def stages(out: Path) -> dict[str, float]:
    summary = json.loads((out / "summary.json").read_text())
    return {stage: 1000 * seconds / summary["frames"] for stage, seconds in summary["timings"].items()}


def write_empty_scene(path: Path) -> None:
    """The busy footage's background, with fresh noise in every frame, at the same size and length."""
    import av
    import numpy as np

    with av.open(FOOTAGE) as busy:
        pictures = [frame.to_ndarray() for i, frame in enumerate(busy.decode(video=0)) if i % 20 == 0]
        count = busy.streams.video[0].frames
    scene = np.median(pictures, axis=0)
    random = np.random.default_rng(0)
    with av.open(path, "w") as empty:
        stream = empty.add_stream("msmpeg4", 10, width=768, height=576, bit_rate=800_000)
        for _ in range(count):
            noisy = (scene + random.integers(-3, 4, scene.shape)).clip(0, 255).astype(np.uint8)
            empty.mux(stream.encode(av.VideoFrame.from_ndarray(noisy, "yuv420p")))
        empty.mux(stream.encode())


def looped(video: Path, folder: Path) -> Path:
    """Four times over, so that start-up does not decide the figure."""
    copy = folder / f"looped-{video.name}"
    cost_of(["ffmpeg", "-stream_loop", 3, "-i", video, "-c", "copy", copy])
    return copy


def row(name: str, cost: Cost, ratio: str) -> list[str]:
    return [name, f"{cost.seconds:.2f} s", f"{cost.cpu_seconds:.2f} s", f"{cost.megabytes:.0f} MB", ratio]


def main() -> None:
    compileall.compile_dir(PROJECT / "vidtrack", quiet=1)  # as pip has done for the peer
    with tempfile.TemporaryDirectory() as name:
        busy_out, empty_out, large_out, scratch = (Path(name, part) for part in "abcd")
        large, empty = Path(name, "1080p.mp4"), Path(name, "empty.avi")
        # In a child, as a process inherits its parent's peak memory.
        cost_of([sys.executable, "-m", "benchmarks.speed", large, empty])
        compiling = cost_of(track(FOOTAGE, busy_out), NUMBA_CACHE_DIR=str(Path(name, "no cache yet"))).seconds
        compiling -= min(cost_of(track(FOOTAGE, busy_out)).seconds for _ in range(2))
        footage, large, empty = (looped(video, Path(name)) for video in (FOOTAGE, large, empty))
        peer, busy, idle, decode_idle, decode, full_hd = typical(
            [*BLOBS_PEER, footage, scratch],
            track(footage, busy_out),
            track(empty, empty_out),
            [sys.executable, "-c", DECODE, empty],
            [sys.executable, "-c", DECODE, large],
            track(large, large_out),
        )
        timings = [stages(out) for out in (busy_out, empty_out, large_out)]
    rows = [
        row("MOG2 + ByteTrack", peer, ""),
        row("vidtrack", busy, f"{peer.seconds / busy.seconds:.1f}x as fast"),
        ["Compiling, once", f"{compiling:.0f} s", "", "", ""],
        row("Empty scene", idle, f"{idle.cpu_seconds / decode_idle.cpu_seconds:.1f}x the CPU of decoding"),
        row("1080p", full_hd, f"{full_hd.cpu_seconds / decode.cpu_seconds:.2f}x the CPU of decoding"),
    ]
    publish("speed", ["Run", "Wall time", "CPU time", "Peak memory", "Ratio"], rows)
    rows = [
        [stage, *(f"{timing.get(stage, 0):.2f}" for timing in timings)]
        for stage in timings[0]
        if timings[0][stage] > 0.05
    ]
    publish("stages", ["Milliseconds a frame", "pets09-s2l1", "Empty", "1080p"], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        transcode(str(FOOTAGE), sys.argv[1], {"preset": "veryfast"}, (1920, 1080))
        write_empty_scene(Path(sys.argv[2]))
    else:
        main()
