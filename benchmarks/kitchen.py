"""A simulated kitchen like that of Nguyen, Venkatesh and Bui: 12 x 8 cells, six landmarks, three routines.

The walkers know nothing of cells or Markov chains. They steer with inertia at a speed of their own,
sway, keep clear of the table and of each other, and stay at each landmark for some seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from vidtrack.reasoning.routines.learn import learn_model
from vidtrack.reasoning.routines.model import RoutineModel
from vidtrack.reasoning.routines.paths import Walk
from vidtrack.scene import Scene, Zone

ROOM = (6.0, 4.0)  # metres
CELL = 0.5
TICK = 0.2  # seconds between frames
NOISE = 0.15  # metres, on each axis
FULL_NOISE = 0.2  # of the headline figures: 0.4 cell
DETECTED = 0.9
FALSE_PER_FRAME = 0.5
HIDDEN_WITHIN = 0.4  # metres: of two people this close, only one is seen

SPOTS = {
    "door": (0.5, 0.5),
    "TV_chair": (5.5, 0.5),
    "stove": (5.5, 2.5),
    "fridge": (4.0, 3.5),
    "cupboard": (0.5, 3.5),
    "dining_table": (2.5, 2.0),
}
_SQUARE = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
SCENE = Scene(
    units="metres",
    zones=[Zone(name=name, polygon=(spot + _SQUARE).tolist(), landmark=True) for name, spot in SPOTS.items()],
)
# Together these use the paper's 13 steps. Each routine shares steps with another.
WAYS = {
    "have_meal": [
        "door cupboard dining_table fridge dining_table",
        "door cupboard dining_table cupboard dining_table",
        "door cupboard dining_table cupboard dining_table fridge dining_table",
    ],
    "have_snack": [
        "door TV_chair stove TV_chair",
        "door TV_chair stove fridge stove TV_chair",
    ],
    "cooking": [
        "door stove fridge stove cupboard stove",
        "door stove cupboard stove fridge stove",
        "door cupboard stove fridge stove",
    ],
}
_MEAL, _SNACK, _COOKING = WAYS
PAPERS_PAIRS = [  # of its twelve scenarios
    *[(_MEAL, _SNACK), (_MEAL, _MEAL)] * 2,
    *[(_SNACK, _MEAL), (_COOKING, _MEAL)] * 3,
    (_MEAL, _COOKING),
    (_SNACK, _COOKING),
]
RANDOM_PAIRS = [(None, None)]


@dataclass
class Walker:
    """Stands at the first stop, then goes to each of the others. A step lasts until they set off again."""

    routine: str | None
    stops: list[str]
    goals: list[np.ndarray]
    stays: list[float]
    speed: float
    enters: int = 0  # frame
    points: list[np.ndarray] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)
    leg: int = 0
    stayed: float = 0.0
    sway: float = 0.0
    velocity: np.ndarray = field(default_factory=lambda: np.zeros(2))

    @property
    def done(self) -> bool:
        return self.leg == len(self.stops)

    @property
    def frames(self) -> range:
        return range(self.enters, self.enters + len(self.points))

    def at(self, frame: int) -> np.ndarray:
        return self.points[frame - self.enters]

    def advance(self, others: Sequence[np.ndarray], rng: np.random.Generator) -> None:
        here = self.points[-1] if self.points else self.goals[0]
        way = self.goals[self.leg] - here
        distance = float(np.linalg.norm(way))
        self.sway = 0.9 * self.sway + rng.normal(0, 0.08)
        angle = np.arctan2(way[1], way[0]) + self.sway
        wish = min(self.speed, 2 * distance) * np.array([np.cos(angle), np.sin(angle)])
        wish += sum(_swerve(here, other, wish, 0.7) for other in others)
        leg = max(self.leg, 1)
        if "dining_table" not in self.stops[leg - 1 : leg + 1]:
            wish += _swerve(here, np.array(SPOTS["dining_table"]), wish, 1.5)
        self.velocity += 0.5 * (wish - self.velocity)
        self.points.append(np.clip(here + TICK * self.velocity, 0.1, np.subtract(ROOM, 0.1)))
        self.steps.append(f"{self.stops[leg - 1]}_to_{self.stops[leg]}")
        if self.stayed or distance < 0.3:
            self.stayed += TICK
        if self.stayed > self.stays[self.leg]:
            self.leg, self.stayed = self.leg + 1, 0.0


def _swerve(here: np.ndarray, obstacle: np.ndarray, wish: np.ndarray, room: float) -> np.ndarray:
    """Away from the obstacle and round it."""
    away = here - obstacle
    distance = max(float(np.linalg.norm(away)), 1e-6)
    side = np.array([-away[1], away[0]]) / distance
    return max(1 - distance / room, 0) * (
        2 * away / distance + np.sign(side @ wish) * np.linalg.norm(wish) * side
    )


def walker(rng: np.random.Generator, routine: str | None = None, way: str | None = None) -> Walker:
    routine = routine or (None if way else str(rng.choice(list(WAYS))))
    stops = (way or str(rng.choice(WAYS[routine]))).split()
    goals = [SPOTS[stop] + rng.uniform(-0.25, 0.25, 2) for stop in stops]
    return Walker(routine, stops, goals, [0.0, *rng.uniform(2, 6, len(stops) - 1)], rng.uniform(0.7, 1.1))


def walk(walkers: Sequence[Walker], rng: np.random.Generator) -> list[Walker]:
    frame = 0
    while not all(each.done for each in walkers):
        present = [each for each in walkers if each.enters <= frame and not each.done]
        for each in present:
            each.advance([o.points[-1] for o in present if o is not each and o.points], rng)
        frame += 1
    return list(walkers)


def scenario(rng: np.random.Generator, routines: Sequence[str | None]) -> list[Walker]:
    """Two people who come in a few seconds apart, each to carry out a routine."""
    walkers = [walker(rng, routine) for routine in routines]
    walkers[1].enters = round(rng.uniform(2, 6) / TICK)
    return walk(walkers, rng)


def observe(walkers: Sequence[Walker], rng: np.random.Generator, noise: float = NOISE) -> list[np.ndarray]:
    """For each frame, points in no order: noisy, some missed, some false."""
    frames = []
    for frame in range(max(each.frames.stop for each in walkers)):
        visible: list[np.ndarray] = []
        for point in (each.at(frame) for each in walkers if frame in each.frames):
            if all(np.linalg.norm(point - other) > HIDDEN_WITHIN for other in visible):
                visible.append(point)
        seen = [point + rng.normal(0, noise, 2) for point in visible if rng.random() < DETECTED]
        false = rng.uniform((0, 0), ROOM, (rng.poisson(FALSE_PER_FRAME), 2))
        frames.append(rng.permutation(np.vstack([*seen, false])))
    return frames


def lone_walk(alone: Walker, rng: np.random.Generator, noise: float = NOISE) -> Walk:
    """A track as the sensor gives it, labelled with only its routine."""
    points = np.array(walk([alone], rng)[0].points)
    seen = np.flatnonzero(rng.random(len(points)) < DETECTED)
    return Walk(seen * TICK, points[seen] + rng.normal(0, noise, (len(seen), 2)), alone.routine)


def training_walks(noise: float = NOISE, each: int = 15) -> list[Walk]:
    rng = np.random.default_rng(0)
    return [lone_walk(walker(rng, routine), rng, noise) for _ in range(each) for routine in WAYS]


def trained_model(noise: float = NOISE) -> RoutineModel:
    return learn_model(training_walks(noise), SCENE, cell=CELL, tick=TICK).model
