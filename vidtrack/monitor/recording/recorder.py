"""Which moments belong in which clip."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import cv2
import numpy as np

from vidtrack.monitor.config import ClipConfig
from vidtrack.monitor.recording.clip_writer import ClipWriter
from vidtrack.monitor.recording.tape import Reel
from vidtrack.monitor.storage.clip_files import clip_name
from vidtrack.records import Result, Size, Track

BATCH = 0.5  # seconds of a clip that are handed to its writer at once


class _Moment(NamedTuple):
    time: float
    clock: float
    position: float  # on the reel, if there is one
    tracks: tuple[Track, ...]
    size: Size
    planes: np.ndarray | None  # I420, which is half the memory of BGR; only where it may be encoded


@dataclass(slots=True)
class _Clip:
    name: str
    start: float  # in the frames' time, as are the next four
    first_event: float
    until: float
    written: float = -math.inf
    handed_over: float = -math.inf
    had_tracks: bool = False
    reel: Reel | None = None  # that it is copied from
    origin: float = 0.0  # where on the reel it starts
    next_packet: int = 0


class ClipRecorder:
    """Keeps the last few seconds, so that a clip can begin before its event.

    A clip is copied from the camera's own packets if they are on offer when it begins, and else encoded.
    """

    def __init__(
        self, config: ClipConfig, camera_key: str, writer: ClipWriter, picture: Callable[[], np.ndarray]
    ) -> None:
        """`picture` gives the latest frame, with even sides."""
        self._config, self._key, self._writer, self._picture = config, camera_key, writer, picture
        self._recent: deque[_Moment] = deque()
        self._offered: Reel | None = None
        self._reel: Reel | None = None  # the same, while a clip can begin on it
        self._open: list[_Clip] = []  # two, while a long one finishes and its successor begins
        self._named = self._next_due = 0.0
        self.left_out = 0  # frames, because the writer fell behind

    @property
    def is_copying(self) -> bool:
        return self._reel is not None

    def add(self, result: Result, clock: float, reel: Reel | None = None, stamp: float | None = None) -> None:
        """`stamp` is the frame's place on the `reel`, if it was decoded from that."""
        assert result.size is not None
        time, period = result.time, 1 / self._config.most_fps
        if time < self._next_due:
            return
        self._next_due = max(self._next_due, time - period / 2) + period
        if reel is not self._offered:  # places on one reel mean nothing on another
            self.forget()
            self._offered = reel
        self._reel = reel if reel and reel.keyframe_before(math.inf) else None
        encoding = not self._reel or not all(clip.reel for clip in self._open)
        planes = cv2.cvtColor(self._picture(), cv2.COLOR_BGR2YUV_I420) if encoding else None
        position = (clock - reel.lag if stamp is None else stamp) if reel else time
        self._recent.append(_Moment(time, clock, position, result.tracks, result.size, planes))
        for clip in list(self._open):
            if time > clip.until + self._config.before:  # until then, another event would overlap it
                self._end(clip)
            elif time - clip.handed_over >= BATCH:
                self._catch_up(clip)
        while self._recent[0].time < time - self._config.before - period - BATCH:
            self._recent.popleft()

    def cover(self, type: str, time: float) -> tuple[str | None, float | None]:
        """Record an event that has just happened. Returns its clip, and how far into that it comes."""
        if not self._recent or (self._config.types is not None and type not in self._config.types):
            return None, None
        time = min(time, self._recent[-1].time + 1 / self._config.most_fps)  # a camera may have fallen silent
        if not self._open or time - self._open[-1].first_event > self._config.longest:
            self._begin(time)
        clip = self._open[-1]
        resumed, clip.until = clip.written >= clip.until, max(clip.until, time + self._config.after)
        if resumed or clip.written == -math.inf:  # or the oldest of its moments would be dropped first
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
        self._reel = None

    def _begin(self, time: float) -> None:
        now, before = self._recent[-1], self._config.before
        keyframe = self._reel and self._reel.keyframe_before(now.position - before)
        if keyframe:
            start = now.time - (now.position - keyframe.pts)
        else:
            earliest = now.time - before - 0.5 / self._config.most_fps
            start = next(
                (it.time for it in self._recent if it.planes is not None and it.time >= earliest), now.time
            )
        # The same frame may start two clips, if keyframes are rare or the camera has stalled.
        clock = now.clock - (now.time - start)
        self._named = clock if abs(clock - self._named) > 1 else self._named + 0.002
        self._open.append(clip := _Clip(clip_name(self._key, self._named), start, time, time))
        if keyframe and self._reel:
            clip.reel, clip.origin, clip.next_packet = self._reel, keyframe.pts, keyframe.number
            self._writer.begin_copying(clip.name, self._picture(), self._reel, keyframe.pts)
        else:
            self._writer.begin_encoding(clip.name, self._picture())

    def _catch_up(self, clip: _Clip) -> None:
        clip.handed_over, boxes = self._recent[-1].time, []
        for moment in self._recent:
            if clip.start <= moment.time and clip.written < min(moment.time, clip.until):
                clip.written = moment.time
                seconds = moment.position - clip.origin if clip.reel else moment.time - clip.start
                if moment.tracks or clip.had_tracks:
                    boxes.append((seconds, moment.tracks, moment.size))
                clip.had_tracks = bool(moment.tracks)
                if not clip.reel and moment.planes is not None:
                    self._encode(clip, moment.planes, moment.time)
        if clip.reel:
            self._copy(clip, clip.reel)
        if boxes and not self._writer.is_behind:
            self._writer.add_boxes(clip.name, boxes)

    def _encode(self, clip: _Clip, planes: np.ndarray, time: float) -> None:
        if self._writer.is_behind:
            self.left_out += 1
        else:
            self._writer.add_picture(clip.name, planes, time)

    def _copy(self, clip: _Clip, reel: Reel) -> None:
        if self._writer.is_behind:  # the reel keeps them for a while yet
            return
        end = clip.origin + clip.until - clip.start
        packets = list(
            takewhile(lambda packet: packet.is_sound or packet.dts <= end, reel.since(clip.next_packet))
        )
        if packets and packets[0].number != clip.next_packet:  # some are gone, so start again at a keyframe
            packets = packets[
                next((place for place, it in enumerate(packets) if it.keyframe), len(packets)) :
            ]
            self.left_out += packets[0].number - clip.next_packet if packets else 0
        if packets:
            clip.next_packet = packets[-1].number + 1
            self._writer.add_packets(clip.name, packets)

    def _end(self, clip: _Clip) -> None:
        self._catch_up(clip)
        self._open.remove(clip)
        self._writer.end(clip.name, max(0.0, clip.written - clip.start))
