"""Writes the report as one HTML file that needs no other file, no script and no network."""

import math
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

import jinja2

from vidtrack.output.folder import writing
from vidtrack.output.panel import clock
from vidtrack.output.report.digest import DIGEST_FILE, PAGE_FILE, Digest, Timeline
from vidtrack.output.report.outcome import Outcome
from vidtrack.text.limits import MEGABYTE

MOST_DETAIL = 50 * MEGABYTE  # beyond this a browser struggles, so later videos link to their own report
_TICK_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400)
_MOST_TICKS = 8
Video = tuple[Outcome, Path]  # with its folder of results


def write_page(folder: Path, title: str, videos: Sequence[Video]) -> Path:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(clock=clock, ticks=_ticks)
    outcomes, shown = [outcome for outcome, _ in videos], _within_budget(videos)
    page = templates.get_template("page.html").generate(
        title=title,
        outcomes=outcomes,
        statuses=Counter(outcome.status for outcome in outcomes),
        links=[quote(os.fsencode(results.relative_to(folder).as_posix())) for _, results in videos],
        shown=shown,
        digests=_digests(videos, shown),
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


def _digests(videos: Sequence[Video], shown: set[int]) -> Iterator[tuple[int, Digest]]:
    for place in sorted(shown):
        yield place, Digest.model_validate_json((videos[place][1] / DIGEST_FILE).read_bytes())


def _ticks(timeline: Timeline) -> list[tuple[float, int]]:
    """Round times along the timeline, each with its distance from the left in per cent."""
    length = timeline.step * len(timeline.objects)
    least = length / _MOST_TICKS
    gap = next((seconds for seconds in _TICK_SECONDS if seconds >= least), math.ceil(least))
    times = range(math.ceil(timeline.start / gap) * gap, math.ceil(timeline.start + 0.97 * length), gap)
    return [(round(100 * (time - timeline.start) / length, 2), time) for time in times]
