"""What annotated.mp4 costs, beside only decoding and encoding the same file."""

import inspect
import json
import sys
import tempfile
from pathlib import Path

import av

from benchmarks.measure import DATA, VIDTRACK, Command, cost_of, fastest, publish

FOOTAGE = DATA / "tracking" / "pets09-s2l1" / "video.avi"


def transcode(source: str, target: str, options: dict[str, str], size: tuple[int, int] | None = None) -> None:
    """The least that any export must do: the pictures go from decoder to encoder untouched."""
    with av.open(source) as reading, av.open(target, "w") as writing:
        video = reading.streams.video[0]
        # The nominal rate and the keyframes are the export's, as both change the encoder's work.
        options = options | {"g": str(round(2 * video.average_rate))}
        stream = writing.add_stream("libx264", 25, options, time_base=video.time_base)
        stream.width, stream.height = size or (video.width, video.height)
        for frame in reading.decode(video):
            frame.pict_type = av.video.frame.PictureType.NONE
            writing.mux(stream.encode(frame))
        writing.mux(stream.encode())


def as_exported() -> dict[str, str]:
    from vidtrack.video.writer import TUNING, VideoWriter  # not in the plain process, which must not pay

    defaults = inspect.signature(VideoWriter).parameters
    return {name: str(defaults[name].default) for name in ("preset", "crf")} | TUNING


def figures(video: Path, folder: Path) -> dict[str, str]:
    def plain(options: dict[str, str]) -> Command:
        job = json.dumps([str(video), str(folder / "plain.mp4"), options])
        return [sys.executable, "-m", "benchmarks.export", job]

    track = [*VIDTRACK, "track", video, "--out", folder]
    stock, alike, bare, whole = fastest(
        plain({"preset": "veryfast"}), plain(as_exported()), [*track, "--no-video"], track, runs=3
    )
    return {
        "Plain, stock `veryfast`": f"{stock.cpu_seconds:.1f} s",
        "Plain, the export's settings": f"{alike.cpu_seconds:.1f} s",
        "`track --no-video`": f"{bare.cpu_seconds:.1f} s",
        "`track`": f"{whole.cpu_seconds:.1f} s",
        "`track` to plain, stock": f"{whole.cpu_seconds / stock.cpu_seconds:.2f}x",
        "`track` to plain, same settings": f"{whole.cpu_seconds / alike.cpu_seconds:.2f}x",
        "What export adds, to plain, same settings": (
            f"{(whole.cpu_seconds - bare.cpu_seconds) / alike.cpu_seconds:.2f}x"
        ),
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, large = Path(name), Path(name, "1080p.mp4")
        transcode(str(FOOTAGE), str(large), {"preset": "superfast"}, (1920, 1080))
        cost_of([*VIDTRACK, "track", FOOTAGE, "--out", folder, "--duration", 10])  # compiles the kernels
        small, full_hd = figures(FOOTAGE, folder), figures(large, folder)
    rows = [[figure, small[figure], full_hd[figure]] for figure in small]
    publish("export", ["CPU time", "768x576, MPEG-4", "1920x1080, H.264"], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        transcode(*json.loads(sys.argv[1]))
    else:
        main()
