"""A few pictures spread over a stretch of a file, for much less than the cost of decoding it."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from vidtrack.records import Picture
from vidtrack.video.base import Span
from vidtrack.video.container import pixels_of
from vidtrack.video.reader import Reader

Item = TypeVar("Item")
_PIXEL_BUDGET = 100_000_000  # as many as 48 frames of 1080p
_GENEROUS = 3  # times that
_KEYFRAME_COST = 6  # in ordinary frames
_LEAST_COUNT = 8
_LEAST_REACH = 0.5  # seconds; pictures nearer to a keyframe than this add nothing to it


def spread(items: Sequence[Item], count: int) -> list[Item]:
    """Up to `count` items at even steps, from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(count, len(items)))
    return [items[round(place)] for place in places]


def sample_pictures(path: Path, origin: float, span: Span, count: int) -> Iterator[Picture]:
    with closing(Reader(path, origin)) as reader:
        runs = _runs(reader, span)
        short = len(runs) < count and sum(map(len, runs)) < 0.9 * (span.end - span.start) * reader.rate
        budget = _PIXEL_BUDGET * (_GENEROUS if short or _follow_events(runs, count) else 1)
        affordable = budget // max(pixels_of(reader.stream), 1)
        reach = _reach(runs, count, affordable, reader.rate)
    if reach == 1:
        count = min(count, max(affordable // _KEYFRAME_COST, _LEAST_COUNT))
    chosen = set(spread([index for run in runs for index in run[:reach]], count))
    last_needed = {max(chosen.intersection(run)) for run in runs if not chosen.isdisjoint(run)}
    needed_from = {run.start for run in runs[1:] if not chosen.isdisjoint(run)}

    with closing(Reader(path, origin)) as reader:
        decoding = bool(runs) and not chosen.isdisjoint(runs[0])
        for index, packet in enumerate(islice(reader.packets(span.start), max(chosen, default=-1) + 1)):
            decoding = decoding or index in needed_from
            if not decoding:
                continue
            packet.pts = index  # to know its picture when it comes out, in another order
            reader.decoder.context.skip_frame = "DEFAULT" if index in chosen else "NONREF"
            frames = reader.decoder.decode(packet)
            if index in last_needed:
                frames += reader.decoder.decode(None)
                reader.decoder.context.flush_buffers()
                decoding = False
            yield from (reader.decoder.picture(frame) for frame in frames if frame.pts in chosen)


def _runs(reader: Reader, span: Span) -> list[range]:
    """The indices of the span's packets, split at each keyframe."""
    starts: list[int] = []
    end = 0
    for index, packet in enumerate(reader.packets(span.start)):
        time = reader.time_of(packet)
        if time is not None and time >= span.end:
            break
        if packet.is_keyframe if starts else time is None or time >= span.start:
            starts.append(index)
        end = index + 1
    return [range(first, stop) for first, stop in zip(starts, [*starts[1:], end], strict=False)]


def _follow_events(runs: list[range], count: int) -> bool:
    """Whether the few keyframes come unevenly: an encoder adds them just when something fills the picture."""
    lengths = [len(run) for run in runs[:-1]]
    return 1 < len(lengths) < count and min(lengths) < 0.9 * max(lengths)


def _reach(runs: list[range], count: int, affordable: int, rate: float) -> int | None:
    """How many frames to decode from each keyframe on; None for all."""
    if len(runs) >= count:
        return 1
    if sum(map(len, runs)) <= affordable:
        return None
    reach = affordable // len(runs) ** 2  # the more keyframes there are, the less the rest is worth
    return max(reach, _LEAST_COUNT) if reach >= _LEAST_REACH * rate or len(runs) == 1 else 1
