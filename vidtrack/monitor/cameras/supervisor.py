"""The main process's side of one camera: starting it, listening to it, and restarting it."""

import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace

from vidtrack.monitor.cameras.link import Link
from vidtrack.monitor.cameras.process import start_process
from vidtrack.monitor.messages import (
    Assignment,
    CameraGone,
    Failure,
    Jpeg,
    PictureRequest,
    Status,
    Stop,
    TimedEvent,
)
from vidtrack.monitor.scene_in_use import SceneInUse
from vidtrack.monitor.trouble import Trouble
from vidtrack.monitor.worker import Worker, cause_of
from vidtrack.reasoning.zones.visits import counted_zones

START_UP = 120.0  # seconds more for the first frames, while kernels may be compiling
WARM_FRAMES = 10
FIRST_PAUSE, LONGEST_PAUSE = 0.5, 30.0  # seconds before a restart; doubled while restarts follow closely
STOP_WAIT = 10.0
TOTALS = ("frames", "dropped", "reconnects", "live_pictures", "unrecorded")


class Supervisor:
    def __init__(
        self, task: Assignment, patience: float, report: Callable[["Supervisor", object], None]
    ) -> None:
        """`report` gets this and each message that is worth storing or passing on."""
        self.task, self.name, self.key = task, task.camera.name, task.key
        self._patience, self._report = patience, report
        self.status = Status()
        self.trouble = Trouble(f"camera {self.name}")
        self.privacy = Trouble(f"camera {self.name} shows and records no pictures")
        self.restarts = 0
        self.pid: int | None = None
        self._earlier: Counter[str] = Counter()
        self._link: Link | None = None
        self._awaited: dict[bool, Future[bytes | None]] = {}
        self._heard = time.monotonic()
        self._failure: str | None = None
        self._offline = False
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self.worker = Worker(f"the supervisor of camera {self.name}", self._keep_running, self._stopping)

    def start(self) -> None:
        self._report_privacy()
        self.worker.start()

    def stop(self) -> None:
        self._stopping.set()

    def join(self) -> None:
        if self.status.state != "starting" or self._link:  # a process still to come is not worth the wait
            self.worker.join()

    def totals(self) -> dict[str, int]:
        """Over all the processes that this camera has had."""
        totals = {name: self._earlier[name] + getattr(self.status, name) for name in TOTALS}
        return totals | {"restarts": self.restarts}

    def occupancy(self) -> dict[str, int]:
        zones = counted_zones(self.task.in_use.scene)
        return {zone.name: self.status.occupancy.get(zone.name, 0) for zone in zones}

    def withheld(self) -> str | None:
        """Why the camera shows and records no pictures, if it does not."""
        return self.task.in_use.fault_at(self.status.size)

    def use_scene(self, in_use: SceneInUse) -> None:
        with self._lock:
            if in_use != self.task.in_use:
                self.task = replace(self.task, in_use=in_use)
                if self._link:
                    self._link.send(in_use)
        self._report_privacy()

    def picture(self, plain: bool) -> Future[bytes | None]:
        """The next JPEG. Viewers who ask at the same time share it; without a viewer, none is made."""
        with self._lock:
            if plain in self._awaited:
                return self._awaited[plain]
            future: Future[bytes | None] = Future()
            future.set_running_or_notify_cancel()  # one viewer's leaving must not cancel it for the rest
            if self._link and self.status.size:
                self._awaited[plain] = future
                self._link.send(PictureRequest(plain))
            else:
                future.set_result(None)
            return future

    def _report_privacy(self) -> None:
        if cause := self.withheld():
            self.privacy.report(cause)
        else:
            self.privacy.clear()

    def _keep_running(self) -> None:
        pause = FIRST_PAUSE
        while not self._stopping.is_set():
            started = time.monotonic()
            try:
                cause = self._run_process()
            except (OSError, EOFError) as error:
                cause = f"cannot start its process: {error}"
            except Exception as error:
                cause = cause_of(error)
            self._earlier.update({name: getattr(self.status, name) for name in TOTALS})
            self.status = Status(state="restarting", size=self.status.size, problem=cause)
            if not self._stopping.is_set():
                self.trouble.report(cause)
                self._announce("camera_offline", reason=cause)
                self.restarts += 1
            self._report(self, CameraGone())
            pause = min(2 * pause, LONGEST_PAUSE) if time.monotonic() - started < 60 else FIRST_PAUSE
            self._stopping.wait(pause)

    def _run_process(self) -> str:
        """Returns why it ended."""
        process, pipe = start_process()
        self.pid, self._heard, self._failure = process.pid, time.monotonic(), None
        link = Link(pipe)
        listener = threading.Thread(target=self._listen, args=(link,), name="listener", daemon=True)
        try:
            with self._lock:
                self._link = link
                link.send(self.task)
            listener.start()
            hung = self._watch(link, listener)
            if self._stopping.is_set() and self.status.frames:
                link.send(Stop())
                listener.join(STOP_WAIT)
        finally:
            process.kill()
            if listener.is_alive():
                listener.join(STOP_WAIT)
            link.finish_sending()
            pipe.close()
            with self._lock:
                self._link = self.pid = None
            for plain in (False, True):
                self._deliver(Jpeg(plain, None))
            process.join()
        return self._failure or ("it hung" if hung else f"its process ended with status {process.exitcode}")

    def _watch(self, link: Link, listener: threading.Thread) -> bool:
        """Until the process ends, must stop, or (True) hangs."""
        while listener.is_alive() and link.is_sending and not self._stopping.wait(0.2):
            allowed = self._patience + (START_UP if self.status.frames < WARM_FRAMES else 0)
            if max(time.monotonic() - self._heard, self.status.stalled) > allowed:
                return True
        return False

    def _listen(self, link: Link) -> None:
        try:
            for message in link:
                self._take(message)
                self._heard = time.monotonic()
        except BaseException as error:
            self._failure = cause_of(error)

    def _take(self, message: object) -> None:
        match message:
            case Jpeg():
                self._deliver(message)
            case Failure(cause):
                self._failure = cause
            case Status():
                self._take_status(message)
            case TimedEvent(event={"type": "camera_offline" | "camera_online"}):
                self._report_connection(message)
            case _:
                self._report(self, message)

    def _take_status(self, status: Status) -> None:
        self.status = status
        if status.problem:
            self.trouble.report(status.problem)
        elif status.state == "online":
            self.trouble.clear()
        if status.state == "online":
            self._announce("camera_online")
        self._report(self, status)

    def _announce(self, type: str, **details: str) -> None:
        event = {"time": 0.0, "frame": 0, "type": type, "ids": []} | details
        self._report_connection(TimedEvent(event, time.time()))

    def _report_connection(self, timed: TimedEvent) -> None:
        """Offline and online alternate, whether the source or the watchdog says so."""
        offline = timed.event["type"] == "camera_offline"
        if offline != self._offline:
            self._offline = offline
            self._report(self, timed)

    def _deliver(self, picture: Jpeg) -> None:
        with self._lock:
            future = self._awaited.pop(picture.plain, None)
        if future:
            future.set_result(picture.data)
