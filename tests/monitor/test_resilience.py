import os
import signal

import psutil
import pytest

from benchmarks import watching
from benchmarks.watch_kills import kill_repeatedly
from benchmarks.watching import Watch, frames_in, until
from tests.monitor.traps import lay_traps, trapped_program
from tests.servers.mjpeg import MjpegServer


def test_kills_lose_nothing_that_was_served(tmp_path):
    outcome = kill_repeatedly(tmp_path, 3)
    assert outcome.served
    assert outcome.clips
    assert (outcome.lost, outcome.lost_visits, outcome.unplayable, outcome.stray_files) == (set(), 0, 0, 0)


def connections(watch, camera):
    return watch.every("events", camera=camera, type=["camera_offline", "camera_online"])


def test_a_hung_camera_is_restarted_while_another_carries_on_and_none_outlives_its_parent(tmp_path, walker):
    cameras = [{"name": name, "source": walker, "loop": True} for name in "ab"]
    with Watch(tmp_path, cameras=cameras, watchdog=5) as watch:
        hung, other = watch.until_online()
        os.kill(hung["pid"], signal.SIGSTOP)
        until(lambda: not psutil.pid_exists(hung["pid"]) and len(connections(watch, "a")) >= 2)
        assert [event.get("reason") for event in connections(watch, "a")][:2] == ["it hung", None]
        assert watch.cameras()[1]["frames"] > other["frames"] + 10

        orphans = psutil.Process(watch.process.pid).children(recursive=True)
        watch.process.kill()
        until(lambda: all(map(has_ended, orphans)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_network_camera_goes_away_and_comes_back_without_showing_its_password(tmp_path):
    with MjpegServer(credentials=("admin", "hunter2")) as server:
        source = server.url.replace("://", "://admin:hunter2@")
        with Watch(tmp_path, cameras=[{"name": "a", "source": source}]) as watch:
            [camera] = watch.until_online()
            server.stop()
            until(lambda: watch.http.get("/api/health").status_code == 503)
            shown = watch.http.get("/api/health").text + str(psutil.Process(camera["pid"]).cmdline())
            server.start()
            until(lambda: watch.http.get("/api/health").status_code == 200 and connections(watch, "a")[1:])
            assert [event["type"] for event in connections(watch, "a")][:2] == [
                "camera_offline",
                "camera_online",
            ]
            assert watch.cameras()[0]["restarts"] == 0
    assert "hunter2" not in shown + watch.log()
    assert b"hunter2" not in (watch.data / "vidtrack.db").read_bytes()


@pytest.mark.skipif(not hasattr(psutil, "RLIMIT_FSIZE"), reason="needs Linux")
def test_tracking_goes_on_while_the_disk_takes_nothing_and_events_are_stored_afterwards(tmp_path, walker):
    camera = {"name": "a", "source": walker, "loop": True}
    with Watch(tmp_path, cameras=[camera], clips={"longest": 1, "before": 1, "after": 1}) as watch:
        until(lambda: watch.every("clips"))
        processes = [psutil.Process(pid) for pid in (watch.process.pid, watch.cameras()[0]["pid"])]
        for process in processes:
            process.rlimit(psutil.RLIMIT_FSIZE, (0, psutil.RLIM_INFINITY))
        until(lambda: len(watch.get("/api/status")["problems"]) == 2)
        stored, frames = watch.every("events"), watch.cameras()[0]["frames"]
        until(lambda: watch.cameras()[0]["frames"] > frames + 45)
        assert watch.every("events") == stored

        for process in processes:
            process.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY,) * 2)
        until(lambda: watch.get("/api/status")["healthy"])
        ids = [event["id"] for event in watch.every("events")]
        assert ids == list(range(1, len(ids) + 1))
        assert len(ids) > len(stored)
        assert watch.cameras()[0]["restarts"] == 0
        assert all(frames_in(watch.data / clip["video"].lstrip("/")) for clip in watch.every("clips"))


@pytest.mark.parametrize("started_as", ["script", "module"])
def test_cameras_import_nothing_from_the_current_folder(tmp_path, walker, monkeypatch, started_as):
    if started_as == "script":
        monkeypatch.setattr(watching, "VIDTRACK", trapped_program(tmp_path))
    else:  # `python -m` itself looks there for the first few modules
        lay_traps(tmp_path, "numpy", "cv2", "numba")
    monkeypatch.chdir(tmp_path)
    with Watch(tmp_path, cameras=[{"name": "a", "source": walker}]) as watch:
        until(lambda: watch.cameras()[0]["frames"] or watch.cameras()[0]["restarts"])
        assert (watch.cameras()[0]["restarts"], list(tmp_path.glob("*.imported"))) == (0, [])
