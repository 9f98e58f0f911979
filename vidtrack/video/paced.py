"""A recording played at its own speed, as if it were a camera."""

import math
import time
from collections.abc import Generator
from contextlib import closing
from itertools import chain, pairwise

from vidtrack.records import Frame
from vidtrack.video.base import NAP, Source
from vidtrack.video.threads import read_ahead

_LONGEST_LAG = 1.0  # seconds; further behind than this is a pause, and play resumes where it stopped


class Paced(Source):
    """Frames come when they are due. One is dropped when the next is due already."""

    live = True

    def __init__(self, recording: Source) -> None:
        super().__init__(recording.name)
        self._recording = recording
        self.report, self.sound = recording.report, recording.sound
        self.start, self.rate = recording.start, recording.rate

    def close(self) -> None:
        super().close()
        self._recording.close()

    def _read(self) -> Generator[Frame, None, None]:
        zero = -math.inf  # on the monotonic clock, when frame time 0 was due
        with closing(read_ahead(self._recording, 2)) as frames:
            for frame, following in pairwise(chain(frames, [None])):
                assert frame is not None
                now = time.monotonic()
                if now - (zero + frame.time) > _LONGEST_LAG:
                    zero = now - frame.time
                if following and now > zero + following.time:
                    self.report.dropped += 1
                    continue
                while (wait := zero + frame.time - time.monotonic()) > 0:
                    if self._closed.is_set():
                        return
                    time.sleep(min(wait, NAP))
                yield self._note_decoded(frame, zero + frame.time)
