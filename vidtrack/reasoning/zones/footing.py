"""Where an object stands, give or take its wobble."""

from dataclasses import replace
from typing import NamedTuple

from vidtrack.records import NO_BOX, Point, Size, State, Track
from vidtrack.scene import Scene

PERSON_METRES = 1.7  # the height assumed for a track that has no box
SHRUNK = 0.7  # of its recent height: a box this short has lost its legs, to the picture's edge or a cover
HEIGHT_HALF_LIFE = 1.0  # seconds; so that an object that has really become shorter is soon believed
_COMPASS = ((1, 0), (0, 1), (-1, 0), (0, -1))


class Footing(NamedTuple):
    """A foot and four points around it, in the scene's units. An edge is cleared once all four clear it."""

    foot: Point
    around: tuple[Point, ...]


class Statures:
    """Each track's recent height, by which to tell when the bottom of its box is not its feet."""

    def __init__(self) -> None:
        self._recent: dict[int, tuple[float, float]] = {}  # height, time

    def shows_feet(self, track: Track, time: float) -> bool:
        height, then = self._recent.get(track.id, (0.0, time))
        height = max(track.box.height, height * 0.5 ** ((time - then) / HEIGHT_HALF_LIFE))
        self._recent[track.id] = height, time
        # An object hidden by another moves with it; the place of one hidden by the scenery is a guess.
        guessed = track.state == State.OCCLUDED and track.parent is None
        return not guessed and track.box.height >= SHRUNK * height

    def forget(self, id: int) -> None:
        self._recent.pop(id, None)


def footing_of(track: Track, scene: Scene, size: Size | None, margin: float) -> Footing:
    around = (scene.locate(_moved(track, x * margin, y * margin), size) for x, y in _COMPASS)
    return Footing(scene.locate(track, size), tuple(around))


def _moved(track: Track, right: float, down: float) -> Track:
    """The track shifted by so many of its own heights."""
    box, (x, y) = track.box, track.position
    if box != NO_BOX:
        box = box._replace(left=box.left + right * box.height, top=box.top + down * box.height)
    return replace(track, box=box, position=(x + right * PERSON_METRES, y + down * PERSON_METRES))
