"""The webcam adapter, against a stand-in for OpenCV's capture."""

import threading
import time
from itertools import islice
from types import SimpleNamespace

import cv2
import pytest

from tests.video.clips import SIZE, picture
from vidtrack import InputError, open_video
from vidtrack.settings.stream import StreamSettings


@pytest.fixture
def device(monkeypatch, tmp_path):
    device = SimpleNamespace(opens=True, works=True, captures=[])

    class Capture:
        def __init__(self, number, back_end):
            self.opened_as = number, back_end, threading.current_thread()
            self.asked, self.released = {}, threading.Event()
            self.set, self.release = self.asked.__setitem__, self.released.set
            device.captures.append(self)

        def isOpened(self):
            return device.opens

        def read(self):
            time.sleep(0.01)
            return (True, picture(1)) if device.works else (False, None)

    monkeypatch.setattr(cv2, "VideoCapture", Capture)
    monkeypatch.setattr("vidtrack.video.webcam._DEVICES", tmp_path)
    return device


@pytest.fixture(autouse=True)
def system(monkeypatch):
    system = SimpleNamespace(platform="linux")
    monkeypatch.setattr("vidtrack.video.webcam.sys", system)
    return system


@pytest.mark.parametrize(
    ("platform", "back_end"),
    [("linux", cv2.CAP_V4L2), ("darwin", cv2.CAP_AVFOUNDATION), ("win32", cv2.CAP_DSHOW)],
)
@pytest.mark.parametrize("name", [2, "2", "/dev/video2"])
def test_a_webcam_opens_on_the_calling_thread_as_asked(device, system, platform, back_end, name):
    system.platform = platform
    with open_video(name, fps=30, settings=StreamSettings(width=1280, height=720)) as source:
        first, second = islice(source, 2)
    (capture,) = device.captures
    assert capture.opened_as == (2, back_end, threading.current_thread())
    assert {cv2.CAP_PROP_FRAME_WIDTH: 1280, cv2.CAP_PROP_FPS: 30}.items() <= capture.asked.items()
    assert source.name == "webcam 2" and first.picture.size == SIZE and first.time < second.time
    assert capture.released.wait(60)


@pytest.mark.parametrize(
    ("platform", "advice"),
    [("linux", "plug a webcam in"), ("darwin", "Privacy & Security"), ("win32", "desktop apps")],
)
def test_a_webcam_that_does_not_open_gets_advice(device, system, platform, advice):
    device.opens, system.platform = False, platform
    with pytest.raises(InputError, match=advice):
        open_video(0)


def test_a_busy_webcam_is_named(device, tmp_path):
    (tmp_path / "video0").touch()
    device.works = False
    with pytest.raises(InputError, match="close any other program"):
        open_video(0)


def test_an_unplugged_webcam_is_opened_again(device):
    with open_video(0, settings=StreamSettings(first_retry=0.01)) as source:
        device.works = False
        assert device.captures[0].released.wait(60)
        next(source)
        device.works = True
        next(source)
        assert [event.type for event in source.take_events()] == ["camera_offline", "camera_online"]
