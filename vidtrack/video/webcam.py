"""A webcam, through OpenCV."""

import logging
import os
import sys
import time
from pathlib import Path

import cv2

from vidtrack.settings.stream import StreamSettings
from vidtrack.video.feed import Arrival, Connection, Offline
from vidtrack.video.picture import ArrayPicture

_BACK_ENDS = {
    "linux": (cv2.CAP_V4L2,),
    "darwin": (cv2.CAP_AVFOUNDATION,),
    "win32": (cv2.CAP_DSHOW, cv2.CAP_MSMF),  # DirectShow opens in a fraction of the time
}
_BUSY = "it gives no pictures; close any other program that is using it"
_ADVICE = {
    "darwin": "it cannot be opened; allow your terminal in System Settings > Privacy & Security > Camera, "
    "and close any other program that is using it",
    "win32": "it cannot be opened; allow desktop apps in Settings > Privacy > Camera, "
    "and close any other program that is using it",
}
_MOST_FAILED_READS = 5  # in a row; some webcams fail a few while they wake
_PERMISSION_TRIES, _PERMISSION_PAUSE = 15, 2.0  # seconds
_DEVICES = Path("/dev")


class Webcam:
    """Opens at once, on the calling thread: macOS asks for permission only on the main one."""

    def __init__(self, number: int, settings: StreamSettings, fps: float | None) -> None:
        self._number = number
        self._wishes = {
            cv2.CAP_PROP_FRAME_WIDTH: settings.width,
            cv2.CAP_PROP_FRAME_HEIGHT: settings.height,
            cv2.CAP_PROP_FPS: fps,
        }
        self._first = [self._open() or self._open_once_permitted()]

    def __call__(self) -> Connection:
        capture = self._first.pop() if self._first else self._open()
        if capture is None:
            raise Offline(self._why_not())
        try:
            failures = 0
            while failures < _MOST_FAILED_READS:
                worked, image = capture.read()
                failures = 0 if worked else failures + 1
                if worked:
                    is_grey = image.ndim == 2  # as DirectShow delivers a monochrome camera
                    yield Arrival(ArrayPicture(cv2.cvtColor(image, cv2.COLOR_GRAY2BGR) if is_grey else image))
        finally:
            capture.release()
        raise Offline(self._why_not() if sys.platform == "linux" else _BUSY)

    def _open_once_permitted(self) -> cv2.VideoCapture | None:
        """On macOS, OpenCV puts up the question and fails at once, without waiting for the answer."""
        if sys.platform != "darwin":
            return None
        logging.getLogger(__name__).warning(
            "waiting for permission to use the webcam; allow it if macOS asks"
        )
        for _ in range(_PERMISSION_TRIES):
            time.sleep(_PERMISSION_PAUSE)
            if capture := self._open():
                return capture
        return None

    def _open(self) -> cv2.VideoCapture | None:
        level = cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)  # we name the cause
        try:
            for back_end in _BACK_ENDS.get(sys.platform, (cv2.CAP_ANY,)):
                capture = cv2.VideoCapture(self._number, back_end)
                if capture.isOpened():
                    self._ask(capture, back_end)
                    return capture
            return None
        finally:
            cv2.utils.logging.setLogLevel(level)

    def _ask(self, capture: cv2.VideoCapture, back_end: int) -> None:
        wishes = {key: value for key, value in self._wishes.items() if value}
        if wishes:  # uncompressed, USB 2 carries large pictures only a few times a second
            compressed = {cv2.CAP_PROP_FOURCC: cv2.VideoWriter.fourcc(*"MJPG")}
            # DirectShow forgets the format at each change of size or rate; V4L2 fits both to the format.
            wishes = wishes | compressed if back_end == cv2.CAP_DSHOW else compressed | wishes
        for key, value in wishes.items():
            capture.set(key, value)

    def _why_not(self) -> str:
        if sys.platform != "linux":
            return _ADVICE.get(sys.platform, _BUSY)
        device = _DEVICES / f"video{self._number}"
        if not device.exists():
            return f"there is no {device}; plug a webcam in, or give another number, a stream URL or a file"
        if not os.access(device, os.R_OK | os.W_OK):
            return f"you may not use {device}; join the group 'video' and log in again"
        return _BUSY
