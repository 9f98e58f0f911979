"""Keeping vehicles out of a stage that reasons about pedestrians."""

from dataclasses import replace

from vidtrack.kinds import kind_of
from vidtrack.records import Reasoner, Result, State


class WithoutVehicles:
    """A track that turns out to be a vehicle leaves the stage's view with an exit, and does not return."""

    def __init__(self, stage: Reasoner) -> None:
        self._stage = stage
        self._shown: set[int] = set()
        self._vehicles: set[int] = set()

    def process(self, result: Result) -> Result:
        self._vehicles.update(track.id for track in result.tracks if kind_of(track) == "vehicle")
        vehicles = {track.id: track for track in result.tracks if track.id in self._vehicles}
        rest = [track for track in result.tracks if track.id not in vehicles]
        exits = [replace(track, state=State.EXIT) for track in vehicles.values() if track.id in self._shown]
        gone = {track.id for track in result.tracks if track.state is State.EXIT}
        self._shown = self._shown.union(track.id for track in rest) - gone - vehicles.keys()
        self._vehicles -= gone
        if not vehicles:
            return self._stage.process(result)
        reasoned = self._stage.process(replace(result, tracks=(*rest, *exits)))
        tracks = {track.id: track for track in (*result.tracks, *reasoned.tracks)} | vehicles
        return replace(reasoned, tracks=tuple(tracks.values()))
