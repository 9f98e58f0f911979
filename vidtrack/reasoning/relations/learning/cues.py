"""The cues of the phases as a function of their free parameters, with its derivative."""

from collections.abc import Callable

import numpy as np

from vidtrack.reasoning.relations.learning.examples import Changes
from vidtrack.reasoning.relations.model import CUES, RelationModel
from vidtrack.reasoning.relations.transitions import Transitions


class CueShifts:
    """Shifts from the starting model, all zero at first: the odds of each phase, then for each of its
    cues the typical value (in spreads) and the logarithms of the two spreads."""

    def __init__(self, model: RelationModel, free: np.ndarray, cues: np.ndarray) -> None:
        self._start, self._names, self._free = Transitions(model), model.phase_names, free
        self._phase, self._cue = np.nonzero((self._start.strictness[0] > 0) & free[:, None])
        self._values = cues[:, self._cue].astype(np.float32)
        self._owner = np.eye(len(free), dtype=np.float32)[self._phase]
        self._fixed = np.where(free, self._start.odds, self._start.scores(cues))
        self._strictness = self._start.strictness[:, self._phase, self._cue]
        self._unit = 1 / self._strictness.max(axis=0)
        self.count = len(free) + 3 * len(self._cue)

    def scores(self, shifts: np.ndarray) -> tuple[np.ndarray, Callable[[np.ndarray], np.ndarray]]:
        """(example, phase), and a function from a gradient in those scores to one in the shifts."""
        odds, typical, strictness = (part.astype(np.float32) for part in self._unpacked(shifts))
        off = self._values - typical
        sides = np.minimum(off, 0) * strictness[0], np.maximum(off, 0) * strictness[1]

        def backwards(by_score: np.ndarray) -> np.ndarray:
            by_cue = by_score.astype(np.float32) @ self._owner.T
            by_typical = sum(
                np.einsum("nc,nc->c", by_cue, side) * strict
                for side, strict in zip(sides, strictness, strict=True)
            )
            by_spreads = [np.einsum("nc,nc,nc->c", by_cue, side, side) for side in sides]
            return np.concatenate([by_score.sum(axis=0) * self._free, by_typical * self._unit, *by_spreads])

        return self._fixed + odds - np.square(sides[0] + sides[1]) @ self._owner / 2, backwards

    def changes(self, shifts: np.ndarray) -> Changes:
        odds, typical, strictness = self._unpacked(shifts)
        fitted = np.vstack([typical, 1 / strictness]).T.tolist()
        return {
            self._names[index]: {
                "odds": float(self._start.odds[index] + odds[index]),
                "when": {
                    CUES[self._cue[row]]: tuple(fitted[row]) for row in np.flatnonzero(self._phase == index)
                },
            }
            for index in np.flatnonzero(self._free)
        }

    def _unpacked(self, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        odds, moves = shifts[: len(self._free)], shifts[len(self._free) :].reshape(3, -1)
        typical = self._start.typical[self._phase, self._cue] + self._unit * moves[0]
        return odds * self._free, typical, self._strictness * np.exp(-moves[1:])
