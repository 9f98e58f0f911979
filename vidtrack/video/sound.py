"""A recording's sound, carried into the export as AAC and kept in step with the pictures."""

from collections.abc import Iterator
from contextlib import closing, suppress
from fractions import Fraction

import av
import numpy as np
from av import AudioFrame, AudioResampler
from av.audio.stream import AudioStream
from av.container import InputContainer, OutputContainer

from vidtrack.video.base import Sound
from vidtrack.video.clock import unbroken
from vidtrack.video.container import is_indexed, open_container
from vidtrack.video.decoding import readable_packets

_RATE = 48_000
_PRIMING = 1024  # samples that AAC puts before the first; starting that late keeps its stamps from 0
_SLACK = _RATE // 20  # samples by which the sound may drift before it is cut or padded
_LONGEST_SILENCE = 30 * _RATE
_SEEK_MARGIN = 1.0  # seconds


class SoundTrack:
    """The first sound stream from frame time `start` on, with silence wherever it has none."""

    def __init__(self, sound: Sound, start: float, output: OutputContainer) -> None:
        self._input = open_container(sound.path)
        self._output = output
        self._written = _PRIMING
        streams = [stream for stream in self._input.streams.audio if stream.codec_context is not None]
        self._layout = "stereo" if streams and streams[0].codec_context.channels > 1 else "mono"
        self._stream = output.add_stream("aac", _RATE, {"aac_coder": "fast"}, layout=self._layout)
        self._pieces = self._decoded(streams[0], sound.origin + start) if streams else iter(())
        self._next = next(self._pieces, None)

    def write_until(self, seconds: float) -> None:
        end = round(seconds * _RATE)
        while self._written < end:
            place, samples = self._next or (end + _SLACK + 1, np.empty((0, 0), np.float32))
            early = self._written - place
            if early < -_SLACK:
                self._pad(min(place, end) - self._written)
            else:
                self._encode(samples[:, max(early, 0) :] if early > _SLACK or place < _PRIMING else samples)
                self._next = next(self._pieces, None)

    def finish(self, seconds: float) -> None:
        with closing(self._input):
            self.write_until(seconds)
            self._output.mux(self._stream.encode(None))

    def _pad(self, count: int) -> None:
        """Players keep step best through real silence, but hours of it would stall the export."""
        if count > _LONGEST_SILENCE:
            self._written, count = self._written + count - _RATE, _RATE
        self._encode(np.zeros((self._stream.codec_context.channels, count), np.float32))

    def _encode(self, samples: np.ndarray) -> None:
        if samples.size:
            frame = AudioFrame.from_ndarray(np.ascontiguousarray(samples), "fltp", self._layout)
            frame.sample_rate, frame.time_base, frame.pts = _RATE, Fraction(1, _RATE), self._written
            self._written += frame.samples
            self._output.mux(self._stream.encode(frame))

    def _decoded(self, stream: AudioStream, zero: float) -> Iterator[tuple[int, np.ndarray]]:
        """Pieces of sound, each with the sample of the export at which it belongs."""
        form, place = None, 0
        for frame in _frames(self._input, stream, zero):
            if form != (form := (frame.format.name, frame.layout.name, frame.sample_rate)):
                resampler = AudioResampler("fltp", self._layout, _RATE)
            if frame.pts is not None:
                place = round((frame.pts * float(stream.time_base or 0) - zero) * _RATE)
            frame.pts = None
            for piece in resampler.resample(frame):
                yield place, np.nan_to_num(piece.to_ndarray())
                place += piece.samples


def _frames(container: InputContainer, stream: AudioStream, zero: float) -> Iterator[AudioFrame]:
    opening = (container.start_time or 0) / av.time_base
    if zero - _SEEK_MARGIN > opening and is_indexed(container):
        with suppress(av.FFmpegError):
            container.seek(round((zero - _SEEK_MARGIN) * av.time_base))
    tick = float(stream.time_base or 1)
    packets = (packet for packet in readable_packets(container) if packet.stream_index == stream.index)
    for packet in unbroken(packets, max(1, round(0.04 / tick))):
        if packet.pts is None or (packet.pts + (packet.duration or 0)) * tick > zero - _SEEK_MARGIN:
            with suppress(av.FFmpegError):
                yield from stream.decode(packet)
