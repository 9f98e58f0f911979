"""A camera's recordings joined into local days and hours."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from itertools import pairwise

import numpy as np

from vidtrack.clock_time.clock import local
from vidtrack.output.report.cameras import Recording
from vidtrack.output.report.digest import Digest, Jpeg
from vidtrack.output.report.gathering import HEAT_CELLS, heat_picture
from vidtrack.output.report.stays import WHOLE_VIEW, Dwell, Footage, Stay, dwell_of

_HOUR = 3600
_SLIVER = 0.5  # seconds by which a recording may run into an hour that is then not listed
_NOTED_OVERLAP = 10.0  # seconds


@dataclass
class Hour:
    start: datetime
    recorded: float = 0.0  # seconds
    crossings: Counter[tuple[str, str]] = field(default_factory=Counter)  # by line and direction
    visits: Counter[str] = field(default_factory=Counter)  # by zone, like the two below
    most: Counter[str] = field(default_factory=Counter)  # objects at once
    object_seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    def mean(self, zone: str) -> float:
        """Objects at once, over the recorded time."""
        return self.object_seconds[zone] / self.recorded if self.recorded else 0.0


@dataclass
class Day:
    camera: str
    date: date
    hours: list[Hour] = field(default_factory=list)
    stays: list[Stay] = field(default_factory=list)  # that began on it
    recordings: list[Recording] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    heat: np.ndarray = field(default_factory=lambda: np.zeros((HEAT_CELLS, HEAT_CELLS), np.float32))
    heat_map: Jpeg | None = None

    def dwell(self, zone: str) -> Dwell:
        return dwell_of([stay for stay in self.stays if stay.zone == zone])

    def counts(self) -> Counter[tuple[str, str]]:
        return sum((hour.crossings for hour in self.hours), Counter())

    def most_visits(self) -> int:
        """In one hour."""
        return max(hour.visits[WHOLE_VIEW] for hour in self.hours)


def days_of(camera: str, recordings: Sequence[Recording]) -> list[Day]:
    """`recordings` are in order of time. The first gives the time zone."""
    zone, footage, overlaps = recordings[0].clock.zone, Footage(), {}
    for recording in recordings:
        start, end = recording.span
        overlaps[recording.folder] = min(footage.spans[-1][1], end) - start if footage.spans else 0.0
        footage.extend(Footage.read(recording.folder, recording.outcome.summary, recording.clock.epoch))
    days: dict[date, Day] = {}
    for hour in _hours(footage, zone):
        days.setdefault(hour.start.date(), Day(camera, hour.start.date())).hours.append(hour)
    for stay in footage.stays:
        days[local(stay.start, zone).date()].stays.append(stay)
    for recording in recordings:
        first, last = (local(time, zone).date() for time in recording.span)
        for day in (day for day in days.values() if first <= day.date <= last):
            day.recordings.append(recording)
            if (seconds := overlaps[recording.folder]) > _NOTED_OVERLAP:
                name = recording.outcome.name
                day.notes.append(
                    f"{name} overlaps an earlier recording by {seconds:.0f} s, which count once."
                )
    for day in days.values():
        _add_heat(day)
    return list(days.values())


def _hours(footage: Footage, zone: tzinfo | None) -> list[Hour]:
    hours: dict[float, Hour] = {}

    def hour_at(time: float) -> Hour:
        start = local(time, zone).replace(minute=0, second=0, microsecond=0)
        return hours.setdefault(start.timestamp(), Hour(start))

    def parts(start: float, end: float) -> Iterator[tuple[Hour, float]]:
        while start < end:
            hour = hour_at(start)
            until = min(end, hour.start.timestamp() + _HOUR)
            yield hour, until - start
            start = until

    for span in footage.spans:
        for hour, seconds in parts(*span):
            hour.recorded += seconds
    for time, line, direction in footage.crossings:
        hour_at(time).crossings[line, direction] += 1
    for stay in footage.stays:
        hour_at(stay.start).visits[stay.zone] += 1
    for name in {stay.zone for stay in footage.stays}:
        for start, end, objects in _occupancy(stay for stay in footage.stays if stay.zone == name):
            for hour, seconds in parts(start, end):
                hour.object_seconds[name] += objects * seconds
                hour.most[name] = max(hour.most[name], objects)
    return [h for _, h in sorted(hours.items()) if h.recorded > _SLIVER or h.visits or h.crossings]


def _occupancy(stays: Iterable[Stay]) -> Iterator[tuple[float, float, int]]:
    """Each span in which the number of objects is steady and above 0."""
    changes = sorted(change for stay in stays for change in ((stay.start, 1), (stay.end, -1)))
    objects = 0
    for (start, change), (end, _) in pairwise(changes):
        if (objects := objects + change) > 0:
            yield start, end, objects


def _add_heat(day: Day) -> None:
    """Over the picture of the recording with most activity, since others may be dark."""
    backdrop, most, lacking = None, -1.0, 0
    for recording in day.recordings:
        digest = Digest.read(recording.folder)
        cells = digest.heat.get(day.date, [])
        lacking += digest.backdrop is None
        for row, column, seconds in cells:
            day.heat[row, column] += seconds
        if digest.backdrop and (total := sum(seconds for *_, seconds in cells)) > most:
            backdrop, most = digest.backdrop, total
    if lacking:
        day.notes.append(
            f"The heat map lacks {lacking} of the recordings, which an earlier release tracked. "
            "Delete their folders of results and run the batch again."
        )
    day.heat_map = backdrop and heat_picture(day.heat, backdrop)
