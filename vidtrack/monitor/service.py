"""Cameras, store and alerts, joined together."""

import sqlite3
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Self

from vidtrack.errors import InputError
from vidtrack.monitor.alerts.checks import idle_rules, unknown_places
from vidtrack.monitor.alerts.mqtt import Broker
from vidtrack.monitor.alerts.rules import Alerts
from vidtrack.monitor.cameras import messages
from vidtrack.monitor.cameras.fleet import Fleet
from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.config import WatchConfig
from vidtrack.monitor.storage.activity import ActivityStore
from vidtrack.monitor.storage.clips import ClipStore
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import EventStore
from vidtrack.monitor.storage.network_drive import network_type
from vidtrack.monitor.storage.retention import DAY, enforce_limits
from vidtrack.monitor.storage.visits import VisitStore
from vidtrack.monitor.trouble import Trouble, log
from vidtrack.monitor.worker import Worker, reporting_dead_threads

TIDY_EVERY = 60.0  # seconds; also after each clip


class Monitor:
    """Opens the data folder. The cameras run inside a `with` block, at whose end everything closes."""

    def __init__(self, config: WatchConfig) -> None:
        self.config = config
        self.fleet = Fleet(config, self._take)
        self.cameras = self.fleet.cameras
        if unknown := next(unknown_places(config.alerts, self._tasks()), None):
            raise InputError(unknown)
        self.stopping = threading.Event()
        self._in_order, self._untidy = threading.Lock(), threading.Event()
        self._tidying, self._dead_thread = Trouble("cannot delete old records"), Trouble("a thread has died")
        self._drive = Trouble(f"{config.data} is on a network drive")
        with ExitStack() as opened:
            opened.enter_context(reporting_dead_threads(self._dead_thread))
            used_before = (config.data / "vidtrack.lock").exists()
            opened.enter_context(closing(_claim(config.data)))
            if type := network_type(config.data):
                self._drive.report(f"the database can be damaged on {type}; put --data on a local disk")
            self.database = opened.enter_context(closing(Database(config.data / "vidtrack.db", used_before)))
            self.events = EventStore(self.database)
            self.activity = ActivityStore(self.database)
            self.visits = VisitStore(self.database, config.data / "pictures")
            self.visits.close_open()
            self.clips = ClipStore(self.database, config.data / "clips")
            self.database.on_replaced = self.clips.relist
            self.clips.recover(self.fleet.names(), others_too=True)
            self._broker: Broker | None = None
            if config.mqtt:
                self._broker = opened.enter_context(closing(Broker(config.mqtt, self.fleet.keys)))
            self.alerts = opened.enter_context(closing(Alerts(config.alerts, self._broker, self.database)))
            self._opened = opened.pop_all()
        self._tidier = Worker("deleting old records", self._keep_tidy, self.stopping)

    def __enter__(self) -> Self:
        for line in idle_rules(self.config.alerts, self._tasks()):
            log.warning("%s", line)
        self.fleet.start()
        self._tidier.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._opened:
            self.stopping.set()
            self._untidy.set()
            self.fleet.stop()
            self._tidier.join()

    def problems(self) -> list[str]:
        """Everything that is not working at present, a line each."""
        cameras, outboxes = self.cameras.values(), self.alerts.outboxes.values()
        parts = [self.database, self.visits, self.fleet.registry, self._broker, *cameras, *outboxes]
        troubles = [camera.privacy for camera in cameras] + [part.trouble for part in parts if part]
        workers = [self._tidier, self.database.worker, self.fleet.worker]
        workers += [camera.worker for camera in cameras] + [outbox.worker for outbox in outboxes]
        lines = [
            *(trouble.message for trouble in (*troubles, self._tidying, self._dead_thread)),
            *(worker.problem for worker in workers),
            *unknown_places(self.config.alerts, self._tasks()),
        ]
        return list(filter(None, lines))

    def warnings(self) -> list[str]:
        """What users should know, although everything is working."""
        lines = [trouble.message for trouble in (self.database.loss, self.fleet.registry.loss, self._drive)]
        return [*filter(None, lines), *idle_rules(self.config.alerts, self._tasks())]

    def _tasks(self) -> dict[str, messages.Assignment]:
        return {name: camera.task for name, camera in self.cameras.items()}

    def _take(self, camera: str, message: object) -> None:
        match message:
            case messages.Sighting():
                with self._in_order:  # a cursor would skip an event that was stored after a later one
                    event, storing = self.events.prepare(camera, message)
                    self.alerts.store_and_send(event, message.clock, storing)
            case messages.Visit():
                with self._in_order:
                    self.database.write(*self.visits.prepare(camera, message)[1])
            case messages.TrackSummary():
                self.activity.add_track(camera, message)
            case messages.Heat():
                self.activity.add_heat(camera, message)
            case messages.ClipEnded(name, seconds):
                self.clips.add(camera, name, seconds)
                self._untidy.set()
            case messages.CameraGone():
                self._show(self.cameras[camera])
                self.visits.close_open(camera)
                self.clips.recover({self.cameras[camera].key: camera})
            case messages.Status():
                self._show(self.cameras[camera])

    def _show(self, camera: Supervisor) -> None:
        if self._broker:
            self._broker.show(camera.name, camera.status, camera.occupancy())

    def _keep_tidy(self) -> None:
        self.visits.delete_stray_pictures(time.time() - self.config.storage.days * DAY)
        while not self.stopping.is_set():
            try:
                self.database.reserve_space()
                enforce_limits(self.config.storage, self.database, self.clips, self.visits, time.time())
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
