"""Cameras, store and alerts, joined together."""

import sqlite3
import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Self

from vidtrack.errors import InputError
from vidtrack.monitor import messages
from vidtrack.monitor.alerts.arming import Arming
from vidtrack.monitor.alerts.checks import idle_rules, unknown_names
from vidtrack.monitor.alerts.mqtt import Broker
from vidtrack.monitor.alerts.outbox import Destination
from vidtrack.monitor.alerts.rules import Alerts, destinations_of, routes_for
from vidtrack.monitor.cameras.fleet import Cameras, Fleet
from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.config import AlertRule, WatchConfig
from vidtrack.monitor.recording.conversion import Converter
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

    def __init__(self, config: WatchConfig, address: str = "", strict: bool = True) -> None:
        """`address` is where the page listens. Unless `strict`, a rule's unknown names are only reported."""
        self.config, self._address = config, address
        self.fleet = Fleet(config, self._take)
        if strict and (unknown := next(unknown_names(config.alerts, _tasks(self.cameras)), None)):
            raise InputError(unknown)
        self._broker = self._broker_for(config)
        routes = routes_for(config.alerts, self._broker)
        self.stopping, self._untidy = threading.Event(), threading.Event()
        self._in_order, self._reconfiguring = threading.Lock(), threading.Lock()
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
            self.arming = Arming(self.database)
            self.visits = VisitStore(self.database, config.data / "pictures")
            self.visits.close_open()
            self.clips = ClipStore(self.database, config.data / "clips")
            self.converter = opened.enter_context(closing(Converter(config.data / "converted")))
            self.clips.on_deleted = self.converter.delete
            self.database.on_replaced = self.clips.relist
            self.clips.recover(self.fleet.names(), others_too=True)
            if self._broker:
                self._broker.start()
            opened.callback(lambda: self._broker.close() if self._broker else None)
            self.alerts = opened.enter_context(closing(Alerts(self.database, self.visits)))
            self.alerts.use(routes, config.web.url or address)
            self._opened = opened.pop_all()
        self._tidier = Worker("deleting old records", self._keep_tidy, self.stopping)

    def __enter__(self) -> Self:
        for line in idle_rules(self.config.alerts, _tasks(self.cameras)):
            log.warning("%s", line)
        self.fleet.start()
        self._tidier.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._opened, self._reconfiguring:
            self.stopping.set()
            self._untidy.set()
            self.fleet.stop()
            self._tidier.join()

    @property
    def cameras(self) -> Cameras:
        return self.fleet.cameras

    def reconfigure(self, config: WatchConfig) -> None:
        """Apply all of it, or raise and apply none. The data folder and the page's access stay."""
        with self._reconfiguring:
            config = config.model_copy(update={"data": self.config.data})
            old_broker, old_keys = self._broker, {camera.key for camera in self.cameras.values()}
            broker = old_broker if config.mqtt == self.config.mqtt else self._broker_for(config)
            routes = routes_for(config.alerts, broker)
            self.fleet.reconfigure(config, lambda cameras: self._refuse_new_unknowns(config, cameras))
            if old_broker:
                for key in old_keys - {camera.key for camera in self.cameras.values()}:
                    old_broker.withdraw(key)
            if broker is not old_broker:
                if old_broker:
                    old_broker.close()
                if broker:
                    broker.start()
            with self._in_order:
                self.config, self._broker = config, broker
                self.alerts.use(routes, config.web.url or self._address)
            self._untidy.set()

    def arm(self, key: str, armed: bool) -> None:
        self.arming.arm(key, armed)
        for camera in self.cameras.values():
            self._show(camera)

    def destinations_of(self, rule: AlertRule) -> list[Destination]:
        return list(destinations_of(rule, self._broker))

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
            *unknown_names(self.config.alerts, _tasks(self.cameras)),
        ]
        return list(filter(None, lines))

    def warnings(self) -> list[str]:
        """What users should know, although everything is working."""
        lines = [trouble.message for trouble in (self.database.loss, self.fleet.registry.loss, self._drive)]
        return [*filter(None, lines), *idle_rules(self.config.alerts, _tasks(self.cameras))]

    def _broker_for(self, config: WatchConfig) -> Broker | None:
        def key_for(name: str) -> str | None:
            return camera.key if (camera := self.cameras.get(name)) else None

        return Broker(config.mqtt, key_for, self.arm) if config.mqtt else None

    def _refuse_new_unknowns(self, config: WatchConfig, cameras: Cameras) -> None:
        """A rule that was broken already must not block other changes, nor any rule a camera's removal."""
        old = len(list(unknown_names(self.config.alerts, _tasks(self.cameras))))
        new = list(unknown_names(config.alerts, _tasks(cameras)))
        if len(new) > old and len(cameras) >= len(self.cameras):
            raise InputError(new[-1])

    def _take(self, camera: Supervisor, message: object) -> None:
        name, armed = camera.name, self.arming.is_armed(camera.key)
        match message:
            case messages.TimedEvent():
                with self._in_order:  # a cursor would skip an event that was stored after a later one
                    event, storing = self.events.prepare(name, message)
                    self.alerts.take_event(event, message.clock, armed, storing)
            case messages.Visit():
                if self._broker and message.picture and message.best_box:
                    self._broker.show_picture(camera.key, message.picture)
                with self._in_order:
                    id, storing = self.visits.prepare(name, message)
                    self.alerts.take_visit(name, id, message, armed, storing)
            case messages.TrackSummary():
                self.activity.add_track(name, message)
            case messages.Heat():
                self.activity.add_heat(name, message)
            case messages.ClipEnded(clip, seconds):
                self.clips.add(name, clip, seconds)
                self._untidy.set()
            case messages.CameraGone():
                self._show(camera)
                self.alerts.forget_visit(name)
                self.visits.close_open(name)
                self.clips.recover({camera.key: name})
            case messages.Status():
                self._show(camera)

    def _show(self, camera: Supervisor) -> None:
        if self._broker and self.cameras.get(camera.name) is camera:
            armed = self.arming.is_armed(camera.key)
            self._broker.show(camera.name, camera.key, camera.status, camera.occupancy(), armed)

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


def _tasks(cameras: Cameras) -> dict[str, messages.Assignment]:
    return {name: camera.task for name, camera in cameras.items()}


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
