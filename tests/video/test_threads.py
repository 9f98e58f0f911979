import itertools
import threading

import pytest

from vidtrack.video.threads import Worker, read_ahead, read_far_ahead


def test_read_ahead_keeps_order_and_then_passes_the_error_on():
    seen = []
    with pytest.raises(ZeroDivisionError):
        for item in read_ahead((6 // n for n in (3, 2, 1, 0)), 2):
            seen.append(item)
    assert seen == [2, 3, 6]


def test_read_ahead_is_bounded_and_stops_when_closed():
    counter, before = itertools.count(), set(threading.enumerate())
    items = read_ahead(counter, 3)
    assert next(items) == 0
    threads = set(threading.enumerate()) - before
    items.close()
    for thread in threads:
        thread.join(60)
        assert not thread.is_alive()
    assert threads and next(counter) <= 5


def test_a_worker_handles_everything_before_it_closes():
    handled = []
    with Worker(handled.append, 2) as worker:
        for item in range(100):
            worker.put(item)
    assert handled == list(range(100))


def test_a_workers_error_reaches_the_caller_once():
    worker = Worker(lambda item: 1 / item, 1)
    with pytest.raises(ZeroDivisionError):
        for _ in range(10):
            worker.put(0)
    worker.close()
    with pytest.raises(ZeroDivisionError), Worker(lambda item: 1 / item, 1) as worker:
        worker.put(0)


@pytest.mark.parametrize("count", [0, 7, 8, 21])
def test_reading_far_ahead_gives_every_item_before_an_error(count):
    def failing():
        yield from range(count)
        raise OSError("unreadable")

    assert list(read_far_ahead(range(count), 8)) == list(range(count))
    taken = []
    with pytest.raises(OSError, match="unreadable"):
        taken.extend(read_far_ahead(failing(), 8))
    assert taken == list(range(count))
