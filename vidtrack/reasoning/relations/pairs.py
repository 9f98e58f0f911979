"""A set of particles for each pair of neighbours: the steps of Manfredotti's Algorithm 1.

A particle holds a phase of an activity, the attributes of both objects as one Gaussian, and their
relation: which of the two has the first role.
"""

import numpy as np

from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.reasoning.relations.motion import Measurements, advance, dynamics_of
from vidtrack.reasoning.relations.transitions import Transitions
from vidtrack.reasoning.resampling import effective_count, normalised, residual_resample


class Pairs:
    def __init__(self, model: RelationModel, particles: int, rng: np.random.Generator) -> None:
        self._dynamics = dynamics_of(model)
        self._transitions = Transitions(model)
        self._phase_count = len(model.phase_names)
        self._rng = rng

        self.ids = np.zeros((0, 2), np.int64)  # the lower id first
        self.weights = np.zeros((0, particles))
        self._phases = np.zeros((0, particles), np.int64)
        self._firsts = np.zeros((0, particles), np.int64)
        self._ages = np.zeros(0)
        self._scores = np.zeros((0, 2, self._phase_count))
        # The Gaussians are large, so they stay in their slots while pairs come and go.
        self._slots = np.zeros(0, np.int64)
        self._means = np.zeros((0, particles, 4, 2))
        self._covariances = np.zeros((0, particles, 4, 4))

    def keep(self, kept: np.ndarray) -> None:
        if not kept.all():
            for name in ("ids", "weights", "_phases", "_firsts", "_ages", "_scores", "_slots"):
                setattr(self, name, getattr(self, name)[kept])

    def add(self, ids: np.ndarray, means: np.ndarray, covariances: np.ndarray, cues: np.ndarray) -> None:
        count, particles = len(ids), self.weights.shape[1]
        slots = self._free_slots(count)
        self._means[slots], self._covariances[slots] = means[:, None], covariances[:, None]
        scores = self._transitions.scores(cues)
        firsts = np.tile(np.arange(particles) % 2, (count, 1))
        chances = (normalised(scores) @ self._transitions.opening)[np.arange(count)[:, None], firsts]
        new = {
            "ids": ids,
            "weights": np.full((count, particles), 1 / particles),
            "_phases": self._draw(chances),
            "_firsts": firsts,
            "_ages": np.zeros(count),
            "_scores": scores,
            "_slots": slots,
        }
        for name, rows in new.items():
            setattr(self, name, np.concatenate([getattr(self, name), rows]))

    def sample_activities(self, seconds: float) -> None:
        chances = self._transitions.of_phases(self._scores, self._ages, seconds)
        self._phases = self._draw(chances[self._each, self._firsts, self._phases])
        self._ages += seconds

    def move_and_weigh(self, seen: Measurements, seconds: float) -> None:
        """Each particle predicts as its phase and roles say, and is weighted by the observations alone."""
        spans = np.full(len(self.ids), seconds)
        log_density = advance(
            self._means,
            self._covariances,
            self._slots,
            self._phases,
            self._firsts,
            seen,
            spans,
            self._dynamics,
        )
        self.weights = normalised(np.log(self.weights + 1e-300) + log_density)

    def sample_relations(self, cues: np.ndarray, seconds: float) -> None:
        self._scores = self._transitions.scores(cues)
        swap = self._transitions.of_roles(self._scores, seconds)[self._each, self._firsts, self._phases]
        self._firsts ^= self._uniform(len(self.ids)) < swap

    def resample(self) -> None:
        worn = np.flatnonzero(effective_count(self.weights) < self.weights.shape[1] / 2)
        if not len(worn):
            return
        # In order of phase and role, so that each of those keeps its share to within a particle or so.
        order = np.argsort(2 * self._phases[worn] + self._firsts[worn], axis=1, kind="stable")
        drawn = residual_resample(np.take_along_axis(self.weights[worn], order, axis=1), self._rng)
        survivors = np.take_along_axis(order, drawn, axis=1)
        slots = self._slots[worn]
        for values, rows in (
            (self._phases, worn),
            (self._firsts, worn),
            (self._means, slots),
            (self._covariances, slots),
        ):
            values[rows] = values[rows[:, None], survivors]
        self.weights[worn] = 1 / self.weights.shape[1]

    def beliefs(self) -> np.ndarray:
        """(pair, phase, which object has the first role): probabilities."""
        shape = len(self.ids), self._phase_count, 2
        cells = (self._each * self._phase_count + self._phases) * 2 + self._firsts
        return np.bincount(cells.ravel(), self.weights.ravel(), np.prod(shape)).reshape(shape).astype(float)

    def moments(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and covariance of these pairs over all their particles."""
        weights, means = self.weights[pairs], self._means[self._slots[pairs]]
        mean = np.einsum("kp,kpia->kia", weights, means)
        off = means - mean[:, None]
        within = np.einsum("kp,kpij->kij", weights, self._covariances[self._slots[pairs]])
        return mean, within + np.einsum("kpia,kpja->kij", weights[..., None, None] * off, off) / 2

    def clouds(self, pairs: np.ndarray, sides: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """(pair, particle, axis): a place for one object of each pair, drawn from each particle."""
        slots, places = self._slots[pairs, None], 2 * sides[:, None]
        drawn = residual_resample(self.weights[pairs], rng)
        spread = np.sqrt(self._covariances[slots, drawn, places, places])
        return rng.normal(self._means[slots, drawn, places], spread[..., None])

    @property
    def _each(self) -> np.ndarray:
        return np.arange(len(self.ids))[:, None]

    def _uniform(self, count: int) -> np.ndarray:
        """Spread evenly over each pair's particles, so that rare changes come at their true rate."""
        particles = self.weights.shape[1]
        return (self._rng.permutation(particles) / particles + self._rng.random((count, 1))) % 1

    def _draw(self, chances: np.ndarray) -> np.ndarray:
        below = np.cumsum(chances[..., :-1], axis=-1) <= self._uniform(len(chances))[..., None]
        return below.sum(axis=-1)

    def _free_slots(self, count: int) -> np.ndarray:
        if len(self._slots) + count > len(self._means):
            room = [(0, len(self._means) // 2 + count), (0, 0), (0, 0), (0, 0)]
            self._means, self._covariances = np.pad(self._means, room), np.pad(self._covariances, room)
        free = np.ones(len(self._means), bool)
        free[self._slots] = False
        return np.flatnonzero(free)[:count]
