"""Where on the floor each track stands, and how fast it goes there."""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vidtrack.detection.size_model import SizeModel
from vidtrack.kinds import kind_of
from vidtrack.records import NO_BOX, Box, Point, Result, Size, State, Track
from vidtrack.scene import Scene

PERSON_HEIGHT = 1.7  # metres
FOCAL_LENGTH = 1.2  # in picture widths: a lens that sees 45 degrees
PACE_SECONDS = 1.0  # a whole stride, so that speed does not swing with the legs
DRIFT_SECONDS = 30.0  # a better estimate is eased in, so that nobody seems to move because of it
UNKNOWN_SIZE = (640, 480)
STEADY_HEIGHT = 1.35  # a walker changes more than this within a stride only when a few metres away


class _Step(NamedTuple):
    time: float
    x: float
    y: float
    own_height: float | None  # in pixels, if the place was estimated from it


class FloorPlacer:
    """Uses the scene's control points, or else takes its scale from the height of people."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._paths: dict[int, deque[_Step]] = {}
        self._restart(UNKNOWN_SIZE)

    @property
    def calibrated(self) -> bool:
        return self.scene.floor is not None

    def use_scene(self, scene: Scene) -> None:
        if scene.floor != self.scene.floor:
            self._paths.clear()
        self.scene = scene

    def process(self, result: Result) -> Result:
        if (result.size or UNKNOWN_SIZE) != self._size:
            self._restart(result.size or UNKNOWN_SIZE)
        if not self.calibrated:
            self._learn_heights(result)
        return replace(result, tracks=tuple(self._placed(track, result.time) for track in result.tracks))

    def to_pixels(self, points: np.ndarray) -> np.ndarray | None:
        """Floor points as pixels, or None while there is no telling."""
        if self.scene.floor:
            return self.scene.floor.to_pixels(points)
        if self._line is None:
            return None
        (slope, intercept), (x, y) = self._line, points.T / PERSON_HEIGHT
        rows = (self._reach - y * intercept) / np.maximum(y * slope + 1, 1e-6)
        return np.column_stack([self._size[0] / 2 + x * (slope * rows + intercept), rows])

    def error_of(self, track: Track) -> float:
        """The tracker's uncertainty of a foot, in metres on each axis; 0 where it gave none."""
        if not any(track.spread):
            return 0.0
        (across, down), box = track.spread, track.box
        moved = box._replace(left=box.left + across), box._replace(height=box.height + down)
        place = self._position(box)
        return math.hypot(*(math.dist(place, self._position(each)) for each in moved)) / math.sqrt(2)

    def _restart(self, size: Size) -> None:
        self._size, self._reach = size, FOCAL_LENGTH * size[0] + size[1] / 2
        self._sizes = SizeModel()
        self._line: tuple[float, float] | None = None
        self._time = 0.0
        self._paths.clear()

    def _learn_heights(self, result: Result) -> None:
        for track in result.tracks:
            left, top, width, height = track.box
            whole = (
                left > 1 and top > 1 and left + width < self._size[0] - 1 and top + height < self._size[1] - 1
            )
            if whole and track.state is State.NORMAL and kind_of(track) == "person":
                self._sizes.observe(track.id, result.time, top + height, width, height)
        share, self._time = min((result.time - self._time) / DRIFT_SECONDS, 1), result.time
        if self._sizes.line and self._line:
            slope, intercept = (
                old + share * (new - old) for old, new in zip(self._line, self._sizes.line, strict=True)
            )
            self._line = slope, intercept
        elif self._sizes.line:
            self._line = self._sizes.line
            self._paths.clear()

    def _placed(self, track: Track, time: float) -> Track:
        # A position that came with the input is better than an estimate.
        given = track.box == NO_BOX or (track.position != (0, 0) and not self.calibrated)
        x, y = track.position if given else self._position(track.box)
        path = self._paths.setdefault(track.id, deque())
        path.append(_Step(time, x, y, None if given or self.calibrated or self._line else track.box.height))
        while len(path) > 2 and time - path[1].time >= PACE_SECONDS:
            path.popleft()
        if track.state is State.EXIT:
            del self._paths[track.id]
        seconds, (across, away) = time - path[0].time, _displacement(path)
        speed = math.hypot(across, away) / seconds if seconds >= PACE_SECONDS / 4 else 0.0
        heading = math.degrees(math.atan2(away, across)) % 360
        return replace(track, position=(x, y), speed=speed, heading=heading)

    def _position(self, box: Box) -> Point:
        column, row = box.left + box.width / 2, box.top + box.height
        if self.scene.floor:
            x, y = self.scene.floor.to_metres(np.array([(column, row)]))[0]
            return float(x), float(y)
        # The usual height at a row is steadier than an object's own, and holds for cars and children too.
        height = self._line[0] * row + self._line[1] if self._line else box.height
        metres_per_pixel = PERSON_HEIGHT / max(height, 0.01 * self._size[1])
        return (column - self._size[0] / 2) * metres_per_pixel, (self._reach - row) * metres_per_pixel


def _displacement(path: deque[_Step]) -> Point:
    first, last = path[0], path[-1]
    before, now = first.own_height, last.own_height
    if before and now and max(before, now) > STEADY_HEIGHT * min(before, now):
        # It is coming into view or leaving it, not coming closer, so one scale holds for both places.
        tallest = max(step.own_height or 0 for step in path)
        return (last.x * now - first.x * before) / tallest, (last.y * now - first.y * before) / tallest
    return last.x - first.x, last.y - first.y
