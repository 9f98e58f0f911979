"""SQLite, written by one thread so that a slow or full disk holds nobody up."""

import os
import sqlite3
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from vidtrack.errors import InputError
from vidtrack.monitor.storage import database_file
from vidtrack.monitor.storage.schema import MIGRATIONS
from vidtrack.monitor.storage.spool import IdMark, Spool, Statement, Write
from vidtrack.monitor.trouble import Trouble, log
from vidtrack.monitor.worker import Worker

BACKLOG = 50_000  # writes held while the disk refuses them; later ones are lost
RETRY_SECONDS = 1.0
GATHER_SECONDS = 0.05  # writes this close together share one flush to the disk
_ID_MARKS = {"events": ".last-id", "visits": ".last-visit"}
_UNSTORABLE = (sqlite3.IntegrityError, sqlite3.ProgrammingError, OverflowError, UnicodeError)


class Database:
    """Readers see only what is safely on the disk, so whatever was served survives a crash."""

    def __init__(self, path: Path, expected: bool = False) -> None:
        """`expected` says that the file was there before, so that its absence is a loss."""
        self.path = path
        self.trouble = Trouble("cannot store events")
        self.loss = Trouble("records were lost")  # never cleared
        self.on_replaced: Callable[[], None] = lambda: None
        self._spool = Spool(path.with_suffix(".spool"))
        self._marks = {table: IdMark(path.with_suffix(suffix)) for table, suffix in _ID_MARKS.items()}
        self._last_ids = {table: mark.value for table, mark in self._marks.items()}
        self._arrived: deque[Write] = deque()
        self._waiting: list[Write] = []
        self._writing = threading.Lock()
        self._replacing = False
        self._wake, self._closed, self._suspect = threading.Event(), threading.Event(), threading.Event()
        try:
            self._open(expected or any(self._last_ids.values()))
        except (sqlite3.Error, OSError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"cannot open {path}: {cause}; check its disk's free space and rights") from None
        self.worker = Worker("storing events", self._keep_writing, self._closed)
        self.worker.start()

    def next_id(self, table: str) -> int:
        """Given out here, not by SQLite, so that alerts can leave while the disk is full."""
        self._last_ids[table] += 1
        return self._last_ids[table]

    def write(self, *statements: Statement) -> None:
        """Store these soon, together and in order. Returns at once."""
        if statements:
            self._arrived.append(statements)
            self._wake.set()

    def flush(self) -> bool:
        """Store everything written so far. False if the disk refused; it will be tried again."""
        with self._writing:
            self._waiting += [self._arrived.popleft() for _ in range(len(self._arrived))]
            for table, mark in self._marks.items():
                mark.raise_to(self._last_ids[table])
            if not self._waiting:
                return True
            try:
                self._store_waiting()
            except sqlite3.Error as error:
                self._note(error)
                self.trouble.report(error)
                if len(self._waiting) > BACKLOG:
                    del self._waiting[BACKLOG:]
                    self.loss.report(f"more than {BACKLOG:,} waited for the disk")
                self._spool_waiting()
                return False
            self.trouble.clear()
            return True

    def reserve_space(self) -> None:
        """For what may have to wait, should the disk fill."""
        with self._writing:
            self._spool.reserve()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(database_file.connect(self.path)) as connection:
                yield connection
        except sqlite3.Error as error:
            self._note(error)
            raise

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
        self.worker.join()
        if not self.flush() and self._spool.count < len(self._waiting):
            self._spool.release()
            self._spool_waiting()
        if self._spool.count:
            log.warning(
                "%d records wait for the disk, and will be stored at the next start", self._spool.count
            )
        if lost := len(self._waiting) - self._spool.count:
            self.loss.report(f"the disk had no room for {lost}")
        self._connection.close()

    def _open(self, expected: bool) -> None:
        if (fault := database_file.fault_of(self.path)) and (expected or self.path.exists()):
            self._set_aside(fault)
        self._connect()
        if spooled := self._spool.read():
            self._waiting = [write for _, write in spooled]
            if (schema := spooled[0][0]) < len(MIGRATIONS):  # they fit only the tables of their time
                database_file.migrate(self._connection, schema)
                self._store_waiting()
        database_file.migrate(self._connection, len(MIGRATIONS))
        used = dict(self.rows("SELECT name, seq FROM sqlite_sequence"))
        self._last_ids = {table: max(id, used.get(table, 0)) for table, id in self._last_ids.items()}
        self.flush()

    def _connect(self) -> None:
        self._connection = database_file.open_for_writing(self.path)
        self._file = self.path.stat()

    def _set_aside(self, fault: str) -> None:
        kept = database_file.set_aside(self.path)
        old = f"; the old file is kept as {kept.name}" if kept else ""
        self.loss.report(f"{self.path.name} {fault}, so a new one was begun and the clips listed again{old}")

    def _store_waiting(self) -> None:
        with self._connection as connection:
            connection.execute("BEGIN")
            for write in self._waiting:
                connection.execute("SAVEPOINT write")
                try:
                    for sql, values in write:
                        connection.execute(sql, values)
                except _UNSTORABLE as error:  # it must not hold up the rest for ever
                    connection.execute("ROLLBACK TO write")
                    self.loss.report(f"one could not be stored ({type(error).__name__})")
                connection.execute("RELEASE write")
        self._waiting = []
        self._spool.clear()

    def _spool_waiting(self) -> None:
        self._spool.append(len(MIGRATIONS), self._waiting[self._spool.count :])

    def _note(self, error: sqlite3.Error) -> None:
        if database_file.is_damage(error):
            self._suspect.set()

    def _keep_writing(self) -> None:
        while not self._closed.is_set():
            self._wake.wait(RETRY_SECONDS)
            self._closed.wait(GATHER_SECONDS)
            self._wake.clear()
            try:
                self._replace_if_lost()
            except (sqlite3.Error, OSError) as error:
                self.trouble.report(getattr(error, "strerror", error))
            if not self.flush():
                self._closed.wait(RETRY_SECONDS)

    def _replace_if_lost(self) -> None:
        if not self._replacing and (fault := self._fault()):
            with self._writing:
                self._set_aside(fault)  # first, as closing would delete the log
                self._replacing = True
                self._connection.close()
        if self._replacing:  # on a full disk this takes many tries
            with self._writing:
                self._connection.close()
                self._connect()
                database_file.migrate(self._connection, len(MIGRATIONS))
                self._replacing = False
            self.on_replaced()

    def _fault(self) -> str | None:
        """An open connection would go on writing to a deleted file without complaint."""
        if not self.path.exists():
            return "was deleted"
        if not os.path.samestat(file := self.path.stat(), self._file):
            return "was replaced while in use"
        if self._suspect.is_set() or not file.st_size:
            self._suspect.clear()
            return database_file.fault_of(self.path, "integrity_check")
        return None
