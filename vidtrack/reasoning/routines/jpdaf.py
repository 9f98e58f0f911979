"""The HHMM-JPDAF: a Rao-Blackwellised particle filter for observations that carry no identity.

A particle is a history of assignments and end nodes; given it, each person's belief is exact.
Particles that agree about a person's history share that person's belief, which is updated once.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.special import expit

from vidtrack.reasoning.association import MISSED, clusters, draw_assignment
from vidtrack.reasoning.resampling import normalised, residual_resample
from vidtrack.reasoning.routines.hhmm import Beliefs, Hhmm
from vidtrack.settings.routines import RoutineSettings

# Log odds that a person is real: the range when first seen, when believed, at most, and when given up.
_BORN, _BELIEVED, _CERTAIN, _GONE = (-3.0, 0.0), 3.0, 9.0, -4.0
_ARRIVALS_PER_SECOND = 0.1
_GATE = 1e-3  # an explanation this much weaker than clutter is not considered
_NEGLIGIBLE = 1e-5  # a cell that no belief gives this much is dropped


@dataclass
class Person:
    number: int
    beliefs: Beliefs
    held: np.ndarray  # (particles,): the belief that each particle holds
    observation: int | None  # the one that is most likely theirs in this tick
    odds: float
    believed: bool = False

    def belief(self) -> np.ndarray:
        """The mean over particles: (cells, stages)."""
        shares = np.bincount(self.held, minlength=len(self.beliefs.mass)) / len(self.held)
        return np.einsum("b,bcs->cs", shares, self.beliefs.mass)

    def stages(self) -> np.ndarray:
        return self.belief().sum(axis=0)


class JpdafFilter:
    def __init__(self, hhmm: Hhmm, settings: RoutineSettings, tick: float, rng: np.random.Generator) -> None:
        self._hhmm, self._settings, self._rng = hhmm, settings, rng
        self._clutter = settings.false_observations / hhmm.grid.count
        self._most_doubt = (_CERTAIN - _GONE) * tick / settings.unseen_seconds
        self._arrivals = _ARRIVALS_PER_SECOND * tick
        self._centres = hhmm.grid.centres()
        self._numbers = count(1)
        self.people: list[Person] = []

    def place_of(self, person: Person) -> np.ndarray:
        return person.belief().sum(axis=1) @ self._centres[person.beliefs.cells]

    def update(self, places: np.ndarray) -> None:
        """Advance one tick, given all of its observations as (n, 2)."""
        density = np.zeros((len(places), self._hhmm.grid.count))
        np.put_along_axis(density, *self._hhmm.evidence(places), axis=1)
        for person in self.people:
            self._predict(person)
        claims = self._associate(density)
        self._name_observations(claims)
        self.people = [person for person in self.people if person.odds > _GONE]
        self.people += [self._newcomer(j, density[j]) for j in np.flatnonzero(claims.sum(axis=0) < 0.5)]

    def coast(self) -> None:
        """Advance one tick in which no frame came, so that nobody counts as missed."""
        for person in self.people:
            self._predict(person)

    def _predict(self, person: Person) -> None:
        """Settle the last tick's end nodes, and project each belief exactly."""
        hhmm, beliefs = self._hhmm, person.beliefs
        if self._settings.end_nodes == "summed":
            handed = hhmm.hand_over(beliefs)
        else:
            ended = self._rng.random(len(person.held)) < hhmm.end_chance(beliefs)[person.held]
            kinds, person.held = np.unique(2 * person.held + ended, return_inverse=True)
            handed = hhmm.hand_over(Beliefs(beliefs.cells, beliefs.mass[kinds // 2]), kinds % 2 == 1)
        person.beliefs = hhmm.move(handed, hhmm.within_reach(beliefs.cells))

    def _associate(self, density: np.ndarray) -> np.ndarray:
        """Weigh, resample, assign and absorb. Returns the chance that each observation is each person's.

        People who compete for no observation are independent, so each cluster is resampled on its own.
        """
        evidence = [_evidence(person, self._settings.detection_chance, density) for person in self.people]
        weights = np.empty((self._settings.particles, len(self.people), len(density) + 1))
        for i, person in enumerate(self.people):
            weights[:, i] = (person.beliefs.mass.sum(axis=2) @ evidence[i].T)[person.held]
        gated = np.argwhere(weights[..., :MISSED].max(axis=0) > _GATE * self._clutter)
        claims = np.zeros((len(self.people), len(density)))
        for members, observations in clusters(*claims.shape, gated):
            if not len(members):
                continue
            chosen, survivors = self._draw(
                weights[:, members][..., observations], weights[:, members, MISSED]
            )
            for i, own in zip(members, np.append(observations, MISSED)[chosen].T, strict=True):
                claims[i] = np.bincount(own[own != MISSED], minlength=len(density)) / len(own)
                self._judge(self.people[i], np.count_nonzero(own == MISSED), weights[:, i, MISSED].mean())
                _absorb(self.people[i], survivors, own, evidence[i])
        return claims

    def _draw(self, likelihood: np.ndarray, missed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each new particle's assignment, and the old particle that it descends from."""
        if not likelihood.size:
            return np.full(likelihood.shape[:2], MISSED), np.arange(len(likelihood))
        log_weights, chosen = draw_assignment(likelihood, missed, self._clutter, self._rng)
        # Shuffled, or people who meet later would seem related by the order of their particles.
        survivors = self._rng.permutation(residual_resample(normalised(log_weights), self._rng))
        return chosen[survivors], survivors

    def _judge(self, person: Person, misses: int, expected_miss: float) -> None:
        """Update the odds that the person is real. Misses come in runs, so they count less once believed."""
        missed = (misses + 0.5) / (len(person.held) + 0.5)
        unreal = min(missed * expit(-person.odds) / expected_miss, 1 - 1e-9)
        change = np.log((1 - unreal) / unreal) - person.odds
        if person.believed:
            change = max(change, -self._most_doubt)
        person.odds = min(person.odds + change, _CERTAIN)
        person.believed |= bool(person.odds > _BELIEVED)

    def _name_observations(self, claims: np.ndarray) -> None:
        for person, own in zip(self.people, claims, strict=True):
            person.observation = int(own.argmax()) if own.max(initial=0) > 0.5 else None

    def _newcomer(self, observation: int, density: np.ndarray) -> Person:
        cells, first = self._hhmm.appear(np.flatnonzero(density))
        mass = first * density[cells, None]
        held = np.zeros(self._settings.particles, np.intp)
        odds = float(np.clip(np.log(self._arrivals * mass.sum() / self._clutter), *_BORN))
        return Person(next(self._numbers), Beliefs(cells, mass / mass.sum()), held, int(observation), odds)


def _evidence(person: Person, detection_chance: float, density: np.ndarray) -> np.ndarray:
    """Given each of the person's cells: the density of each observation, and last the chance of none."""
    cells = person.beliefs.cells
    detected = expit(person.odds) * detection_chance
    return np.vstack([density[:, cells] * detected, np.full(len(cells), 1 - detected)])


def _absorb(person: Person, survivors: np.ndarray, chosen: np.ndarray, evidence: np.ndarray) -> None:
    """The exact step, once for each distinct pair of a belief and an observation."""
    cells, predicted = person.beliefs
    choices = len(evidence)
    kinds, person.held = np.unique(person.held[survivors] * choices + chosen % choices, return_inverse=True)
    parents, evidence = kinds // choices, evidence[kinds % choices]
    where = predicted.sum(axis=2)[parents] * evidence
    totals = where.sum(axis=1, keepdims=True)
    kept = (where > _NEGLIGIBLE * totals).any(axis=0)
    person.beliefs = Beliefs(
        cells[kept], predicted[np.ix_(parents, kept)] * (evidence / totals)[:, kept, None]
    )
