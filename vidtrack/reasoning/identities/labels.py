"""Puts persons in the place of tracks, in everything that a result holds."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from vidtrack.reasoning.identities.persons import SPURIOUS
from vidtrack.records import Event, Result, State, Track

Owners = Mapping[int, Mapping[int, float]]  # by track number, the probability of each person's key
LOYALTY = 1.5  # another person must be this many times as probable to take over a track
CAUTION = 2.0  # the cost of taking two people for one, against that of missing a return
_ESTIMATE = 0.5  # a track out of sight gives up its person only to one that is more probably them


class _Claim(NamedTuple):
    """Of a track to a person. The greatest is granted first."""

    strength: float
    track: int
    key: int


class Labels:
    """Persons are numbered from 1 as they are first shown."""

    def __init__(self, names: Mapping[int, str]) -> None:
        self._names = names
        self.ids: dict[int, int] = {}  # by key
        self._numbering = count(1)
        self._keys: dict[int, int] = {}  # by the tracker's id: whom the track was last shown as
        self._holders: dict[int, Track] = {}  # by key, until the person's exit: their track, as last given

    def apply(self, result: Result, numbers: Mapping[int, int], owners: Owners) -> Result:
        """`numbers` gives the number of each of the result's tracks, by the tracker's id."""
        keys = self._granted(result, numbers, owners)
        shown = [track for track in result.tracks if track.id in keys]
        links = [
            self._link(result, track.id, keys[track.id], numbers[track.id], owners)
            for track in shown
            if self._keys.get(track.id) != keys[track.id]
        ]
        self._keys |= keys
        self._holders |= {keys[track.id]: track for track in shown}
        # Later stages must let go of a person whose track now belongs to another.
        displaced = [
            replace(self._holders.pop(key), id=self.ids[key], state=State.EXIT, parent=None)
            for key in [key for key, track in self._holders.items() if keys.get(track.id, key) != key]
        ]
        ids: dict[int | None, int] = {track.id: self._id_of(key) for key, track in self._holders.items()}
        for track in shown:
            if track.state is State.EXIT:
                del self._holders[keys[track.id]]
        tracks = [replace(t, id=ids[t.id], parent=ids[t.parent] if t.parent in keys else None) for t in shown]
        events = [
            replace(e, ids=tuple(ids[i] for i in e.ids)) for e in result.events if ids.keys() >= {*e.ids}
        ]
        exits = [Event(result.time, result.number, "exit", (track.id,)) for track in displaced]
        return replace(result, tracks=(*tracks, *displaced), events=(*events, *exits, *links))

    def forget_all_but(self, keys: Collection[int], tracks: Collection[int]) -> None:
        """`tracks` are the tracker's ids."""
        self._keys = {track: key for track, key in self._keys.items() if track in tracks}
        self._holders = {key: track for key, track in self._holders.items() if track.id in tracks}
        needed = {*keys, *self._keys.values()}
        self.ids = {key: person for key, person in self.ids.items() if key in needed}

    def _granted(self, result: Result, numbers: Mapping[int, int], owners: Owners) -> dict[int, int]:
        """A different key for each track. An estimate whose person has been seen elsewhere gets none."""
        # Only a newcomer may take over from an estimate: a track shown beside it is someone else.
        estimated = {self._keys.get(t.id): t.id for t in result.tracks if t.state is State.OCCLUDED}
        claims = [
            claim
            for track in result.tracks
            for claim in self._claims(track, numbers[track.id], owners.get(numbers[track.id], {}))
            if track.id not in self._keys or estimated.get(claim.key, track.id) == track.id
        ]
        keys: dict[int, int] = {}
        for _, track, key in sorted(claims, reverse=True):
            if track not in keys and key not in keys.values():
                keys[track] = key
        return keys

    def _claims(self, track: Track, number: int, owners: Mapping[int, float]) -> Iterator[_Claim]:
        chances = _shown_chances(number, owners)
        current = self._keys.get(track.id)
        if current is not None:
            chances[current] = chances.get(current, 0.0) * LOYALTY if owners else LOYALTY
            if track.state in (State.OCCLUDED, State.EXIT):
                if current in self._holders and self._holders[current].id == track.id:
                    yield _Claim(_ESTIMATE if track.state is State.OCCLUDED else -2.0, track.id, current)
                return
        chances[number] *= CAUTION
        chances[-number] = -1.0  # a key of last resort, since even its own may be taken
        yield from (_Claim(chance, track.id, key) for key, chance in chances.items())

    def _id_of(self, key: int) -> int:
        if key not in self.ids:
            self.ids[key] = next(self._numbering)
        return self.ids[key]

    def _link(self, result: Result, track: int, key: int, number: int, owners: Owners) -> Event:
        details: dict[str, Any] = {
            "track": track,
            "probability": round(_shown_chances(number, owners.get(number, {})).get(key, 0.0), 3),
            "returning": abs(key) != number,
        }
        if key in self._names:
            details["name"] = self._names[key]
        if owners.get(number, {}).get(SPURIOUS, 0.0) > 0.5:
            details["spurious"] = True
        return Event(result.time, result.number, "identity", (self._id_of(key),), details)


def _shown_chances(number: int, owners: Mapping[int, float]) -> dict[int, float]:
    """A spurious track is not hidden from the user: like a newcomer, it is shown under a key of its own."""
    chances = dict(owners)
    chances[number] = chances.get(number, 0.0) + chances.pop(SPURIOUS, 0.0) if owners else 1.0
    return chances
