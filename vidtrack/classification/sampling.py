"""When each track's cues are measured: often while it is new, and seldom after that."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vidtrack.classification.cues import Cues, cues_of
from vidtrack.records import Box, Point, Result, State, Track

FIRST_SAMPLES, FIRST_SECONDS, LATER_SECONDS = 8, 0.15, 0.5


class Sample(NamedTuple):
    cues: Cues | None
    travel: float  # the farthest that the track has been from its start, in its own sizes
    age: float


@dataclass(slots=True)
class _Path:
    born: float
    start: Point
    time: float
    centre: Point
    travel: float = 0.0
    samples: int = 0


class Sampler:
    def __init__(self) -> None:
        self._paths: dict[int, _Path] = {}

    def sample(self, result: Result, luma: np.ndarray) -> dict[int, Sample]:
        return {
            track.id: self._sample(track, result, luma)
            for track in result.tracks
            if track.state not in (State.OCCLUDED, State.EXIT) and self._is_due(track.id, result.time)
        }

    def forget(self, id: int) -> None:
        self._paths.pop(id, None)

    def _is_due(self, id: int, time: float) -> bool:
        path = self._paths.get(id)
        return not path or time - path.time >= (
            FIRST_SECONDS if path.samples < FIRST_SAMPLES else LATER_SECONDS
        )

    def _sample(self, track: Track, result: Result, luma: np.ndarray) -> Sample:
        time, centre, size = result.time, _centre(track.box), max(math.hypot(*track.box[2:]), 1.0)
        path = self._paths.setdefault(track.id, _Path(time, centre, time, centre))
        unit = size * (time - path.time or 1)
        velocity = (centre[0] - path.centre[0]) / unit, (centre[1] - path.centre[1]) / unit
        path.travel = max(path.travel, math.dist(centre, path.start) / size)
        path.time, path.centre, path.samples = time, centre, path.samples + 1
        assert result.size and result.mask is not None
        return Sample(
            cues_of(track.box, velocity, result.size, luma, result.mask), path.travel, time - path.born
        )


def _centre(box: Box) -> Point:
    return box.left + box.width / 2, box.top + box.height / 2
