"""Tracks as material to learn from: their noise and pace, their ticks, and their cuts at landmarks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vidtrack.reasoning.routines.grid import Grid
from vidtrack.scene import Zone

FORGET_AFTER = 600.0  # seconds unseen, after which an id is as good as a new person
_STRIDE = 1.0  # seconds over which speed is measured
_STOP = 1.0  # seconds lost at a landmark
_SAME_SPOT = 0.5  # cells
_EXCURSION = 3.0  # cells; going no further from a landmark and coming back is still one visit


class Walk(NamedTuple):
    """One person's observations, in the scene's units."""

    times: np.ndarray
    points: np.ndarray
    routine: str | None = None


class Ticks(NamedTuple):
    """A walk at every tick, in cells."""

    places: np.ndarray
    smooth: np.ndarray
    seen: np.ndarray  # False within a long gap, where the place is a guess


class Journey(NamedTuple):
    """From setting off at one landmark to setting off again from the next."""

    origin: str
    destination: str
    places: np.ndarray
    seen: np.ndarray
    continued: bool  # the person went on, rather than vanishing at the destination


class _Visit(NamedTuple):
    landmark: str
    first: int  # tick
    last: int


def longest_bridge(tick: float) -> float:
    """The most seconds between two observations that are joined by a straight line."""
    return max(2.0, 2 * tick)


def noise_of(walks: Sequence[Walk]) -> float:
    """The deviation per axis, judged from how far each point is off the line between its neighbours."""
    errors = []
    for times, points, _ in walks:
        share = ((times[1:-1] - times[:-2]) / (times[2:] - times[:-2]))[:, None]
        between = (1 - share) * points[:-2] + share * points[2:]
        errors.append((points[1:-1] - between) / np.sqrt(1 + share**2 + (1 - share) ** 2))
    return float(np.median(np.abs(np.concatenate(errors))) / 0.6745)


def speed_of(walks: Sequence[Walk], noise: float) -> float:
    """The speed at which half of all distance is covered, which time spent standing does not lower."""
    strides = [_at(walk, walk.times + _STRIDE) - walk.points for walk in walks]
    lengths = np.linalg.norm(np.concatenate(strides), axis=1)
    if (lengths > 4 * noise).any():
        lengths = lengths[lengths > 4 * noise]
    lengths = np.sort(np.minimum(lengths, np.quantile(lengths, 0.95)))
    return float(lengths[np.searchsorted(lengths.cumsum(), lengths.sum() / 2)] / _STRIDE)


def at_ticks(walk: Walk, grid: Grid, tick: float, smoothing: float) -> Ticks:
    times = np.arange(walk.times[0], walk.times[-1] + tick * 0.999, tick)
    after = np.clip(np.searchsorted(walk.times, times), 1, len(walk.times) - 1)
    seen = walk.times[after] - walk.times[after - 1] <= longest_bridge(tick)
    seen[0] = True
    places = grid.places(_at(walk, times))
    return Ticks(places, gaussian_filter1d(places, max(smoothing, 0.1), axis=0, mode="nearest"), seen)


def _at(walk: Walk, times: np.ndarray) -> np.ndarray:
    return np.column_stack([np.interp(times, walk.times, axis) for axis in walk.points.T])


def cut_at_landmarks(
    walks: Sequence[Ticks], grid: Grid, landmarks: Sequence[Zone], pace: float, tick: float
) -> list[list[Journey]]:
    """Each walk's journeys. To walk through a landmark where people tend to stop is not to visit it."""
    visits = [_visits(ticks, grid, landmarks) for ticks in walks]
    stopped = [
        {visit: _ticks_lost(visit, ticks, pace) * tick >= _STOP for visit in own[1:-1]}
        for ticks, own in zip(walks, visits, strict=True)
    ]
    counts = Counter((visit.landmark, stop) for own in stopped for visit, stop in own.items())
    stops = {name for name, _ in counts if counts[name, True] >= counts[name, False] / 2}
    return [
        list(_journeys(ticks, [v for v in own if stop.get(v, True) or v.landmark not in stops]))
        for ticks, own, stop in zip(walks, visits, stopped, strict=True)
    ]


def _visits(ticks: Ticks, grid: Grid, landmarks: Sequence[Zone]) -> list[_Visit]:
    points = grid.points(ticks.smooth)
    points[[0, -1]] = grid.points(ticks.places[[0, -1]])  # smoothing pulls the ends out of a doorway
    names = [next((z.name for z in landmarks if z.contains((x, y))), None) for x, y in points.tolist()]
    visits: list[_Visit] = []
    for name, run in groupby(range(len(names)), names.__getitem__):
        if name is None:
            continue
        stay = list(run)
        first = stay[0]
        if visits and visits[-1].landmark == name:
            away = ticks.smooth[visits[-1].last : first]
            if np.linalg.norm(away - away[0], axis=1).max() <= _EXCURSION:
                first = visits.pop().first
        visits.append(_Visit(name, first, stay[-1]))
    return visits


def _ticks_lost(visit: _Visit, ticks: Ticks, pace: float) -> float:
    """By standing or turning back, compared with walking straight through."""
    return visit.last - visit.first - math.dist(ticks.smooth[visit.first], ticks.smooth[visit.last]) / pace


def _journeys(ticks: Ticks, visits: Sequence[_Visit]) -> Iterator[Journey]:
    final = len(ticks.smooth) - 1
    for origin, destination in pairwise(visits):
        if origin.landmark != destination.landmark:
            begin = _setting_off(origin, ticks) if origin.first else 0
            end = _setting_off(destination, ticks) if destination.last < final else final
            span = slice(begin, end + 1)
            yield Journey(
                origin.landmark, destination.landmark, ticks.smooth[span], ticks.seen[span], end < final
            )


def _setting_off(visit: _Visit, ticks: Ticks) -> int:
    """The last tick at the spot where the person stood; for one who walks through, the middle."""
    stay = ticks.smooth[visit.first : visit.last + 1]
    distance = np.linalg.norm(stay - np.median(stay, axis=0), axis=1)
    return visit.first + int(np.flatnonzero(distance <= max(_SAME_SPOT, distance.min()))[-1])
