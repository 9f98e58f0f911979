"""A store of schema 1 opens whole, and its tracks become visits."""

import shutil
import sqlite3
from contextlib import closing

from benchmarks.measure import PROJECT
from benchmarks.watch_kills import kill_while_migrating
from benchmarks.watching import write_first_schema
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.visits import VisitSelection, VisitStore

TABLES = ("kinds", "events", "periods", "tracks", "heat", "clips", "outbox", "cooldowns")


def contents(path):
    with closing(sqlite3.connect(path)) as connection:
        return {table: connection.execute(f"SELECT * FROM {table}").fetchall() for table in TABLES}


def migrated(path, **filters):
    with closing(Database(path, expected=True)) as database:
        assert database.loss.message is None
        return VisitStore(database, path.parent).page(VisitSelection(**filters), limit=1000)


def test_the_released_store_keeps_every_row_and_gains_its_visits(tmp_path):
    path = (
        shutil.copytree(PROJECT / "tests/released/9ba1402/vidtrack-data", tmp_path / "data") / "vidtrack.db"
    )
    before = contents(path)
    visits = migrated(path)
    assert contents(path) == before
    assert sum(len(visit["objects"]) for visit in visits) == len(before["tracks"]) > 0
    assert {zone for visit in visits for zone in visit["zones"]} == {kind[3] for kind in before["kinds"]} - {
        ""
    }
    for visit in visits:
        assert (visit["clip"]["ready"], visit["seen"], visit["open"]) == (True, True, False)
        assert (path.parent / visit["picture"].lstrip("/")).is_file()


def test_old_tracks_are_parted_into_visits_by_pauses_cameras_and_length(tmp_path):
    endless = [("c", 2000 + 100 * number, 101) for number in range(5)]
    tracks = [("a", 1000, 30), ("a", 1005, 2), ("b", 1010, 5), ("a", 1033, 4), ("a", 1050, 4), *endless]
    write_first_schema(tmp_path / "vidtrack.db", tracks)
    visits = migrated(tmp_path / "vidtrack.db", zones=("till",))
    assert [(visit["camera"], visit["seconds"], len(visit["objects"])) for visit in visits] == [
        ("a", 37, 3),
        ("b", 5, 1),
        ("a", 4, 1),
        ("c", 301, 3),
        ("c", 201, 2),
    ]


def test_kills_during_the_migration_lose_nothing(tmp_path):
    assert kill_while_migrating(tmp_path, kills=2, tracks=8000) == 0
