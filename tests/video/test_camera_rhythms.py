"""Sound cameras whose pictures come unevenly: rare keyframes, and segments."""

import threading
import time
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

from tests.servers.hls import HlsServer
from tests.servers.rtsp import RtspServer
from tests.video.clips import picture
from tests.video.test_cameras import CALM, assert_rising, next_event, until
from vidtrack import InputError, open_video
from vidtrack.video import segments
from vidtrack.video.camera import Camera
from vidtrack.video.feed import Arrival
from vidtrack.video.picture import ArrayPicture

BRISK = CALM.model_copy(update={"open_timeout": 3, "read_timeout": 2})


def test_a_rare_keyframe_is_awaited(caplog):
    with RtspServer(keyframe_seconds=10) as camera, open_video(camera.url, settings=BRISK) as latecomer:
        assert_rising(list(islice(latecomer, 3)))
    assert not latecomer.report.warnings and "next keyframe" in caplog.text


def test_an_overdue_keyframe_is_named_and_the_wait_can_be_ended():
    with RtspServer(keyframe_seconds=3600) as camera:
        with pytest.raises(InputError, match=r"no keyframe .* keyframe_timeout"):
            open_video(camera.url, settings=CALM.model_copy(update={"keyframe_timeout": 0.5}))
        before = set(threading.enumerate())
        with open_video(
            camera.url, settings=CALM.model_copy(update={"keyframe_timeout": 3600}), patient=True
        ):
            time.sleep(1)
        until(lambda: set(threading.enumerate()) <= before)


def test_a_quiet_scene_is_frozen_only_if_a_keyframe_repeats_it():
    keyframes = threading.Event()

    def feed():
        yield Arrival(still := ArrayPicture(picture(1)))
        while True:
            time.sleep(0.01)
            yield Arrival(still, keyframe=keyframes.is_set())

    with Camera("quiet", feed, CALM.model_copy(update={"frozen_after": 0.2})) as source:
        until(lambda: next(source).time > 1)
        assert not source.take_events()
        keyframes.set()
        assert "frozen" in next_event(source, "camera_offline").details["reason"]


def test_hls_is_played_whole_though_its_segments_outlast_the_read_timeout():
    settings = CALM.model_copy(update={"read_timeout": 0.5})
    with HlsServer(seconds=2) as camera, open_video(camera.url, settings=settings) as source:
        frames = list(islice(source, 60))
    assert_rising(frames)
    assert source.report.dropped < 15 and not source.report.warnings
    assert np.median(np.diff([frame.time for frame in frames])) == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize(
    ("stamps", "hold_up", "shown"),
    [
        ([0, 0.3, 0.6, 0.9, 1.2], 0, [0, 0.3, 0.6, 0.9, 1.2]),
        ([0, 0.3, 0.6, 0.9, 1.2], 0.5, [0, 0.5, 0.7, 0.9, 1.2]),  # catches up, without a burst
        ([0, 0.3, 0.6], 5, [0, 5, 5.3]),
        ([50, 50.3, 0, 0.3, 900, 900.3], 0, [0, 0.3, 0.3, 0.6, 0.6, 0.9]),  # breaks in the clock
    ],
)
def test_pacing(monkeypatch, stamps, hold_up, shown):
    slept = []
    clock = SimpleNamespace(monotonic=lambda: sum(slept), sleep=lambda wait: slept.append(wait + 1e-9))
    monkeypatch.setattr(segments, "time", clock)

    def burst():
        for index, stamp in enumerate(stamps):
            clock.sleep(hold_up if index == 1 else 0)
            yield Arrival(None, stamp)

    times = [clock.monotonic() for arrival in segments.paced(burst()) if arrival]
    assert times == pytest.approx(shown, abs=1e-6)
