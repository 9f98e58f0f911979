"""Bounded queues that let decoding, analysis and encoding overlap. Errors cross them too."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from itertools import chain
from queue import Empty, Queue
from threading import Event, Thread
from typing import Any, Generic, Self, TypeVar

Item = TypeVar("Item")
_END: Any = object()
_STOP_WAIT = 1.0  # seconds; a producer that waits on a silent camera must not hold up the exit


def read_ahead(items: Iterable[Item], depth: int) -> Generator[Item, None, None]:
    """The same items, made on another thread and at most `depth` ahead. Close it to stop the thread."""
    queue: Queue[Item] = Queue(max(depth, 1))
    stopped = Event()
    errors: list[BaseException] = []

    def produce() -> None:
        try:
            for item in items:
                queue.put(item)
                if stopped.is_set():
                    return
        except BaseException as error:
            errors.append(error)
        if not stopped.is_set():
            queue.put(_END)

    thread = Thread(target=produce, name="read-ahead", daemon=True)
    thread.start()
    try:
        while (item := queue.get()) is not _END:
            yield item
        if errors:
            raise errors[0]
    finally:
        stopped.set()
        with suppress(Empty):
            queue.get_nowait()  # room for the one item that the producer may still put
        thread.join(_STOP_WAIT)


def read_far_ahead(items: Iterable[Item], batch: int) -> Generator[Item, None, None]:
    """As `read_ahead`, for items so small that many can wait: each thread then runs longer undisturbed."""
    with closing(read_ahead(batched(items, batch), 1)) as batches:
        yield from chain.from_iterable(batches)


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """Lists of up to `size` items."""
    batch: list[Item] = []
    try:
        for item in items:
            batch.append(item)
            if len(batch) == size:
                yield batch
                batch = []
    except Exception:
        yield batch  # what was read before the error still counts
        raise
    yield batch


class Worker(Generic[Item]):
    """Calls `handle` on each item, in order, on its own thread.

    An error in `handle` ends the work, and is raised once, by the next `put` or by `close`.
    """

    def __init__(self, handle: Callable[[Item], object], depth: int) -> None:
        self._handle = handle
        self._queue: Queue[Item] = Queue(max(depth, 1))
        self._error: BaseException | None = None
        self._thread = Thread(target=self._work, name="worker", daemon=True)
        self._thread.start()

    def put(self, item: Item) -> None:
        """Waits while `depth` items are already waiting."""
        self._raise_error()
        self._queue.put(item)

    def close(self) -> None:
        """Waits until every item is handled."""
        if self._thread.is_alive():
            self._queue.put(_END)
            self._thread.join()
        self._raise_error()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _work(self) -> None:
        failed = False
        while (item := self._queue.get()) is not _END:
            if failed:
                continue  # keep emptying the queue, so that `put` never blocks for good
            try:
                self._handle(item)
            except BaseException as error:
                self._error, failed = error, True

    def _raise_error(self) -> None:
        if (error := self._error) is not None:
            self._error = None
            raise error
