"""The stage that turns tracks into the events of zones and lines."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vidtrack.kinds import Kind, kind_of
from vidtrack.reasoning.zones.crossings import LineCounter
from vidtrack.reasoning.zones.footing import Statures, footing_of
from vidtrack.reasoning.zones.left_behind import LeftObjects
from vidtrack.reasoning.zones.one_way import OneWayZone
from vidtrack.reasoning.zones.visits import Change, ZoneVisits, counted_zones
from vidtrack.records import Event, Result, State, Track
from vidtrack.scene import Scene, Zone
from vidtrack.settings.zones import ZoneSettings

FORGET_AFTER = 30.0  # seconds after which a track that vanished without an exit is taken to have gone


class ZoneReasoner:
    def __init__(self, settings: ZoneSettings, scene: Scene) -> None:
        self._margin, self._scene = settings.margin, scene
        self._zones = [ZoneVisits(zone, settings.settle) for zone in counted_zones(scene)]
        # `in` is defined in the picture, whichever way the floor's axes turn.
        self._lines = [LineCounter(line, _mirrored(scene)) for line in scene.lines]
        self._one_way = [OneWayZone(zone, zone.one_way) for zone in counted_zones(scene) if zone.one_way]
        self._left = LeftObjects(settings.left_after) if settings.left_after else None
        self._statures = Statures()
        self._last_present: dict[int, float] = {}

    def process(self, result: Result) -> Result:
        events = [
            Event(result.time, result.number, type, (id,), details)
            for id, (type, details) in self._changes(result)
        ]
        notes = tuple(self._totals())
        if not events and not notes:
            return result
        return replace(result, events=(*result.events, *events), notes=result.notes + notes)

    def _changes(self, result: Result) -> Iterator[tuple[int, Change]]:
        counting = self._zones or self._lines  # an empty scene cannot locate tracks in metres
        for track in result.tracks:
            self._last_present[track.id] = -np.inf if track.state == State.EXIT else result.time
            if counting and track.state != State.EXIT and self._statures.shows_feet(track, result.time):
                yield from ((track.id, change) for change in self._step(track, result))
        if self._left:
            for track, owner in self._left.step(result.tracks, result.time):
                yield track.id, ("left_behind", {"owner": owner} | self._whereabouts(track, result))
        for id in [id for id, time in self._last_present.items() if result.time - time > FORGET_AFTER]:
            yield from ((id, change) for change in self._forget(id))

    def _step(self, track: Track, result: Result) -> Iterator[Change]:
        footing = footing_of(track, self._scene, result.size, self._margin)
        kind = kind_of(track)
        for visits in self._zones:
            counted = _counts(visits.zone, kind) or track.id in visits  # a visit that has begun is finished
            if counted and (change := visits.step(track.id, footing, result.time)):
                yield change
        for counter in self._lines:
            yield from counter.step(track.id, footing, kind)
        for way in self._one_way:
            if _counts(way.zone, kind) and way.step(track.id, footing_of(track, self._scene, result.size, 1)):
                yield "wrong_way", {"zone": way.zone.name}

    def _forget(self, id: int) -> list[Change]:
        del self._last_present[id]
        self._statures.forget(id)
        for counter in self._lines:
            counter.forget(id)
        for way in self._one_way:
            way.forget(id)
        if self._left:
            self._left.forget(id)
        return [change for visits in self._zones if (change := visits.end(id))]

    def _whereabouts(self, track: Track, result: Result) -> dict[str, str]:
        for visits in self._zones:
            if visits.zone.contains(self._scene.locate(track, result.size)):
                return {"zone": visits.zone.name}
        return {}

    def _totals(self) -> Iterator[str]:
        for counter in self._lines:
            yield f"{counter.line.name}: {counter.counts['in']} in, {counter.counts['out']} out"
        for visits in self._zones:
            if visits.occupancy:
                yield f"{visits.zone.name}: {visits.occupancy} inside"


def _counts(zone: Zone, kind: Kind | None) -> bool:
    return not zone.kinds or kind in zone.kinds


def _mirrored(scene: Scene) -> bool:
    if scene.units != "metres" or scene.floor is None:
        return False
    corner, *axes = scene.floor.to_metres(np.mean(scene.floor.pixels, axis=0) + np.eye(3, 2, -1))
    return bool(np.linalg.det(np.subtract(axes, corner)) < 0)
