"""Cutting spans out of a recording by copying its packets, in one pass and with no loss."""

import io
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av
from av import Packet
from av.stream import Stream

from vidtrack.video.base import Span
from vidtrack.video.clock import unbroken
from vidtrack.video.container import is_bare, open_container
from vidtrack.video.decoding import readable_packets
from vidtrack.video.guarded import GuardedFile
from vidtrack.video.reader import Reader

_MP4_CODECS = {"h264", "hevc", "av1", "vp9", "mpeg4", "aac", "mp3"}  # those that players expect there
_SUFFIXES = {"mp4": ".mp4", "matroska": ".mkv", "avi": ".avi", "mov": ".mov"}

Namer = Callable[[float, str], Path]  # from a clip's start and suffix


class Clip(NamedTuple):
    path: Path
    span: Span


class CannotCopyError(Exception):
    """These packets do not make a playable file as they are."""


class _Timed(NamedTuple):
    time: float
    packet: Packet


def copy_spans(path: Path, spans: Sequence[Span], name: Namer, fps: float | None = None) -> Iterator[Clip]:
    """Each clip begins at the keyframe before its span, and spans that this joins share a clip."""
    with closing(Reader(path)) as probe:
        origin, reorders = probe.find_origin(), probe.decoder.context.reorder_depth > 0
    with closing(Reader(path, origin)) as reader, closing(_Sound(path, origin)) as sound:
        bare = is_bare(reader.container)
        if (bare and reorders) or (fps and not bare):
            raise CannotCopyError("its packets lack the times at which to show them")
        pace = Fraction((fps or reader.rate) / reader.rate).limit_denominator(1000)
        try:
            yield from _copy(reader, sound, spans, name, pace)
        except (av.FFmpegError, ValueError) as error:
            raise CannotCopyError(f"FFmpeg refused its packets ({error})") from None


def _copy(
    reader: Reader, sound: "_Sound", spans: Sequence[Span], name: Namer, pace: Fraction
) -> Iterator[Clip]:
    """`pace` is the file's seconds in one of ours."""
    waiting, clip, period = list(spans), None, 1 / reader.rate / pace
    timed = _with_times(reader, reader.packets(spans[0].start * pace), pace)
    try:
        for group in _groups_of_pictures(timed):
            times = [time for time, _ in group]
            waiting = [span for span in waiting if span.end > min(times)]
            end = max((span.end for span in waiting if span.start < max(times) + period), default=-math.inf)
            kept = max((place + 1 for place, time in enumerate(times) if time < end), default=0)
            if kept:
                clip = clip or _ClipFile(reader, sound, times[0], name, pace)
                clip.write(group[:kept])
            if clip and kept < len(group):
                yield clip.finish()
                clip = None
            if not waiting:
                break
        if clip:
            yield clip.finish()
            clip = None
    finally:
        if clip:
            clip.discard()


def _with_times(reader: Reader, packets: Iterable[Packet], pace: Fraction) -> Iterator[_Timed]:
    for packet in packets:
        if (time := reader.time_of(packet)) is not None:
            yield _Timed(time / pace, packet)


def _groups_of_pictures(packets: Iterable[_Timed]) -> Iterator[list[_Timed]]:
    group: list[_Timed] = []
    for timed in packets:
        if timed.packet.is_keyframe and group:
            yield group
            group = []
        if group or timed.packet.is_keyframe:
            group.append(timed)
    if group:
        yield group


class _Sound:
    """The packets of the first sound stream, if there is one."""

    def __init__(self, path: Path, origin: float) -> None:
        self._container = open_container(path)
        self.stream = next((s for s in self._container.streams.audio if s.codec_context is not None), None)
        self._packets = self._timed(self.stream, origin) if self.stream else iter(())
        self._next = next(self._packets, None)

    def until(self, time: float) -> Iterator[_Timed]:
        while self._next and self._next.time < time:
            yield self._next
            self._next = next(self._packets, None)

    def close(self) -> None:
        self._container.close()

    def _timed(self, stream: Stream, origin: float) -> Iterator[_Timed]:
        tick = float(stream.time_base or 1)
        own = (packet for packet in readable_packets(self._container) if packet.stream_index == stream.index)
        for packet in unbroken(own, max(1, round(0.04 / tick))):
            if packet.pts is not None:
                yield _Timed(packet.pts * tick - origin, packet)


class _ClipFile:
    def __init__(self, reader: Reader, sound: _Sound, start: float, name: Namer, pace: Fraction) -> None:
        self._sound, self._pace, self._period = sound, pace, 1 / reader.rate / pace
        self._start = self._end = start
        self._zero = start * pace + reader.origin  # the file's timestamp that becomes 0
        sources: list[Stream] = [reader.stream, *filter(None, [sound.stream])]
        form = _format_for(
            reader.container.format.name, {s.codec_context.name for s in sources if s.codec_context}
        )
        self._path = name(max(start, 0.0), _SUFFIXES[form])
        self._draft = self._path.with_name(f".{self._path.name}.part")
        with ExitStack() as opened:
            opened.callback(self._draft.unlink, missing_ok=True)
            self._file = opened.enter_context(closing(GuardedFile(self._draft)))
            self._output = opened.enter_context(av.open(self._file, "w", form))
            self._streams = [self._output.add_stream_from_template(s, opaque=True) for s in sources]
            self.discard = opened.pop_all().close

    def write(self, group: Sequence[_Timed]) -> None:
        for time, packet in group:
            if time >= self._start:  # an earlier picture leans on the group before the keyframe
                self._end = max(self._end, time + self._period)
                self._mux(packet, self._streams[0])
                for sound_time, sound in self._sound.until(self._end):
                    if sound_time >= self._start:
                        self._mux(sound, self._streams[1])
        self._file.checkpoint()

    def finish(self) -> Clip:
        self._output.close()
        self._file.checkpoint()
        self._file.close()
        self._draft.replace(self._path)
        return Clip(self._path, Span(max(self._start, 0.0), self._end))

    def _mux(self, packet: Packet, stream: Stream) -> None:
        tick = Fraction(packet.time_base.numerator, packet.time_base.denominator)
        shift = round(self._zero / tick)
        packet.pts, packet.dts = (None if at is None else at - shift for at in (packet.pts, packet.dts))
        packet.stream = stream
        packet.time_base = tick / self._pace
        self._output.mux(packet)


def _format_for(source: str, codecs: set[str]) -> str:
    """AVI lacks the times of showing, and Matroska those of decoding, so each stays what it is if it can."""
    if source == "avi":
        return "avi"
    if codecs <= _MP4_CODECS and "matroska" not in source:
        return "mp4"
    with av.open(io.BytesIO(), "w", "matroska") as trial:
        return "matroska" if codecs <= trial.supported_codecs else "mov"  # as for cameras' G.711 sound
