"""A camera's frames and its own packets, or a recording's frames played as if it were one."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

from vidtrack.monitor.config import CameraConfig, ClipConfig
from vidtrack.monitor.recording.full_stream import FullStream
from vidtrack.monitor.recording.tape import Reel, Tape
from vidtrack.records import Frame, Picture
from vidtrack.settings.stream import StreamSettings
from vidtrack.video.address import is_url, public_name
from vidtrack.video.camera import Camera
from vidtrack.video.feed import Connection
from vidtrack.video.network import connect
from vidtrack.video.source import Source, open_video, usable_url


class Feed:
    """Time and frame numbers keep rising when a recording starts again."""

    def __init__(self, camera: CameraConfig, settings: StreamSettings, clips: ClipConfig) -> None:
        self._camera, self._settings = camera, settings
        self._closed = False
        self._dropped_before = 0
        self._own, self._full = Tape(clips.before, clips.sound), Tape(clips.before, clips.sound)
        self._stamps: WeakKeyDictionary[Picture, float | None] = WeakKeyDictionary()
        self._recorded = clips.types != ()
        self._full_stream = (
            FullStream(camera.record, settings, self._full) if camera.record and self._recorded else None
        )
        self.source = self._open()

    @property
    def dropped(self) -> int:
        return self._dropped_before + self.source.report.dropped

    @property
    def problem(self) -> str | None:
        return self._full_stream.problem if self._full_stream else None

    def __iter__(self) -> Iterator[tuple[Frame, float]]:
        """Each frame, with the time of day at which it arrived."""
        number, start = 0, 0.0
        while not self._closed:
            last = None
            with self.source as source:
                for frame in source:
                    last = replace(frame, number=number + frame.number, time=start + frame.time)
                    yield last, time.time() - source.delay(frame)
            if last is None or not (self._camera.loop and self._camera.is_recording):
                return
            number, start = last.number, last.time + 1 / (source.rate or 25)
            self.source = self._open()
            self._dropped_before += source.report.dropped

    def packets_of(self, frame: Frame) -> tuple[Reel | None, float | None]:
        """The best packets on offer, and the frame's place among them if it was decoded from those."""
        if full := self._full.reel:
            return full, None
        stamp = self._stamps.get(frame.picture) if (own := self._own.reel) else None
        return (None, None) if stamp is None else (own, stamp)

    def forget_packets(self) -> None:
        for reel in filter(None, (self._own.reel, self._full.reel)):
            reel.clear()

    def close(self) -> None:
        self._closed = True
        self.source.close()
        if self._full_stream:
            self._full_stream.close()

    def _open(self) -> Source:
        source, settings = self._camera.source, self._settings
        if is_url(source) and self._recorded:
            return Camera(
                public_name(source),
                partial(self._taped, usable_url(source, settings)),
                settings,
                patient=True,
            )
        return open_video(source, settings=settings, realtime=True, patient=True)

    def _taped(self, url: str) -> Connection:
        with closing(connect(url, self._settings, self._own)) as connection:
            for arrival in connection:
                if arrival:
                    self._stamps[arrival.picture] = arrival.stamp
                yield arrival
