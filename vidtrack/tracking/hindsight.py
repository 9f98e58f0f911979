"""Holding a recording's results back a little, to mend them with what happened next."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from operator import add
from typing import NamedTuple

from vidtrack.records import Box, Event, Result, State, Track
from vidtrack.tracking.narrator import Account

SECONDS = 2.0
SMOOTHING_SECONDS = 0.2  # on either side
JITTER = 0.12  # of a box's longer side
MAX_FRAMES = 120  # bounds memory where timestamps barely advance


@dataclass(slots=True)
class _Held:
    result: Result
    tracks: dict[int, Track]
    events: list[Event]
    guessed: frozenset[int]


class _Past(NamedTuple):
    time: float
    tracks: dict[int, Track]


def with_hindsight(accounts: Iterable[Account]) -> Iterator[Result]:
    return _smoothed(_mended(accounts))


def _mended(accounts: Iterable[Account]) -> Iterator[_Held]:
    held: deque[_Held] = deque()
    for account in accounts:
        result = account.result
        now = _Held(
            result, {track.id: track for track in result.tracks}, list(result.events), account.guessed
        )
        for track in result.tracks:
            if track.id in account.prologues:
                _begin_earlier(held, now, track, dict(account.prologues[track.id]))
            elif track.id in account.pieces and _is_held_whole(held, track.id):
                _erase([*held, now], track.id)
            elif held and track.id in held[-1].guessed and track.id not in now.guessed:
                (_end_earlier if track.state is State.EXIT else _fill_gap)(held, now, track)
        held.append(now)
        while result.time - held[0].result.time >= SECONDS - SMOOTHING_SECONDS or len(held) > MAX_FRAMES:
            yield held.popleft()
    yield from held


def _smoothed(frames: Iterable[_Held]) -> Iterator[Result]:
    before: deque[_Past] = deque(maxlen=MAX_FRAMES)  # latest first
    after: deque[_Held] = deque()
    for frame in frames:
        after.append(frame)
        while frame.result.time - after[0].result.time > SMOOTHING_SECONDS - 1e-6 or len(after) > MAX_FRAMES:
            yield _release(before, after)
    while after:
        yield _release(before, after)


def _release(before: deque[_Past], after: deque[_Held]) -> Result:
    """The first frame of `after`, each box averaged over equally many frames on either side."""
    now = after.popleft()
    while before and now.result.time - before[-1].time > SMOOTHING_SECONDS + 1e-6:
        before.pop()
    around = [(past.tracks, future.tracks) for past, future in zip(before, after, strict=False)]
    tracks = tuple([replace(track, box=_averaged(track, around)) for _, track in sorted(now.tracks.items())])
    before.appendleft(_Past(now.result.time, now.tracks))
    return replace(now.result, tracks=tracks, events=tuple(now.events))


def _averaged(track: Track, around: list[tuple[dict[int, Track], dict[int, Track]]]) -> Box:
    """Jitter is smoothed away; a real burst or turn is not."""
    x, y, w, h = left, top, width, height = track.box
    count, limit = 1, 2 * JITTER * max(w, h)
    for past, future in around:
        earlier, later = past.get(track.id), future.get(track.id)
        if not earlier or not later or later.state is State.EXIT:
            break
        xs, ys, ws, hs = map(add, earlier.box, later.box)
        if max(abs(xs - 2 * x), abs(ys - 2 * y), abs(ws - 2 * w), abs(hs - 2 * h)) >= limit:
            break
        left, top, width, height, count = left + xs, top + ys, width + ws, height + hs, count + 2
    return Box(left / count, top / count, width / count, height / count)


def _begin_earlier(held: deque[_Held], now: _Held, track: Track, boxes: dict[int, Box]) -> None:
    """Show a new object from when it was first seen, not from when it had proved itself."""
    first, box = None, None
    for past in held:
        box = boxes.get(past.result.number, box)
        if box:
            past.tracks[track.id] = replace(track, box=box, state=State.NORMAL if first else track.state)
            first = first or past
    if first:
        now.tracks[track.id] = replace(track, state=State.NORMAL)
    if first and track.state is State.NEW:
        _move_event("new", track.id, now, first)


def _guesses(held: deque[_Held], identity: int) -> tuple[_Held | None, list[_Held]]:
    """The last frame in which an object was seen, if it is still held, and the frames since."""
    since: list[_Held] = []
    for past in reversed(held):
        if identity not in past.guessed:
            return past, since[::-1]
        since.append(past)
    return None, since[::-1]


def _fill_gap(held: deque[_Held], now: _Held, track: Track) -> None:
    """Replace predictions by the straight path to where the object turned up."""
    last, since = _guesses(held, track.id)
    last = last or since[0]
    if track.id not in last.tracks:
        return
    start, seconds = last.tracks[track.id], now.result.time - last.result.time
    for past in since:
        share = (past.result.time - last.result.time) / seconds if seconds else 1.0
        box = Box(*(a + share * (b - a) for a, b in zip(start.box, track.box, strict=True)))
        unseen = replace(start, state=State.OCCLUDED, parent=None, confidence=0.1)
        past.tracks[track.id] = replace(past.tracks.get(track.id, unseen), box=box)


def _end_earlier(held: deque[_Held], now: _Held, track: Track) -> None:
    """Take back the predictions for an object that never turned up again."""
    last, since = _guesses(held, track.id)
    _erase([*since, now], track.id)
    _move_event("exit", track.id, now, since[0])
    since[0].tracks[track.id] = replace(
        last.tracks.get(track.id, track) if last else track, state=State.EXIT, parent=None
    )


def _is_held_whole(held: deque[_Held], identity: int) -> bool:
    return any((event.type, event.ids) == ("new", (identity,)) for past in held for event in past.events)


def _erase(frames: list[_Held], identity: int) -> None:
    for past in frames:
        past.tracks.pop(identity, None)
        past.events = [event for event in past.events if identity not in event.ids]
        for child in [child for child in past.tracks.values() if child.parent == identity]:
            past.tracks[child.id] = replace(child, parent=None)


def _move_event(kind: str, identity: int, origin: _Held, destination: _Held) -> None:
    origin.events = [event for event in origin.events if (event.type, event.ids) != (kind, (identity,))]
    destination.events.append(Event(destination.result.time, destination.result.number, kind, (identity,)))
