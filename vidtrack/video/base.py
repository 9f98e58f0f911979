"""What every source of frames offers."""

import math
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event as Flag
from threading import Lock
from typing import Self

from vidtrack.records import Event, Frame, Picture

_MOST_WARNINGS = 20
_RECENT_FRAMES = 500
NAP = 0.05  # seconds between looks at whether a source was closed
TOLERATED_LOSS = 1.0  # seconds of damaged pictures that a complete reading may lack


@dataclass(frozen=True, slots=True)
class Span:
    """The part of a recording to read, in seconds."""

    start: float = 0.0
    end: float = math.inf


@dataclass(slots=True)
class Report:
    """How the reading has gone so far."""

    expected_seconds: float | None = None
    read_seconds: float = 0.0
    complete: bool = False
    warnings: list[str] = field(default_factory=list)
    dropped: int = 0
    reconnects: int = 0

    def warn(self, warning: str) -> None:
        """For faults that can recur without end: the list stays short."""
        if len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(warning)
        elif len(self.warnings) == _MOST_WARNINGS:
            self.warnings.append("further warnings are left out")


@dataclass(frozen=True, slots=True)
class Sound:
    """Where a recording's sound is."""

    path: Path
    origin: float  # the file's timestamp, in seconds, at frame time 0


class Source:
    """Frames with rising times, read once. Use it in a `with` block, or call `close`."""

    live = False
    start = 0.0
    rate: float | None = None  # nominal frames a second
    sound: Sound | None = None
    epoch: float | None = None  # of a camera: the Unix time at frame time 0

    def __init__(self, name: str) -> None:
        self.name = name
        self.report = Report()
        self._closed = Flag()
        self._reading = Lock()
        self._decoded: dict[int, float] = {}
        self._frames = self._read()

    def samples(self, count: int, seconds: float) -> Iterator[Picture]:
        """Up to `count` pictures spread over the first `seconds`; none when live."""
        return iter(())

    def opening(self, seconds: float) -> Iterator[Frame]:
        """The frames of the first `seconds`, read apart from the rest; none when live."""
        return iter(())

    def take_events(self) -> list[Event]:
        """The camera_offline and camera_online events since the last call. Any thread may call it."""
        return []

    def delay(self, frame: Frame) -> float:
        """Seconds since a recent live frame was decoded; 0 for any other."""
        now = time.monotonic()
        return now - self._decoded.get(frame.number, now)

    def close(self) -> None:
        """End the iteration. Any thread may call it, and so may a signal handler."""
        self._closed.set()
        if self._reading.acquire(blocking=False):  # otherwise the reader tidies up on its way out
            try:
                self._frames.close()
                self._release()
            finally:
                self._reading.release()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Frame:
        with self._reading:
            frame = next(self._frames)
        if self._closed.is_set():
            self.close()
        return frame

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _note_decoded(self, frame: Frame, moment: float) -> Frame:
        self._decoded[frame.number] = moment
        if len(self._decoded) > _RECENT_FRAMES:
            del self._decoded[next(iter(self._decoded))]
        return frame

    def _release(self) -> None:
        """Let go of what opening took, even if no frame was ever read."""

    def _read(self) -> Generator[Frame, None, None]:
        raise NotImplementedError
