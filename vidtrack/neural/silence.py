"""The detector's silence counts against a target, where the detector has proved able to see."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from vidtrack.neural.detections import Interest, Search
from vidtrack.overlap import shares_inside

ABLE = 0.5  # the recall from which silence counts
WEAK = 0.35  # the recall under which the detector is out of its depth, as from straight above
UNPROVED = 4  # misses with which each size of object begins
MEMORY = 200  # searches
MOST_DOUBT = 4.0  # log-odds


class Silence:
    """The recall is learned on established targets, for each size that they have in the network's input."""

    def __init__(self) -> None:
        self._counts: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(2))  # found, and sought
        self._doubts: dict[int, float] = {}
        self._found: dict[int, float] = {}  # by serial, its size when it was last found

    @property
    def doubts_any(self) -> bool:
        return any(self._doubts.values())

    @property
    def is_weak(self) -> bool:
        found, sought = sum(self._counts.values(), np.array([1.0, 1.0]))
        return bool(found < WEAK * sought)

    def doubt(self, serial: int) -> float:
        """The log-odds against a target."""
        return self._doubts.get(serial, 0.0)

    def was_found(self, serial: int) -> bool:
        return serial in self._found

    def weigh(self, targets: Sequence[Interest], search: Search) -> None:
        targets = [target for target in targets if target.serial]  # the rest began in this frame
        self._found = {
            target.serial: _side(target) if target.detected else self._found[target.serial]
            for target in targets
            if target.detected or self.was_found(target.serial)
        }
        self._doubts = {
            target.serial: self.doubt(target.serial) * (not target.detected) for target in targets
        }
        inside = shares_inside([target.box for target in targets], search.window)[:, 0] > 0.9
        for target in (t for t, sought in zip(targets, inside, strict=True) if sought and t.visible):
            # One that has shrunk to a scrap of foreground is still judged as what it was.
            side = self._found.get(target.serial, _side(target)) * search.zoom
            counts = self._counts[round(1.5 * math.log2(max(side, 1.0)))]
            recall = counts[0] / (counts[1] + UNPROVED)
            if not target.detected and recall > ABLE:
                evidence = -math.log(1 - recall) / 2  # half, as successive misses are much alike
                self._doubts[target.serial] = min(self.doubt(target.serial) + evidence, MOST_DOUBT)
            if target.established:
                counts += (target.detected, 1) - counts / MEMORY


def _side(target: Interest) -> float:
    return math.sqrt(target.box[2] * target.box[3])
