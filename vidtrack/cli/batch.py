"""`vidtrack batch`: the flags, the progress and the closing table."""

from __future__ import annotations

import signal
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Annotated

import typer

from vidtrack.batch.stall import DEFAULT_TIMEOUT
from vidtrack.cli import options, track
from vidtrack.cli.imports import ignoring_current_folder
from vidtrack.clock_time.clock import ORIGIN_WORDS
from vidtrack.errors import InputError

if TYPE_CHECKING:
    from vidtrack.output.report.outcome import Outcome

Paths = Annotated[
    list[str],
    typer.Argument(metavar="PATH...", help="Video files, folders, or patterns such as 'cam*/*.mp4'."),
]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", min=1, help="Local processes. Default: one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Use this running dask scheduler.")
]
Timeout = Annotated[
    float,
    typer.Option("--timeout", metavar="S", help="Seconds without progress before a worker is given up."),
]
Camera = Annotated[
    str | None,
    typer.Option("--camera", metavar="NAME", help="Report all recordings as this one camera's."),
]
_ROW = "{:<10} {:>10} {:>8} {:>6}  {}"


@ignoring_current_folder()
def batch(
    paths: Paths,
    out: options.OutFolder,
    workers: Workers = None,
    scheduler: Scheduler = None,
    no_video: track.NoVideo = False,
    masks: track.Masks = False,
    scene: options.SceneFile = None,
    settings: options.SettingsFile = None,
    relations: options.Relations = None,
    identities: options.Identities = False,
    routines: options.Routines = None,
    start: track.Start = 0.0,
    duration: track.Duration = None,
    fps: track.Fps = None,
    causal: options.Causal = False,
    detector: options.Detector = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    clips: track.Clips = False,
    clock: track.ClockTime = None,
    timezone: track.TimeZone = None,
    camera: Camera = None,
) -> None:
    """Track many recordings. Run it again to do only what is missing or has changed."""
    if workers and scheduler:
        raise InputError("--workers counts local processes; with --scheduler, start the workers yourself")
    if not 1 <= timeout <= 1e6:
        raise InputError(f"--timeout must be from 1 to 1000000 seconds, not {timeout:g}")
    from vidtrack.batch.recipe import Recipe
    from vidtrack.batch.run import Batch
    from vidtrack.batch.sources import Search
    from vidtrack.job import JobOptions
    from vidtrack.neural.preflight import with_detector_at_hand
    from vidtrack.scene import Scene, load_scene
    from vidtrack.settings import chosen_settings

    recipe = Recipe(
        with_detector_at_hand(
            chosen_settings(
                settings,
                relations=relations,
                identities=identities,
                routines=routines,
                causal=causal,
                detector=detector,
            )
        ),
        load_scene(scene) if scene else Scene(),
        JobOptions(
            video=not no_video,
            masks=masks,
            report=True,
            start=start,
            duration=duration,
            fps=fps,
            clips=clips,
            clock=clock,
            timezone=timezone,
        ),
    )
    search = Search(paths)
    if search.passed_over:
        kinds = ", ".join(
            f"{count} {suffix or 'without a suffix'}" for suffix, count in search.passed_over.most_common()
        )
        print(f"vidtrack: passed over files not named as videos: {_printable(kinds)}", file=sys.stderr)
    work = Batch(search, out, recipe)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), closing(work.run(workers, scheduler, timeout)) as finishing:
        _show_progress(finishing, len(work.pending))
    outcomes = work.conclude(camera)
    _show_table(outcomes)
    _show_clocks(outcomes)
    print(f"Report: {_printable(str(out / 'report.html'))}")
    if all(outcome.status == "failed" for outcome in outcomes):
        raise InputError(f"no recording gave results: {_printable(outcomes[0].error)}")
    if any(outcome.status != "done" for outcome in outcomes):
        raise typer.Exit(track.PARTLY_READ)


def _show_progress(outcomes: Iterable[Outcome], total: int) -> None:
    """A line for each recording, which suits a log, above a bar where there is a terminal."""
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn())
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, disable=not sys.stderr.isatty()) as bar:
        task = bar.add_task("", total=total)
        for count, outcome in enumerate(outcomes, 1):
            console.out(f"[{count}/{total}] {_printable(outcome.name)}: {outcome.status}", highlight=False)
            bar.advance(task)


def _show_table(outcomes: Sequence[Outcome]) -> None:
    print(_ROW.format("status", "seconds", "frames", "tracks", "video"))
    for outcome in outcomes:
        counts = (outcome.summary.get(key, "-") for key in ("seconds", "frames", "tracks"))
        notes = f": {'; '.join(outcome.notes[:2])}" if outcome.notes else ""
        print(_printable(_ROW.format(outcome.status, *counts, outcome.name + notes)))
    statuses = Counter(outcome.status for outcome in outcomes)
    reused = sum(outcome.reused for outcome in outcomes)
    tally = ", ".join(f"{count} {status}" for status, count in sorted(statuses.items()))
    print(f"{tally}; {reused} kept from an earlier run." if reused else f"{tally}.")


def _show_clocks(outcomes: Sequence[Outcome]) -> None:
    origins = Counter(outcome.summary.get("clock_from") or "" for outcome in outcomes if not outcome.error)
    if undated := origins.pop("", 0):
        print(f"No clock time for {undated}, which the report's days leave out; give --clock.")
    for origin, count in origins.items():
        print(f"Clock time for {count} from {ORIGIN_WORDS[origin]}.")


def _printable(text: str) -> str:
    """A file's name may hold control characters, or bytes that are no text."""
    return "".join(character if character.isprintable() else "?" for character in text)
