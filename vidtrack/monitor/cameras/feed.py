"""A camera's frames, or a recording's played as if it were one."""

import time
from collections.abc import Iterator
from dataclasses import replace

from vidtrack.monitor.config import CameraConfig
from vidtrack.records import Frame
from vidtrack.settings.stream import StreamSettings
from vidtrack.video.source import Source, open_video


class Feed:
    """Time and frame numbers keep rising when a recording starts again."""

    def __init__(self, camera: CameraConfig, settings: StreamSettings) -> None:
        self._camera, self._settings = camera, settings
        self._closed = False
        self._dropped_before = 0
        self.source = self._open()

    @property
    def dropped(self) -> int:
        return self._dropped_before + self.source.report.dropped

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

    def close(self) -> None:
        self._closed = True
        self.source.close()

    def _open(self) -> Source:
        return open_video(self._camera.source, settings=self._settings, realtime=True, patient=True)
