"""batch.json: whose results a folder holds, and the proof that they are whole."""

import json
import os
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel

RECEIPT_FILE = "batch.json"
Stamp = tuple[int, int]  # bytes, and the time of the last change in nanoseconds


def stamp_of(source: Path) -> Stamp:
    """Of a file, or of all that a folder of stills holds. (0, 0) if it cannot be seen."""
    try:
        files = [path for path in source.rglob("*") if path.is_file()] if source.is_dir() else [source]
        facts = [path.stat() for path in files]
    except OSError:
        return 0, 0
    return sum(fact.st_size for fact in facts), max((fact.st_mtime_ns for fact in facts), default=0)


class Receipt(BaseModel):
    format: Literal[1] = 1
    source: str
    stamp: Stamp
    recipe: str | None = None  # its fingerprint; None until every file is in place
    files: dict[str, int] = {}  # name: bytes

    @classmethod
    def read(cls, folder: Path) -> Self | None:
        try:
            # Python's own JSON, as it carries file names that are not valid Unicode.
            return cls.model_validate(json.loads((folder / RECEIPT_FILE).read_bytes()))
        except (OSError, ValueError):
            return None

    def write(self, folder: Path) -> None:
        draft = folder / f".{RECEIPT_FILE}.part"
        draft.write_text(json.dumps(self.model_dump(), indent=2) + "\n")
        sync(draft)
        draft.replace(folder / RECEIPT_FILE)

    def is_for(self, source: Path, stamp: Stamp) -> bool:
        """A recording that has only been moved keeps its results."""
        if os.path.realpath(self.source) == os.path.realpath(source):
            return True
        return self.stamp == stamp and not os.path.lexists(self.source)

    def files_are_whole(self, folder: Path) -> bool:
        try:
            return all((folder / name).stat().st_size == size for name, size in self.files.items())
        except OSError:
            return False


def sync(path: Path) -> None:
    """So that after a power cut no receipt vouches for data that never reached the disk."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())
