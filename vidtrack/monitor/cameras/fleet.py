"""All the cameras, each kept on the scene that its file holds."""

import threading
from collections.abc import Callable
from contextlib import suppress

from vidtrack.monitor.cameras.assignments import settings_for
from vidtrack.monitor.cameras.registry import Registry
from vidtrack.monitor.cameras.scene_file import SceneFile
from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.config import WatchConfig
from vidtrack.monitor.messages import Assignment
from vidtrack.monitor.worker import Worker

LOOK_EVERY = 0.5  # seconds between looks at the scene files

Cameras = dict[str, Supervisor]


class Fleet:
    """Making one reads and checks every input, and writes nothing.

    `cameras` and `scenes` are by name. They are replaced, never changed, so any thread may read them.
    """

    def __init__(self, config: WatchConfig, report: Callable[[Supervisor, object], None]) -> None:
        self.registry, self._report = Registry(config.data), report
        self.cameras: Cameras = {}
        self.scenes: dict[str, SceneFile] = {}
        self.cameras, self.scenes = self._planned(config)
        self._refreshing, self._stopping = threading.Lock(), threading.Event()
        self.worker = Worker("reading the scene files", self._keep_refreshing, self._stopping)

    def names(self) -> dict[str, str]:
        """By key, of present and earlier cameras."""
        earlier = {key: entry.name for key, entry in self.registry.entries.copy().items()}
        return earlier | {camera.key: name for name, camera in self.cameras.items()}

    def start(self) -> None:
        self._start(list(self.cameras.values()))
        self.worker.start()

    def stop(self) -> None:
        self._stopping.set()
        _stop(list(self.cameras.values()))
        self.worker.join()

    def reconfigure(self, config: WatchConfig, check: Callable[[Cameras], None]) -> None:
        """Restart only the cameras that have changed. Nothing changes if an input, or `check`, is refused."""
        with self._refreshing:
            entries, before = dict(self.registry.entries), self.cameras.values()
            try:
                cameras, scenes = self._planned(config)
                check(cameras)
            except BaseException:
                self.registry.entries = entries
                raise
            self.cameras, self.scenes = cameras, scenes
        _stop([camera for camera in before if camera not in cameras.values()])
        self._start([camera for camera in cameras.values() if camera not in before])

    def forget(self, key: str) -> None:
        """Set aside a removed camera's drawn zones, or each new camera would be suspected of being it."""
        with self._refreshing:
            drawn = self.registry.drawn_scene(key)
            if not any(scene.path.resolve() == drawn.resolve() for scene in self.scenes.values()):
                with suppress(OSError):
                    drawn.replace(drawn.with_suffix(".removed"))
            self.registry.entries.pop(key, None)
            self.registry.save()

    def refresh_scenes(self, just_saved: str | None = None) -> None:
        """`just_saved` names a camera whose file is known to be whole. Others may share that file."""
        with self._refreshing:
            whole = self.scenes[just_saved].path.resolve() if just_saved in self.scenes else None
            for name, scene in self.scenes.items():
                camera = self.cameras[name]
                scene.refresh(camera.status.size, at_once=bool(whole) and scene.path.resolve() == whole)
                camera.use_scene(scene.in_use)
            self.registry.save()

    def _planned(self, config: WatchConfig) -> tuple[Cameras, dict[str, SceneFile]]:
        keys, cameras, scenes = self.registry.keys_for(config.cameras), {}, {}
        paths = [camera.scene for camera in config.cameras if camera.scene]
        paths += map(self.registry.drawn_scene, keys.values())
        for camera in config.cameras:
            name, key, running = camera.name, keys[camera.name], self.cameras.get(camera.name)
            orders = camera, key, config.clips, config.visits
            if running and orders == (
                running.task.camera,
                running.key,
                running.task.clips,
                running.task.visits,
            ):
                cameras[name], scenes[name] = running, self.scenes[name]
                continue
            settings = settings_for(camera)
            scenes[name] = SceneFile(camera, key, settings, self.registry, paths)
            folder, in_use = config.data / "clips", scenes[name].in_use
            task = Assignment(camera, key, settings, in_use, config.clips, folder, config.visits)
            cameras[name] = Supervisor(task, config.watchdog, self._report)
        return cameras, scenes

    def _start(self, cameras: list[Supervisor]) -> None:
        with self._refreshing:
            self.registry.save()
        for camera in cameras:
            if camera.task.in_use.withheld:
                with suppress(OSError):  # the remedy may be to make a file there
                    self.scenes[camera.name].path.parent.mkdir(exist_ok=True)
            camera.start()

    def _keep_refreshing(self) -> None:
        while not self._stopping.wait(LOOK_EVERY):
            self.refresh_scenes()


def _stop(cameras: list[Supervisor]) -> None:
    for camera in cameras:
        camera.stop()
    for camera in cameras:
        camera.join()
