"""The Rao-Blackwellised filter: particles say whose each track is, and all else is summed exactly."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain
from typing import Self

import numpy as np

from vidtrack.reasoning.identities.model import IdentityModel
from vidtrack.reasoning.identities.persons import NEWCOMER, SPURIOUS, Advance, Person, unseen_person
from vidtrack.reasoning.identities.steps import Step
from vidtrack.reasoning.resampling import normalised, thinned

_ERRAND_SECONDS = 60.0  # after a goal is set, decisions wait: who reaches it may change the answers

Particle = tuple[Person, ...]


@dataclass(frozen=True)
class Belief:
    """Never changed, so a step can be tried and thrown away. No two particles are the same association."""

    particles: list[Particle]
    weights: np.ndarray
    newcomer: Person
    undecided: tuple[tuple[float, int], ...] = ()  # when each open question arose, and of which track
    errand_ends: float = -math.inf

    @cached_property
    def persons(self) -> dict[Person, float]:
        """Each version of each person, with the weight of the particles that hold it."""
        shares: dict[Person, float] = defaultdict(float)
        for particle, weight in zip(self.particles, self.weights.tolist(), strict=True):
            for person in particle:
                shares[person] += weight
        return shares

    @cached_property
    def owners(self) -> dict[int, dict[int, float]]:
        """By track, the probability of each person's key. Complete for the tracks that go on."""
        found: dict[int, dict[int, float]] = {}
        for person, share in self.persons.items():
            for tracklet in person.tracklets:
                chances = found.setdefault(tracklet.track, {})
                chances[person.key] = chances.get(person.key, 0.0) + share
        return found

    def decided(self) -> Self:
        """With the oldest open question answered for good, which frees particles for newer ones."""
        (_, track), *others = self.undecided
        chances = self.owners.get(track, {})
        key = max(chances, key=chances.__getitem__, default=None)
        rivals = {p for p in self.persons if p.key != key and any(s.track == track for s in p.tracklets)}
        kept = [index for index, particle in enumerate(self.particles) if rivals.isdisjoint(particle)]
        particles, weights = [self.particles[index] for index in kept], self.weights[kept]
        return replace(self, particles=particles, weights=weights / weights.sum(), undecided=tuple(others))


class OnlineFilter:
    def __init__(self, model: IdentityModel, seed: int) -> None:
        self._model, self._settings = model, model.settings
        self._rng = np.random.default_rng(seed)

    def start(self) -> Belief:
        nobody, newcomer = (unseen_person(key, self._model.potentials) for key in (SPURIOUS, NEWCOMER))
        return Belief([(nobody,)], np.ones(1), newcomer)

    def advance(self, belief: Belief, step: Step) -> Belief:
        errand_ends = step.time + _ERRAND_SECONDS if step.told else belief.errand_ends
        due = step.time - self._settings.decide_after - (_ERRAND_SECONDS if step.time < errand_ends else 0)
        while belief.undecided and belief.undecided[0][0] <= due:
            belief = belief.decided()
        advance = Advance(self._model.potentials, step, belief.newcomer)
        after = {person: advance(person) for person in belief.persons}
        particles = [tuple(map(after.__getitem__, particle)) for particle in belief.particles]
        gains = [sum(person.gain for person in particle) for particle in particles]
        weights = normalised(np.log(belief.weights) + gains)
        for track in step.born:
            particles, weights = self._with_owner(particles, weights, track, step, advance)
        kept, weights = self._thinned(weights)
        particles = self._remembered([particles[index] for index in kept], step)
        undecided = (*belief.undecided, *((step.time, track) for track in step.born))
        return Belief(particles, weights, advance.newcomer, undecided, errand_ends)

    def _with_owner(
        self, particles: list[Particle], weights: np.ndarray, track: int, step: Step, advance: Advance
    ) -> tuple[list[Particle], np.ndarray]:
        """Each particle branches, giving the new track to each of its persons in turn and to a newcomer."""
        candidates = [(*particle, advance.newcomer) for particle in particles]
        owning = {person: advance.also(person, track) for person in dict.fromkeys(chain(*candidates))}
        gains = {person: owner.gain - person.gain for person, owner in owning.items()}
        counts = [len(each) for each in candidates]
        ends = np.cumsum(counts)
        ways = np.full(ends[-1], float(track not in step.names))
        ways[ends - 1] = [self._model.newcomers_for(track, (p.key for p in each), step) for each in particles]
        with np.errstate(divide="ignore"):
            priors = np.log(np.repeat(weights, counts) * ways)
        kept, weights = self._thinned(normalised(priors + list(map(gains.__getitem__, chain(*candidates)))))
        branches = []
        for index, parent in zip(kept.tolist(), np.searchsorted(ends, kept, "right").tolist(), strict=True):
            slot, particle = index - ends[parent] + counts[parent], particles[parent]
            branches.append((*particle[:slot], owning[candidates[parent][slot]], *particle[slot + 1 :]))
        return branches, weights

    def _thinned(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return thinned(weights, self._settings.particles, self._rng)

    def _remembered(self, particles: list[Particle], step: Step) -> list[Particle]:
        """Forgets those long gone and, of too many, first those who have left."""
        settings = self._settings
        if settings.population:
            return particles
        absent = {
            person
            for person in chain(*particles)
            if not person.followed and person.key != SPURIOUS and person.key not in step.names
        }
        expired = {person for person in absent if step.time - person.last_seen > settings.remember_seconds}
        worth = cache(lambda person: (not self._model.has_left(person), person.last_seen, person.key))

        def kept(particle: Particle) -> Particle:
            away = absent.intersection(particle) - expired
            surplus = len(away) - settings.remember_people
            forgotten = expired.union(sorted(away, key=worth)[:surplus]) if surplus > 0 else expired
            return tuple(person for person in particle if person not in forgotten) if forgotten else particle

        return list(map(kept, particles))
