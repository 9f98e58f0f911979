"""Tasks on dask.distributed: a cluster of our own on this machine, or one that is already running."""

import logging
import math
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue

import dask
from distributed import Client, KilledWorker, LocalCluster, as_completed

from vidtrack.batch import stall
from vidtrack.batch.task import WORKER_DIED, Task
from vidtrack.errors import InputError
from vidtrack.output.report.outcome import Outcome

_CONNECT_SECONDS = 10
_SCHEDULER_LOST = "the scheduler was lost; start it and run this again to go on"
_LOCAL_CONFIG = {
    # By default a worker that is still restarting after 15 s is closed for good, and the batch would hang.
    "distributed.deploy.lost-worker-timeout": "365d",
    "distributed.scheduler.allowed-failures": 1,
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # Dask's default hands freed memory back at once, which costs page faults on every frame.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}


def run_on_cluster(
    tasks: Sequence[Task], workers: int, scheduler: str | None, timeout: float
) -> Generator[Outcome, None, None]:
    # Its tracebacks would only repeat what the table says.
    for part in "client", "batched":
        logging.getLogger(f"distributed.{part}").setLevel(logging.CRITICAL)
    with _connected(scheduler) if scheduler else _local(workers, timeout) as client:
        suspects: list[Task] = []
        yield from _run(client, tasks, timeout, suspects)
        # A death also counts against the tasks that waited on that worker, so each gets a turn alone.
        for task in suspects:
            outcomes = list(_run(client, [task], timeout, [])) if client.status == "running" else []
            yield from outcomes or [task.failure(WORKER_DIED)]


def _run(client: Client, tasks: Sequence[Task], timeout: float, suspects: list[Task]) -> Iterator[Outcome]:
    """Tasks whose workers keep dying are added to `suspects`, and have no outcome."""
    # Partials, as dask would take the fields of a dataclass argument apart.
    try:
        futures = client.map(
            _call, [partial(_run_watched, task, timeout) for task in tasks], key="vidtrack", pure=False
        )
    except Exception:  # dask has no one error for a connection that has just dropped
        if client.status == "running":
            raise
        yield from (task.failure(_SCHEDULER_LOST) for task in tasks)
        return
    task_of = dict(zip(futures, tasks, strict=True))
    for future in as_completed(futures, loop=client.loop):
        try:
            yield future.result()
        except KilledWorker:
            suspects.append(task_of[future])
        except CancelledError:
            yield task_of[future].failure(_SCHEDULER_LOST)
        except Exception as error:
            yield task_of[future].failure(f"the cluster could not run it: {type(error).__name__}: {error}")
        future.release()  # or dask would run it again should its worker die later


def _call(run: Callable[[], Outcome]) -> Outcome:
    return run()


def _run_watched(task: Task, timeout: float) -> Outcome:
    """On a worker, which may be shared and so must not be killed: a thread that hangs is left behind."""
    outcomes: SimpleQueue[Outcome] = SimpleQueue()

    def run(timer: stall.StallTimer) -> None:
        outcomes.put(task.run(timer.progress))

    for _ in range(stall.TRIES):
        timer = stall.StallTimer(timeout)
        threading.Thread(target=run, args=(timer,), name="task", daemon=True).start()
        while not timer.expired():
            with suppress(Empty):
                return outcomes.get(timeout=stall.LOOK_EVERY)
    return task.hung(timeout)


@contextmanager
def _local(workers: int, timeout: float) -> Iterator[Client]:
    # A worker that is frozen whole cannot watch itself; the scheduler restarts one that falls silent.
    silence = {"distributed.scheduler.worker-ttl": f"{math.ceil(timeout)}s"}
    with (
        dask.config.set(_LOCAL_CONFIG | silence),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            memory_limit=0,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextmanager
def _connected(scheduler: str) -> Iterator[Client]:
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        address = scheduler.rpartition("@")[2]
        raise InputError(
            f"no dask scheduler answers at {address}; start one, and give its address as tcp://HOST:8786"
        ) from None
    with client:
        if not client.nthreads():
            print("vidtrack: the scheduler has no workers yet; waiting for one", file=sys.stderr)
        yield client
