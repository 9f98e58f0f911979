"""A camera's own packets in an MP4 that stays playable whatever stops the writing."""

from contextlib import closing, suppress
from fractions import Fraction
from pathlib import Path

import av
from av.audio.codeccontext import AudioCodecContext
from av.audio.stream import AudioStream
from av.container import OutputContainer
from av.stream import Stream

from vidtrack.monitor.recording.tape import Layout, Packet
from vidtrack.video.guarded import GuardedFile

_TICKS = 90_000  # a second
_AAC_RATES = (8000, 16_000, 22_050, 32_000, 44_100, 48_000)
_SOUND_SLACK = 0.2  # seconds by which sound may fall behind its stamps
_OPTIONS = {
    "movflags": "empty_moov+default_base_moof+hybrid_fragmented+negative_cts_offsets",
    "avoid_negative_ts": "disabled",
    "frag_duration": "500000",
    "max_interleave_delta": "500000",  # sound that has stopped must not hold the pictures back
    "flush_packets": "1",
}


class PacketWriter:
    """Times are counted from `start`, which is that of the first packet, a keyframe."""

    def __init__(self, path: Path, layout: Layout, start: float, with_sound: bool) -> None:
        self._file, self._start = GuardedFile(path), start
        self._container = av.open(self._file, "w", "mp4", container_options=_OPTIONS)
        self._video = self._container.add_stream_from_template(layout.video, opaque=True)
        self._video.time_base = Fraction(1, _TICKS)
        if self._video.codec_context.name == "hevc":
            self._video.codec_context.codec_tag = "hvc1"  # the only one that Apple's players take
        self._sound = _Sound(layout.sound, self._container) if with_sound and layout.sound else None
        self._last: float | None = None

    def write(self, packets: list[Packet]) -> None:
        for packet in packets:
            if not packet.is_sound:
                step = 0.04 if self._last is None else packet.dts - self._last  # a guess, for the last one
                self._last = packet.dts
                self._container.mux(_stamped(packet, self._start, self._video, _TICKS, step))
            elif self._sound and packet.pts >= self._start:
                self._sound.write(packet, self._start)
        self._file.checkpoint()

    def close(self) -> None:
        with closing(self._file):
            with closing(self._container):
                if self._sound and self._last is not None:
                    self._sound.finish()
            self._file.checkpoint()


class _Sound:
    """AAC is copied. Anything else, such as the G.711 of most cameras, becomes AAC, which browsers play."""

    def __init__(self, source: AudioStream, container: OutputContainer) -> None:
        self._container, codec = container, source.codec_context
        self._rate, self._reached = codec.sample_rate, -1.0
        self._decoder: AudioCodecContext | None = None
        if codec.name == "aac" and codec.extradata:
            self._stream = container.add_stream_from_template(source, opaque=True)
            return
        decoder = av.CodecContext.create(codec.name, "r")
        assert isinstance(decoder, AudioCodecContext)
        decoder.sample_rate, decoder.layout = self._rate, "stereo" if codec.channels > 1 else "mono"
        decoder.extradata, decoder.bit_rate = codec.extradata, codec.bit_rate or 0
        rate = self._rate if self._rate in _AAC_RATES else 48_000
        self._stream = container.add_stream("aac", rate, {"aac_coder": "fast"}, layout=decoder.layout.name)
        self._stream.codec_context.bit_rate = min(3 * rate, 64_000)
        self._decoder = decoder

    def write(self, packet: Packet, start: float) -> None:
        if self._decoder is None:
            if packet.pts - start > self._reached + 0.001:
                self._reached = packet.pts - start
                self._container.mux(_stamped(packet, start, self._stream, self._rate, 1024 / self._rate))
            return
        with suppress(av.FFmpegError, ValueError):  # damaged sound must not cost the pictures
            for frame in self._decoder.decode(av.Packet(packet.data)):
                if packet.pts - start > self._reached + _SOUND_SLACK:
                    self._reached = max(packet.pts - start, 1024 / self._rate)  # AAC puts these before it
                frame.pts, frame.time_base = round(self._reached * frame.rate), Fraction(1, frame.rate)
                self._reached += frame.samples / frame.rate
                self._container.mux(self._stream.encode(frame))

    def finish(self) -> None:
        if self._decoder:
            with suppress(av.FFmpegError, ValueError):
                self._container.mux(self._stream.encode(None))


def _stamped(source: Packet, start: float, stream: Stream, ticks: int, seconds: float) -> av.Packet:
    packet = av.Packet(source.data)
    packet.stream, packet.time_base = stream, Fraction(1, ticks)
    packet.pts, packet.dts = (round((stamp - start) * ticks) for stamp in (source.pts, source.dts))
    packet.duration, packet.is_keyframe = round(seconds * ticks), source.keyframe or source.is_sound
    return packet
