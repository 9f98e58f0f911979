"""Simulated encounters of two ships, after the description of Manfredotti's data, which is not public.

The ships steer by waypoints and limits of turn, not by the filter's equations. In both activities they
come close and slow down, so that neither distance nor speed alone tells the two apart.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from benchmarks.relations.walkers import noise, results_of
from vidtrack.reasoning.relations.learning.labels import Labels, Span
from vidtrack.records import Result

TICK = 20.0  # seconds, about as often as ships report
_ERROR = 8.0  # metres


class _Type(NamedTuple):
    speed: float  # m/s
    acceleration: float  # m/s², at most
    wander: float  # radians a tick


_TYPES = {
    "cargo": _Type(7.0, 0.02, 0.006),
    "fisher": _Type(4.0, 0.035, 0.04),
    "yacht": _Type(5.5, 0.05, 0.025),
}


class Encounter(NamedTuple):
    activity: str
    results: list[Result]
    first: int  # the id of the leader or passer
    labels: Labels


@dataclass
class _Ship:
    kind: str
    place: complex
    velocity: complex

    def sail(self, wanted: complex, rng: np.random.Generator) -> None:
        limits, change = _TYPES[self.kind], wanted - self.velocity
        change *= min(0.5, limits.acceleration * TICK / (abs(change) + 1e-9))
        self.place += (self.velocity + change / 2) * TICK
        self.velocity += change + noise(rng, 0.03, 1)[0]


def encounter(activity: str, seed: int) -> Encounter:
    """`activity` is rendezvous or avoidance."""
    rng = np.random.default_rng([seed, activity == "rendezvous"])
    kinds = rng.choice(list(_TYPES), 2).tolist()
    bearings = rng.uniform(0, 2 * np.pi) + np.array([0, rng.choice([-1, 1]) * rng.uniform(0.9, 2.3)])
    courses = (
        np.array([_TYPES[kind].speed for kind in kinds]) * rng.uniform(0.8, 1.2, 2) * np.exp(1j * bearings)
    )
    due = rng.uniform(500, 700) + rng.normal(0, 15, 2)  # seconds until each is where the courses cross
    ships = [
        _Ship(kind, -course * time, course) for kind, course, time in zip(kinds, courses, due, strict=True)
    ]
    plan = (_Rendezvous if activity == "rendezvous" else _Avoidance)(*ships, rng)
    phases, places = [], []
    while len(phases) < 150 and phases.count(plan.last_phase) < 15:
        courses = courses * np.exp(1j * rng.normal(0, [_TYPES[kind].wander for kind in kinds]))
        phase, wanted = plan.wishes(*courses)
        for ship, velocity in zip(ships, wanted, strict=True):
            ship.sail(velocity, rng)
        phases.append(phase)
        places.append([ship.place for ship in ships])
    ids, times = rng.permutation([1, 2]).tolist(), TICK * np.arange(len(phases))
    paths = {
        one: path + noise(rng, _ERROR, len(times)) for one, path in zip(ids, np.array(places).T, strict=True)
    }
    labels = Labels(frozenset(["alone"]))
    for phase in dict.fromkeys(phases):
        during = times[np.array(phases) == phase]
        labels.add([(ids[0], ids[1])], Span(during[0], during[-1] + TICK, frozenset([phase])), ordered=True)
    return Encounter(activity, results_of(times, paths, dict(zip(ids, kinds, strict=True))), ids[0], labels)


class _Rendezvous:
    """The leader eases off and stops; the follower steers for it, lies alongside, and leaves later."""

    last_phase = "part"

    def __init__(self, leader: _Ship, follower: _Ship, rng: np.random.Generator) -> None:
        self._leader, self._follower = leader, follower
        self._stay, self._delay, self._waited = rng.integers(5, 25), rng.integers(1, 4), 0
        self._berth, self._drift = rng.uniform(30, 120), noise(rng, 0.2, 1)[0]
        self._turn = np.exp(1j * rng.uniform(-1, 1))

    def wishes(self, leading: complex, following: complex) -> tuple[str, tuple[complex, complex]]:
        offset = self._leader.place - self._follower.place
        if self._waited > self._stay:
            self._waited += 1
            ready = self._waited > self._stay + self._delay
            return "part", (leading, following * self._turn if ready else self._drift)
        if self._waited or abs(offset) < self._berth + 50:
            self._waited += 1
            return "meet", (self._drift, self._drift)
        stoppable = np.sqrt(_TYPES[self._follower.kind].acceleration * (abs(offset) - self._berth))
        aim = offset + self._leader.velocity * min(abs(offset) / abs(following) / 2, 200)
        easing = np.clip((abs(offset) - 700) / 2000, 0, 1)
        return "approach", (leading * easing, aim / abs(aim) * min(abs(following), 0.9 * stoppable))


class _Avoidance:
    """The passer holds its course. The stopper slows, turns for the passer's stern, or does some of both."""

    last_phase = "clear"

    def __init__(self, passer: _Ship, stopper: _Ship, rng: np.random.Generator) -> None:
        self._passer, self._stopper = passer, stopper
        self._notice, self._phase = rng.uniform(200, 400), "converge"
        share = rng.uniform(0, 1)
        astern = -np.sign((passer.velocity / stopper.velocity).imag)
        self._manoeuvre = 0.9 * share * np.exp(0.6j * astern * share)

    def wishes(self, passing: complex, stopping: complex) -> tuple[str, tuple[complex, complex]]:
        offset = self._passer.place - self._stopper.place
        closest_in = -(offset / (passing - stopping)).real
        if self._phase == "converge" and closest_in < self._notice:
            self._phase = "yield"
        elif self._phase == "yield" and (offset / (self._passer.velocity - self._stopper.velocity)).real > 0:
            self._phase = "clear"
        return self._phase, (passing, stopping * (self._manoeuvre if self._phase == "yield" else 1))
