"""What is kept of a track: how it began, how it ended and how it looked."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.floor import PERSON_HEIGHT
from vidtrack.reasoning.identities.floor_plan import FORESHORTENING
from vidtrack.records import NO_BOX, State, Track

PACE_SECONDS = 1.5  # over which a velocity is measured
_MERGED_VIEW = 0.05  # the worth of colours seen while another object overlaps, against a clear view
_GLIMPSE = 0.05  # seconds that a first frame is worth
_KNOWN_COLOURS = 0.7  # seconds
_COLOUR_MEMORY = 20.0  # seconds
_USUAL_CONTRAST, _LEAST_CONTRAST = 0.6, 0.15  # Hellinger distances
_CONTRAST_PRIOR, _CENSUS_MEMORY = 5, 200  # steps


class Motion(NamedTuple):
    """Places and velocities are complex numbers, in units of which `metre` make a metre."""

    time: float
    place: complex
    metre: float
    velocity: complex = 0j
    measured_over: float = 0.0  # seconds


class Surroundings(NamedTuple):
    contrast: float  # the usual colour distance between two people; in night mode, say, all look alike
    crowd: float  # the most people seen at once lately


@dataclass(frozen=True, slots=True, eq=False)
class Tracklet:
    """A track as far as it has been seen."""

    track: int
    first: Motion
    last: Motion
    colours: np.ndarray | None  # square roots of the mean histogram: a unit vector
    colour_seconds: float
    surroundings: Surroundings
    novel: bool = False  # our tracker compared it with those it had just lost, and took it for none of them


def colour_distance(first: np.ndarray, second: np.ndarray) -> float:
    """The Hellinger distance of two histograms, given as their square roots."""
    return math.sqrt(max(1 - float(first @ second), 0))


class Census:
    """Learns the surroundings from the people seen at once, who are certainly different people."""

    def __init__(self) -> None:
        self.surroundings = Surroundings(_USUAL_CONTRAST, 1.0)
        self._contrast, self._steps = _USUAL_CONTRAST, _CONTRAST_PRIOR

    def learn(self, together: Sequence[Tracklet]) -> None:
        colours = [each.colours for each in together if each.colours is not None]
        if distances := [colour_distance(*pair) for pair in combinations(colours, 2)]:
            self._steps = min(self._steps + 1, _CENSUS_MEMORY)
            self._contrast += (sum(distances) / len(distances) - self._contrast) / self._steps
        crowd = max(self.surroundings.crowd * (1 - 1 / _CENSUS_MEMORY), len(together), 1)
        self.surroundings = Surroundings(min(max(self._contrast, _LEAST_CONTRAST), _USUAL_CONTRAST), crowd)


class Trail:
    """Gathers one track's observations, in constant memory."""

    def __init__(self, number: int, calibrated: bool, novel: bool = False) -> None:
        self.number, self._novel = number, novel
        self._calibrated = calibrated
        self._recent: deque[Motion] = deque()
        self._first: Motion | None = None  # until there is a whole pace, the recent path serves
        self._histogram: np.ndarray | None = None
        self._colour_seconds = 0.0

    @property
    def last_seen(self) -> float:
        return self._recent[-1].time

    def add(self, track: Track, time: float, view: float) -> None:
        """`view`, up to 1, says how much this frame's colours count."""
        if track.appearance is not None:
            seconds = min(time - self.last_seen, 0.5) * view if self._recent else _GLIMPSE
            self._add_colours(track, track.appearance, seconds)
        if self._calibrated or track.box == NO_BOX:
            self._recent.append(Motion(time, complex(*track.position), 1.0))
        else:
            left, top, width, height = track.box
            foot = complex(left + width / 2, (top + height) / FORESHORTENING)
            self._recent.append(Motion(time, foot, max(height, 1) / PERSON_HEIGHT))
        while len(self._recent) > 2 and time - self._recent[1].time >= PACE_SECONDS:
            self._first = self._first or self._motion_at(0)
            self._recent.popleft()

    def colour_change(self, track: Track) -> float:
        """How far the track's colours are from what they have been; 0 until those are known."""
        if track.appearance is None or self._histogram is None or self._colour_seconds < _KNOWN_COLOURS:
            return 0.0
        return colour_distance(np.sqrt(self._histogram), np.sqrt(track.appearance))

    def tracklet(self, surroundings: Surroundings) -> Tracklet:
        colours = None if self._histogram is None else np.sqrt(self._histogram / self._histogram.sum())
        first, last = self._first or self._motion_at(0), self._motion_at(-1)
        return Tracklet(self.number, first, last, colours, self._colour_seconds, surroundings, self._novel)

    def _add_colours(self, track: Track, histogram: np.ndarray, seconds: float) -> None:
        seconds *= _MERGED_VIEW if track.state in (State.OVERLAPER, State.OCCLUDED) else 1
        if seconds > 0 and histogram.any():
            self._colour_seconds = min(self._colour_seconds + seconds, _COLOUR_MEMORY)
            if self._histogram is None:
                self._histogram = histogram.astype(float)
            self._histogram += (histogram - self._histogram) * (seconds / self._colour_seconds)

    def _motion_at(self, end: int) -> Motion:
        oldest, newest, at = self._recent[0], self._recent[-1], self._recent[end]
        seconds = newest.time - oldest.time
        velocity = (newest.place - oldest.place) / seconds if seconds > 0 else 0j
        metre = sum(motion.metre for motion in self._recent) / len(self._recent)
        return Motion(at.time, at.place, metre, velocity, seconds)
