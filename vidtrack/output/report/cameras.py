"""Telling from their folders and names which recordings come from one camera."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, takewhile
from pathlib import Path

from vidtrack.clock_time.clock import Clock
from vidtrack.clock_time.names import time_in_name, without_times
from vidtrack.output.report.outcome import Outcome
from vidtrack.output.report.stays import span_of

_DATED_FOLDERS = re.compile(r"(?<=/)(?:19|20)\d\d(?:[-_./]?\d\d){1,3}(?=/|$)|/(?:dav|DCIM)/\d+\w*")
_CAMERA_NUMBER = re.compile(r"(cam(era)?|ch(an(nel)?)?)\d+|\d+(\.\d+){3}", re.IGNORECASE)
_SERIAL_NUMBER = re.compile(r"\d{3}|^(?=.*\d)[\dA-F]{6,}$|[\[(]")


@dataclass(frozen=True)
class Recording:
    outcome: Outcome
    folder: Path  # of its results
    clock: Clock

    @property
    def span(self) -> tuple[float, float]:
        return span_of(self.outcome.summary, self.clock.epoch)


def by_camera(recordings: Sequence[Recording], name: str | None = None) -> dict[str, list[Recording]]:
    """Each camera's recordings, in order of time. With a `name`, all are of that one camera."""
    recordings = sorted(recordings, key=lambda recording: recording.span)
    if name or not recordings:
        return {name: recordings} if name and recordings else {}
    cameras: dict[tuple[str, ...], list[Recording]] = {}
    for key, alike in _grouped(recordings, _likely_camera).items():
        # One camera does not record the same minutes twice.
        cameras |= _grouped(alike, _all_but_the_time) if _mostly_overlap(alike) else {key: alike}
    shared = len(list(takewhile(_all_equal, zip(*(key[:-1] for key in cameras), strict=False))))
    names = {key: "/".join(filter(None, key[shared:])) or "".join(key[-2:]) for key in cameras}
    if len(set(names.values())) < len(names):
        names = {key: "/".join(filter(None, key)) for key in cameras}
    return {names[key]: cameras[key] for key in sorted(cameras)}


def _all_equal(names: Iterable[str]) -> bool:
    return len(set(names)) == 1


def _grouped(
    recordings: Iterable[Recording], name_part: Callable[[Path], str]
) -> dict[tuple[str, ...], list[Recording]]:
    groups: dict[tuple[str, ...], list[Recording]] = {}
    for recording in recordings:
        source = Path(recording.outcome.source).absolute()
        folders = filter(None, _DATED_FOLDERS.sub("", source.parent.as_posix()).split("/"))
        groups.setdefault((*folders, name_part(source)), []).append(recording)
    return groups


def _likely_camera(source: Path) -> str:
    """A name without a time is a running one, such as GH010123 or morning, unless it numbers the camera."""
    name = _all_but_the_time(source)
    words = re.split(r"[-_ ]+", re.sub(r"(?i)\b(cam|camera|ch|channel)[-_ ](?=\d)", r"\1", name))
    running = _SERIAL_NUMBER.search if time_in_name(source) else bool
    return "_".join(word for word in words if _CAMERA_NUMBER.fullmatch(word) or not running(word))


def _all_but_the_time(source: Path) -> str:
    return without_times(source.stem)


def _mostly_overlap(recordings: Sequence[Recording]) -> bool:
    spans = [recording.span for recording in recordings]
    return any(min(a[1], b[1]) - b[0] > max(a[1] - a[0], b[1] - b[0]) / 2 for a, b in pairwise(spans))
