"""Tuning that is right for a process of our own, and that a library must not impose on its user's."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from vidtrack.video import blocked_reads


def use_no_thread_pools() -> None:
    """The arrays are small: pools of threads would spend longer waiting than working."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OPENCV_FOR_THREADS_NUM", "1")


@contextmanager
def not_collecting_garbage() -> Iterator[None]:
    """For loading what stays to the end: there is no use in searching it, now or later."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def leaving_promptly() -> Iterator[None]:
    """After a `sys.exit` in this block, threads and exit handlers finish, but libraries are not torn down."""
    statuses: list[int] = []
    atexit.register(_leave, statuses)  # runs after the handlers that are registered in the block
    try:
        yield
    except SystemExit as ending:
        if isinstance(ending.code, int):
            statuses.append(ending.code)
            blocked_reads.abandon()
        raise


def _leave(statuses: list[int]) -> None:
    if statuses:
        with suppress(OSError, ValueError, AttributeError):  # a closed pipe is left for Python to report
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(statuses[0])
