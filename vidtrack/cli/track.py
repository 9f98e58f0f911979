"""`vidtrack track`: the flags, the progress bar and the closing words."""

from __future__ import annotations

import re
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from vidtrack import heap
from vidtrack.cli import options, process
from vidtrack.clock_time.clock import ORIGIN_WORDS, Clock, written
from vidtrack.errors import InputError

if TYPE_CHECKING:
    from vidtrack.job import Progress

PARTLY_READ = 3
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

Source = Annotated[
    str | None,
    typer.Argument(
        metavar="SOURCE",
        help="A video file, folder of stills, webcam number or stream URL. With --show: webcam 0.",
        show_default=False,
    ),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Folder for the results. Default: out; with --show, none."),
]
NoVideo = Annotated[bool, typer.Option("--no-video", help="Do not write annotated.mp4: much faster.")]
Masks = Annotated[bool, typer.Option("--masks", help="Write the foreground to masks.mkv.")]
Report = Annotated[bool, typer.Option("--report", help="Write a report to open in a browser.")]
Show = Annotated[bool, typer.Option("--show", help="Show the tracked picture in a window.")]
Detections = Annotated[
    Path | None,
    typer.Option("--detections", metavar="FILE", help="Track these boxes: MOT, CSV, YOLO labels."),
]
Start = Annotated[float, typer.Option("--start", metavar="S", help="Begin this many seconds in.")]
Duration = Annotated[float | None, typer.Option("--duration", metavar="S", help="Stop after this long.")]
Fps = Annotated[
    float | None, typer.Option("--fps", metavar="N", help="The frame rate of stills, a raw file or a webcam.")
]
Clips = Annotated[bool, typer.Option("--clips", help="Cut the stretches with activity into clips/.")]
ClockTime = Annotated[
    str | None,
    typer.Option(
        "--clock",
        metavar="TIME",
        help="When the recording begins, such as '2026-03-02 14:00'. Or where to read that: name, metadata, "
        "or a pattern for the name such as %d.%m.%Y_%H%M. Default: the name, or else the metadata.",
    ),
]
TimeZone = Annotated[
    str | None,
    typer.Option(
        "--timezone", metavar="ZONE", help="Such as Europe/Berlin or +01:00. Default: this computer's."
    ),
]
Size = Annotated[str | None, typer.Option("--size", metavar="WxH", help="The size to ask of a webcam.")]


def track(
    source: Source = None,
    out: Out = None,
    no_video: NoVideo = False,
    masks: Masks = False,
    report: Report = False,
    show: Show = False,
    scene: options.SceneFile = None,
    settings: options.SettingsFile = None,
    detections: Detections = None,
    relations: options.Relations = None,
    identities: options.Identities = False,
    routines: options.Routines = None,
    start: Start = 0.0,
    duration: Duration = None,
    fps: Fps = None,
    size: Size = None,
    causal: options.Causal = False,
    clips: Clips = False,
    clock: ClockTime = None,
    timezone: TimeZone = None,
    detector: options.Detector = None,
) -> None:
    """Track the moving objects in a recording or from a camera."""
    if not source and not show:
        raise InputError("name a source, as in: vidtrack track lobby.mp4 --out out")
    if not no_video:
        heap.keep_freed_memory()
    # Until files are open there is nothing to finish, and a camera may keep Python waiting.
    with _on_stop_signal(signal.SIG_DFL), process.not_collecting_garbage():
        asked_of_webcam = _webcam_size(size)
        from vidtrack.settings import chosen_settings

        chosen = chosen_settings(
            settings,
            relations=relations,
            identities=identities,
            routines=routines,
            causal=causal,
            detector=detector,
        ).changed(stream=asked_of_webcam)

        from vidtrack.job import DEFAULT_FOLDER, Job, JobOptions
        from vidtrack.scene import load_scene

        if out is None and (masks or report or clips or not show):
            out = DEFAULT_FOLDER
        wanted = JobOptions(
            video=not no_video,
            masks=masks,
            report=report,
            show=show,
            detections=detections,
            start=start,
            duration=duration,
            fps=fps,
            clips=clips,
            clock=clock,
            timezone=timezone,
        )
        job = Job(source or "0", out, chosen, load_scene(scene) if scene else None, wanted)
    with job, _on_stop_signal(_asking_once(job.stop)), _progress_bar(job.name) as progress:
        summary = job.run(progress)
    _say_what_was_done(summary, out, job.captures)
    # Closing the window is how watching ends, and no fault of the input.
    if not summary["complete"] and not (show and summary["ended"] == "stopped"):
        raise typer.Exit(PARTLY_READ)


def _webcam_size(text: str | None) -> dict[str, int]:
    if text is None:
        return {}
    found = re.fullmatch(r"([1-9]\d{1,3})[xX]([1-9]\d{1,3})", text)
    if not found or max(map(int, found.groups())) > 8192:
        raise InputError(f"--size takes a width and height up to 8192, such as 1280x720, not {text!r}")
    return {"width": int(found[1]), "height": int(found[2])}


@contextmanager
def _on_stop_signal(handler: Any) -> Iterator[None]:
    before = {number: signal.signal(number, handler) for number in _STOP_SIGNALS}
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, previous)


def _asking_once(stop: Callable[[], None]) -> Callable[..., None]:
    """Ctrl-C finishes the files; a second Ctrl-C does not wait for that."""

    def handle(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        stop()

    return handle


@contextmanager
def _progress_bar(name: str) -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.completed:.0f} s read"),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task(name[-40:], total=None)
        yield lambda read, expected: bar.update(task, completed=read, total=expected, refresh=True)


def _say_what_was_done(summary: dict[str, Any], out: Path | None, captures: list[Path]) -> None:
    for warning in summary["warnings"]:
        print(f"vidtrack: warning: {warning}", file=sys.stderr)
    expected, elapsed = summary["expected_seconds"], summary["timings"]["total"]
    print(
        f"{_counted(summary['tracks'], 'track')} in {_counted(summary['frames'], 'frame')}: "
        f"read {summary['seconds']:.1f} s{f' of {expected:.1f} s' if expected else ''} "
        f"in {elapsed:.1f} s ({summary['frames'] / max(elapsed, 1e-3):.0f} frames a second)."
    )
    if (clock := Clock.from_summary(summary)) and not summary["live"]:
        print(f"The recording begins {written(clock.at(0))}, from {ORIGIN_WORDS[clock.origin]}.")
    if summary["live"]:
        dropped, reconnects = summary["dropped"], summary["reconnects"]
        print(f"{_counted(dropped, 'frame')} dropped, {_counted(reconnects, 'reconnection')}.")
    if summary["events"]:
        print(f"Events: {', '.join(f'{count} {kind}' for kind, count in summary['events'].items())}.")
    if out:
        print(f"Results in {out}: {', '.join(summary['files'])}")
    for path in captures:
        print(f"Saved {path}")


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
