"""Delivering alerts to one destination, however long it is away."""

import threading
import time
from collections import deque
from typing import NamedTuple, Protocol

from vidtrack.monitor.storage.database import Database, Statement
from vidtrack.monitor.trouble import Trouble

GIVE_UP_AFTER = 86_400  # seconds
MOST_WAITING = 10_000
FIRST_PAUSE, LONGEST_PAUSE = 0.5, 30.0  # seconds between attempts


class RefusedError(Exception):
    """The destination will never take this alert."""


class Destination(Protocol):
    key: str  # the same from one run to the next; holds no secret
    label: str  # for the log; holds no secret

    def deliver(self, body: str) -> None:
        """Raises OSError if it is worth trying again, and RefusedError if not."""


class Alert(NamedTuple):
    event: int
    clock: float
    body: str  # JSON


class Outbox:
    """Sends in order, at least once, from a thread of its own. What is unsent is also in the database."""

    def __init__(self, destination: Destination, database: Database) -> None:
        self._destination, self._database = destination, database
        self.trouble = Trouble(f"cannot alert {destination.label}")
        self.sent = 0
        unsent = "SELECT event, clock, body FROM outbox WHERE destination = ? ORDER BY event"
        self._waiting = deque(Alert(*row) for row in database.rows(unsent, (destination.key,)))
        self._arrivals = threading.Semaphore(len(self._waiting))
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._keep_sending, name="alerts", daemon=True)
        self._thread.start()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def record(self, alert: Alert) -> Statement:
        """To be written together with its event, before `send`."""
        return "INSERT OR REPLACE INTO outbox VALUES (?, ?, ?, ?)", (self._destination.key, *alert)

    def send(self, alert: Alert) -> None:
        self._waiting.append(alert)
        self._arrivals.release()

    def close(self) -> None:
        self._closed.set()
        self._arrivals.release()
        self._thread.join(2)

    def _keep_sending(self) -> None:
        while self._arrivals.acquire() and not self._closed.is_set():
            alert, pause = self._waiting[0], FIRST_PAUSE
            self._database.flush()  # so that a receiver can look the event up, and its id is never reused
            while not self._settled(alert):
                if self._closed.wait(pause):
                    return
                pause = min(2 * pause, LONGEST_PAUSE)
            done = "DELETE FROM outbox WHERE destination = ? AND event = ?"
            self._database.write((done, (self._destination.key, alert.event)))
            self._waiting.popleft()

    def _settled(self, alert: Alert) -> bool:
        if time.time() - alert.clock > GIVE_UP_AFTER or self.waiting > MOST_WAITING:
            self.trouble.report("gave up on the oldest alerts")
            return True
        try:
            self._destination.deliver(alert.body)
        except OSError as error:
            self.trouble.report(f"{error.strerror or error}; will try again")
            return False
        except RefusedError as error:
            self.trouble.report(error)
        else:
            self.trouble.clear()
            self.sent += 1
        return True
