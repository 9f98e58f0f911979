"""The Rao-Blackwellised filter: particles say whose each track is, and all else is summed exactly."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.identities.model import IdentityModel
from vidtrack.reasoning.identities.persons import SPURIOUS, STRANGER, Advance, Person, unseen_person
from vidtrack.reasoning.identities.steps import Step
from vidtrack.reasoning.resampling import normalised, residual_resample

_NEGLIGIBLE = 1e-9  # a share of the weight


@dataclass(frozen=True, slots=True)
class Belief:
    """Never changed, so a step can be tried and thrown away. No two particles are the same association."""

    particles: list[tuple[Person, ...]]
    weights: np.ndarray
    stranger: Person

    def persons(self) -> dict[Person, float]:
        """Each version of each person, with the weight of the particles that hold it."""
        shares: dict[Person, float] = defaultdict(float)
        for particle, weight in zip(self.particles, self.weights.tolist(), strict=True):
            for person in particle:
                shares[person] += weight
        return shares

    def owners(self) -> dict[int, dict[int, float]]:
        """By track, the probability of each person's key. Complete for the tracks that go on."""
        found: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for person, share in self.persons().items():
            for sighting in person.sightings:
                found[sighting.track][person.key] += share
        return found


class _Draft(NamedTuple):
    """A particle within a step: its persons as they were, and the new tracks given to each so far."""

    persons: tuple[Person, ...]
    given: tuple[tuple[int, ...], ...]


class OnlineFilter:
    def __init__(self, model: IdentityModel, seed: int) -> None:
        self._model, self._settings = model, model.settings
        self._rng = np.random.default_rng(seed)

    def start(self) -> Belief:
        nobody, stranger = (unseen_person(key, self._model.potentials) for key in (SPURIOUS, STRANGER))
        return Belief([(nobody,)], np.ones(1), stranger)

    def advance(self, belief: Belief, step: Step) -> Belief:
        advance = Advance(self._model.potentials, step, belief.stranger)
        drafts = [_Draft(particle, ((),) * len(particle)) for particle in belief.particles]
        gains = [sum(advance(person).gain for person in particle) for particle in belief.particles]
        weights = normalised(np.log(belief.weights) + gains)
        for track in step.born:
            choices = [
                (draft, slot, math.log(weight) + gain)
                for draft, weight in zip(drafts, weights.tolist(), strict=True)
                if weight > 0
                for slot, gain in self._choices(draft, track, step, advance, belief.stranger)
            ]
            kept, weights = self._thinned(normalised(np.array([choice[2] for choice in choices])))
            drafts = [_giving(*choices[index][:2], track, belief.stranger) for index in kept]
        kept, weights = self._thinned(weights)
        particles = [self._remembered(tuple(map(advance, *drafts[index])), step) for index in kept]
        return Belief(particles, weights, advance.stranger)

    def _choices(
        self, draft: _Draft, track: int, step: Step, advance: Advance, stranger: Person
    ) -> Iterator[tuple[int, float]]:
        """The slots of the persons who might own a track, with the log weight that each would add."""
        keys = [given[0] if p.key == STRANGER else p.key for p, given in zip(*draft, strict=True)]
        if strangers := self._model.strangers_for(track, keys, step):
            yield len(keys), advance(stranger, (track,)).gain + math.log(strangers)
        if track not in step.names:
            for slot, (person, given) in enumerate(zip(*draft, strict=True)):
                yield slot, advance(person, (*given, track)).gain - advance(person, given).gain

    def _thinned(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Fearnhead and Clifford's step: heavy particles stay as they are; light ones are resampled."""
        order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > _NEGLIGIBLE)]
        ranked, room = weights[order], self._settings.particles
        if len(order) > room:
            from_here_on = np.cumsum(ranked[::-1])[::-1][:room]
            heavy = int(np.argmax(ranked[:room] * np.arange(room, 0, -1) <= from_here_on))
            drawn = heavy + residual_resample(ranked[heavy:], self._rng, room - heavy)
            order = np.concatenate([order[:heavy], order[drawn]])
            ranked = np.concatenate([ranked[:heavy], np.full(len(drawn), from_here_on[heavy] / len(drawn))])
        return order, ranked / ranked.sum()

    def _remembered(self, persons: tuple[Person, ...], step: Step) -> tuple[Person, ...]:
        """Forgets those long gone and, of too many, first those who have left."""
        if self._settings.population:
            return persons
        absent = [p for p in persons if not p.followed and p.key != SPURIOUS and p.key not in step.names]
        forgotten = {p for p in absent if step.time - p.last_seen > self._settings.remember_seconds}
        if (surplus := len(absent) - self._settings.remember_people) > 0:
            absent.sort(key=lambda person: (not self._model.has_left(person), person.last_seen))
            forgotten.update(absent[:surplus])
        return tuple(p for p in persons if p not in forgotten) if forgotten else persons


def _giving(draft: _Draft, slot: int, track: int, stranger: Person) -> _Draft:
    persons, given = draft
    if slot == len(persons):
        return _Draft((*persons, stranger), (*given, (track,)))
    return _Draft(persons, (*given[:slot], (*given[slot], track), *given[slot + 1 :]))
