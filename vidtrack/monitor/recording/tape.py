"""The last seconds of a camera's own packets, kept so that a clip can be cut from them without encoding."""

import io
import math
import threading
import time
from collections import deque
from itertools import islice
from typing import NamedTuple

import av
from av.audio.stream import AudioStream
from av.video.stream import VideoStream

COPIED_CODECS = ("h264", "hevc")  # MJPEG would take ten times the space, and no browser plays it
MOST_BYTES = 32_000_000
MARGIN = 3.0  # seconds kept beyond what a clip begins with, in case tracking lags
LEAP = 5.0  # seconds by which the camera's clock may jump before it is taken for a new one
LEAST_STEP = 0.001  # seconds between packets


class Packet(NamedTuple):
    number: int
    data: bytes
    pts: float  # seconds on the camera's clock, as is the next
    dts: float
    keyframe: bool = False
    is_sound: bool = False


class Layout:
    """What a muxer must know of a connection's streams, copied so that it outlasts the connection."""

    def __init__(self, video: VideoStream, sound: AudioStream | None) -> None:
        self._holder = av.open(io.BytesIO(), "w", "nut")
        self.video = self._holder.add_stream_from_template(video, opaque=True)
        self.sound = None
        if (
            sound
            and sound.codec_context.sample_rate
            and sound.codec_context.name in self._holder.supported_codecs
        ):
            self.sound = self._holder.add_stream_from_template(sound, opaque=True)


class Reel:
    """Packets of one connection and one unbroken clock. One thread adds, and another reads."""

    def __init__(self, layout: Layout, seconds: float) -> None:
        self.layout, self._seconds = layout, seconds
        self.has_sound = False
        self.lag = math.inf  # from the camera's clock to ours, by the packets that came quickest
        self._packets: deque[Packet] = deque()
        self._keyframes: deque[Packet] = deque()
        self._count = self._bytes = 0
        self._lock = threading.Lock()

    def add(
        self, data: bytes, pts: float, dts: float, keyframe: bool = False, is_sound: bool = False
    ) -> None:
        with self._lock:
            self._packets.append(packet := Packet(self._count, data, pts, dts, keyframe, is_sound))
            self._count, self._bytes = self._count + 1, self._bytes + len(data)
            self.has_sound |= is_sound
            if keyframe:
                self._keyframes.append(packet)
            while len(self._keyframes) > 1 and self._keyframes[1].pts < pts - self._seconds:
                self._keyframes.popleft()
            while self._packets and (self._bytes > MOST_BYTES or not self._is_needed(self._packets[0], pts)):
                self._bytes -= len((oldest := self._packets.popleft()).data)
                if self._keyframes and oldest is self._keyframes[0]:
                    self._keyframes.popleft()

    def keyframe_before(self, position: float) -> Packet | None:
        """Or failing that, the first after it."""
        with self._lock:
            earlier = [packet for packet in self._keyframes if packet.pts <= position]
            return earlier[-1] if earlier else next(iter(self._keyframes), None)

    def since(self, number: int) -> list[Packet]:
        """From that packet on, as far as they are still here."""
        with self._lock:
            return list(islice(reversed(self._packets), self._count - number))[::-1]

    def clear(self) -> None:
        with self._lock:
            self._packets.clear()
            self._keyframes.clear()
            self._bytes = 0

    def _is_needed(self, packet: Packet, now: float) -> bool:
        if self._keyframes and packet.number >= self._keyframes[0].number:
            return True
        return packet.pts > now - MARGIN  # by a clip that is open


class Tape:
    """Listens to a camera's connections. `reel` is None while there is nothing that could be copied."""

    def __init__(self, seconds: float, wants_sound: bool) -> None:
        self._seconds, self.wants_sound = seconds + MARGIN, wants_sound
        self.reel: Reel | None = None
        self._last: tuple[float, float] | None = None  # the dts of the last picture, and when it came

    def connected(self, video: VideoStream, sound: AudioStream | None) -> None:
        codec = video.codec_context
        usable = codec.name in COPIED_CODECS and codec.width and codec.extradata
        self.reel, self._last = Reel(Layout(video, sound), self._seconds) if usable else None, None

    def disconnected(self) -> None:
        self.reel = None

    def take(self, packet: av.Packet, is_sound: bool) -> None:
        if (reel := self.reel) is None:
            return
        pts, dts = (
            None if stamp is None else stamp * float(packet.time_base or 0)
            for stamp in (packet.pts, packet.dts)
        )
        if not is_sound:
            self._take_picture(reel, packet, pts, dts)
        elif reel.layout.sound and pts is not None and self._last and abs(pts - self._last[0]) < LEAP:
            reel.add(bytes(packet), pts, pts, is_sound=True)

    def _take_picture(self, reel: Reel, packet: av.Packet, pts: float | None, dts: float | None) -> None:
        """RTSP leaves out the first packets' stamps, and moves the clock a little as it synchronises."""
        now = time.time()
        last, came = self._last or (-math.inf, now)
        if dts is None:
            dts = last if self._last else pts or 0.0
        if self._last and not -LEAP < dts - last < now - came + LEAP:
            reel, last = Reel(reel.layout, self._seconds), -math.inf
        dts = max(dts, last + LEAST_STEP)
        pts = dts if pts is None else max(pts, dts)
        reel.lag = now - pts if not 0 < now - pts - reel.lag < LEAP else reel.lag + LEAST_STEP / 2
        reel.add(bytes(packet), pts, dts, packet.is_keyframe)
        self.reel, self._last = reel, (dts, now)
