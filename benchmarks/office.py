"""A simulated two-room office, after the paper's: a sensor in one corner loses and refinds its people."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from vidtrack.records import Result, State, Track
from vidtrack.scene import Scene, Zone

RATE = 12.5  # results a second, as in the paper
SENSOR = 0j
BODY = 0.22  # metres from a line of sight within which a person blocks it
PATIENCE = 0.8  # seconds for which the tracker bridges a loss

# name: left, bottom, right, top, chance of being unseen, neighbours
ROOMS = {
    "desks": (0, 0, 3, 3, 0.02, ["hall", "window", "middle"]),
    "hall": (3, 0, 6, 3, 0.1, ["door", "window", "middle", "coffee"]),
    "door": (6, 0, 9, 3, 0.2, ["middle", "coffee"]),
    "window": (0, 3, 3, 6, 0.1, ["middle", "printer"]),
    "middle": (3, 3, 6, 6, 0.3, ["coffee"]),
    "coffee": (6, 3, 9, 6, 0.4, []),
    "printer": (0, 6, 3, 8, 0.1, ["office"]),
    "office": (3, 6, 9, 9, 1.0, []),
}
SCENE = Scene(
    units="metres",
    zones=tuple(
        Zone(
            name=name,
            polygon=((left, bottom), (right, bottom), (right, top), (left, top)),
            hidden=hidden,
            entrance=name == "door",
            neighbours=tuple(neighbours),
        )
        for name, (left, bottom, right, top, hidden, neighbours) in ROOMS.items()
    ),
)
_STREET = 9.5 + 1.5j
_TO_OFFICE = (1.8 + 5j, 2.2 + 7j, 3.8 + 7j)


@dataclass(frozen=True)
class Recording:
    results: list[Result]
    truth: dict[int, int | None]  # the person of each track, from 0; None for a phantom
    thirsty_at: float  # when person 0 sets off for the coffee maker


class _Walker:
    def __init__(self, start: float, rng: np.random.Generator) -> None:
        self._rng, self._speed = rng, rng.uniform(0.9, 1.4)
        self.times, self.places = [start], [_STREET]

    def walk(self, *places: complex) -> None:
        for place in places:
            self.times.append(self.times[-1] + abs(place - self.places[-1]) / self._speed)
            self.places.append(place)

    def wait_until(self, time: float) -> None:
        self.times.append(max(time, self.times[-1]))
        self.places.append(self.places[-1])

    def visit(self, room: str) -> None:
        left, bottom, right, top = ROOMS[room][:4]
        self.walk(
            complex(self._rng.uniform(left + 0.8, right - 0.8), self._rng.uniform(bottom + 0.8, top - 0.8))
        )
        self.wait_until(self.times[-1] + self._rng.uniform(0, 2))

    def wander(self, visits: int) -> None:
        for room in self._rng.choice(["desks", "hall", "window", "middle"], visits):
            self.visit(room)

    def at(self, times: np.ndarray) -> np.ndarray:
        return np.interp(times, self.times, self.places)


def record(people: int, seed: int, *, phantom: bool = False) -> Recording:
    """About a minute. One or two people use the office; person 0 then fetches coffee, and all leave."""
    rng = np.random.default_rng([people, seed])
    walkers = [_Walker(1 + 3.0 * index, rng) for index in range(people)]
    in_office = walkers if people < 3 else walkers[:1]
    for walker in walkers:
        walker.wander(2)
    for walker in in_office:
        walker.walk(*_TO_OFFICE)
        walker.visit("office")
    thirsty_at = max(walker.times[-1] for walker in in_office) + 4
    for walker in in_office:
        walker.wait_until(thirsty_at + rng.uniform(0, 5))
        walker.walk(*reversed(_TO_OFFICE))
    walkers[0].visit("coffee")
    for walker in walkers:
        walker.wander(1 if walker is walkers[0] else 2)
        while walker.times[-1] < thirsty_at + 10:
            walker.wander(1)
        walker.walk(_STREET)

    times = np.arange(0, max(walker.times[-1] for walker in walkers) + 2, 1 / RATE)
    paths = [walker.at(times) for walker in walkers]
    seen = list(_in_sight(np.array(paths)))
    if phantom:  # as of an arm held out: it keeps beside person 0 for two seconds
        start = times[rng.choice(np.flatnonzero(seen[0] & (times > 4)))]
        paths.append(paths[0] + 0.6)
        seen.append((times >= start) & (times < start + 2))
    truth: dict[int, int | None] = {}
    results = list(_tracked(times, paths, seen, truth, rng))
    return Recording(
        results, {track: who if who != people else None for track, who in truth.items()}, thirsty_at
    )


def busy_hour(people: int, seconds: float, seed: int) -> Iterator[Result]:
    """People who wander, use the office, leave and come back, for as long as asked."""
    rng = np.random.default_rng(seed)
    walkers = [_Walker(rng.uniform(0, 20), rng) for _ in range(people)]
    for walker in walkers:
        while walker.times[-1] < seconds:
            walker.wander(4)
            away = _TO_OFFICE if rng.random() < 0.7 else (_STREET,)
            walker.walk(*away)
            walker.wait_until(walker.times[-1] + rng.uniform(5, 40))
            walker.walk(*reversed(away))
    times = np.arange(0, seconds, 1 / RATE)
    paths = [walker.at(times) for walker in walkers]
    return _tracked(times, paths, list(_in_sight(np.array(paths))), {}, rng)


def _in_sight(paths: np.ndarray) -> np.ndarray:
    indoors = paths.real < 9
    in_office = (paths.real > 3) & (paths.imag > 6)
    rays = paths - SENSOR
    others = (
        rays[None] / (rays / abs(rays))[:, None]
    )  # [target, other]: turned so the target is on the x axis
    blocks = (abs(others.imag) < BODY) & (others.real < abs(rays)[:, None] - BODY) & indoors[None]
    return indoors & ~in_office & ~blocks.any(1)


def _tracked(
    times: np.ndarray,
    paths: Sequence[np.ndarray],
    seen: Sequence[np.ndarray],
    truth: dict[int, int | None],
    rng: np.random.Generator,
) -> Iterator[Result]:
    ids = count(1)
    followed: dict[int, tuple[int, float, complex]] = {}  # by person: track, when and where last seen
    for index, time in enumerate(times.tolist()):
        tracks = []
        for person, path in enumerate(paths):
            if seen[person][index]:
                state = State.NORMAL if person in followed else State.NEW
                track = followed[person][0] if person in followed else next(ids)
                followed[person] = track, time, complex(path[index]) + complex(*rng.normal(0, 0.05, 2))
                truth[track] = person
            elif person in followed:
                state = State.EXIT if time - followed[person][1] > PATIENCE else State.OCCLUDED
            else:
                continue
            track, _, place = followed.pop(person) if state is State.EXIT else followed[person]
            tracks.append(Track(id=track, state=state, position=(place.real, place.imag)))
        yield Result(number=index + 1, time=time, tracks=tuple(tracks))
