"""A camera's process, and how it is started."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from queue import SimpleQueue

from vidtrack.errors import InputError
from vidtrack.monitor.cameras.link import Link
from vidtrack.monitor.cameras.messages import Assignment, Failure, PictureRequest, Stop
from vidtrack.scene import Scene

HEARTBEAT = 1.0  # seconds
# Threads and malloc arenas for each core would multiply by the number of cameras.
_FRUGAL = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}


def start_process() -> tuple[BaseProcess, Connection]:
    """The first call may take a minute, if kernels must be compiled."""
    for name, value in _FRUGAL.items():
        os.environ.setdefault(name, value)
    if sys.platform == "linux":
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["vidtrack.monitor.cameras.template"])
    else:  # where system libraries do not survive a fork
        context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    with theirs:
        process = context.Process(target=_main, args=(theirs,), daemon=True)
        process.start()
    return process, ours


def _main(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process answers Ctrl-C, and then sends Stop
    link = Link(pipe)
    orders: SimpleQueue[object] = SimpleQueue()
    _start(link, lambda: _listen(link, orders))
    with _fatal(link):
        task = orders.get()
        assert isinstance(task, Assignment)
        _serve(task, orders, link)
    link.finish_sending()
    os._exit(0)


def _serve(task: Assignment, orders: SimpleQueue[object], link: Link) -> None:
    import cv2

    from vidtrack.monitor.cameras.camera import Camera

    cv2.setNumThreads(1)  # cameras share the cores between them
    camera = Camera(task, link.send)

    def beat() -> None:
        while True:
            link.send(camera.status())
            time.sleep(HEARTBEAT)

    def obey() -> None:
        for order in iter(orders.get, Stop()):
            if isinstance(order, Scene):
                camera.use_scene(order)
            elif isinstance(order, PictureRequest):
                link.send(camera.picture(order.plain))
        camera.stop()

    _start(link, beat)
    obeying = _start(link, obey)
    camera.run()
    obeying.join()  # a recording that has ended still shows its last picture


def _listen(link: Link, orders: SimpleQueue[object]) -> None:
    for order in link:
        orders.put(order)
    os._exit(1)  # the main process has died, and its successor needs the camera


def _start(link: Link, work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=_fatal(link)(work), daemon=True)
    thread.start()
    return thread


@contextmanager
def _fatal(link: Link) -> Iterator[None]:
    """An error on any thread ends the process, so that the watchdog starts a sound one."""
    try:
        yield
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else f"internal error ({type(error).__name__})"
        if not isinstance(error, InputError):
            traceback.print_tb(error.__traceback__)  # without the message, which may quote a password
        link.send(Failure(cause))
        link.finish_sending()
        os._exit(1)
