"""Cameras, store and alerts, joined together."""

import sqlite3
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Self

from vidtrack.errors import InputError
from vidtrack.monitor.alerts.mqtt import Broker
from vidtrack.monitor.alerts.rules import Alerts
from vidtrack.monitor.cameras import messages
from vidtrack.monitor.cameras.assignments import assignment_for
from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.config import WatchConfig
from vidtrack.monitor.storage.activity import ActivityStore
from vidtrack.monitor.storage.clips import ClipStore
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import EventStore
from vidtrack.monitor.storage.retention import enforce_limits
from vidtrack.monitor.trouble import Trouble

TIDY_EVERY = 60.0  # seconds; also after each clip


class Monitor:
    """Opens the data folder. The cameras run inside a `with` block, at whose end everything closes."""

    def __init__(self, config: WatchConfig) -> None:
        self.config = config
        tasks = [assignment_for(camera, config) for camera in config.cameras]
        self.cameras = {task.camera.name: Supervisor(task, config.watchdog, self._take) for task in tasks}
        self.stopping = threading.Event()
        self._in_order, self._untidy = threading.Lock(), threading.Event()
        self._tidying = Trouble("cannot delete old records")
        with ExitStack() as opened:
            opened.enter_context(closing(_claim(config.data)))
            self.database = opened.enter_context(closing(Database(config.data / "vidtrack.db")))
            self.events = EventStore(self.database)
            self.activity = ActivityStore(self.database)
            self.clips = ClipStore(self.database, config.data / "clips")
            self.clips.recover(self.cameras, others_too=True)
            self._broker = opened.enter_context(closing(Broker(config.mqtt))) if config.mqtt else None
            self.alerts = opened.enter_context(closing(Alerts(config.alerts, self._broker, self.database)))
            self._opened = opened.pop_all()
        self._tidier = threading.Thread(target=self._keep_tidy, name="limits", daemon=True)

    def __enter__(self) -> Self:
        for camera in self.cameras.values():
            camera.start()
        self._tidier.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._opened:
            self.stopping.set()
            self._untidy.set()
            for camera in self.cameras.values():
                camera.stop()
            for camera in self.cameras.values():
                camera.join()
            self._tidier.join()

    def problems(self) -> list[str]:
        """Everything that is wrong at present, a line each."""
        parts = [self.database, self._broker, *self.cameras.values(), *self.alerts.outboxes.values()]
        troubles = [part.trouble for part in parts if part] + [self._tidying]
        return [trouble.message for trouble in troubles if trouble.message]

    def _take(self, camera: str, message: object) -> None:
        match message:
            case messages.Sighting():
                with self._in_order:  # a cursor would skip an event that was stored after a later one
                    event, storing = self.events.prepare(camera, message)
                    self.alerts.store_and_send(event, message.clock, storing)
            case messages.TrackSummary():
                self.activity.add_track(camera, message)
            case messages.Heat():
                self.activity.add_heat(camera, message)
            case messages.ClipEnded(name, seconds):
                self.clips.add(camera, name, seconds)
                self._untidy.set()
            case messages.CameraGone():
                self._show(self.cameras[camera])
                self.clips.recover([camera])
            case messages.Status():
                self._show(self.cameras[camera])

    def _show(self, camera: Supervisor) -> None:
        if self._broker:
            self._broker.show(camera.name, camera.status, camera.occupancy())

    def _keep_tidy(self) -> None:
        while not self.stopping.is_set():
            try:
                enforce_limits(self.config.storage, self.database, self.clips, time.time())
                self._tidying.clear()
            except (sqlite3.Error, OSError) as error:
                self._tidying.report(error)
            self._untidy.wait(TIDY_EVERY)
            self._untidy.clear()


def _claim(folder: Path) -> sqlite3.Connection:
    """Make the data folder and keep others out of it, by a lock that any system lifts when we die."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        (folder / "clips").mkdir(exist_ok=True)
        lock = sqlite3.connect(folder / "vidtrack.lock", timeout=2, check_same_thread=False)
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except (OSError, sqlite3.Error) as error:
        busy = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
        cause = "another vidtrack watch is using it" if busy else getattr(error, "strerror", error)
        raise InputError(f"cannot keep data in {folder}: {cause}; choose another --data") from None
    return lock
