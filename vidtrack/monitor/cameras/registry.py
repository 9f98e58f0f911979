"""cameras.json: the lasting key of each camera, and what is known of its private zones."""

import hashlib
import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from vidtrack.errors import InputError
from vidtrack.monitor.config import CameraConfig, Key, key_of, name_sources
from vidtrack.monitor.files import replace_file
from vidtrack.monitor.trouble import Trouble
from vidtrack.records import Size
from vidtrack.scene import load_scene
from vidtrack.video.address import public_name


class Entry(BaseModel, frozen=True):
    name: str
    source: str  # a digest, as an address may hold a secret
    private: bool = False  # whether its scene had private zones
    placing: str | None = None  # a digest of where they lie, if that depends on the picture's size
    size: Size | None = None  # the size at which they were first used


class _File(BaseModel):
    format: Literal[1] = 1
    cameras: dict[Key, Entry] = {}


def digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


def source_digest(camera: CameraConfig) -> str:
    """The same after a change of password or of the working folder."""
    return digest(os.path.realpath(camera.source) if camera.is_recording else public_name(camera.source))


class Registry:
    """Kept apart from the database, so that losing that cannot lay a private zone open."""

    def __init__(self, data: Path) -> None:
        self._path, self._scenes = data / "cameras.json", data / "scenes"
        self.trouble = Trouble(f"cannot save {self._path.name}")
        self.loss = Trouble(f"{self._path.name} was unreadable")
        self._saved = self._read()
        self.entries = dict(self._saved)

    def save(self) -> None:
        try:
            if self.entries != self._saved:
                replace_file(self._path, _File(cameras=self.entries).model_dump_json(indent=2) + "\n")
                self._saved = dict(self.entries)
            self.trouble.clear()
        except OSError as error:
            self.trouble.report(error.strerror)

    def drawn_scene(self, key: str) -> Path:
        """Where the editor keeps the scene of a camera that names no file."""
        return self._scenes / f"{key}.toml"

    def unclaimed_private_scenes(self, claimed: Iterable[Path]) -> list[Path]:
        claimed = {path.resolve() for path in claimed}
        unclaimed = (path for path in sorted(self._scenes.glob("*.toml")) if path.resolve() not in claimed)
        return [path for path in unclaimed if _may_be_private(path)]

    def keys_for(self, cameras: Sequence[CameraConfig]) -> dict[str, str]:
        """By name. A camera keeps its key while either its name or its source stays the same."""
        keys = {camera.name: camera.key for camera in cameras if camera.key}

        def known(camera: CameraConfig, by_name: bool = True, by_source: bool = True) -> set[str]:
            source = source_digest(camera)
            return {
                key
                for key, entry in self.entries.items()
                if key not in keys.values()
                and ((by_name and entry.name == camera.name) or (by_source and entry.source == source))
            }

        def named(camera: CameraConfig) -> set[str]:
            return known(camera, by_source=False)

        def sourced(camera: CameraConfig) -> set[str]:
            return known(camera, by_name=False)

        def assign(candidates: Callable[[CameraConfig], set[str]]) -> None:
            """Only where one camera has one candidate, and no other camera has it."""
            wanted = {camera.name: candidates(camera) for camera in cameras if camera.name not in keys}
            claims = Counter(key for each in wanted.values() for key in each)
            keys.update(
                {name: min(each) for name, each in wanted.items() if sum(claims[k] for k in each) == 1}
            )

        assign(lambda camera: named(camera) & sourced(camera))
        if _named_after_sources(cameras):  # such names follow the order on the command line
            assign(sourced)
        assign(known)
        # Name and source disagree. The name decides, unless a wrong guess could misplace a private zone.
        assign(lambda camera: named(camera) if camera.scene or not self._private(known(camera)) else set())
        for camera in cameras:
            names = (f"{camera.name} {number}" if number > 1 else camera.name for number in count(1))
            taken = {*self.entries, *keys.values()}
            keys.setdefault(camera.name, next(key for key in map(key_of, names) if key not in taken))
        return keys

    def _private(self, keys: set[str]) -> bool:
        return any(_may_be_private(path) for path in map(self.drawn_scene, keys) if path.exists())

    def _read(self) -> dict[str, Entry]:
        try:
            return _File.model_validate_json(self._path.read_bytes()).cameras
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror}") from None
        except ValidationError as error:
            if any(fault["loc"] == ("format",) for fault in error.errors()):
                remedy = "upgrade, or choose another --data"
                raise InputError(f"{self._path} was written by a newer vidtrack; {remedy}") from None
            self.loss.report("cameras were matched to their scenes by name alone")
            return {}


def _named_after_sources(cameras: Sequence[CameraConfig]) -> bool:
    derived = name_sources([camera.source for camera in cameras])
    return [camera["name"] for camera in derived] == [camera.name for camera in cameras]


def _may_be_private(path: Path) -> bool:
    try:
        return any(zone.private for zone in load_scene(path).zones)
    except InputError:
        return True
