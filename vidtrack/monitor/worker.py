"""Threads that do not die in silence."""

import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from vidtrack.errors import InputError
from vidtrack.monitor.trouble import Trouble

FIRST_PAUSE, LONGEST_PAUSE = 0.5, 30.0  # seconds before a restart; doubled while failures follow closely
REPORTED_FOR = 60.0  # seconds after a failure, so that a health check sees one that keeps returning


def cause_of(error: BaseException | None) -> str:
    """A line for users. An unexpected error is traced without its message, which may quote a password."""
    if isinstance(error, InputError):
        return str(error)
    traceback.print_tb(error.__traceback__ if error else None)
    return f"internal error ({type(error).__name__})"


class Worker:
    """Runs `work` on a thread, and again each time that it raises, until `stopping` is set."""

    def __init__(self, name: str, work: Callable[[], None], stopping: threading.Event) -> None:
        self._work, self._stopping = work, stopping
        self._trouble = Trouble(f"{name} failed and was restarted")
        self._failed_at = -REPORTED_FOR
        self._thread = threading.Thread(target=self._keep_working, name=name, daemon=True)

    @property
    def problem(self) -> str | None:
        return self._trouble.message if self._failed_lately() else None

    def start(self) -> None:
        self._thread.start()

    def join(self, timeout: float | None = None) -> None:
        self._thread.join(timeout)

    def _failed_lately(self) -> bool:
        return time.monotonic() - self._failed_at < REPORTED_FOR

    def _keep_working(self) -> None:
        pause = FIRST_PAUSE
        while True:
            try:
                return self._work()
            except BaseException as error:
                if self._failed_lately():
                    pause = min(2 * pause, LONGEST_PAUSE)
                else:
                    pause, self._trouble.message = FIRST_PAUSE, None
                self._failed_at = time.monotonic()
                self._trouble.report(cause_of(error))
            if self._stopping.wait(pause):
                return None


@contextmanager
def reporting_dead_threads(trouble: Trouble) -> Iterator[None]:
    """For threads that are not a `Worker`, such as a library's."""

    def report(death: threading.ExceptHookArgs) -> None:
        trouble.report(f"{death.thread and death.thread.name}: {cause_of(death.exc_value)}; restart vidtrack")

    earlier, threading.excepthook = threading.excepthook, report
    try:
        yield
    finally:
        threading.excepthook = earlier
