"""Puts persons in the place of tracks, in everything that a result holds."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from vidtrack.reasoning.identities.persons import SPURIOUS
from vidtrack.records import Event, Result, State, Track

Owners = Mapping[int, Mapping[int, float]]  # by track number, the probability of each person's key
LOYALTY = [2.0]  # another person must be this many times as probable to take over a track


class Labels:
    """Persons are numbered from 1 as they are first shown."""

    def __init__(self, names: Mapping[int, str]) -> None:
        self._names = names
        self.ids: dict[int, int] = {}  # by key
        self._count = 0
        self._keys: dict[int, int] = {}  # by track number: whom it was last shown as
        self._shown: dict[int, tuple[int, Track]] = {}  # by id, until its exit: the number and last record

    def apply(self, result: Result, numbers: Mapping[int, int], owners: Owners) -> Result:
        """`numbers` gives the number of each of the result's tracks, by the tracker's id."""
        keys = self._choose(result, numbers, owners)
        ids = {track: self._id_of(key) for track, key in keys.items()}
        tracks, links = [], []
        for track in (track for track in result.tracks if track.id in keys):
            number, key = numbers[track.id], keys[track.id]
            if self._keys.get(number) != key:
                self._keys[number] = key
                details = self._link(track.id, number, key, owners.get(number, {}))
                links.append(Event(result.time, result.number, "identity", (ids[track.id],), details))
            tracks.append(replace(track, id=ids[track.id], parent=ids.get(track.parent)))  # type: ignore[arg-type]
            self._shown[ids[track.id]] = number, tracks[-1]

        displaced = list(self._displaced({numbers[track.id] for track in result.tracks}, set(ids.values())))
        exits = [Event(result.time, result.number, "exit", (track.id,)) for track in displaced]
        for track in tracks + displaced:
            if track.state is State.EXIT:
                del self._shown[track.id]
        events = (*self._renamed(result, numbers, ids), *exits, *links)
        return replace(result, tracks=(*tracks, *displaced), events=events)

    def forget_all_but(self, keys: set[int], numbers: set[int]) -> None:
        self._keys = {number: key for number, key in self._keys.items() if number in numbers}
        needed = keys | numbers | set(self._keys.values())
        self.ids = {key: person for key, person in self.ids.items() if key in needed}
        self._shown = {person: shown for person, shown in self._shown.items() if shown[0] in numbers}

    def _choose(self, result: Result, numbers: Mapping[int, int], owners: Owners) -> dict[int, int]:
        """A different key for each track. An estimate whose person is seen elsewhere gets none."""
        claims = []
        for track in result.tracks:
            number, observed = numbers[track.id], track.state not in (State.OCCLUDED, State.EXIT)
            current = self._keys.get(number)
            chances = {number: 0.0} | {key or number: 0.0 for key in owners.get(number, ())}
            for key, probability in owners.get(number, {}).items():
                chances[key or number] += probability
            if current is not None:
                chances[current] = chances.get(current, 0.0) * LOYALTY[0] + 1e-9
                chances = chances if observed else {current: chances[current]}
            claims += [(observed, chance, track.id, key) for key, chance in chances.items()]
            if observed:
                claims.append((True, -1.0, track.id, -number))  # for when even its own key is taken
        keys: dict[int, int] = {}
        for _, _, track_id, key in sorted(claims, reverse=True):
            if track_id not in keys and key not in keys.values():
                keys[track_id] = key
        return keys

    def _id_of(self, key: int) -> int:
        if key not in self.ids:
            self._count += 1
            self.ids[key] = self._count
        return self.ids[key]

    def _link(self, track: int, number: int, key: int, chances: Mapping[int, float]) -> dict[str, Any]:
        returning = abs(key) != number
        spurious = 0.0 if returning else chances.get(SPURIOUS, 0.0)
        details: dict[str, Any] = {
            "track": track,
            "probability": round(chances.get(key, 0.0) + spurious if chances else 1.0, 3),
            "returning": returning,
        }
        if spurious >= 0.5:
            details["spurious"] = True
        return details | ({"name": self._names[key]} if key in self._names else {})

    def _displaced(self, numbers: set[int], ids: set[int]) -> Iterator[Track]:
        """An exit for each person whose track now belongs to another, so that later stages let go of them."""
        for person, (number, track) in self._shown.items():
            if number in numbers and person not in ids:
                yield replace(track, state=State.EXIT, parent=None)

    def _renamed(self, result: Result, numbers: Mapping[int, int], ids: Mapping[int, int]) -> Iterator[Event]:
        absent = {number: person for person, (number, _) in self._shown.items() if person not in ids.values()}
        for event in result.events:
            persons = [ids.get(track) or absent.get(numbers.get(track, 0), 0) for track in event.ids]
            if all(persons):
                yield replace(event, ids=tuple(persons))
