"""Storing and finding visits, their paths and their pictures."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from vidtrack.monitor.messages import Visit, VisitObject
from vidtrack.monitor.paths import bounds, first_meeting
from vidtrack.monitor.storage.clip_files import parse_name
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import LAST_ID, Json, Selection, iso
from vidtrack.monitor.storage.spool import Statement
from vidtrack.monitor.trouble import Trouble
from vidtrack.records import Point

_COLUMNS = "id, camera, clock, until, open, seen, kept, bytes, box, objects, clips"
_SAVE = f"""INSERT INTO visits ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, 0, 0, ?, ?, ?, ?)
    ON CONFLICT DO UPDATE SET until = excluded.until, open = excluded.open, objects = excluded.objects,
    clips = excluded.clips, bytes = iif(excluded.bytes, excluded.bytes, bytes),
    box = coalesce(excluded.box, box)"""


@dataclass(frozen=True)
class VisitSelection(Selection):
    """The times are those at which a visit began."""

    kinds: tuple[str, ...] = ()
    activities: tuple[str, ...] = ()
    open: bool | None = None
    seen: bool | None = None
    kept: bool | None = None
    through: tuple[Point, ...] = ()  # a line or a region, in fractions of the picture


@dataclass
class _Latest:
    id: int
    start: float
    tags: set[tuple[str, str]]


class VisitStore:
    def __init__(self, database: Database, pictures: Path) -> None:
        self._database, self._pictures = database, pictures
        self._latest: dict[str, _Latest] = {}  # by camera
        self.trouble = Trouble("cannot store the pictures of visits")

    def prepare(self, camera: str, visit: Visit) -> tuple[int, list[Statement]]:
        """The visit's id, and the statements that store it as it now stands."""
        latest = self._latest.get(camera)
        if latest is None or latest.start != visit.start:
            latest = self._latest[camera] = _Latest(self._database.next_id("visits"), visit.start, set())
        id, size = latest.id, self._save_picture(latest.id, visit)
        before, latest.tags = latest.tags, set(_tags(visit))
        row = id, camera, round(visit.start, 3), round(visit.end, 3), visit.open, size
        objects = json.dumps([described(each) for each in visit.objects])
        return id, [
            (_SAVE, (*row, json.dumps(visit.best_box) if size else None, objects, json.dumps(visit.clips))),
            *(
                ("DELETE FROM tags WHERE (visit, name, value) = (?, ?, ?)", (id, *tag))
                for tag in before - latest.tags
            ),
            *(("INSERT OR IGNORE INTO tags VALUES (?, ?, ?)", (id, *tag)) for tag in latest.tags - before),
            *(
                (
                    "INSERT INTO paths VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                    (id, track, kind, *bounds([point[1:] for point in points]), json.dumps(points)),
                )
                for track, kind, points in visit.paths
            ),
        ]

    def close_open(self, camera: str | None = None) -> None:
        """End what a camera's process, or those of all, left unfinished."""
        close = "UPDATE visits SET open = 0 WHERE open AND camera = coalesce(?, camera)"
        self._database.write((close, (camera,)))

    def mark(self, ids: Sequence[int], seen: bool | None = None, kept: bool | None = None) -> bool:
        """False if the disk refused; it will be tried again."""
        mark = """UPDATE visits SET seen = coalesce(?, seen), kept = coalesce(?, kept)
            WHERE id IN (SELECT value FROM json_each(?))"""
        self._database.write((mark, (seen, kept, json.dumps(ids))))
        return self._database.flush()

    def page(
        self,
        selection: VisitSelection,
        cursor: int | None = None,
        limit: int = 100,
        newest_first: bool = False,
    ) -> list[Json]:
        """The visits that follow the one whose id is `cursor`."""
        with self._database.reading() as connection:
            first, last = _id_span(connection, selection)
            if cursor is not None:
                first, last = (
                    (first, min(last, cursor - 1)) if newest_first else (max(first, cursor + 1), last)
                )
            conditions, values = _conditions(selection)
            rows = connection.execute(
                f"""SELECT {_COLUMNS} FROM visits NOT INDEXED WHERE id BETWEEN ? AND ? AND {conditions}
                    ORDER BY id {"DESC" if newest_first else "ASC"}""",
                (first, last, *values),
            )
            if not selection.through:
                return [_served(connection, *row) for row in islice(rows, limit)]
            found = (
                _served(connection, *row) | {"passes": passes}
                for row in rows
                if (passes := _passes(connection, row[0], row[2], selection))
            )
            return list(islice(found, limit))

    def one(self, id: int) -> Json | None:
        """With its paths."""
        with self._database.reading() as connection:
            if not (
                row := connection.execute(f"SELECT {_COLUMNS} FROM visits WHERE id = ?", (id,)).fetchone()
            ):
                return None
            paths = connection.execute("SELECT track, points FROM paths WHERE visit = ?", (id,))
            return _served(connection, *row) | {
                "paths": [{"track": track, "points": json.loads(points)} for track, points in paths]
            }

    def picture(self, id: int) -> bytes | None:
        try:
            return self._picture_path(id).read_bytes()
        except OSError:
            return None

    def used_bytes(self) -> int:
        """Of the pictures that the limits apply to."""
        return self._database.rows("SELECT coalesce(sum(bytes), 0) FROM visits WHERE NOT kept")[0][0]

    def kept_clips(self) -> set[str]:
        return {
            name for (name,) in self._database.rows("SELECT value FROM visits, json_each(clips) WHERE kept")
        }

    def delete_before(self, cutoff: float) -> None:
        """All but those that are kept. Pictures go first, so that a kill leaves none that nothing names."""
        old = "FROM visits WHERE clock < ? AND NOT kept AND NOT open"
        if ids := self._database.rows(f"SELECT id {old}", (cutoff,)):
            for (id,) in ids:
                with suppress(OSError):
                    self._picture_path(id).unlink()
            self._database.write((f"DELETE {old}", (cutoff,)))

    def delete_stray_pictures(self, cutoff: float) -> None:
        """Those of a lost database, once they are past the age limit."""
        known = {f"{id}" for (id,) in self._database.rows("SELECT id FROM visits")}
        for path in self._pictures.glob("*.vidtrack.jpg"):
            with suppress(OSError):
                if path.name.partition(".")[0] not in known and path.stat().st_mtime < cutoff:
                    path.unlink()

    def _picture_path(self, id: int) -> Path:
        return self._pictures / f"{id}.vidtrack.jpg"

    def _save_picture(self, id: int, visit: Visit) -> int:
        """Its size, if it is the best so far and the disk took it."""
        if not (visit.picture and visit.best_box):
            return 0
        draft = self._picture_path(id).with_suffix(".draft.vidtrack.jpg")
        try:
            self._pictures.mkdir(exist_ok=True)
            draft.write_bytes(visit.picture)
            draft.replace(self._picture_path(id))
        except OSError as error:
            self.trouble.report(error.strerror)
            with suppress(OSError):
                draft.unlink()
            return 0
        self.trouble.clear()
        return len(visit.picture)


def described(it: VisitObject) -> Json:
    return {
        "track": it.track,
        "kind": it.kind,
        "label": it.label,
        "at_once": it.at_once,
        "activities": it.activities,
        "zones": _distinct(zone for _, zone in it.events),
        "types": _distinct(type for type, _ in it.events),
    }


def summed_up(objects: Sequence[Json]) -> Json:
    """What some objects are, did and visited, all together."""
    lists = {
        key: _distinct(each for it in objects for each in it[key]) for key in ("activities", "zones", "types")
    }
    return {"objects": objects, "kinds": _distinct(it["kind"] for it in objects)} | lists


def _distinct(names: Iterable[str | None]) -> list[str]:
    return [name for name in dict.fromkeys(names) if name]


def _tags(visit: Visit) -> Iterator[tuple[str, str]]:
    summary = summed_up([described(each) for each in visit.objects])
    for name in ("kinds", "activities", "zones", "types"):
        yield from ((name, value) for value in summary[name])


def _id_span(connection: sqlite3.Connection, selection: VisitSelection) -> tuple[int, int]:
    """Narrows a search to a span of ids, even if the system's clock has been set back."""
    span = "SELECT coalesce(min(id), 1), coalesce(max(id), 0) FROM visits"
    if selection.open:
        return connection.execute(f"{span} INDEXED BY open_visits WHERE open").fetchone()
    if (selection.since, selection.until) == (Selection.since, Selection.until):
        return 0, LAST_ID
    return connection.execute(
        f"{span} WHERE clock >= ? AND clock < ?", (selection.since, selection.until)
    ).fetchone()


def _conditions(selection: VisitSelection) -> tuple[str, list[Any]]:
    conditions, values = ["clock >= ? AND clock < ?"], list[Any]((selection.since, selection.until))
    if selection.cameras:
        conditions.append(f"camera IN ({', '.join('?' * len(selection.cameras))})")
        values += selection.cameras
    for flag in ("open", "seen", "kept"):
        if (wanted := getattr(selection, flag)) is not None:
            conditions.append(flag if wanted else f"NOT {flag}")
    for name in ("kinds", "activities", "zones", "types"):
        if wanted := getattr(selection, name):
            among = f"name = '{name}' AND value IN ({', '.join('?' * len(wanted))})"
            conditions.append(f"EXISTS (SELECT 1 FROM tags WHERE visit = visits.id AND {among})")
            values += wanted
    return " AND ".join(conditions), values


def _passes(connection: sqlite3.Connection, id: int, start: float, selection: VisitSelection) -> list[Json]:
    near = connection.execute(
        """SELECT track, kind, points FROM paths
            WHERE visit = ? AND x1 >= ? AND y1 >= ? AND x0 <= ? AND y0 <= ?""",
        (id, *bounds(selection.through)),
    )
    passes = [
        {"track": track, "kind": kind, "clock": iso(start + seconds)}
        for track, kind, points in near
        if not selection.kinds or kind in selection.kinds
        if (seconds := first_meeting(json.loads(points), selection.through)) is not None
    ]
    return sorted(passes, key=lambda each: each["clock"])


def _served(connection: sqlite3.Connection, *row: Any) -> Json:
    id, camera, clock, until, open, seen, kept, size, box, objects, names = row
    clips = [
        {
            "name": name,
            "offset": round(clock - (parse_name(name) or ("", clock))[1], 2),
            "ready": bool(connection.execute("SELECT 1 FROM clips WHERE name = ?", (name,)).fetchone()),
        }
        for name in json.loads(names)
    ]
    thumbnail = f"/clips/{clips[0]['name']}.jpg" if clips and clips[0]["ready"] else None
    return (
        {"id": id, "camera": camera, "clock": iso(clock), "seconds": round(until - clock, 2)}
        | {"open": bool(open), "seen": bool(seen), "kept": bool(kept)}
        | summed_up(json.loads(objects))
        | {"picture": f"/visits/{id}.jpg" if size else thumbnail, "view_box": box and json.loads(box)}
        | {"clip": clips[0] if clips else None, "clips": clips}
    )
