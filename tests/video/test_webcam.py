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
    device = SimpleNamespace(opens=True, works=True, image=picture(1), captures=[])

    class Capture:
        def __init__(self, number, back_end):
            self.opened_as = number, back_end, threading.current_thread()
            self.asked, self.released = {}, threading.Event()
            self.set, self.release = self.asked.__setitem__, self.released.set
            device.captures.append(self)

        def isOpened(self):
            return device.opens is True or len(device.captures) == device.opens

        def read(self):
            time.sleep(0.01)
            return (True, device.image) if device.works else (False, None)

    monkeypatch.setattr(cv2, "VideoCapture", Capture)
    monkeypatch.setattr("vidtrack.video.webcam._DEVICES", tmp_path)
    monkeypatch.setattr("vidtrack.video.webcam._PERMISSION_PAUSE", 0)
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


@pytest.mark.parametrize(("platform", "place"), [("linux", 0), ("win32", -1)])
def test_the_format_is_asked_for_when_the_back_end_keeps_it(device, system, platform, place):
    system.platform = platform
    open_video(0, fps=30, settings=StreamSettings(width=1280, height=720)).close()
    asked = list(device.captures[0].asked)
    assert len(asked) == 4 and asked[place] == cv2.CAP_PROP_FOURCC


def test_macos_gets_time_to_ask_for_permission(device, system, caplog):
    device.opens, system.platform = 5, "darwin"  # at the fifth try
    with open_video(0) as source:
        assert next(source).picture.size == SIZE
    assert {capture.opened_as[2] for capture in device.captures} == {threading.current_thread()}
    assert "waiting for permission" in caplog.text


def test_a_monochrome_webcam_gives_colour_pictures(device):
    device.image = device.image[..., 0].copy()
    with open_video(0) as source:
        assert next(source).picture.bgr().shape == (*SIZE[::-1], 3)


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
