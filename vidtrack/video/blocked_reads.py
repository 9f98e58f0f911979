"""Threads that are still inside a read from a silent camera when the program ends.

Such a read cannot be interrupted. PyAV calls back into Python ten times a second to check its timeout,
and a call that comes after the interpreter is gone crashes the process.
"""

import atexit
import time
from threading import Thread
from weakref import WeakSet

_LONGEST_WAIT = 32.0  # seconds; more than the default timeouts, even those of HLS

_threads: WeakSet[Thread] = WeakSet()


def add(thread: Thread) -> None:
    _threads.add(thread)


def abandon() -> None:
    """For a process that leaves by `os._exit`, which takes the interpreter and the threads at once."""
    _threads.clear()


@atexit.register
def _await_all() -> None:
    deadline = time.monotonic() + _LONGEST_WAIT
    for thread in list(_threads):
        thread.join(deadline - time.monotonic())
