"""Storing and finding events."""

import itertools
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from vidtrack.monitor.messages import TimedEvent
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.schema import PERIOD
from vidtrack.monitor.storage.spool import Statement

Json = dict[str, Any]
LAST_ID = 2**63 - 1

_KIND = "SELECT id FROM kinds WHERE (camera, type, zone, direction) = (?, ?, ?, ?)"


@dataclass(frozen=True)
class Selection:
    """Empty lists choose everything. Times are seconds since 1970; `until` is not included."""

    cameras: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    zones: tuple[str, ...] = ()
    since: float = 0.0
    until: float = 1e11

    def paged(self, select: str, cursor: int | None, limit: int) -> Statement:
        """A query for one page of a table that has the columns id, camera and clock."""
        cameras = f"AND camera IN ({', '.join('?' * len(self.cameras))})" if self.cameras else ""
        return (
            f"{select} WHERE id > ? AND clock >= ? AND clock < ? {cameras} ORDER BY id LIMIT ?",
            (cursor or 0, self.since, self.until, *self.cameras, limit),
        )


def iso(clock: float) -> str:
    return datetime.fromtimestamp(clock, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def zone_of(event: Json) -> str:
    """The zone or line at which an event happened, or ''."""
    return str(event.get("zone") or event.get("line") or "")


class EventStore:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.seen: Counter[tuple[str, ...]] = Counter()  # by kind, since the start

    def prepare(self, camera: str, timed: TimedEvent) -> tuple[Json, list[Statement]]:
        """The event as it will be served, and the statements that store it: write them in order of id."""
        id, body, clock = self._database.next_id("events"), timed.event, round(timed.clock, 3)
        kind = camera, body["type"], zone_of(body), str(body.get("direction", ""))
        self.seen[kind] += 1
        row = id, *kind, clock, timed.clip, timed.clip_offset, json.dumps(body)
        return _served(id, camera, clock, body, timed.clip, timed.clip_offset, False), [
            ("INSERT OR IGNORE INTO kinds (camera, type, zone, direction) VALUES (?, ?, ?, ?)", kind),
            (f"INSERT INTO events VALUES (?, ({_KIND}), ?, ?, ?, ?)", row),
        ]

    def page(
        self, selection: Selection, cursor: int | None = None, limit: int = 100, newest_first: bool = False
    ) -> list[Json]:
        """The events that follow the one whose id is `cursor`."""
        if cursor is None:
            first, last = 0, LAST_ID
        else:
            first, last = (0, cursor - 1) if newest_first else (cursor + 1, LAST_ID)
        chosen, values = self._chosen(selection, first, last)
        order = "DESC" if newest_first else "ASC"
        rows = self._database.rows(
            f"""SELECT events.id, kinds.camera, events.clock, body, clip, clip_offset, clips.id IS NOT NULL
                FROM events JOIN kinds ON kinds.id = kind LEFT JOIN clips ON clips.name = clip
                WHERE events.id IN (SELECT id {chosen} ORDER BY id {order} LIMIT ?)
                ORDER BY events.id {order}""",
            [*values, limit],
        )
        return [
            _served(id, camera, clock, json.loads(body), *clip) for id, camera, clock, body, *clip in rows
        ]

    def every(self, selection: Selection) -> Iterator[list[Json]]:
        cursor = None
        while page := self.page(selection, cursor, 2000):
            yield page
            cursor = page[-1]["id"]

    def counts(self, selection: Selection, step: float) -> list[Json]:
        """How many of each kind fall in each `step` seconds from `selection.since`."""
        chosen, values = self._chosen(selection)
        rows = self._database.rows(
            f"""SELECT camera, type, zone, direction, bucket, n FROM (
                    SELECT kind, CAST((clock - ?) / ? AS INTEGER) AS bucket, count(*) AS n
                    {chosen} GROUP BY kind, bucket
                ) JOIN kinds ON kinds.id = kind ORDER BY bucket, kind""",
            [selection.since, step, *values],
        )
        return [
            {"start": iso(selection.since + bucket * step), "camera": camera, "type": type}
            | {"zone": zone or None, "direction": direction or None, "count": count}
            for camera, type, zone, direction, bucket, count in rows
        ]

    def choices(self) -> dict[str, list[str]]:
        """The values that the filters can take."""
        kinds = self._database.rows("SELECT camera, type, zone FROM kinds")
        return {
            name: sorted({kind[column] for kind in kinds} - {""})
            for column, name in enumerate(("cameras", "types", "zones"))
        }

    def last_id(self) -> int:
        return self._database.rows("SELECT coalesce(max(id), 0) FROM events")[0][0]

    def _chosen(self, selection: Selection, first: int = 0, last: int = LAST_ID) -> tuple[str, list[Any]]:
        """The FROM and WHERE clauses for a selection among the ids `first` to `last`, and their values."""
        [(earliest, latest)] = self._database.rows(
            "SELECT min(first_id), max(last_id) FROM periods WHERE period BETWEEN ? AND ?",
            [selection.since // PERIOD, selection.until // PERIOD],
        )
        filters = {"camera": selection.cameras, "type": selection.types, "zone": selection.zones}
        kinds = "".join(
            f" AND {column} IN ({', '.join('?' * len(names))})" for column, names in filters.items() if names
        )
        return (
            f"""FROM events INDEXED BY events_by_kind WHERE kind IN (SELECT id FROM kinds WHERE 1{kinds})
                AND id BETWEEN ? AND ? AND clock >= ? AND clock < ?""",
            [
                *itertools.chain(*filters.values()),
                *(max(first, earliest or 0), min(last, latest or 0), selection.since, selection.until),
            ],
        )


def _served(
    id: int, camera: str, clock: float, body: Json, clip: str | None, offset: float | None, ready: bool
) -> Json:
    footage = {"name": clip, "offset": offset, "ready": bool(ready)} if clip else None
    return body | {"id": id, "camera": camera, "clock": iso(clock), "clip": footage}
