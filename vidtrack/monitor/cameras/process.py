"""A camera's process, and how it is started."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from queue import SimpleQueue
from typing import NoReturn

from vidtrack.monitor.cameras.link import Link
from vidtrack.monitor.messages import Assignment, Failure, PictureRequest, Stop
from vidtrack.monitor.scene_in_use import SceneInUse
from vidtrack.monitor.worker import cause_of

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
    threading.excepthook = lambda death: _fail(link, death.exc_value)
    _start(lambda: _listen(link, orders))
    try:
        task = orders.get()
        assert isinstance(task, Assignment)
        _serve(task, orders, link)
    except Exception as error:
        _fail(link, error)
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
            if isinstance(order, SceneInUse):
                camera.use_scene(order)
            elif isinstance(order, PictureRequest):
                link.send(camera.picture(order.plain))
        camera.stop()

    _start(beat)
    obeying = _start(obey)
    camera.run()
    obeying.join()  # a recording that has ended still shows its last picture


def _listen(link: Link, orders: SimpleQueue[object]) -> None:
    for order in link:
        orders.put(order)
    os._exit(1)  # the main process has died, and its successor needs the camera


def _start(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def _fail(link: Link, error: BaseException | None) -> NoReturn:
    """An error on any thread ends the process, so that the watchdog starts a sound one."""
    try:
        link.send(Failure(cause_of(error)))
        link.finish_sending()
    finally:
        os._exit(1)
