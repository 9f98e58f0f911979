"""The list of clips, kept true to the folder that holds them."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from vidtrack.monitor.storage.clip_files import SUFFIXES, parse_name, salvage, seconds_in
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import Json, Selection, iso


class ClipStore:
    """A clip is listed only once its file is whole, and unlisted before its file goes."""

    def __init__(self, database: Database, folder: Path) -> None:
        self._database = database
        self.folder = folder
        self.on_deleted: Callable[[str], None] = lambda name: None
        self._sweeping = threading.RLock()  # or a recovery could list a clip that is being deleted
        self._finished: dict[str, str] = {}  # the camera of each listed clip, should the database be lost

    def add(self, camera: str, name: str, seconds: float | None = None) -> None:
        """List a clip that is no longer being written, or delete it if nothing in it plays."""
        video, (_, clock) = self.folder / f"{name}.mp4", parse_name(name) or ("", 0.0)
        try:
            playable = salvage(video)
            size = sum(path.stat().st_size for path in self._files(name))
        except FileNotFoundError:
            playable = False
        except OSError:
            return  # unreadable for now: left for the next recovery
        if playable:
            insert = (
                "INSERT OR IGNORE INTO clips (name, camera, clock, seconds, bytes) VALUES (?, ?, ?, ?, ?)"
            )
            seconds = seconds_in(video) if seconds is None else seconds
            self._finished[name] = camera
            self._database.write((insert, (name, camera, clock, round(seconds, 2), size)))
        else:
            self._unlink(name)

    def recover(self, names: Mapping[str, str], others_too: bool = False) -> None:
        """List the clips that these cameras, none of them running, left unlisted. `names` is by key."""
        with self._sweeping:
            self._database.flush()
            listed = dict(self._database.rows("SELECT name, camera FROM clips"))
            self._finished |= listed
            found = [
                path for path in self.folder.glob("*") if path.suffix in SUFFIXES and not path.is_symlink()
            ]
            for name in sorted({path.stem for path in found} - listed.keys()):
                if (parsed := parse_name(name)) and (others_too or parsed[0] in names):
                    self.add(names.get(parsed[0], parsed[0]), name)
            self.delete([name for name in listed if self.path(name, ".mp4") is None])

    def relist(self) -> None:
        """Fill a new database's list, leaving alone the clips that are being recorded."""
        with self._sweeping:
            for name, camera in sorted(self._finished.copy().items()):
                self.add(camera, name)

    def delete(self, names: list[str]) -> None:
        with self._sweeping:
            self._database.write(*(("DELETE FROM clips WHERE name = ?", (name,)) for name in names))
            self._database.flush()  # on a full disk this fails, and the files must go all the same
            for name in names:
                self._finished.pop(name, None)
                self._unlink(name)
                self.on_deleted(name)

    def path(self, name: str, suffix: str) -> Path | None:
        """Only ever a plain file of vidtrack's own, directly in the folder."""
        path = self.folder / f"{name}{suffix}"
        return path if parse_name(name) and path.is_file() and not path.is_symlink() else None

    def is_listed(self, name: str) -> bool:
        return bool(self._database.rows("SELECT 1 FROM clips WHERE name = ?", (name,)))

    def page(self, selection: Selection, cursor: int | None, limit: int) -> list[Json]:
        select = "SELECT id, name, camera, clock, seconds, bytes FROM clips"
        return [
            {"id": id, "name": name, "camera": camera, "clock": iso(clock), "seconds": seconds, "bytes": size}
            | {"video": f"/clips/{name}.mp4", "thumbnail": f"/clips/{name}.jpg"}
            for id, name, camera, clock, seconds, size in self._database.rows(
                *selection.paged(select, cursor, limit)
            )
        ]

    def used_bytes(self) -> int:
        return self._database.rows("SELECT coalesce(sum(bytes), 0) FROM clips")[0][0]

    def _files(self, name: str) -> list[Path]:
        return [path for suffix in SUFFIXES if (path := self.path(name, suffix))]

    def _unlink(self, name: str) -> None:
        for path in self._files(name):
            with suppress(OSError):
                path.unlink()
