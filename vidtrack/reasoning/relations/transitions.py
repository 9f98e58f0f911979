"""The chances that a pair changes phase or roles, given where the two are and how they move."""

import numpy as np

from vidtrack.reasoning.relations.model import ALONE, CUES, RelationModel
from vidtrack.reasoning.resampling import normalised

_SIGNED = np.array([-1.0 if cue in ("lead", "quicker") else 1.0 for cue in CUES])
_SETTLING_STEPS = 4  # first impressions rest on rough velocities, and are open to revision for this long


def cues_of(states: np.ndarray, courses: np.ndarray, pace: float) -> np.ndarray:
    """(pair, which object has the first role, cue), from the places, velocities and mean velocities."""
    place_a, a, place_b, b = (states.reshape(-1, 4, 2) @ (1, 1j)).T
    course_a, course_b = (courses @ (1, 1j)).T
    crawl = 0.15 * pace  # directions mean little below this speed, so their cues fade to zero
    offset, drift, common = place_a - place_b, a - b, (a + b) / 2
    distance, speed_a, speed_b = np.abs(offset) + 1e-9, np.abs(a), np.abs(b)
    on_course = offset * np.conj(common) / np.hypot(np.abs(common), crawl)
    passing = offset * np.conj(drift)
    cues = {
        "distance": distance,
        "across": np.abs(on_course.imag),
        "along": np.abs(on_course.real),
        "lead": on_course.real / distance,
        "closing": -passing.real / distance,
        "miss": np.abs(passing.imag) / np.hypot(np.abs(drift), crawl),
        "drift": np.abs(drift) / np.maximum(np.abs(common) / pace, 1),
        "straying": np.abs(course_a - course_b) / np.maximum(np.abs(common) / pace, 1),
        "aligned": (a * np.conj(b)).real / (np.hypot(speed_a, crawl) * np.hypot(speed_b, crawl)),
        "slower": np.minimum(speed_a, speed_b),
        "faster": np.maximum(speed_a, speed_b),
        "quicker": speed_a - speed_b,
    }
    values = np.stack([cues[name] for name in CUES], axis=-1)
    return np.stack([values, values * _SIGNED], axis=1)


class Transitions:
    """A phase follows another at the model's rate, times how well it suits the pair's cues."""

    def __init__(self, model: RelationModel) -> None:
        names = model.phase_names
        self._settling = _SETTLING_STEPS * model.step
        self.odds = np.zeros(len(names))
        self.typical = np.zeros((len(names), len(CUES)))
        self.strictness = np.zeros((2, len(names), len(CUES)))  # 1 / spread, below and above
        self.rates = np.zeros((len(names), len(names)))
        self._swaps = np.full(len(names), np.inf)  # where there are no roles, they are drawn afresh
        self.opens = np.array(
            [True, *(phase.opens and ALONE in phase.after for phase in model.phases.values())]
        )
        for index, phase in enumerate(model.phases.values(), 1):
            self.odds[index] = phase.odds
            self.rates[index, names.index(ALONE)] = phase.ends
            for earlier, rate in phase.after.items():
                self.rates[names.index(earlier), index] = rate
            for cue, (typical, *spreads) in phase.when.items():
                self.typical[index, CUES.index(cue)] = typical
                self.strictness[:, index, CUES.index(cue)] = np.reciprocal(spreads)
            if phase.activity in model.roles:
                self._swaps[index] = phase.swaps
        # Rows are the phase that the cues suit. A pair without a past opens in that phase, if it may.
        itself = np.eye(len(names))
        self.opening = np.where(self.opens[:, None], itself, itself[0])
        # (suited, from, to): a change is called for by its target, and an end by all that cannot come next.
        self.calls = np.repeat(itself[:, None], len(names), axis=1)
        self.calls[1:, :, 0] = (self.rates + itself == 0).T[1:]

    def scores(self, cues: np.ndarray) -> np.ndarray:
        """The log odds of each phase against being alone: (..., cue) to (..., phase)."""
        off = cues[..., None, :] - self.typical
        off *= np.where(off < 0, *self.strictness)
        return self.odds - np.einsum("...c,...c->...", off, off) / 2

    def unsettled(self, ages: np.ndarray) -> np.ndarray:
        """The chance that a pair of this age has its phase drawn afresh."""
        return np.exp(-np.maximum(ages, 0) / self._settling)

    def of_phases(self, scores: np.ndarray, ages: np.ndarray, seconds: float) -> np.ndarray:
        """(pair, first, from, to), for `scores` of (pair, first, phase)."""
        suits = normalised(scores)
        odds = np.tensordot(suits, self.calls * self.rates * seconds, axes=1) + np.eye(len(self.rates))
        chances = odds / odds.sum(axis=-1, keepdims=True)
        unsettled = self.unsettled(ages)[:, None, None, None]
        return (1 - unsettled) * chances + unsettled * (suits @ self.opening)[..., None, :]

    def of_roles(self, scores: np.ndarray, seconds: float) -> np.ndarray:
        """(pair, first, phase): the chance that the two exchange roles."""
        suits_the_other = (1 + np.tanh((scores[:, ::-1] - scores) / 2)) / 2
        return -np.expm1(-self._swaps * seconds) * suits_the_other
