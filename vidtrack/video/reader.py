"""One pass through a video file: its packets and pictures, on the time line that a player shows."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import av
from av import Packet, VideoFrame

from vidtrack.errors import InputError
from vidtrack.records import Picture
from vidtrack.video.clock import FrameClock, counted, unbroken
from vidtrack.video.container import is_bare, is_indexed, main_video, open_container
from vidtrack.video.decoding import Decoder, readable_packets

USUAL_RATE = 25.0
_LATE_START = (0.25, 60.0)  # seconds: a first picture this long after the file's start keeps its delay
_MOST_REORDERED = 8  # frames shown before a keyframe but stored after it
_SEEK_MARGINS = (0, 2, 20)  # seconds


class Shot(NamedTuple):
    time: float
    duration: float
    picture: Picture


class Reader:
    """Times are seconds after `origin`, a timestamp that `find_origin` gives."""

    def __init__(self, path: Path, origin: float = 0.0) -> None:
        self.path = path
        self.origin = origin
        self.container = open_container(path)
        self.stream = main_video(self.container, path)
        self.decoder = Decoder(self.stream)
        self.others_end = 0.0  # how far the other streams reach, where the header has one length for all
        self.gave_up = False  # reading failed before the end
        self._tick = float(self.stream.time_base or 1)
        self._bare = is_bare(self.container)
        # These store only the decoding order; the presentation stamps that FFmpeg invents are unsorted.
        self._by_order = self._bare or self.container.format.name == "avi"
        rates = (
            (self.stream.guessed_rate,)
            if self._bare
            else (self.stream.average_rate, self.stream.guessed_rate)
        )
        self.rate = next((float(rate) for rate in rates if rate and rate <= 1000), USUAL_RATE)

    def close(self) -> None:
        self.container.close()

    def find_origin(self) -> float:
        first = next(self.shots(0.0), None)
        if first is None:
            raise InputError(f"{self.path} holds no picture that can be decoded: it is damaged or encrypted")
        opening = (self.container.start_time or 0) / av.time_base
        late = not self._by_order and _LATE_START[0] < first.time - opening < _LATE_START[1]
        return opening if late else first.time

    def declared_end(self) -> float | None:
        """When the video ends according to the header, which is only a hint."""
        stream, name = self.stream, self.container.format.name
        if self._bare:
            return None
        if name == "avi":  # FFmpeg shortens the duration of a cut file to fit; the count stays
            return max(stream.frames, stream.duration or 0) * self._tick or None
        if stream.duration:
            return ((stream.start_time or 0) + stream.duration) * self._tick - self.origin
        if not self.container.duration:
            return None
        length = self.container.duration / av.time_base
        if tag := re.fullmatch(r"(\d+):(\d+):(\d+\.?\d*)", stream.metadata.get("DURATION", "")):
            length = min(length, 3600 * int(tag[1]) + 60 * int(tag[2]) + float(tag[3]))
        # Matroska and FLV writers give the last timestamp; the others give a length.
        return (
            length - self.origin if name.startswith(("matroska", "flv")) and length > self.origin else length
        )

    def shots(self, start: float) -> Iterator[Shot]:
        """The pictures from the last keyframe at or before `start`."""
        clock = FrameClock(1 / self.rate)
        for packet in chain(self.packets(start), [None]):
            for frame in self.decoder.decode(packet):
                duration = frame.duration * self._tick or 1 / self.rate
                yield Shot(clock.time_of(self.time_of(frame)), duration, self.decoder.picture(frame))

    def packets(self, start: float) -> Iterator[Packet]:
        """The packets from the last keyframe at or before `start`. Nothing is decoded to find it."""
        if not start:
            return self._restamped()
        if self._by_order:
            start -= _MOST_REORDERED / self.rate
        packets = self._sought(start)
        held: list[Packet] = []
        for packet in packets:
            time = self.time_of(packet)
            if time is not None and time > start:
                return chain(held, [packet], packets)
            if packet.is_keyframe:
                held.clear()
            held.append(packet)
        return iter(held)

    def time_of(self, item: Packet | VideoFrame) -> float | None:
        stamp = item.dts if self._by_order or item.pts is None else item.pts
        if stamp is None:
            return None
        # A picture is stamped by the packet that pushes it out of the decoder, a few after its own.
        held = self.decoder.context.reorder_depth if self._by_order and isinstance(item, Packet) else 0
        return stamp * self._tick + held / self.rate - self.origin

    def _sought(self, start: float) -> Iterator[Packet]:
        """Use the file's index. Without one, skim from the top."""
        if not is_indexed(self.container):
            return self._restamped()
        for margin in _SEEK_MARGINS:
            with suppress(av.FFmpegError, OverflowError, StopIteration):
                self.container.seek(round((self.origin + start - margin) / self._tick), stream=self.stream)
                packets = self._restamped()
                first = next(packets)
                time = self.time_of(first)
                if first.is_keyframe and time is not None and time <= start:
                    return chain([first], packets)
        self.close()
        self.container = open_container(self.path)
        self.stream = main_video(self.container, self.path)
        self.decoder = Decoder(self.stream)
        return self._restamped()

    def _restamped(self) -> Iterator[Packet]:
        restamp = counted if self._bare else unbroken
        packets = self._own(self._all_packets())
        return restamp(packets, max(1, round(1 / self.rate / self._tick)))

    def _all_packets(self) -> Iterator[Packet]:
        self.gave_up = not (yield from readable_packets(self.container))

    def _own(self, packets: Iterable[Packet]) -> Iterator[Packet]:
        index, last = self.stream.index, None
        shared_length = not self.stream.duration and "DURATION" not in self.stream.metadata
        for packet in packets:
            if packet.stream_index == index:
                # Where two files were joined the clock restarts, and the seam only looks like a tear.
                restarts = last is not None and packet.dts is not None and packet.dts < last
                self.decoder.damage.torn += packet.is_corrupt - (restarts and self.decoder.damage.torn > 0)
                last = packet.dts
                yield packet
            elif shared_length and packet.pts is not None:
                self.others_end = (packet.pts + (packet.duration or 0)) * float(
                    packet.time_base
                ) - self.origin
