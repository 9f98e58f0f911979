"""Sparing the pipeline the frames in which an empty scene has not changed."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from vidtrack.records import Frame, Result
from vidtrack.video.picture import reduced_size

QUIET_FOR = 5.0  # seconds without a track or any foreground
LONGEST_SKIP = 0.5  # seconds, so that the background keeps learning and a faint object is not missed
GLANCE_PIXELS = 80 * 60  # averaging down to so few also averages the sensor's noise away
CHANGE = 8  # levels, in any plane


class Idling:
    """Called like `Pipeline.process`. The first frame that shows a change is processed."""

    def __init__(self, process: Callable[[Frame], Result]) -> None:
        self._process = process
        self._active: float | None = None  # when anything was last seen
        self._last: tuple[Result, np.ndarray] | None = None  # while idle: the last result, and its glance

    def __call__(self, frame: Frame) -> Result:
        if self._last and self._repeats(frame, *self._last):
            return replace(self._last[0], number=frame.number, time=frame.time, frame=frame)
        result = self._process(frame)
        if self._active is None or result.tracks or result.events or result.mask is None or result.mask.any():
            self._active = frame.time
        self._last = (result, _glance(frame)) if frame.time - self._active >= QUIET_FOR else None
        return result

    def _repeats(self, frame: Frame, result: Result, glance: np.ndarray) -> bool:
        if frame.time - result.time >= LONGEST_SKIP - 1e-6 or frame.picture.size != result.size:
            return False
        return cv2.norm(_glance(frame), glance, cv2.NORM_INF) < CHANGE


def _glance(frame: Frame) -> np.ndarray:
    return frame.picture.reduced(reduced_size(frame.picture.size, GLANCE_PIXELS)).ravel()
