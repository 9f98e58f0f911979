"""Holding a recording's results back a little, to mend them with what happened next."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from vidtrack.records import Box, Event, Result, State, Track
from vidtrack.tracking.narrator import Account

SECONDS = 2.0
MAX_FRAMES = 120  # bounds memory where timestamps barely advance


@dataclass(slots=True)
class _Held:
    result: Result
    tracks: dict[int, Track]
    events: list[Event]
    guessed: frozenset[int]


def with_hindsight(accounts: Iterable[Account]) -> Iterator[Result]:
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
        while result.time - held[0].result.time >= SECONDS or len(held) > MAX_FRAMES:
            yield _released(held.popleft())
    yield from map(_released, held)


def _released(held: _Held) -> Result:
    return replace(
        held.result, tracks=tuple(held.tracks[id] for id in sorted(held.tracks)), events=tuple(held.events)
    )


def _begin_earlier(held: deque[_Held], now: _Held, track: Track, boxes: dict[int, Box]) -> None:
    """Show a new object from when it was first seen, not from when it had proved itself."""
    first, box = None, None
    for past in held:
        box = boxes.get(past.result.number, box)
        if box:
            past.tracks[track.id] = replace(track, box=box, state=State.NORMAL if first else State.NEW)
            first = first or past
    if first:
        now.tracks[track.id] = replace(track, state=State.NORMAL)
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
