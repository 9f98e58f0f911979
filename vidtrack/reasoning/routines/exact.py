"""The exact filter, for a person whose observations are known to be theirs."""

import math

import numpy as np

from vidtrack.reasoning.routines.hhmm import Beliefs, Hhmm


class ExactFilter:
    def __init__(self, hhmm: Hhmm, place: np.ndarray) -> None:
        self._hhmm = hhmm
        self.log_likelihood = 0.0
        (cells,), (density,) = hhmm.evidence(place[None])
        self._absorb(hhmm.appear(cells), density)

    def update(self, place: np.ndarray | None) -> None:
        """Advance one tick, in which the person was seen at `place`, or not at all."""
        hhmm = self._hhmm
        if place is None:
            cells, density = np.arange(hhmm.grid.count), np.ones(hhmm.grid.count)
        else:
            (cells,), (density,) = hhmm.evidence(place[None])
        self._absorb(hhmm.move(hhmm.hand_over(self.belief), cells), density)

    def stages(self) -> np.ndarray:
        return self.belief.mass[0].sum(axis=0)

    def _absorb(self, predicted: Beliefs, density: np.ndarray) -> None:
        mass = predicted.mass * density[:, None]
        total = mass.sum()
        self.belief = Beliefs(predicted.cells, mass / total)
        self.log_likelihood += math.log(total)
