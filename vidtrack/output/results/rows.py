"""Records as rows of the result files."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from vidtrack.clock_time.clock import Clock
from vidtrack.records import NO_BOX, Event, Result, State
from vidtrack.text.cells import safe_cell

TRACKS_HEADER = "time,id,x,y,frame,left,top,width,height,state,speed,heading,kind,activity\n"
RELATIONS_HEADER = "start,end,relation,id_a,id_b,probability\n"
ROUTINES_HEADER = "time,id,step,step_probability,routine,routine_probability\n"

_BOX = "%.2f,%.2f,%.2f,%.2f"


def mot_rows(result: Result) -> str:
    return "".join(
        f"{result.number},{track.id},{_BOX % track.box},{track.confidence:.2f},-1,-1,-1\n"
        for track in result.tracks
        if track.state != State.EXIT and track.box != NO_BOX
    )


def track_rows(result: Result) -> str:
    return "".join(
        f"{result.time:.3f},{track.id},{track.position[0]:.3f},{track.position[1]:.3f},{result.number},"
        f"{',,,' if track.box == NO_BOX else _BOX % track.box},"
        f"{track.state},{track.speed:.2f},{round(track.heading, 1) % 360:.1f},"
        f"{_kind_cell(track.kind)},{track.activity or ''}\n"
        for track in result.tracks
    )


@lru_cache(maxsize=256)
def _kind_cell(kind: str | None) -> str:
    """A table's own word for a kind may hold anything."""
    return _csv([[safe_cell(kind)]]).removesuffix("\n") if kind else ""


def routine_rows(result: Result) -> str:
    return _csv(
        (
            f"{result.time:.3f}",
            routine.id,
            safe_cell(routine.step),
            f"{routine.step_probability:.3f}",
            safe_cell(routine.routine or ""),
            "" if routine.routine_probability is None else f"{routine.routine_probability:.3f}",
        )
        for routine in result.routines
    )


def event_object(event: Event) -> dict[str, Any]:
    """An event as it stands in events.jsonl."""
    common = {
        "time": round(event.time, 3),
        "frame": int(event.frame),
        "type": event.type,
        "ids": [int(identity) for identity in event.ids],
    }
    return common | {key: value for key, value in event.details.items() if key not in common}


def event_rows(events: Iterable[Event], clock: Clock | None = None) -> str:
    objects = (event_object(e) | ({"clock": clock.text_at(e.time)} if clock else {}) for e in events)
    # `default` is for NumPy's numbers and arrays.
    return "".join(json.dumps(event, default=lambda v: v.tolist()) + "\n" for event in objects)


@dataclass(slots=True)
class _Span:
    start: float
    end: float = 0.0
    probability_sum: float = 0.0
    count: int = 0


class RelationSpans:
    """Joins the relations that hold at each instant into spans of time."""

    def __init__(self) -> None:
        self._open: dict[tuple[str, int, int], _Span] = {}

    def advance(self, result: Result) -> str:
        """The rows of the spans that this result ends."""
        previous, self._open = self._open, {}
        for relation in result.relations:
            key = relation.relation, relation.id_a, relation.id_b
            start = result.time if relation.since is None else relation.since
            span = self._open[key] = previous.pop(key) if key in previous else _Span(start)
            span.end = result.time
            span.probability_sum += relation.probability
            span.count += 1
        return _span_rows(previous) if previous else ""

    def open_rows(self) -> str:
        """The rows of the spans that still go on, as far as they have come."""
        return _span_rows(self._open)


def _span_rows(spans: dict[tuple[str, int, int], _Span]) -> str:
    return _csv(
        (f"{s.start:.3f}", f"{s.end:.3f}", safe_cell(name), a, b, f"{s.probability_sum / s.count:.3f}")
        for (name, a, b), s in spans.items()
    )


def _csv(rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()
