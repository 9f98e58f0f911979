"""How fast an object goes, in its own sizes a second, so that no calibration is needed."""

import math
from collections import deque
from statistics import median
from typing import NamedTuple

from vidtrack.reasoning.floor import PERSON_HEIGHT
from vidtrack.records import NO_BOX, Track

STEP_SECONDS = 0.19  # between samples; just under five frames at 25 a second
STEPS = 5  # a stride
MOST_FORESHORTENING = 3.0


class Sample(NamedTuple):
    time: float
    x: float
    y: float
    size: float
    height: float = 0.0
    foreshortening: float = 1.0


class PaceMeter:
    """Takes the median of the last steps' velocities, which a box that jumps once does not move."""

    def __init__(self) -> None:
        self.pace: float | None = None
        self._last: Sample | None = None
        self._velocities: deque[tuple[float, float]] = deque(maxlen=STEPS)

    def step(self, track: Track, time: float) -> bool:
        """Whether it was time for a sample."""
        last = self._last
        if last and 0 <= time - last.time < STEP_SECONDS:
            return False
        now = self._last = _sample(track, time)
        if last and time > last.time:
            seconds = time - last.time
            unit = max(last.size, now.size, 1e-6) * seconds
            velocity = (now.x - last.x) / unit, _descent(last, now) / unit
            for _ in range(min(round(seconds / STEP_SECONDS), STEPS)):  # a slow camera's step fills more
                self._velocities.append(velocity)
            self.pace = math.hypot(*map(median, zip(*self._velocities, strict=True)))
        return True


def _descent(last: Sample, now: Sample) -> float:
    """Only what the head and the feet both did is foreshortened: a box that grows has gone nowhere."""
    shift, growth = now.y - last.y, (now.height - last.height) / 2
    return shift + (now.foreshortening - 1) * median((shift - growth, shift + growth, 0))


def _sample(track: Track, time: float) -> Sample:
    if track.box == NO_BOX:
        return Sample(time, *track.position, PERSON_HEIGHT)
    left, top, width, height = track.box
    # The diagonal, because people lean or lie across the picture of a wide lens that looks down.
    size = math.hypot(width, height)
    # A tall box is seen from the side, where a step away moves it only a little way up the picture.
    foreshortening = min(max(height / max(width, 1e-6), 1.0), MOST_FORESHORTENING)
    return Sample(time, left + width / 2, top + height / 2, size, height, foreshortening)
