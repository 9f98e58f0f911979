"""Someone who goes down and stays down."""

import math
from collections import deque
from statistics import median

from vidtrack.reasoning.activities.model import FallModel
from vidtrack.records import Box, Size, State, Track

LOOK_BACK = 5.0  # seconds in which the person was last upright
LEAST_UPRIGHT = 4  # samples
SLACK = 0.8  # of the widening and the aspect: someone who is down may stir


class FallWatch:
    """A box that becomes much wider than it was and wider than tall, in one place, and stays so."""

    def __init__(self, model: FallModel) -> None:
        self._model = model
        self._past: deque[tuple[float, Box]] = deque()
        self._down: tuple[float, Box, float] | None = None  # since when, where, and the width before
        self._reported = False

    def step(self, track: Track, time: float, still: bool, size: Size | None) -> float | None:
        """Once for each fall: the seconds that the person has been down."""
        box = track.box
        if track.state in (State.OCCLUDED, State.OVERLAPER) or not _whole(box, size):
            return None  # the box is not the person's own shape
        if self._down and not (self._lying(box, self._down[2], SLACK) and _near(box, self._down[1], 0.5)):
            self._down, self._reported = None, False
        if self._down is None:
            self._watch_upright(box, time, still)
        elif not self._reported and time - self._down[0] >= self._model.down_seconds:
            self._reported = True
            return time - self._down[0]
        return None

    def _watch_upright(self, box: Box, time: float, still: bool) -> None:
        self._past.append((time, box))
        while time - self._past[0][0] > LOOK_BACK:
            self._past.popleft()
        if not still or box.width < self._model.aspect * box.height:
            return
        upright = [old.width for _, old in self._past if old.height >= old.width and _near(box, old, 1.0)]
        if len(upright) >= LEAST_UPRIGHT and self._lying(box, median(upright), 1.0):
            self._down = time, box, median(upright)

    def _lying(self, box: Box, upright_width: float, slack: float) -> bool:
        return box.width >= slack * max(self._model.widening * upright_width, self._model.aspect * box.height)


def _near(box: Box, other: Box, widths: float) -> bool:
    across = box.left + box.width / 2 - other.left - other.width / 2
    return math.hypot(across, box.top + box.height / 2 - other.top - other.height / 2) <= widths * box.width


def _whole(box: Box, size: Size | None) -> bool:
    right, bottom = size or (math.inf, math.inf)
    return min(box.left, box.top, right - box.left - box.width, bottom - box.top - box.height, box.height) > 1
