"""What must outlast a full disk: the writes that the database refused, and the last ids."""

import json
import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

Statement = tuple[str, Sequence[Any]]
Write = Sequence[Statement]  # stored together or not at all

RESERVE_BYTES = 16_000_000
_END = b"\0"


class Spool:
    """A file that takes its space early and is then overwritten in place, which a full disk allows.

    Each line is JSON, `[schema version, statements]`. A zero byte ends them.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._length = 0  # bytes in use
        self.count = 0  # writes held
        self._touched = False  # even an append that failed may have left whole lines

    def reserve(self) -> None:
        """Take the space, but never most of what is left. The caller keeps other calls out meanwhile."""
        with suppress(OSError), self._path.open("ab") as file:
            missing = RESERVE_BYTES - file.tell()
            if 0 < missing < shutil.disk_usage(self._path).free // 2:
                file.write(bytes(missing))
            elif not file.tell():
                file.write(bytes(shutil.disk_usage(self._path).free // 8))

    def read(self) -> list[tuple[int, Write]]:
        """What the last run left, each with the schema that it was written for."""
        writes = []
        with suppress(OSError, ValueError, TypeError), self._path.open("rb") as file:
            while file.peek(1)[:1] == b"[":
                schema, statements = json.loads(file.readline())  # a kill may have cut the last one short
                writes.append((schema, statements))
                self._length, self.count = file.tell(), len(writes)
        self._touched = bool(writes)
        return writes

    def append(self, schema: int, writes: Sequence[Write]) -> None:
        """All of them, or none; `count` tells."""
        lines = "".join(f"{json.dumps([schema, write])}\n" for write in writes).encode()
        self._touched = True
        if writes and self._overwrite(self._length, lines + _END):
            self._length, self.count = self._length + len(lines), self.count + len(writes)

    def clear(self) -> None:
        if self._touched and not self._overwrite(0, _END):
            with suppress(OSError):
                self._path.unlink()
        self._length, self.count, self._touched = 0, 0, False

    def release(self) -> None:
        """Free the unused space, for file systems that copy on write and so cannot overwrite when full."""
        with suppress(OSError):
            os.truncate(self._path, self._length)

    def _overwrite(self, position: int, data: bytes) -> bool:
        try:
            self._path.touch()
            with self._path.open("r+b") as file:
                file.seek(position)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            return False
        return True


class IdMark:
    """The highest id given out, kept in the name of an empty file: renaming needs no free space."""

    def __init__(self, stem: Path) -> None:
        self._stem = stem
        numbers = (path.suffix[1:] for path in stem.parent.glob(f"{stem.name}.*"))
        self.value = max((int(number) for number in numbers if number.isdecimal()), default=0)

    def raise_to(self, value: int) -> None:
        old, new = (Path(f"{self._stem}.{number}") for number in (self.value, value))
        with suppress(OSError):  # it is tried again with the next write
            if value > self.value or not old.exists():
                old.touch()
                old.rename(new)
                self.value = value
