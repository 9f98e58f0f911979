"""A camera's scene file, read again when it changes. Any doubt about it withholds the pictures."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from vidtrack.errors import InputError
from vidtrack.monitor.cameras.assignments import check_routines
from vidtrack.monitor.cameras.registry import Entry, Registry, digest, source_digest
from vidtrack.monitor.config import CameraConfig
from vidtrack.monitor.scene_in_use import SceneInUse
from vidtrack.monitor.trouble import log
from vidtrack.records import Size
from vidtrack.scene import Scene, load_scene
from vidtrack.settings import Settings


class SceneFile:
    """Used by one thread at a time."""

    def __init__(
        self, camera: CameraConfig, key: str, settings: Settings, registry: Registry, in_use: Sequence[Path]
    ) -> None:
        """`in_use` holds the scene files of all the cameras. Refuses a file that is there but unusable."""
        self._camera, self._key, self._settings = camera, key, settings
        self._registry, self._all_in_use = registry, in_use
        self.path = camera.scene or registry.drawn_scene(key)
        self._seen = self._applied = self._content()
        self.in_use = SceneInUse(Scene())
        self._load(strict=True)

    def refresh(self, size: Size | None, at_once: bool = False) -> None:
        """`size` is that of the camera's picture, once there is one."""
        content = self._content()
        # An editor may empty a file before it writes it, and an empty scene has no private zones.
        settled, self._seen = at_once or content == self._seen, content
        if settled and (content != self._applied or self.in_use.withheld):
            before = self.in_use
            self._load(strict=False)
            self._applied = content
            if self.in_use != before and not self.in_use.withheld and not at_once:
                private = len(self.in_use.private_zones)
                log.info("camera %s: read %s again; private zones: %d", self._camera.name, self.path, private)
        if size and self.in_use.depends_on_size and not self.in_use.size and not self.in_use.fault_at(size):
            self.in_use = replace(self.in_use, size=size)
            self._register()

    def _content(self) -> bytes | None:
        try:
            with self.path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
        except OSError:
            return None

    def _load(self, strict: bool) -> None:
        """After a fault, tracking and counting go on with the last good scene."""
        # A scene that was named must exist: a typing mistake must not lay private zones open.
        required = self._camera.scene or self._seen is not None
        if not required and (doubt := self._doubt()):
            self.in_use = replace(self.in_use, withheld=doubt)
            return
        try:
            scene = load_scene(self.path) if required or self.path.exists() else Scene()
            check_routines(self._settings, scene)
        except (InputError, OSError) as error:
            if strict:
                raise InputError(str(error)) from None
            self.in_use = replace(self.in_use, withheld=str(error))
            return
        entry = self._registry.entries.get(self._key)
        unmoved = entry and entry.placing == digest(SceneInUse(scene).placing)
        self.in_use = SceneInUse(scene, entry.size if entry and unmoved else None)
        self._register()

    def _doubt(self) -> str | None:
        """Why having no scene file may not mean having no private zones."""
        if entry := self._registry.entries.get(self._key):
            remedy = f"give it that scene again, or make an empty file {self.path} if it now has none"
            return f"its scene had private zones and is gone; {remedy}" if entry.private else None
        if unclaimed := self._registry.unclaimed_private_scenes(self._all_in_use):
            keys = " or ".join(f'"{path.stem}"' for path in unclaimed)
            return (
                f"it may be an earlier camera that has private zones; if so, give it key = {keys} "
                f"in the configuration, and if not, make an empty file {self.path}"
            )
        return None

    def _register(self) -> None:
        in_use, entries = self.in_use, self._registry.entries
        entry = Entry(
            name=self._camera.name,
            source=source_digest(self._camera),
            private=bool(in_use.private_zones),
            placing=digest(in_use.placing) if in_use.size else None,
            size=in_use.size,
        )
        for key in [
            key for key, old in entries.items() if (old.name, old.source) == (entry.name, entry.source)
        ]:
            del entries[key]  # the camera may have been given another key
        entries[self._key] = entry
