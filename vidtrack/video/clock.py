"""Steady, rising times from the timestamps that files and cameras really have."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

from av import Packet

_LEAST_STEP = 0.001  # seconds
_COARSE_FOR = 10  # frames after a tie during which timestamps are taken as approximate
_LIVE_SLACK = 1.0  # seconds by which a camera's clock may part from ours


def counted(packets: Iterable[Packet], period: int) -> Iterator[Packet]:
    """Stamp the packets of a bare stream, which has no timestamps, with their running duration."""
    stamp = 0
    for packet in packets:
        packet.pts = packet.dts = stamp
        stamp += packet.duration or period
        yield packet


def unbroken(packets: Iterable[Packet], period: int) -> Iterator[Packet]:
    """Restamp packets so that a clock that restarts carries on, and a lone wild stamp is ignored."""
    offset, last = 0, None
    for packet, following in pairwise(chain(packets, [None])):
        assert packet is not None
        mended = packet.dts
        if last is not None and _strays(packet, last, period):
            if following is not None and following.dts is not None and not _strays(following, last, period):
                mended = last + period
            elif packet.dts is not None and packet.dts < last:  # a leap forward is a true pause, and stays
                offset += last + period - packet.dts
        shift = offset
        if mended is not None and packet.dts is not None:
            shift += mended - packet.dts
            packet.dts, last = mended + offset, mended
        if packet.pts is not None:
            packet.pts += shift
        yield packet


def _strays(packet: Packet, last: int, period: int) -> bool:
    return packet.dts is not None and not -2 * period <= packet.dts - last <= 25 * period


class FrameClock:
    """Times for a recording's frames: their stamps, evened out where they are missing or tied."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._time: float | None = None
        self._stamp = -float("inf")
        self._coarse = 0

    def time_of(self, stamp: float | None) -> float:
        if self._time is None:
            time = stamp or 0.0
        elif stamp is None:
            time = self._time + self._period
        else:
            least = min(_LEAST_STEP, self._period / 4)
            tied = stamp - self._stamp < least
            self._coarse = _COARSE_FOR if tied else max(0, self._coarse - 1)
            slack = 2 * self._period if self._coarse else 0.0
            time = min(max(self._time + self._period, stamp - slack), stamp + slack)
            if time - self._time < least:
                time = self._time + self._period / 2
        self._time = time
        self._stamp = self._stamp if stamp is None else stamp
        return time


class LiveClock:
    """Times for a camera's frames: spaced by their stamps, if any, but never far from their arrival."""

    def __init__(self) -> None:
        self.time = -_LEAST_STEP
        self._stamp: float | None = None

    def time_of(self, stamp: float | None, arrival: float) -> float:
        time = arrival
        if stamp is not None and self._stamp is not None and stamp > self._stamp:
            stamped = self.time + stamp - self._stamp
            time = min(max(stamped, arrival - _LIVE_SLACK), arrival + _LIVE_SLACK)
        self._stamp = stamp
        self.time = max(time, self.time + _LEAST_STEP)
        return self.time

    def restart(self, now: float) -> float:
        """Forget the stamps of a lost connection. Returns a time after every frame so far."""
        return self.time_of(None, now)
