"""The stage that adds relations to results, and lets a hidden member move with its group."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from vidtrack.reasoning.floor import FloorPlacer
from vidtrack.reasoning.relations.filter import RelationalFilter, is_observed
from vidtrack.reasoning.relations.model import RelationModel, load_model
from vidtrack.reasoning.relations.verdicts import Verdicts
from vidtrack.records import NO_BOX, Event, Relation, Result, State, Track
from vidtrack.settings.relations import RelationSettings

_LASTING_STEPS = 5  # for which a relation must hold, or be over, before an event says so
_LEEWAY = 0.1  # of its width
_MISSING_STEPS = 1.5  # after which a member that has no row is given one


class RelationReasoner:
    def __init__(
        self,
        settings: RelationSettings,
        floor: FloorPlacer,
        seed: int = 0,
        model: RelationModel | None = None,
    ) -> None:
        model = model or load_model(settings.model)
        self._filter = RelationalFilter(model, settings, seed, floor.error_of)
        self._verdicts = Verdicts(model)
        self._announcer = _Announcer(_LASTING_STEPS * model.step)
        self._floor = floor
        self._rng = np.random.default_rng(seed)  # apart from the filter's, so that drawing changes no result
        self._relations: tuple[Relation, ...] = ()
        self._clouds: Mapping[int, np.ndarray] = {}
        self._last_seen: dict[int, tuple[float, Track]] = {}

    def process(self, result: Result) -> Result:
        events = result.events
        if self._filter.observe(result):
            self._relations = self._decided(result)
            self._clouds = self._drawn_clouds() if result.frame else {}
            self._last_seen = {
                one: self._last_seen[one] for one in self._filter.ids if one in self._last_seen
            }
            events += tuple(self._announcer.events(result, self._relations))
        relations, tracks = self._relations, self._with_hidden_members(result)
        if gone := {track.id for track in result.tracks if track.state is State.EXIT}:
            self._relations = tuple(r for r in relations if r.id_a not in gone and r.id_b not in gone)
            self._last_seen = {one: seen for one, seen in self._last_seen.items() if one not in gone}
        clouds = {track.id: self._clouds[track.id] for track in tracks if track.id in self._clouds}
        return replace(result, tracks=tracks, events=events, relations=relations, particles=clouds)

    def _decided(self, result: Result) -> tuple[Relation, ...]:
        """Someone who is out of view is remembered, but spoken of only while a companion is in view."""
        relations = self._verdicts.decide(self._filter)
        absent = set(compress(self._filter.ids, self._filter.lost())) - {track.id for track in result.tracks}
        absent = absent.difference(
            *(group for group in self._verdicts.groups if not absent.issuperset(group))
        )
        return tuple(r for r in relations if r.id_a not in absent and r.id_b not in absent)

    def _with_hidden_members(self, result: Result) -> tuple[Track, ...]:
        tracks = {track.id: track for track in result.tracks}
        in_view = {track.id for track in result.tracks if is_observed(track) or track.state is State.EXIT}
        self._last_seen |= {one: (result.time, tracks[one]) for one in in_view}
        for group in self._verdicts.groups:
            if in_view.isdisjoint(group):
                continue
            for member in sorted((self._last_seen.keys() & group) - in_view):
                then, last = self._last_seen[member]
                if member in tracks or result.time - then > _MISSING_STEPS * self._filter.model.step:
                    tracks[member] = self._estimated(tracks.get(member, last), result.time)
        return tuple(tracks.values())

    def _estimated(self, track: Track, time: float) -> Track:
        place, velocity = self._filter.estimate(track.id, time)
        box = track.box
        if box != NO_BOX and (feet := self._floor.to_pixels(np.array([track.position, place]))) is not None:
            shift = feet[1] - feet[0]
            # Behind another object, the tracker knows the place better than the group does.
            leeway = np.inf if track.parent is None else _LEEWAY * box.width
            share = min(1.0, leeway / (np.hypot(*shift) + 1e-9))
            right, down = (share * shift).tolist()
            place = track.position + share * (place - track.position)
            box = box._replace(left=box.left + right, top=box.top + down)
        return replace(
            track,
            state=State.OCCLUDED,
            box=box,
            position=(float(place[0]), float(place[1])),
            speed=float(np.hypot(*velocity)),
            heading=float(np.degrees(np.arctan2(velocity[1], velocity[0])) % 360),
        )

    def _drawn_clouds(self) -> dict[int, np.ndarray]:
        clouds = self._filter.clouds(self._rng)
        pixels = self._floor.to_pixels(clouds.reshape(-1, 2)) if len(clouds) else None
        return (
            {} if pixels is None else dict(zip(self._filter.ids, pixels.reshape(clouds.shape), strict=True))
        )


@dataclass
class _Spell:
    relation: Relation
    since: float
    until: float
    announced: bool = False


class _Announcer:
    """One event when a relation has lasted, and one when it is over."""

    def __init__(self, lasting: float) -> None:
        self._lasting = lasting
        self._spells: dict[tuple[str, frozenset[int]], _Spell] = {}

    def events(self, result: Result, relations: tuple[Relation, ...]) -> Iterator[Event]:
        now = result.time
        for relation in relations:
            key = relation.relation, frozenset((relation.id_a, relation.id_b))
            spell = self._spells.setdefault(
                key, _Spell(relation, now if relation.since is None else relation.since, now)
            )
            spell.relation, spell.until = relation, now
            if not spell.announced and now - spell.since >= self._lasting:
                spell.announced = True
                roles = {"roles": list(relation.roles)} if relation.roles else {}
                yield self._event(
                    result, "relation", spell, probability=round(relation.probability, 3), **roles
                )
        for key, spell in list(self._spells.items()):
            if now - spell.until > (self._lasting if spell.announced else 0):
                del self._spells[key]
                if spell.announced:
                    yield self._event(result, "relation_end", spell, until=round(spell.until, 3))

    @staticmethod
    def _event(result: Result, kind: str, spell: _Spell, **details: object) -> Event:
        relation = spell.relation
        details = {"relation": relation.relation, "since": round(spell.since, 3), **details}
        return Event(result.time, result.number, kind, (relation.id_a, relation.id_b), details)
