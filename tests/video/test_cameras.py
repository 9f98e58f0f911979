"""Network cameras that misbehave, served for real on loopback."""

import functools
import http.server
import re
import subprocess
import sys
import threading
import time
import traceback
from itertools import islice, pairwise

import numpy as np
import pytest

from tests.output.helpers import running
from tests.servers.mjpeg import MjpegServer, crossing_box
from tests.servers.rtsp import RtspServer
from tests.video.clips import write_clip
from vidtrack import InputError, open_video
from vidtrack.settings.stream import StreamSettings
from vidtrack.video.address import PASSWORD_VARIABLE, USER_VARIABLE

CALM = StreamSettings(open_timeout=60, read_timeout=60, first_retry=0.05, longest_retry=0.2)
HASTY = CALM.model_copy(update={"read_timeout": 1.5})
PASSWORD = "p@ss/w:o?r#d+ 100%&"
both_kinds = pytest.mark.parametrize("kind", [MjpegServer, RtspServer])


def until(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def next_event(source, kind):
    return until(lambda: [event for event in source.take_events() if event.type == kind])[0]


def with_login(url, login):
    return url.replace("://", f"://{login}@")


def assert_rising(frames):
    assert all(a.time < b.time and a.number + 1 == b.number for a, b in pairwise(frames))


@pytest.mark.parametrize("transport", ["tcp", "udp"])
def test_rtsp_frames_are_spaced_by_the_cameras_clock(transport):
    settings = CALM.model_copy(update={"transport": transport})
    with RtspServer(fps=10) as camera, open_video(camera.url, settings=settings) as source:
        frames = list(islice(source, 12))
        assert source.live and not list(source.samples(5, 10))
    assert_rising(frames)
    assert frames[0].picture.size == (320, 240)
    steps = np.diff([frame.time for frame in frames]) * 10
    assert np.median(abs(steps - steps.round())) < 0.01


def test_mjpeg_frames_are_timed_by_arrival():
    with MjpegServer(fps=5) as camera, open_video(camera.url, settings=CALM) as source:
        frames = list(islice(source, 12))
    assert frames[-1].time > 1  # FFmpeg's invented clock would say 0.44


@both_kinds
def test_a_stall_is_reported_and_survived(kind):
    with kind() as camera, open_video(camera.url, settings=HASTY, patient=True) as source:
        frames = list(islice(source, 3))
        source.take_events()
        camera.stall()
        offline = next_event(source, "camera_offline")
        camera.resume()
        online = next_event(source, "camera_online")
        frames += islice(source, 3)
    assert_rising(frames)
    assert frames[2].time < offline.time < online.time < frames[-1].time
    assert source.report.reconnects >= 1 and source.report.complete


@both_kinds
def test_a_restart_at_another_size_is_survived(kind):
    with kind() as camera, open_video(camera.url, settings=CALM) as source:
        frames = list(islice(source, 3))
        camera.stop()
        offline = next_event(source, "camera_offline")
        camera.size = (480, 270)
        camera.start()
        online = next_event(source, "camera_online")
        frames += islice(source, 3)
    assert_rising(frames)
    assert (frames[0].picture.size, frames[-1].picture.size) == ((320, 240), (480, 270))
    assert online.details["offline_seconds"] == pytest.approx(online.time - offline.time, abs=1.1)
    assert source.report.reconnects == 1
    assert offline.details["reason"] in source.report.warnings[0]


def test_each_hang_up_gives_one_pair_of_events():
    events = []
    with MjpegServer() as camera, open_video(camera.url, settings=CALM) as source:
        for count in (1, 2, 3):
            camera.hang_up()
            until(lambda count=count: events.extend(source.take_events()) or len(events) == 2 * count)
    assert [event.type for event in events] == ["camera_offline", "camera_online"] * 3
    assert source.report.reconnects == 3
    assert events[0].details["reason"] == "the camera hung up"


def test_the_size_may_change_within_a_connection():
    with MjpegServer() as camera, open_video(camera.url, settings=CALM) as source:
        camera.size = (640, 360)
        frame = until(lambda: (frame := next(source)).picture.size == (640, 360) and frame)
    assert frame.picture.bgr().shape == (360, 640, 3)
    assert source.report.reconnects == 0


def test_a_frozen_picture_is_offline_until_it_changes():
    settings = CALM.model_copy(update={"frozen_after": 0.5})
    still = MjpegServer(lambda _, size: crossing_box(40, size))
    with still as camera, open_video(camera.url, settings=settings) as source:
        assert "frozen" in next_event(source, "camera_offline").details["reason"]
        until(lambda: camera.requests >= 3)
        assert not source.take_events()
        camera.picture = crossing_box
        next_event(source, "camera_online")


def test_a_stream_that_turns_to_rubbish_is_offline():
    with MjpegServer() as camera, open_video(camera.url, settings=HASTY, patient=True) as source:
        next(source)
        camera.picture = lambda *_: b"not a picture" * 20
        until(lambda: re.search("can be decoded|not video", str(source.report.warnings)))


def test_a_slow_reader_gets_the_newest_frame_and_a_count_of_the_rest():
    def numbered(index, size):
        return np.full((size[1], size[0], 3), 4 * min(index, 50), np.uint8)

    with MjpegServer(numbered) as camera, open_video(camera.url, settings=CALM) as source:
        first = next(source)
        until(lambda: source.report.dropped >= 10)
        dropped = source.report.dropped
        second = next(source)
    assert second.number == 2
    assert (second.picture.bgr().mean() - first.picture.bgr().mean()) / 4 > dropped
    assert source.delay(first) > source.delay(second) > 0


@both_kinds
def test_a_password_may_hold_any_punctuation(kind, monkeypatch):
    with kind(credentials=("admin", PASSWORD)) as camera:
        monkeypatch.setenv("DOOR", PASSWORD)
        for login in (f"admin:{PASSWORD}", "admin:${DOOR}"):
            with open_video(with_login(camera.url, login), settings=CALM) as source:
                assert next(source).number == 1 and source.name == camera.url
        monkeypatch.setenv(USER_VARIABLE, "admin")
        monkeypatch.setenv(PASSWORD_VARIABLE, PASSWORD)
        with open_video(camera.url, settings=CALM) as source:
            assert next(source).number == 1


@both_kinds
def test_a_refused_password_is_named_but_not_shown(kind):
    with kind(credentials=("admin", "other")) as camera:
        url = with_login(camera.url, "admin:hunter2")
        with pytest.raises(InputError, match="refused the user name or password") as caught:
            open_video(url, settings=CALM)
    error = caught.value
    while error:  # even the causes that a traceback hides
        assert "hunter2" not in "".join(traceback.format_exception(error)) + repr(error)
        error = error.__context__


def test_a_password_changed_while_running_is_named():
    with (
        MjpegServer() as camera,
        open_video(with_login(camera.url, "admin:hunter2"), settings=CALM) as source,
    ):
        camera.credentials = ("admin", "other")
        camera.hang_up()
        until(lambda: any("password" in warning for warning in source.report.warnings))
        camera.credentials = ("admin", "hunter2")
        next_event(source, "camera_online")
    assert "hunter2" not in repr(source.report)


@both_kinds
def test_a_wrong_path_or_port_is_named(kind):
    with kind() as camera, pytest.raises(InputError, match="no stream at that path"):
        open_video(camera.url.replace("video", "other"), settings=CALM)
    with pytest.raises(InputError, match="connection was refused"):
        open_video(camera.url, settings=CALM)


@both_kinds
def test_a_silent_camera_times_out_on_opening(kind):
    with kind() as camera, pytest.raises(InputError, match="did not answer in time"):
        camera.stall()
        open_video(camera.url, settings=StreamSettings(open_timeout=0.5))


def test_a_patient_source_waits_for_a_camera_that_is_down():
    with MjpegServer() as camera:
        camera.stop()
        with open_video(camera.url, settings=CALM, patient=True) as source:
            assert "refused" in next_event(source, "camera_offline").details["reason"]
            camera.start()
            assert next(source).number == 1


def test_retries_back_off():
    settings = CALM.model_copy(update={"first_retry": 0.05, "longest_retry": 10})
    with MjpegServer() as camera:
        began = time.monotonic()
        with open_video(camera.url + "/missing", settings=settings, patient=True):
            until(lambda: camera.requests >= 6)
    assert time.monotonic() - began >= 0.05 * (1 + 2 + 4 + 8 + 16)


def test_giving_up_leaves_the_reading_incomplete():
    settings = CALM.model_copy(update={"give_up_after": 0.3})
    with MjpegServer() as camera, open_video(camera.url, settings=settings) as source:
        camera.stop()
        list(source)
    assert not source.report.complete and "gave up" in source.report.warnings[-1]


def test_a_duration_ends_the_reading():
    with MjpegServer() as camera, open_video(camera.url, duration=0.7, settings=CALM) as source:
        assert 0 <= list(source)[-1].time < 0.8
    assert source.report.complete


def test_closing_does_not_wait_for_a_stalled_camera():
    settings = StreamSettings(open_timeout=60, read_timeout=3600)
    with MjpegServer() as camera:
        source = open_video(camera.url, settings=settings)
        camera.stall()
        reader = threading.Thread(target=list, args=(source,))
        reader.start()
        source.close()
        reader.join(60)
        assert not reader.is_alive()


# The last steps of a process are made to last, so that a read left running is sure to meet them.
SLOW_TO_END = """
import ctypes, gc, sys, vidtrack
libc = ctypes.CDLL(None)
libc.__cxa_atexit(libc.usleep, ctypes.c_void_p(300_000), None)
source = vidtrack.open_video(sys.argv[1], settings=vidtrack.Settings(stream={"read_timeout": 2}).stream)
input("open\\n")
gc.freeze()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="uses glibc's exit handlers")
@both_kinds
def test_a_program_ends_cleanly_while_its_camera_is_silent(kind):
    with kind() as camera, running(camera.url, program=("-c", SLOW_TO_END), stdin=subprocess.PIPE) as process:
        assert process.stdout.readline() == "open\n"
        camera.stall()
        time.sleep(0.55)  # midway between two of PyAV's checks
        assert process.communicate("\n") == ("", "")
    assert process.returncode == 0


def test_a_file_on_a_web_server_is_not_replayed_for_ever(tmp_path):
    write_clip(tmp_path / "clip.mkv")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with pytest.raises(InputError, match="a file, not a live stream"):
            open_video(f"http://127.0.0.1:{server.server_port}/clip.mkv", settings=CALM)
        server.shutdown()
