"""Tasks on plain local processes. The standard pools fail every task when one process dies."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from vidtrack.batch.task import WORKER_DIED, Task
from vidtrack.output.report.outcome import Outcome

_TRIES = 3


def run_in_pool(tasks: Sequence[Task], workers: int) -> Generator[Outcome, None, None]:
    waiting = deque((task, 1) for task in tasks)
    busy: dict[_Worker, tuple[Task, int]] = {}
    idle: list[_Worker] = []
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                worker = idle.pop() if idle else _Worker()
                busy[worker] = waiting.popleft()
                worker.begin(busy[worker][0])
            ready = wait([worker.pipe for worker in busy])
            worker = next(worker for worker in busy if worker.pipe in ready)
            task, tries = busy.pop(worker)
            if outcome := worker.outcome():
                idle.append(worker)
                yield outcome
            elif tries < _TRIES:
                waiting.append((task, tries + 1))
            else:
                yield task.failure(WORKER_DIED)
    finally:
        for worker in (*busy, *idle):
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()

    def begin(self, task: Task) -> None:
        with suppress(OSError):  # it has died, as `outcome` will tell
            self.pipe.send(task)

    def outcome(self) -> Outcome | None:
        """None if the process has died."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(pipe.recv().run())


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
