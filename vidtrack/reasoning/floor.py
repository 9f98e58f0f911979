"""Where on the floor each track stands, and how fast it goes there."""

import math
from collections import deque
from dataclasses import replace

import numpy as np

from vidtrack.detection.size_model import SizeModel
from vidtrack.records import NO_BOX, Box, Point, Result, Size, State, Track
from vidtrack.scene import Scene

PERSON_HEIGHT = 1.7  # metres
FOCAL_LENGTH = 1.2  # in picture widths: a lens that sees 45 degrees
PACE_SECONDS = 1.0  # a whole stride, so that speed does not swing with the legs


class FloorPlacer:
    """Uses the scene's control points, or else takes every object to be as tall as a person."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self._paths: dict[int, deque[tuple[float, float, float]]] = {}
        self._sizes = SizeModel()
        self._size: Size | None = None

    @property
    def calibrated(self) -> bool:
        return self.scene.floor is not None

    def use_scene(self, scene: Scene) -> None:
        if scene.floor != self.scene.floor:
            self._paths.clear()
        self.scene = scene

    def process(self, result: Result) -> Result:
        if result.size != self._size:
            self._size, self._sizes = result.size, SizeModel()
        tracks = tuple(self._placed(track, result.time) for track in result.tracks)
        return replace(result, tracks=tracks)

    def to_pixels(self, points: np.ndarray) -> np.ndarray | None:
        return self.scene.floor.to_pixels(points) if self.scene.floor else None

    def _placed(self, track: Track, time: float) -> Track:
        x, y = track.position if self._is_placed(track) else self._position(track.box)
        path = self._paths.setdefault(track.id, deque())
        path.append((time, x, y))
        while len(path) > 2 and time - path[1][0] >= PACE_SECONDS:
            path.popleft()
        if track.state is State.EXIT:
            del self._paths[track.id]
        then, from_x, from_y = path[0]
        speed = math.hypot(x - from_x, y - from_y) / (time - then) if time > then else 0.0
        heading = math.degrees(math.atan2(y - from_y, x - from_x)) % 360
        return replace(track, position=(x, y), speed=speed, heading=heading)

    def _is_placed(self, track: Track) -> bool:
        """A position that came with the input is better than an estimate."""
        return track.box == NO_BOX or (track.position != (0, 0) and not self.calibrated)

    def _position(self, box: Box) -> Point:
        foot = box.left + box.width / 2, box.top + box.height
        if self.scene.floor:
            x, y = self.scene.floor.to_metres(np.array([foot]))[0]
            return float(x), float(y)
        width = self._size[0] if self._size else 640
        metres_per_pixel = PERSON_HEIGHT / max(box.height, 1)
        return (foot[0] - width / 2) * metres_per_pixel, FOCAL_LENGTH * width * metres_per_pixel
