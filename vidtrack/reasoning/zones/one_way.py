"""Going against the direction that a zone allows."""

import math

from vidtrack.reasoning.zones.footing import Footing
from vidtrack.records import Point
from vidtrack.scene import Zone


class OneWayZone:
    """An object goes the wrong way once it is its own height back from the furthest that it had come."""

    def __init__(self, zone: Zone, way: Point) -> None:
        self.zone, self._way = zone, way
        self._furthest: dict[int, float] = {}  # minus infinity once reported

    def step(self, id: int, footing: Footing) -> bool:
        """True once for each visit. The points around the foot must be one height from it."""
        if not self.zone.contains(footing.foot):
            self.forget(id)
            return False
        progress = self._progress(footing.foot)
        furthest = self._furthest.get(id, progress)
        if furthest == -math.inf:
            return False
        wrong = max(map(self._progress, footing.around)) < furthest
        self._furthest[id] = -math.inf if wrong else max(furthest, progress)
        return wrong

    def forget(self, id: int) -> None:
        self._furthest.pop(id, None)

    def _progress(self, point: Point) -> float:
        return point[0] * self._way[0] + point[1] * self._way[1]
