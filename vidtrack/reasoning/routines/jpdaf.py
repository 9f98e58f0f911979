"""The HHMM-JPDAF: a Rao-Blackwellised particle filter for observations that carry no identity.

A particle is a history of assignments and end nodes; given it, each person's belief is exact.
Particles that agree about a person's history share that person's belief, which is updated once.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np
from scipy.special import expit

from vidtrack.assignment import best_pairs
from vidtrack.reasoning.association import MISSED, clusters, draw_assignment
from vidtrack.reasoning.resampling import normalised, residual_resample
from vidtrack.reasoning.routines.grid import within_cells
from vidtrack.reasoning.routines.hhmm import Beliefs, Hhmm
from vidtrack.settings.routines import RoutineSettings

# Log odds that a person is real: the range when first seen, when believed, at most, and when given up.
_BORN, _BELIEVED, _CERTAIN, _GONE = (-3.0, 0.0), 3.0, 9.0, -4.0
_ARRIVALS_PER_SECOND = 0.1
_GATE = 1e-3  # an explanation this much weaker than clutter is not considered
_CLAIM = 0.3  # the least share of particles that makes an observation a person's
_NEGLIGIBLE = 1e-4  # a cell that no belief gives this much is dropped


@dataclass
class Person:
    number: int
    beliefs: Beliefs
    held: np.ndarray  # (particles,): the belief that each particle holds
    leading: np.ndarray  # (particles,): whether it agreed with the last observation named as theirs
    odds: float
    observation: int | None = None  # in this tick
    believed: bool = False

    def belief(self, particles: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The mean over particles: (cells, stages)."""
        counts = np.bincount(self.held[particles], minlength=len(self.beliefs.mass))
        return np.einsum("b,bcs->cs", counts / counts.sum(), self.beliefs.mass)


class JpdafFilter:
    def __init__(self, hhmm: Hhmm, settings: RoutineSettings, tick: float, rng: np.random.Generator) -> None:
        self._hhmm, self._settings, self._rng = hhmm, settings, rng
        self._clutter = settings.false_observations / hhmm.grid.count
        self._most_change = (_CERTAIN - _GONE) * tick / settings.unseen_seconds
        self._arrivals = _ARRIVALS_PER_SECOND * tick
        self._centres = hhmm.grid.centres()
        self._numbers = count(1)
        self._places = np.empty((0, 2))
        self.people: list[Person] = []

    def estimate(self, person: Person) -> tuple[np.ndarray, np.ndarray]:
        """A place, and the chance of each stage. A mean of all particles would blend confusable people."""
        belief, centres = person.belief(person.leading), self._centres[person.beliefs.cells]
        if person.observation is not None:
            centres = within_cells(centres, self._places[person.observation], self._hhmm.noise)
        return belief.sum(axis=1) @ centres, belief.sum(axis=0)

    def update(self, places: np.ndarray) -> None:
        """Advance one tick, given all of its observations as (n, 2)."""
        self._places = places
        density = np.zeros((len(places), self._hhmm.grid.count))
        np.put_along_axis(density, *self._hhmm.evidence(places), axis=1)
        self.coast()
        chosen = self._associate(density)
        claims = (chosen[..., None] == np.arange(len(places))).mean(axis=1)
        for i, j in best_pairs(claims):
            if claims[i, j] > max(_CLAIM, np.mean(chosen[i] == MISSED)):
                self.people[i].observation, self.people[i].leading = j, chosen[i] == j
        self.people = [person for person in self.people if person.odds > _GONE]
        unexplained = np.flatnonzero(claims.sum(axis=0) < 0.5).tolist()
        self.people += [self._newcomer(j, density[j]) for j in unexplained]

    def coast(self) -> None:
        """Sample the last tick's end nodes and project each belief. Alone, a tick in which no frame came."""
        hhmm = self._hhmm
        for person in self.people:
            cells, mass = beliefs = person.beliefs
            ended = self._rng.random(len(person.held)) < hhmm.end_chance(beliefs)[person.held]
            kinds, person.held = np.unique(2 * person.held + ended, return_inverse=True)
            handed = hhmm.hand_over(Beliefs(cells, mass[kinds // 2]), kinds % 2 == 1)
            person.beliefs, person.observation = hhmm.move(handed, hhmm.within_reach(cells)), None

    def _associate(self, density: np.ndarray) -> np.ndarray:
        """Weigh, assign, resample and absorb. Returns each person's observation in each particle.

        People who compete for no observation are independent, so each cluster is resampled on its own.
        """
        evidence = [_evidence(person, self._settings.detection_chance, density) for person in self.people]
        where = [np.einsum("bcs->bc", person.beliefs.mass) for person in self.people]
        weights = np.empty((self._settings.particles, len(self.people), len(density) + 1))
        for i, person in enumerate(self.people):
            weights[:, i] = (where[i] @ evidence[i].T)[person.held]
        gated = np.argwhere(weights[..., :MISSED].max(axis=0) > _GATE * self._clutter)
        chosen = np.empty((len(self.people), len(weights)), np.intp)
        for members, observations in clusters(len(self.people), len(density), gated):
            drawn, survivors = self._draw(weights[:, members][..., observations], weights[:, members, MISSED])
            chosen[members] = np.append(observations, MISSED)[drawn].T
            for i in members:
                self._judge(self.people[i], int(np.sum(chosen[i] == MISSED)), weights[0, i, MISSED])
                _absorb(self.people[i], survivors, chosen[i], where[i], evidence[i])
        return chosen

    def _draw(self, likelihood: np.ndarray, missed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each new particle's assignment, and the old particle that it descends from."""
        if not likelihood.size:
            return np.full(likelihood.shape[:2], MISSED), np.arange(len(likelihood))
        log_weights, chosen = draw_assignment(likelihood, missed, self._clutter, self._rng)
        # Shuffled, or people who meet later would seem related by the order of their particles.
        survivors = self._rng.permutation(residual_resample(normalised(log_weights), self._rng))
        return chosen[survivors], survivors

    def _judge(self, person: Person, misses: int, expected_miss: float) -> None:
        """Update the odds that the person is real; slowly once believed, as misses come in runs."""
        missed = (misses + 0.5) / (len(person.held) + 0.5)
        unreal = min(missed * expit(-person.odds) / expected_miss, 1 - 1e-9)
        change = np.log((1 - unreal) / unreal) - person.odds
        if person.believed:
            change = min(max(change, -self._most_change), self._most_change)
        person.odds = min(person.odds + change, _CERTAIN)
        person.believed |= bool(person.odds > _BELIEVED)

    def _newcomer(self, observation: int, density: np.ndarray) -> Person:
        cells, first = self._hhmm.appear(np.flatnonzero(density))
        mass = first * density[cells, None]
        held = np.zeros(self._settings.particles, np.intp)
        odds = float(np.clip(np.log(self._arrivals * mass.sum() / self._clutter), *_BORN))
        beliefs = Beliefs(cells, mass / mass.sum())
        return Person(next(self._numbers), beliefs, held, held == 0, odds, observation)


def _evidence(person: Person, detection_chance: float, density: np.ndarray) -> np.ndarray:
    """Given each of the person's cells: the density of each observation, and last the chance of none."""
    cells = person.beliefs.cells
    detected = expit(person.odds) * detection_chance
    return np.vstack([density[:, cells] * detected, np.full(len(cells), 1 - detected)])


def _absorb(
    person: Person, survivors: np.ndarray, chosen: np.ndarray, where: np.ndarray, evidence: np.ndarray
) -> None:
    """The exact step, once for each distinct pair of a belief and an observation."""
    cells, predicted = person.beliefs
    choices = len(evidence)
    kinds, person.held = np.unique(person.held[survivors] * choices + chosen % choices, return_inverse=True)
    parents, evidence = kinds // choices, evidence[kinds % choices]
    where = where[parents] * evidence
    totals = where.sum(axis=1, keepdims=True)
    kept = (where > _NEGLIGIBLE * totals).any(axis=0)
    mass = predicted[np.ix_(parents, kept)] * (evidence / totals)[:, kept, None]
    person.beliefs = Beliefs(cells[kept], mass)
    leading = person.leading[survivors]
    person.leading = leading if leading.any() else ~leading
