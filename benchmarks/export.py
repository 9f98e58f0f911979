"""What annotated.mp4 costs, beside only decoding and encoding the same file."""

import inspect
import json
import sys
import tempfile
from pathlib import Path

import av

from benchmarks.measure import DATA, VIDTRACK, cost_of, publish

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


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        large, out = Path(folder, "1080p.mp4"), Path(folder, "out")
        transcode(str(FOOTAGE), str(large), {"preset": "superfast"}, (1920, 1080))
        cost_of([*VIDTRACK, "track", FOOTAGE, "--out", out, "--duration", 10])  # compiles the kernels
        for name, video in (("768x576, MPEG-4", FOOTAGE), ("1920x1080, H.264", large)):
            job = json.dumps([str(video), str(Path(folder, "plain.mp4")), as_exported()])
            plain = cost_of([sys.executable, "-m", "benchmarks.export", job])
            bare = cost_of([*VIDTRACK, "track", video, "--out", out, "--no-video"])
            whole = cost_of([*VIDTRACK, "track", video, "--out", out])
            seconds = [f"{cost.cpu_seconds:.1f}" for cost in (plain, bare, whole)]
            added = (whole.cpu_seconds - bare.cpu_seconds) / plain.cpu_seconds
            ratios = added, whole.cpu_seconds / plain.cpu_seconds, whole.seconds / plain.seconds
            rows.append([name, *seconds, *(f"{ratio:.2f}x" for ratio in ratios)])
    header = ["Video", "Plain, CPU s", "`--no-video`, CPU s", "`track`, CPU s"]
    publish("export", [*header, "Added by export", "Whole, CPU", "Whole, elapsed"], rows)


if __name__ == "__main__":
    if sys.argv[1:]:
        transcode(*json.loads(sys.argv[1]))
    else:
        main()
