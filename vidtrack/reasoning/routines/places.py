"""Where a result's tracks were seen, in the units of a model's scene."""

import math
from dataclasses import replace

from vidtrack.errors import InputError
from vidtrack.records import NO_BOX, Point, Result, State, Track
from vidtrack.scene import Scene


def observations_in(result: Result, scene: Scene) -> dict[int, Point]:
    """By id. A hidden track's place is only an estimate, so it is left out."""
    seen = (track for track in result.tracks if track.state is not State.OCCLUDED)
    points = {track.id: scene.locate(_on_floor(track, scene), result.size) for track in seen}
    return {number: point for number, point in points.items() if math.isfinite(sum(point))}


def _on_floor(track: Track, scene: Scene) -> Track:
    """A model may bring a floor that the run lacks, so the track's own position will not do."""
    if scene.units != "metres" or track.box == NO_BOX:
        return track
    if not scene.floor:
        raise InputError("the landmarks are in metres but the tracks are in pixels; give the scene a [floor]")
    left, top, width, height = track.box
    x, y = scene.floor.to_metres((left + width / 2, top + height)).tolist()
    return replace(track, position=(x, y))
