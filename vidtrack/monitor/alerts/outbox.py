"""Delivering alerts to one destination, however long it is away."""

import hashlib
import json
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple, Protocol

from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.spool import Statement
from vidtrack.monitor.trouble import Trouble
from vidtrack.monitor.worker import Worker

GIVE_UP_AFTER = 86_400  # seconds
MOST_WAITING = 10_000
MOST_PICTURES = 100  # held in memory; later alerts take their visit's from the disk
FIRST_PAUSE, LONGEST_PAUSE = 0.5, 30.0  # seconds between attempts


class RefusedError(Exception):
    """The destination will never take this alert."""


class BusyError(OSError):
    """The destination may take this alert later, and asks for a pause of so many seconds."""

    def __init__(self, cause: str, seconds: float) -> None:
        super().__init__(cause)
        self.seconds = seconds


def key_of_address(address: str) -> str:
    return hashlib.sha256(address.encode()).hexdigest()[:8]


class Destination(Protocol):
    key: str  # the same from one run to the next; holds no secret
    label: str  # for the log; holds no secret

    def deliver(self, body: str, picture: bytes | None = None) -> None:
        """Raises OSError if it is worth trying again, and RefusedError if not."""


class Alert(NamedTuple):
    id: int  # its event's, or for a visit one that no event has
    clock: float
    body: str  # JSON
    picture: bytes | None = None  # of its moment; it is not stored


class Outbox:
    """Sends in order, at least once, from a thread of its own. What is unsent is also in the database."""

    def __init__(
        self, destination: Destination, database: Database, picture_of: Callable[[int], bytes | None]
    ) -> None:
        """`picture_of` gives a visit's stored picture."""
        self.destination, self._database, self._picture_of = destination, database, picture_of
        self.trouble = Trouble(f"cannot alert {destination.label}")
        self.sent = 0
        unsent = "SELECT event, clock, body FROM outbox WHERE destination = ? ORDER BY event"
        self._waiting = deque(Alert(*row) for row in database.rows(unsent, (destination.key,)))
        self._wake, self._closed = threading.Event(), threading.Event()
        self.worker = Worker(f"alerting {destination.label}", self._keep_sending, self._closed)
        self.worker.start()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def record(self, alert: Alert) -> Statement:
        """To be written together with its event, before `send`."""
        return "INSERT OR REPLACE INTO outbox VALUES (?, ?, ?, ?)", (self.destination.key, *alert[:3])

    def send(self, alert: Alert) -> None:
        self._waiting.append(alert if self.waiting < MOST_PICTURES else alert._replace(picture=None))
        self._wake.set()

    def close(self) -> None:
        self._closed.set()
        self._wake.set()
        self.worker.join(2)

    def discard(self) -> None:
        """For a destination that has been removed."""
        self._closed.set()
        self._wake.set()
        self._database.write(("DELETE FROM outbox WHERE destination = ?", (self.destination.key,)))

    def _keep_sending(self) -> None:
        while not self._closed.is_set():
            if self._waiting:
                self._send_oldest()
            else:
                self._wake.wait()
                self._wake.clear()

    def _send_oldest(self) -> None:
        alert, pause = self._waiting[0], FIRST_PAUSE
        self._database.flush()  # so that a receiver can look the event up, and its id is never reused
        while (asked := self._attempt(alert)) is not None:
            if self._closed.wait(max(pause, asked)):
                return
            pause = min(2 * pause, LONGEST_PAUSE)
        done = "DELETE FROM outbox WHERE destination = ? AND event = ?"
        self._database.write((done, (self.destination.key, alert.id)))
        self._waiting.popleft()

    def _attempt(self, alert: Alert) -> float | None:
        """None once the alert is settled; until then, the least seconds to wait."""
        if time.time() - alert.clock > GIVE_UP_AFTER or self.waiting > MOST_WAITING:
            self.trouble.report("gave up on the oldest alerts")
            return None
        visit = json.loads(alert.body).get("visit")
        try:
            self.destination.deliver(
                alert.body, alert.picture or (self._picture_of(visit) if visit else None)
            )
        except OSError as error:
            self.trouble.report(f"{error.strerror or error}; will try again")
            return min(error.seconds, GIVE_UP_AFTER) if isinstance(error, BusyError) else 0.0
        except RefusedError as error:
            self.trouble.report(error)
        else:
            self.trouble.clear()
            self.sent += 1
        return None
