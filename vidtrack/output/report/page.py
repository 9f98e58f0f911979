"""Writes the report as one HTML file that needs no other file, no script and no network."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC
from pathlib import Path
from urllib.parse import quote

import jinja2

from vidtrack.clock_time.clock import ORIGIN_WORDS, Clock, offset_of, written
from vidtrack.output.drawing.panel import clock as elapsed
from vidtrack.output.folder import writing
from vidtrack.output.report.days import Day, Hour
from vidtrack.output.report.digest import DIGEST_FILE, PAGE_FILE, Digest, Timeline
from vidtrack.output.report.outcome import Outcome
from vidtrack.output.report.stays import Footage
from vidtrack.output.report.tables import TABLES, zone_names
from vidtrack.scene import Scene
from vidtrack.text.limits import MEGABYTE

MOST_DETAIL = 50 * MEGABYTE  # beyond this a browser struggles, so later videos link to their own report
_TICK_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)
_MOST_TICKS = 8
Video = tuple[Outcome, Path]  # with its folder of results


def write_page(
    folder: Path, title: str, videos: Sequence[Video], scene: Scene, days: Sequence[Day] | None = None
) -> Path:
    """`days` are those of a batch, whose tables lie in `folder`."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(
        elapsed=elapsed,
        duration=_duration,
        time_in=_time_in,
        ticks=_ticks,
        clock_face=_clock_face,
        counted=lambda count, noun: f"{count} {noun}{'s' * (count != 1)}",
        offset=offset_of,
        written=written,
        origin=ORIGIN_WORDS.get,
    )
    outcomes, shown = [outcome for outcome, _ in videos], _within_budget(videos)
    page = templates.get_template("page.html").generate(
        title=title,
        outcomes=outcomes,
        statuses=Counter(outcome.status for outcome in outcomes),
        links=[quote(os.fsencode(results.relative_to(folder).as_posix())) for _, results in videos],
        shown=shown,
        digests=_digests(videos, shown),
        days=days,
        tables=TABLES,
        zones=zone_names(scene),
        lines=[line.name for line in scene.lines],
    )
    path, draft = folder / PAGE_FILE, folder / f".{PAGE_FILE}.part"
    with writing(path):
        with draft.open("w", encoding="utf-8", errors="replace") as file:
            file.writelines(page)
        draft.replace(path)
    return path


def _within_budget(videos: Sequence[Video]) -> set[int]:
    shown, size = set(), 0
    for place, (outcome, results) in enumerate(videos):
        if size < MOST_DETAIL and not outcome.error:
            shown.add(place)
            size += (results / DIGEST_FILE).stat().st_size
    return shown


def _digests(videos: Sequence[Video], shown: set[int]) -> Iterator[tuple[int, Digest, Footage]]:
    for place in sorted(shown):
        outcome, results = videos[place]
        yield place, Digest.read(results), Footage.read(results, outcome.summary)


def _duration(seconds: float) -> str:
    if seconds < 9.95:
        return f"{seconds:.1f} s"
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    parts = ((hours, "h"), (minute, "min"), (0 if hours else second, "s"))
    return " ".join(f"{count} {unit}" for count, unit in parts if count)


def _time_in(seconds: float, clock: Clock | None) -> str:
    return f"{clock.at(seconds):%H:%M:%S}" if clock else elapsed(seconds)


def _clock_face(day: Day) -> Iterator[tuple[str, Hour | None]]:
    """Every hour of the day, recorded or not. One comes twice when summer time ends."""
    for number in range(24):
        hours: list[Hour | None] = [hour for hour in day.hours if hour.start.hour == number]
        yield from ((f"{number:02}", hour) for hour in hours or [None])


def _ticks(timeline: Timeline, clock: Clock | None) -> list[tuple[float, str]]:
    """Round times along the timeline, each with its distance from the left in per cent."""
    length = timeline.step * len(timeline.objects)
    least = length / (_MOST_TICKS / 2 if clock else _MOST_TICKS)  # clock times are twice as wide
    gap = next((seconds for seconds in _TICK_SECONDS if seconds >= least), math.ceil(least))
    zero = clock.at(0).replace(tzinfo=UTC).timestamp() if clock else 0.0  # as the local clock shows it
    first = zero + timeline.start
    times = range(math.ceil(first / gap) * gap, math.ceil(first + 0.95 * length), gap)
    return [(round(100 * (time - first) / length, 2), _time_in(time - zero, clock)) for time in times]
