"""Who stayed where and who crossed what, read back from a recording's events."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple, Self

WHOLE_VIEW = ""  # as a zone's name
_SEAM = 2.0  # seconds between two files that follow each other; names tell only whole seconds
_LAST_MOMENT = 0.5  # seconds before the end of a file; a stay that reaches it was cut off
_FOUND_WITHIN = 3.0  # seconds in which the tracker finds again whoever is there as a file begins


@dataclass(eq=False)
class Stay:
    """One object's time in a zone, or in view."""

    zone: str
    start: float
    end: float


class Crossing(NamedTuple):
    time: float
    line: str
    direction: str


class Dwell(NamedTuple):
    visits: int
    mean: float
    median: float
    longest: float
    total: float


@dataclass
class Footage:
    """What happened in one recording, or in several of one camera."""

    spans: list[tuple[float, float]] = field(default_factory=list)  # that were recorded, in order
    stays: list[Stay] = field(default_factory=list)
    crossings: list[Crossing] = field(default_factory=list)
    _at_the_end: list[Stay] = field(default_factory=list)

    @classmethod
    def read(cls, folder: Path, summary: Mapping[str, Any], epoch: float = 0.0) -> Self:
        """Its times are `epoch` plus the recording's own."""
        start, end = span_of(summary, epoch)
        footage, going_on = cls(), dict[tuple[str, int], Stay]()
        for event in _events(folder):
            time, zone = epoch + event["time"], event.get("zone", WHOLE_VIEW)
            end = max(end, time)
            match event:
                case {"type": "cross", "line": line, "direction": direction}:
                    footage.crossings.append(Crossing(time, line, direction))
                case {"type": "new" | "enter", "ids": [identity]} if (zone, identity) not in going_on:
                    going_on[zone, identity] = Stay(zone, time, time)
                    footage.stays.append(going_on[zone, identity])
                case {"type": "exit" | "leave", "ids": [identity]} if (zone, identity) in going_on:
                    stay = going_on.pop((zone, identity))
                    stay.end = stay.start + event["dwell"] if "dwell" in event else time
        for stay in footage.stays:
            stay.end = min(stay.end, end)
        for stay in going_on.values():
            stay.end = end
        footage.spans.append((start, end))
        return footage

    def extend(self, later: Self) -> None:
        """Add a recording that begins no earlier. Time that both hold counts once, and so does a stay
        that goes on from one into the other."""
        ((start, end),) = later.spans
        known = self.spans[-1][1] if self.spans else start - 2 * _SEAM
        if end <= known:
            return
        start = max(start, known)
        cut_off, self._at_the_end = (self._at_the_end if start - known <= _SEAM else []), []
        for stay in (replace(stay, start=max(stay.start, start)) for stay in later.stays if stay.end > known):
            earlier = next((other for other in cut_off if other.zone == stay.zone), None)
            if earlier and stay.start <= start + _FOUND_WITHIN:
                cut_off.remove(earlier)
                earlier.end, stay = stay.end, earlier
            else:
                self.stays.append(stay)
            if stay.end >= end - _LAST_MOMENT:
                self._at_the_end.append(stay)
        self.crossings += [crossing for crossing in later.crossings if crossing.time > known]
        self.spans.append((start, end))

    def counts(self) -> Counter[tuple[str, str]]:
        """By line and direction."""
        return Counter((crossing.line, crossing.direction) for crossing in self.crossings)

    def dwell(self, zone: str) -> Dwell:
        return dwell_of([stay for stay in self.stays if stay.zone == zone])


def dwell_of(stays: list[Stay]) -> Dwell:
    seconds = [stay.end - stay.start for stay in stays] or [0.0]
    return Dwell(len(stays), sum(seconds) / len(seconds), median(seconds), max(seconds), sum(seconds))


def span_of(summary: Mapping[str, Any], epoch: float) -> tuple[float, float]:
    start = epoch + summary.get("start", 0.0)
    return start, start + summary["seconds"]


def _events(folder: Path) -> Iterator[dict[str, Any]]:
    with (folder / "events.jsonl").open("rb") as file:
        yield from map(json.loads, file)
