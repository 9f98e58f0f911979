"""Foreground that no known object explains, cut and joined into candidate objects."""

import cv2
import numpy as np

from vidtrack.detection.blobs import Bounds
from vidtrack.tracking.edges import scale, union
from vidtrack.tracking.parts import are_stacked, stands_alone
from vidtrack.tracking.regions import SPARE, Regions
from vidtrack.tracking.target import Sighting, Target

DOUBT = 0.06  # of an object's size, in each edge of its own region


class Strangers:
    def __init__(self, regions: Regions) -> None:
        self._regions = regions
        self._found: list[Sighting] = []

    def add(self, owner: int, bounds: Bounds, blobs: frozenset[int], twin: Target | None = None) -> None:
        """Take a region as one stranger, or as several if it parts into figures."""
        if halves := self._regions.halves(owner, bounds):
            other = self._regions.new_owner()
            self._regions.transfer(owner, other, halves[1])
            self.add(owner, halves[0], blobs, twin)
            self.add(other, halves[1], blobs, twin)
            return
        edges, area = self._regions.measure(owner, bounds)
        doubt = DOUBT * scale(edges)
        self._found.append(Sighting(edges, (doubt, doubt, doubt, doubt), area, owner, blobs, twin=twin))

    def add_spare(
        self, blob: int, labels: np.ndarray, bounds: Bounds, min_area: float, min_height: float
    ) -> None:
        """Take the large pieces that are left of a blob once the objects in it have had their share."""
        left, top, right, bottom = bounds
        owners = self._regions.owners[top:bottom, left:right]
        spare = (owners == SPARE) & (labels[top:bottom, left:right] == blob + 1)
        _, pieces, statistics, _ = cv2.connectedComponentsWithStats(spare.view(np.uint8))
        for piece, (x, y, width, height, area) in enumerate(statistics.tolist()):
            if piece and area > min_area and height > min_height:
                owners[pieces == piece] = owner = self._regions.new_owner()
                self.add(owner, (left + x, top + y, left + x + width, top + y + height), frozenset([blob]))

    def joined(self, min_area: float) -> list[Sighting]:
        """The strangers, with a head, a torso and legs found apart put together."""
        kept: list[Sighting] = []
        for piece in sorted(self._found, key=lambda piece: -piece.area):
            whole = next((whole for whole in kept if self._completes(piece, whole)), None)
            if whole is None:
                kept.append(piece)
                continue
            self._regions.transfer(piece.owner, whole.owner)
            whole.edges = union(whole.edges, piece.edges)
            whole.area += piece.area
            whole.blobs |= piece.blobs
        return [stranger for stranger in kept if stranger.area >= max(min_area, 1)]

    def _completes(self, piece: Sighting, whole: Sighting) -> bool:
        stacked = not piece.blobs & whole.blobs and are_stacked(piece.edges, whole.edges)
        return stacked and not stands_alone(piece.edges, whole.edges, self._regions.size)
