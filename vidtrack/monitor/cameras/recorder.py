"""Which frames belong in which clip."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from vidtrack.monitor.cameras.encoder import ClipEncoder
from vidtrack.monitor.config import ClipConfig
from vidtrack.monitor.storage.clip_files import clip_name


class _Shot(NamedTuple):
    time: float
    clock: float
    planes: np.ndarray  # I420: half the memory of BGR


@dataclass(slots=True)
class _Clip:
    name: str
    start: float
    written: float  # the time of its last frame so far
    until: float


class ClipRecorder:
    """Keeps the last few seconds, so that a clip can begin before its event."""

    def __init__(self, config: ClipConfig, camera_key: str, encoder: ClipEncoder) -> None:
        self._config, self._key, self._encoder = config, camera_key, encoder
        self._recent: deque[_Shot] = deque()
        self._open: list[_Clip] = []  # two, while a long one finishes and its successor begins
        self._named = 0.0

    def add(self, image: np.ndarray, time: float, clock: float) -> None:
        """The picture's sides must be even."""
        self._recent.append(_Shot(time, clock, cv2.cvtColor(image, cv2.COLOR_BGR2YUV_I420)))
        for clip in list(self._open):
            self._catch_up(clip)
            if time > clip.until + self._config.before:  # until then, another event would overlap it
                self._end(clip)
        while self._recent[0].time < time - self._config.before - 1 / self._config.fps:
            self._recent.popleft()

    def cover(self, type: str, time: float) -> tuple[str | None, float | None]:
        """Record an event that has just happened. Returns its clip, and how far into that it comes."""
        if not self._recent or (self._config.types is not None and type not in self._config.types):
            return None, None
        time = min(time, self._recent[-1].time + 1 / self._config.fps)  # a camera may have fallen silent
        if not self._open or time - self._open[-1].start > self._config.before + self._config.longest:
            self._begin()
        clip = self._open[-1]
        clip.until = max(clip.until, time + self._config.after)
        self._catch_up(clip)
        return clip.name, round(max(0.0, time - clip.start), 2)

    def covering(self, time: float) -> list[str]:
        """The names of the clips that show this moment."""
        return [clip.name for clip in self._open if time <= clip.until]

    def finish(self) -> None:
        """End the open clips, because no frames are coming."""
        for clip in list(self._open):
            self._end(clip)

    def forget(self) -> None:
        """Also drop the last seconds, which may show what is now private."""
        self.finish()
        self._recent.clear()

    def _begin(self) -> None:
        first = self._recent[0]
        # The same first frame may start two clips, if the camera has stalled; their names must differ.
        self._named = first.clock if abs(first.clock - self._named) > 1 else self._named + 0.002
        clip = _Clip(clip_name(self._key, self._named), first.time, -np.inf, first.time)
        self._encoder.begin(clip.name, self._recent[-1].planes)
        self._open.append(clip)

    def _catch_up(self, clip: _Clip) -> None:
        for shot in self._recent:
            if clip.written < shot.time and clip.written < clip.until:
                self._encoder.write(clip.name, shot.planes, shot.time)
                clip.written = shot.time

    def _end(self, clip: _Clip) -> None:
        self._open.remove(clip)
        self._encoder.end(clip.name, clip.written - clip.start)
