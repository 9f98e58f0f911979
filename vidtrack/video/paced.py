"""A recording played at its own speed, as if it were a camera."""

import time
from collections.abc import Generator
from contextlib import closing
from itertools import chain, pairwise

from vidtrack.records import Frame
from vidtrack.video.base import Source
from vidtrack.video.threads import read_ahead

_LONGEST_LAG = 1.0  # seconds; further behind than this is a pause, and play resumes where it stopped
_NAP = 0.05  # seconds between looks at whether the source was closed


class Paced(Source):
    """Frames come when they are due. One is dropped when the next is due already."""

    live = True

    def __init__(self, recording: Source) -> None:
        super().__init__(recording.name)
        self._recording = recording
        self.report, self.sound = recording.report, recording.sound
        self.start, self.rate = recording.start, recording.rate
        self._zero: float | None = None  # on the monotonic clock, when frame time 0 was due

    def delay(self, frame: Frame) -> float:
        return 0.0 if self._zero is None else max(0.0, time.monotonic() - self._zero - frame.time)

    def close(self) -> None:
        super().close()
        self._recording.close()

    def _read(self) -> Generator[Frame, None, None]:
        with closing(read_ahead(self._recording, 2)) as frames:
            for frame, following in pairwise(chain(frames, [None])):
                assert frame is not None
                if self._zero is None or self.delay(frame) > _LONGEST_LAG:
                    self._zero = time.monotonic() - frame.time
                if following and self.delay(following):
                    self.report.dropped += 1
                    continue
                while (wait := self._zero + frame.time - time.monotonic()) > 0:
                    if self._closed.is_set():
                        return
                    time.sleep(min(wait, _NAP))
                yield frame
