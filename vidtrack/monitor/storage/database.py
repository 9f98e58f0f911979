"""SQLite, written by one thread so that a slow or full disk holds nobody up."""

import sqlite3
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from vidtrack.errors import InputError
from vidtrack.monitor.storage.schema import MIGRATIONS
from vidtrack.monitor.trouble import Trouble

Statement = tuple[str, Sequence[Any]]

BACKLOG = 50_000  # writes held in memory while the disk refuses them; beyond that the oldest are lost
RETRY_SECONDS = 1.0
GATHER_SECONDS = 0.05  # writes this close together share one flush to the disk


class Database:
    """Readers see only what is safely on the disk, so whatever was served survives a crash."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.trouble = Trouble("cannot store events")
        try:
            self._connection = _open(path)
        except sqlite3.Error as error:
            raise InputError(f"cannot open {path}: {error}; move it away or choose another --data") from None
        self._pending: deque[Sequence[Statement]] = deque(maxlen=BACKLOG)
        self._writing = threading.Lock()
        self._wake, self._closed = threading.Event(), threading.Event()
        self._writer = threading.Thread(target=self._keep_writing, name="database", daemon=True)
        self._writer.start()

    def write(self, *statements: Statement) -> None:
        """Store these soon, together and in order. Returns at once."""
        self._pending.append(statements)
        self._wake.set()

    def flush(self) -> bool:
        """Store everything written so far. False if the disk refused; it will be tried again."""
        with self._writing:
            batch = [self._pending.popleft() for _ in range(len(self._pending))]
            try:
                with self._connection:
                    for statements in batch:
                        for sql, values in statements:
                            self._connection.execute(sql, values)
            except sqlite3.Error as error:
                self.trouble.report(error)
                self._pending.extendleft(batch[::-1][: BACKLOG - len(self._pending)])
                return False
            if batch:
                self.trouble.clear()
            return True

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self.path, timeout=30)) as connection:
            yield connection

    def rows(self, sql: str, values: Sequence[Any] = ()) -> list[Any]:
        with self.reading() as connection:
            return connection.execute(sql, values).fetchall()

    def used_bytes(self) -> int:
        """Pages freed by deletion are reused rather than returned to the disk, and do not count."""
        pages = "pragma_page_count, pragma_freelist_count, pragma_page_size"
        return self.rows(f"SELECT (page_count - freelist_count) * page_size FROM {pages}")[0][0]

    def close(self) -> None:
        self._closed.set()
        self._wake.set()
        self._writer.join()
        self.flush()
        self._connection.close()

    def _keep_writing(self) -> None:
        while self._wake.wait() and not self._closed.wait(GATHER_SECONDS):
            self._wake.clear()
            while not self.flush() and not self._closed.wait(RETRY_SECONDS):
                pass
            if self._closed.is_set():
                return


def _open(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(path, timeout=30, check_same_thread=False)
    [version] = connection.execute("PRAGMA user_version").fetchone()
    if version > len(MIGRATIONS):
        raise InputError(f"{path} was written by a newer vidtrack; upgrade, or choose another --data")
    connection.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 4194304"
    )
    for reached, step in enumerate(MIGRATIONS[version:], version + 1):
        connection.executescript(f"BEGIN; {step}; PRAGMA user_version = {reached}; COMMIT")
    return connection
