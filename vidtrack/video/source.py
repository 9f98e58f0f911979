"""Opening whatever users name as a source: a file, a folder of stills, a webcam or a stream."""

import math
import os
import re
from functools import partial
from pathlib import Path

import cv2  # noqa: F401  # on Linux, a user's cv2.imshow hangs if av was imported first

from vidtrack.errors import InputError
from vidtrack.settings.stream import StreamSettings
from vidtrack.video.address import is_url, private_url, public_name
from vidtrack.video.base import Source, Span
from vidtrack.video.camera import Camera
from vidtrack.video.certificates import is_encrypted, python_context
from vidtrack.video.network import connect
from vidtrack.video.paced import Paced
from vidtrack.video.recording import Recording
from vidtrack.video.stills import Stills
from vidtrack.video.webcam import Webcam

__all__ = ["Source", "is_camera", "open_video", "usable_url"]


def open_video(
    source: str | int | os.PathLike[str],
    *,
    start: float = 0.0,
    duration: float | None = None,
    fps: float | None = None,
    settings: StreamSettings | None = None,
    realtime: bool = False,
    patient: bool = False,
) -> Source:
    """The frames of a file, a folder of stills, a webcam number or a stream URL.

    `start` and `duration` choose a span in seconds. `fps` replaces a recording's own timing, or asks a
    webcam for that rate. `realtime` plays a recording at its own speed. A camera that cannot be reached
    raises `InputError`, unless `patient`: then it is reported offline and tried until it answers.
    """
    span = _span(start, duration)
    if fps is not None and not 0 < fps <= 1000:
        raise InputError(f"the frame rate must be above 0 and at most 1000, not {fps:g}")
    name = public_name(source)
    if is_camera(source):
        if start:
            raise InputError("a camera cannot start at a later time: leave the start out")
        settings = settings or StreamSettings()
        if (webcam := _webcam_number(source)) is not None:
            return Camera(f"webcam {webcam}", Webcam(webcam, settings, fps), settings, span.end, patient)
        url = usable_url(str(source), settings)
        return Camera(name, partial(connect, url, settings), settings, span.end, patient)
    if name != str(source):
        raise InputError(f"there is no such file as {name}: a camera's address starts rtsp:// or http://")
    path = Path(name)
    recording = Stills(path, span, fps) if os.path.isdir(path) else Recording(path, span, fps)  # noqa: PTH112
    return Paced(recording) if realtime else recording


def usable_url(source: str, settings: StreamSettings) -> str:
    """The address for FFmpeg. Refuses what no retry would mend, such as an unusable CA file."""
    url = private_url(source)
    if is_encrypted(url):
        python_context(settings)
    return url


def is_camera(source: str | int | os.PathLike[str]) -> bool:
    return _webcam_number(source) is not None or is_url(source)


def _webcam_number(source: object) -> int | None:
    """A file or folder whose name is a number comes before the webcam of that number."""
    if isinstance(source, str) and source.isdigit() and os.path.lexists(source):
        return None
    number = re.fullmatch(r"(?:/dev/video)?([0-9]{1,3})", str(source))
    return int(number[1]) if number else None


def _span(start: float, duration: float | None) -> Span:
    if not 0 <= start < math.inf:
        raise InputError(f"the start must be 0 seconds or more, not {start:g}")
    if duration is not None and not duration > 0:
        raise InputError(f"the duration must be above 0 seconds, not {duration:g}")
    return Span(start, math.inf if duration is None else start + duration)
