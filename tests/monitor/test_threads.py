"""Each thread of the main process is made to fail once, with real cameras running."""

import threading

import pytest

from benchmarks.watching import until
from vidtrack.monitor import service
from vidtrack.monitor.alerts.outbox import Outbox
from vidtrack.monitor.cameras.fleet import Fleet
from vidtrack.monitor.cameras.supervisor import Supervisor
from vidtrack.monitor.config import WatchConfig
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import Selection


@pytest.fixture
def config(tmp_path, walker, receiver):
    camera = {"name": "a", "source": str(walker), "loop": True}
    return WatchConfig(
        data=tmp_path, cameras=[camera], alerts=[{"webhook": receiver.url}], clips={"after": 0, "before": 0}
    )


@pytest.mark.parametrize(
    ("owner", "name", "subject"),
    [
        (Supervisor, "_keep_running", "the supervisor of camera a"),
        (Supervisor, "_watch", "camera a"),
        (Supervisor, "_take", "camera a"),
        (Database, "_replace_if_lost", "storing events"),
        (Outbox, "_attempt", "alerting the webhook"),
        (Fleet, "refresh_scenes", "reading the scene files"),
        (service, "enforce_limits", "deleting old records"),
    ],
)
def test_a_failure_is_reported_and_the_work_goes_on(
    config, receiver, monkeypatch, capfd, caplog, owner, name, subject
):
    sound, calls, reported = getattr(owner, name), [], []

    def fail_once(*arguments):
        calls.append(arguments)
        if len(calls) == 1:
            raise KeyError(receiver.url)
        reported.extend(monitor.problems())
        return sound(*arguments)

    monkeypatch.setattr(owner, name, fail_once)
    monitor = service.Monitor(config)
    with monitor:
        until(lambda: len(calls) > 1 and receiver.requests and monitor.events.page(Selection(types=("new",))))
    assert any(line.startswith(subject) and "internal error (KeyError)" in line for line in reported)
    assert "hunter2" not in capfd.readouterr().err + caplog.text


def test_the_death_of_any_other_thread_is_reported(config):
    with service.Monitor(config) as monitor:
        thread = threading.Thread(target=lambda: 1 / 0, name="a library's")
        thread.start()
        thread.join()
        assert any("a library's: internal error" in line for line in monitor.problems())
