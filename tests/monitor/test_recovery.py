"""A full disk, and a database that is lost or damaged."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

from benchmarks.watching import Watch, frames_in, until
from vidtrack.monitor import service
from vidtrack.monitor.config import WatchConfig
from vidtrack.monitor.messages import TimedEvent
from vidtrack.monitor.storage import database as database_module
from vidtrack.monitor.storage import database_file
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import EventStore, Selection
from vidtrack.monitor.storage.network_drive import bsd_mounts, linux_mounts, type_among
from vidtrack.monitor.storage.schema import MIGRATIONS
from vidtrack.monitor.storage.spool import Spool


def store(database, count=1):
    events = EventStore(database)
    for _ in range(count):
        database.write(*events.prepare("door", TimedEvent({"type": "new"}, 1.8e9))[1])
    database.flush()
    return [event["id"] for event in events.page(Selection(), limit=10_000)]


def overwrite(path, share):
    with path.open("r+b") as file:
        file.seek(int(path.stat().st_size * share) // 4096 * 4096)
        file.write(b"damage" * 2000)


def drop_events(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("DROP TABLE events")


DAMAGE = {
    "deleted": Path.unlink,
    "emptied": lambda path: os.truncate(path, 0),
    "cut short": lambda path: os.truncate(path, path.stat().st_size // 2),
    "header overwritten": lambda path: overwrite(path, 0),
    "middle overwritten": lambda path: overwrite(path, 0.6),
    "table dropped": drop_events,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_lost_database_is_set_aside_untouched_and_ids_go_on(tmp_path, damage):
    path = tmp_path / "vidtrack.db"
    with closing(Database(path)) as database:
        store(database, 2000)
        assert database.loss.message is None
    DAMAGE[damage](path)
    left = [path.read_bytes()] if path.exists() else []
    with closing(Database(path)) as database:
        assert store(database) == [2001]
        assert "a new one was begun" in database.loss.message
    assert [file.read_bytes() for file in tmp_path.glob("vidtrack-set-aside-*.db")] == left
    with closing(Database(path)) as database:
        assert (store(database), database.loss.message) == ([2001, 2002], None)


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_database_lost_while_in_use_is_replaced(tmp_path, damage):
    path, replaced = tmp_path / "vidtrack.db", []
    with closing(Database(path)) as database:
        store(database, 2000)
    with closing(Database(path)) as database:
        database.on_replaced = lambda: replaced.append(True)
        DAMAGE[damage](path)
        with suppress(sqlite3.Error):
            store(database, 0)
        until(lambda: replaced)
        assert store(database) == [2001]
    assert len(list(tmp_path.glob("vidtrack-set-aside-*.db"))) == (damage != "deleted")


def test_a_write_that_can_never_be_stored_holds_up_no_other(database):
    database.write(
        ("INSERT INTO cooldowns VALUES ('a', 1)", ()), ("INSERT INTO cooldowns VALUES ('b', NULL)", ())
    )
    assert store(database) == [1]
    assert database.rows("SELECT * FROM cooldowns") == []
    assert "could not be stored" in database.loss.message


def test_spooled_writes_are_stored_once_and_before_a_migration(tmp_path, monkeypatch):
    Spool(tmp_path / "vidtrack.spool").append(
        len(MIGRATIONS), [[("INSERT INTO tracks VALUES (NULL, 'a', 1, '')", ())]]
    )
    for module in (database_module, database_file):
        monkeypatch.setattr(module, "MIGRATIONS", (*MIGRATIONS, "ALTER TABLE tracks RENAME TO lives"))
    for _ in range(2):
        with closing(Database(tmp_path / "vidtrack.db")) as database:
            assert database.rows("SELECT camera FROM lives") == [("a",)]


def events_seen(watch):
    lines = watch.http.get("/metrics").text.splitlines()
    return sum(int(line.split()[-1]) for line in lines if line.startswith("vidtrack_events_total"))


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs Linux")
@pytest.mark.parametrize(("room", "stop"), [(60_000, "terminate"), (60_000, "kill"), (0, "terminate")])
def test_stopping_on_a_full_disk(tmp_path, walker, room, stop):
    """A limit on file offsets stands in for the disk: the database's log is past it, and the spool is not."""
    watch = Watch(tmp_path, cameras=[{"name": "a", "source": walker, "loop": True}], clips={"types": []})
    with watch:
        until(lambda: watch.every("events"))
        psutil.Process(watch.process.pid).rlimit(psutil.RLIMIT_FSIZE, (room, room))
        until(lambda: not watch.get("/api/status")["healthy"])
        stored = len(watch.every("events"))
        seen = until(lambda: (count := events_seen(watch)) > stored + 1 and count)
        until(lambda: events_seen(watch) > seen + 2)
        getattr(watch.process, stop)()
        watch.process.wait()
    with watch:
        until(lambda: watch.every("events")[-1]["id"] > seen + 4)
        ids = [event["id"] for event in watch.every("events")]
    kept = seen if room else stored  # where nothing at all can be written, only the ids are safe
    assert [id for id in ids if id <= seen] == list(range(1, kept + 1))


def test_clips_are_listed_again_and_the_page_is_told(tmp_path, walker):
    def described(clips):
        return [(clip["name"], clip["camera"], clip["bytes"]) for clip in clips]

    watch = Watch(
        tmp_path,
        cameras=[{"name": "Front door", "source": walker, "loop": True}],
        clips={"longest": 1, "before": 1, "after": 1},
    )
    with watch:
        clips = until(lambda: watch.every("clips"))
        (watch.data / "vidtrack.db").unlink()
        until(lambda: watch.get("/api/status")["warnings"] and watch.http.get("/api/clips").is_success)
        until(lambda: set(described(watch.every("clips"))) > set(described(clips)))
    overwrite(watch.data / "vidtrack.db", 0)
    for path in (watch.data / "clips").iterdir():
        os.utime(path, (0, 0))  # as after a copy
    with watch:
        again = until(lambda: watch.every("clips"))
        assert described(again[: len(clips)]) == described(clips)
        assert again[0]["seconds"] == pytest.approx(clips[0]["seconds"], abs=0.3)
        assert all(frames_in(watch.data / clip["video"].lstrip("/")) for clip in again)
        [warning] = watch.get("/health")["warnings"]
    assert "was damaged" in warning
    assert warning in watch.log()


LINUX = """/dev/sda1 / ext4 rw 0 0
nas:/video /mnt/my\\040nas nfs4 rw 0 0
tmpfs /mnt/my\\040nas/local tmpfs rw 0 0
systemd-1 /srv autofs rw 0 0
me@nas: /srv fuse.sshfs rw 0 0
"""
MACOS = "/dev/disk3s1 on / (apfs, local)\n//me@nas/video on /Volumes/my nas (smbfs, nodev)\n"


@pytest.mark.parametrize(
    ("folder", "type"),
    [
        ("/mnt/my nas/data", "nfs4"),
        ("/mnt/my nas/local/data", None),
        ("/mnt/my nas 2", None),
        ("/srv", "sshfs"),
        ("/Volumes/my nas/data", "smbfs"),
    ],
)
def test_network_drives_are_told_from_local_ones(folder, type):
    assert type_among(Path(folder), [*linux_mounts(LINUX), *bsd_mounts(MACOS)]) == type


def test_a_network_drive_is_a_warning_and_no_problem(tmp_path, walker, monkeypatch):
    assert service.network_type(tmp_path) is None
    monkeypatch.setattr(service, "network_type", lambda _: "nfs4")
    with service.Monitor(
        WatchConfig(data=tmp_path, cameras=[{"name": "a", "source": str(walker)}])
    ) as monitor:
        assert (monitor.problems(), ["network drive" in line for line in monitor.warnings()]) == ([], [True])
