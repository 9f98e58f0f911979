"""Opening the database's file, and setting aside one that is damaged."""

import sqlite3
import time
from contextlib import closing
from itertools import count
from pathlib import Path

from vidtrack.errors import InputError
from vidtrack.monitor.storage.schema import MIGRATIONS
from vidtrack.monitor.trouble import log

_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)  # the last: no such table


def is_damage(error: sqlite3.Error) -> bool:
    """As opposed to a full disk, a lock or a lack of permission, which leave the file sound."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE


def connect(path: Path) -> sqlite3.Connection:
    """Never makes the file, so that a reader cannot hide its loss."""
    address = f"{path.absolute().as_uri()}?mode=rw"
    return sqlite3.connect(address, timeout=30, uri=True, check_same_thread=False)


def fault_of(path: Path, check: str = "quick_check") -> str | None:
    """Why the file cannot be used, if it cannot."""
    if not path.exists():
        return "was missing"
    if not path.stat().st_size:
        return "was empty"
    try:
        with closing(connect(path)) as connection:
            if version_of(connection) > len(MIGRATIONS):
                raise InputError(f"{path} was written by a newer vidtrack; upgrade, or choose another --data")
            connection.execute("SELECT 1 FROM events LIMIT 1")
            if connection.execute(f"PRAGMA {check}(1)").fetchone() != ("ok",):
                return "was damaged"
    except UnicodeDecodeError:  # SQLite's message quotes the damaged schema
        return "was damaged"
    except sqlite3.Error as error:
        if is_damage(error):
            return "was damaged"
        raise
    return None


def set_aside(path: Path) -> Path | None:
    """Rename the file with its log, which may hold the latest events. None if there was nothing to keep."""
    stem = f"{path.stem}-set-aside-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}"
    names = (path.with_stem(f"{stem}-{number}" if number else stem) for number in count())
    target, kept = next(name for name in names if not any(path.parent.glob(f"{name.name}*"))), None
    Path(f"{path}-shm").unlink(missing_ok=True)
    for suffix in ("-wal", "-journal", ""):
        if (file := Path(f"{path}{suffix}")).exists():
            kept = file.rename(f"{target}{suffix}")
    return kept


def open_for_writing(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=30, check_same_thread=False)
    connection.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 4194304"
    )
    return connection


def version_of(connection: sqlite3.Connection) -> int:
    return connection.execute("PRAGMA user_version").fetchone()[0]


def migrate(connection: sqlite3.Connection, target: int) -> None:
    """Each step is one transaction, so that a kill leaves the store at one version or the next."""
    version = version_of(connection)
    if 0 < version < target:
        log.info("upgrading the database; with many events this takes a minute")
    for reached, step in enumerate(MIGRATIONS[version:target], version + 1):
        connection.executescript(f"BEGIN; {step}; PRAGMA user_version = {reached}; COMMIT")
