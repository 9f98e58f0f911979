"""All the cameras, each kept on the scene that its file holds."""

import threading
from collections.abc import Callable
from contextlib import suppress

from vidtrack.monitor.cameras.assignments import settings_for
from vidtrack.monitor.cameras.messages import Assignment
from vidtrack.monitor.cameras.registry import Registry
from vidtrack.monitor.cameras.scene_file import SceneFile
from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.config import WatchConfig
from vidtrack.monitor.worker import Worker

LOOK_EVERY = 0.5  # seconds between looks at the scene files


class Fleet:
    """Making one reads and checks every input, and writes nothing."""

    def __init__(self, config: WatchConfig, report: Callable[[str, object], None]) -> None:
        self.registry = registry = Registry(config.data)
        self.keys = registry.keys_for(config.cameras)
        self.cameras: dict[str, Supervisor] = {}
        self.scenes: dict[str, SceneFile] = {}
        paths = [camera.scene for camera in config.cameras if camera.scene]
        paths += map(registry.drawn_scene, self.keys.values())
        for camera in config.cameras:
            key, settings = self.keys[camera.name], settings_for(camera)
            scene = self.scenes[camera.name] = SceneFile(camera, key, settings, registry, paths)
            task = Assignment(
                camera, key, settings, scene.in_use, config.clips, config.data / "clips", config.visits
            )
            self.cameras[camera.name] = Supervisor(task, config.watchdog, report)
        self._refreshing, self._stopping = threading.Lock(), threading.Event()
        self.worker = Worker("reading the scene files", self._keep_refreshing, self._stopping)

    def names(self) -> dict[str, str]:
        """By key, of present and earlier cameras."""
        earlier = {key: entry.name for key, entry in self.registry.entries.copy().items()}
        return earlier | {key: name for name, key in self.keys.items()}

    def start(self) -> None:
        self.registry.save()
        for scene in self.scenes.values():
            if scene.in_use.withheld:
                with suppress(OSError):  # the remedy may be to make a file there
                    scene.path.parent.mkdir(exist_ok=True)
        for camera in self.cameras.values():
            camera.start()
        self.worker.start()

    def stop(self) -> None:
        self._stopping.set()
        for camera in self.cameras.values():
            camera.stop()
        for camera in self.cameras.values():
            camera.join()
        self.worker.join()

    def refresh_scenes(self, just_saved: str | None = None) -> None:
        """`just_saved` names a camera whose file is known to be whole. Others may share that file."""
        with self._refreshing:
            whole = just_saved and self.scenes[just_saved].path.resolve()
            for name, scene in self.scenes.items():
                camera = self.cameras[name]
                scene.refresh(camera.status.size, at_once=scene.path.resolve() == whole)
                camera.use_scene(scene.in_use)
            self.registry.save()

    def _keep_refreshing(self) -> None:
        while not self._stopping.wait(LOOK_EVERY):
            self.refresh_scenes()
