"""Tasks on plain local processes. The standard pools fail every task when one process dies."""

import multiprocessing
import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Literal

from vidtrack.batch import stall
from vidtrack.batch.task import WORKER_DIED, Task
from vidtrack.output.report.outcome import Outcome

_TRIES = 3
_KILL_WAIT = 5.0  # seconds; a process that waits for a dead network drive may outlive SIGKILL


def run_in_pool(tasks: Sequence[Task], workers: int, timeout: float) -> Generator[Outcome, None, None]:
    waiting = deque(tasks)
    busy: dict[_Worker, Task] = {}
    idle: list[_Worker] = []
    failures: Counter[Path] = Counter()
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                worker = idle.pop() if idle else _Worker()
                busy[worker] = waiting.popleft()
                worker.begin(busy[worker], timeout)
            wait([worker.pipe for worker in busy], stall.LOOK_EVERY)
            for worker, task in list(busy.items()):
                if (news := worker.news()) is None:
                    continue
                del busy[worker]
                if isinstance(news, Outcome):
                    idle.append(worker)
                    yield news
                    continue
                worker.stop()
                failures[task.folder] += 1
                if failures[task.folder] < (stall.TRIES if news == "hung" else _TRIES):
                    waiting.append(task)
                else:
                    yield task.hung(timeout) if news == "hung" else task.failure(WORKER_DIED)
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

    def begin(self, task: Task, timeout: float) -> None:
        self._timer = stall.StallTimer(timeout)
        with suppress(OSError):  # it has died, as `news` will tell
            self.pipe.send(task)

    def news(self) -> Outcome | Literal["died", "hung"] | None:
        """None while it is working."""
        try:
            while self.pipe.poll():
                if outcome := self.pipe.recv():
                    return outcome
                self._timer.progress()
        except (EOFError, OSError):
            return "died"
        return "hung" if self._timer.expired() else None

    def stop(self) -> None:
        self._process.kill()
        self._process.join(_KILL_WAIT)
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(pipe.recv().run(lambda: pipe.send(None)))


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
