"""Where each object has lately been."""

from collections import deque

from vidtrack.output.drawing.canvas import Canvas
from vidtrack.output.drawing.palette import colour_of
from vidtrack.records import NO_BOX, Box, Point, Result, Size, State

_POINTS = 12  # in a trail of three seconds; each costs an anti-aliased line
_MOST_POINTS = 120


def foot(box: Box) -> Point:
    return box.left + box.width / 2, box.top + box.height


class Trails:
    def __init__(self) -> None:
        self._trails: dict[int, deque[tuple[float, Point]]] = {}
        self._size: Size | None = None

    def observe(self, result: Result, seconds: float) -> None:
        if result.size != self._size:
            self._trails, self._size = {}, result.size
        step = max(3.0 / _POINTS, seconds / _MOST_POINTS)
        for track in result.tracks:
            if track.state == State.EXIT:
                self._trails.pop(track.id, None)
            elif track.box != NO_BOX:
                trail = self._trails.setdefault(track.id, deque())
                if not trail or result.time >= trail[-1][0] + step:
                    trail.append((result.time, foot(track.box)))
        for identity, trail in list(self._trails.items()):
            while trail and not 0 <= result.time - trail[0][0] <= seconds:
                trail.popleft()
            if not trail:
                del self._trails[identity]

    def draw(self, canvas: Canvas, identity: int, box: Box) -> None:
        points = [point for _, point in self._trails.get(identity, ())] + [foot(box)]
        canvas.tapered_path(points, colour_of(identity))
