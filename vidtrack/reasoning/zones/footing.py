"""Where an object stands, give or take its wobble."""

from dataclasses import replace
from typing import NamedTuple

from vidtrack.records import NO_BOX, Point, Size, Track
from vidtrack.scene import Scene

PERSON_METRES = 1.7  # the height assumed for a track that has no box
_COMPASS = ((1, 0), (0, 1), (-1, 0), (0, -1))


class Footing(NamedTuple):
    """A foot and four points around it, in the scene's units. An edge is cleared once all four clear it."""

    foot: Point
    around: tuple[Point, ...]


def footing_of(track: Track, scene: Scene, size: Size | None, margin: float) -> Footing:
    around = (scene.locate(_moved(track, x * margin, y * margin), size) for x, y in _COMPASS)
    return Footing(scene.locate(track, size), tuple(around))


def _moved(track: Track, right: float, down: float) -> Track:
    """The track shifted by so many of its own heights."""
    box, (x, y) = track.box, track.position
    if box != NO_BOX:
        box = box._replace(left=box.left + right * box.height, top=box.top + down * box.height)
    return replace(track, box=box, position=(x + right * PERSON_METRES, y + down * PERSON_METRES))
