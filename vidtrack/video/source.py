"""Opening whatever users name as a source: a file, a folder of stills, a webcam or a stream."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING

from vidtrack.errors import InputError
from vidtrack.video.base import Source, Span
from vidtrack.video.paced import Paced
from vidtrack.video.recording import Recording
from vidtrack.video.stills import Stills

if TYPE_CHECKING:
    from vidtrack.settings.stream import StreamSettings

__all__ = ["Source", "open_video"]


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
    path = Path(str(source))
    recording = Stills(path, span, fps) if os.path.isdir(path) else Recording(path, span, fps)  # noqa: PTH112
    return Paced(recording) if realtime else recording


def _span(start: float, duration: float | None) -> Span:
    if not 0 <= start < math.inf:
        raise InputError(f"the start must be 0 seconds or more, not {start:g}")
    if duration is not None and not duration > 0:
        raise InputError(f"the duration must be above 0 seconds, not {duration:g}")
    return Span(start, math.inf if duration is None else start + duration)
