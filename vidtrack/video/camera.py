"""A camera as a source: always its newest frame, through stalls, hang-ups and restarts."""

import atexit
import math
import time
import zlib
from collections import deque
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from threading import Condition, Thread
from typing import Any

from vidtrack.errors import InputError
from vidtrack.records import Event, Frame, Picture
from vidtrack.settings.stream import StreamSettings
from vidtrack.video import blocked_reads
from vidtrack.video.base import NAP, Source
from vidtrack.video.clock import LiveClock
from vidtrack.video.feed import Arrival, Feed, Offline

_STOP_WAIT = 0.3  # seconds; a read from a silent camera cannot be interrupted, and is left to time out
_MOST_EVENTS = 1000  # kept for a caller that never takes them


@dataclass
class _Outage:
    since: float
    wait: float  # before the next try
    reasons: set[str] = field(default_factory=set)


class Camera(Source):
    """A thread keeps the connection and decodes every frame; a frame not taken in time is dropped."""

    live = True

    def __init__(
        self,
        name: str,
        feed: Feed,
        settings: StreamSettings,
        duration: float = math.inf,
        patient: bool = False,
    ) -> None:
        super().__init__(name)
        self.report.complete = True
        self.report.expected_seconds = duration if duration < math.inf else None
        self._feed, self._settings, self._duration, self._patient = feed, settings, duration, patient
        self._changed = Condition()
        self._newest: tuple[float, Picture, float] | None = None  # time, picture, when decoded
        self._number = 0
        self._events: deque[Event] = deque(maxlen=_MOST_EVENTS)
        self._clock = LiveClock()
        self._zero: float | None = None
        self._outage: _Outage | None = None
        self._freeze = _Freeze(settings.frozen_after, settings.keyframe_timeout)
        self._ended = False
        self._error: BaseException | None = None
        self._thread = Thread(target=self._run, name="camera", daemon=True)
        self._thread.start()
        atexit.register(self.close)  # native code that is still decoding can crash the interpreter's exit
        if not patient:
            self._await_first()

    def take_events(self) -> list[Event]:
        with self._changed:
            return [self._events.popleft() for _ in range(len(self._events))]

    def close(self) -> None:
        first = not self._closed.is_set()
        super().close()
        if first:
            atexit.unregister(self.close)
            blocked_reads.add(self._thread)
            self._thread.join(_STOP_WAIT)

    def _await_first(self) -> None:
        try:
            with self._changed:
                while not self._newest and not self._ended:
                    self._changed.wait(NAP)
            if self._error:
                raise self._error
        except BaseException:
            self.close()
            raise

    def _read(self) -> Generator[Frame, None, None]:
        while frame := self._take():
            self.report.read_seconds = frame.time
            yield frame

    def _take(self) -> Frame | None:
        with self._changed:
            while not self._newest:
                if self._error:
                    raise self._error
                if self._ended or self._closed.is_set():
                    return None
                self._changed.wait(NAP)
            (moment, picture, decoded), self._newest = self._newest, None
            self._number += 1
            return self._note_decoded(Frame(self._number, moment, picture), decoded)

    def _run(self) -> None:
        try:
            self._keep_connected()
        except BaseException as error:
            self._error = error
        self._ended = True

    def _keep_connected(self) -> None:
        while not self._done():
            try:
                self._relay()
            except Offline as outage:
                if self._zero is None and not self._patient:
                    raise InputError(f"cannot open {self.name}: {outage}") from None
                if self._done() or not self._wait_out(outage):
                    return

    def _relay(self) -> None:
        """Pass on one connection's pictures, until it fails or the reading is over."""
        self._freeze.reconnected()
        with closing(self._feed()) as connection:
            for arrival in connection:
                if self._done():
                    return
                if arrival is None:
                    continue
                changing = self._freeze.is_changing(arrival)
                if self._outage and changing:
                    self._came_online(self._outage)
                self._offer(arrival)

    def _offer(self, arrival: Arrival) -> None:
        moment = self._clock.time_of(arrival.stamp, self._now())
        with self._changed:
            if self._number:  # until the first frame is taken, nobody is watching
                self.report.dropped += arrival.skipped + bool(self._newest)
            self._newest = round(moment, 6), arrival.picture, time.monotonic()
            self._changed.notify_all()

    def _wait_out(self, failure: Offline) -> bool:
        """Record a failure and wait for the next try. False if there is to be none."""
        settings, reason = self._settings, str(failure)
        if self._outage is None:
            self._outage = _Outage(self._now(), settings.first_retry)
            self._announce("camera_offline", reason=reason)
        outage = self._outage
        if reason not in outage.reasons:
            outage.reasons.add(reason)
            self.report.warn(f"offline at {self._now():.1f} s: {reason}")
        if settings.give_up_after is not None and self._now() - outage.since >= settings.give_up_after:
            self.report.complete = False
            self.report.warnings.append(f"gave up after {settings.give_up_after:g} s offline")
            return False
        wait = settings.longest_retry if failure.refused else min(outage.wait, settings.longest_retry)
        self._closed.wait(min(wait, self._duration - self._now()))
        outage.wait = 2 * wait
        return True

    def _came_online(self, outage: _Outage) -> None:
        self._outage = None
        self.report.reconnects += 1
        self._announce("camera_online", offline_seconds=round(self._now() - outage.since, 3))

    def _announce(self, kind: str, **details: Any) -> None:
        moment = round(self._clock.restart(self._now()), 6)
        with self._changed:
            self._events.append(Event(moment, self._number, kind, details=details))

    def _done(self) -> bool:
        return self._closed.is_set() or (self._zero is not None and self._now() >= self._duration)

    def _now(self) -> float:
        """Seconds since the first picture or event."""
        now = time.monotonic()
        if self._zero is None:
            self._zero, self.epoch = now, time.time()
        return now - self._zero


class _Freeze:
    """Notices a camera that repeats one picture. A working sensor's noise never repeats.

    But a "smart" codec may leave a quiet scene untouched from one keyframe to the next.
    """

    LOOKS = 20  # within the limit

    def __init__(self, limit: float, keyframe_timeout: float) -> None:
        self._limit, self._keyframe_timeout = limit, keyframe_timeout
        self._keyframe = 0.0  # when the last one came
        self._checksum: int | None = None
        self._frozen = False
        self._since = self._next_look = 0.0

    def reconnected(self) -> None:
        self._since = self._next_look = 0.0

    def is_changing(self, arrival: Arrival) -> bool:
        """Raises Offline each time that a connection has been frozen for the limit."""
        now = time.monotonic()
        if arrival.keyframe:
            self._keyframe = now
        if self._limit and now >= self._next_look:
            self._next_look = now + self._limit / self.LOOKS
            checksum = zlib.crc32(arrival.picture.reduced((320, 240)).data)
            if checksum != self._checksum:
                self._checksum, self._since, self._frozen = checksum, now, False
            elif not self._since:
                self._since = now
            elif now - self._since >= self._limit and not self._awaits_keyframe(now):
                self._frozen = True
                raise Offline(f"the picture has been frozen for {self._limit:g} s")
        return not self._frozen

    def _awaits_keyframe(self, now: float) -> bool:
        return self._keyframe <= self._since and now - self._since < self._keyframe_timeout
