"""Telling a task that hangs from one that is only long."""

import time

DEFAULT_TIMEOUT = 300.0  # seconds without progress
START_UP = 600.0  # seconds more until the first sign of life, while kernels may be compiling
LOOK_EVERY = 0.5  # seconds
TRIES = 2  # of a task that hangs


class StallTimer:
    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        self._left, self._looked = timeout + START_UP, time.monotonic()

    def progress(self) -> None:
        self._left = self._timeout

    def expired(self) -> bool:
        """Call it often. A long gap means that we were suspended ourselves, and hardly counts."""
        now = time.monotonic()
        self._left -= min(now - self._looked, 2 * LOOK_EVERY)
        self._looked = now
        return self._left < 0
