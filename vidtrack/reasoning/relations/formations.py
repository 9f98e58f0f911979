"""Who has been keeping which place beside whom: evidence about two identities at once."""

from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.reasoning.relations.transitions import Transitions, cues_of
from vidtrack.reasoning.resampling import normalised

_MEMORY = 20  # steps
_STEPS_PER_SAMPLE = 5  # a filter's errors last about so long
_WEAKEST = 0.1
_KEPT = 0.7  # the chance that companions keep their formation


class Formation(NamedTuple):
    a: int
    b: int
    chance: float  # that the two keep it
    offset: np.ndarray  # mean place and velocity, of a less those of b
    samples: float  # how many independent ones the mean is worth


class Formations:
    def __init__(self, model: RelationModel) -> None:
        self._model, self._transitions = model, Transitions(model)
        self._means: dict[tuple[int, int], tuple[np.ndarray, int]] = {}  # of both states, and their steps

    def update(self, running: RelationalFilter) -> None:
        """Only what is seen counts, so a formation lasts through a blind spot."""
        table, alive = running.objects.table, set(running.ids)
        self._means = {pair: mean for pair, mean in self._means.items() if alive.issuperset(pair)}
        rows, bonds = running.objects.rows(running.pairs.ids), running.bonds(running.beliefs)
        seen = np.isfinite(table["variance"][rows]).all(axis=1)
        pairs = running.pairs.ids[seen].tolist()
        for (a, b), states, bond in zip(pairs, table["state"][rows[seen]], bonds[seen], strict=True):
            if bond > _WEAKEST or (a, b) in self._means:
                mean, steps = self._means.get((a, b), (states, 0))
                steps = min(steps + 1, _MEMORY)
                self._means[a, b] = mean + (states - mean) / steps, steps

    def among(self, ids: np.ndarray) -> list[Formation]:
        """With indices into `ids`. Means are judged, since noise hides a group from one step's cues."""
        index = {one: row for row, one in enumerate(ids.tolist())}
        known = {(index[a], index[b]): mean for (a, b), mean in self._means.items() if index.keys() >= {a, b}}
        if not known:
            return []
        means = np.array([mean for mean, _ in known.values()])
        scores = self._transitions.scores(cues_of(means, means[:, :, 1], self._model.pace)).max(axis=1)
        chances = _KEPT * normalised(scores)[:, self._model.grouped].sum(axis=1)
        return [
            Formation(a, b, chance, mean[0] - mean[1], max(steps / _STEPS_PER_SAMPLE, 1))
            for ((a, b), (mean, steps)), chance in zip(known.items(), chances.tolist(), strict=True)
            if chance > _WEAKEST
        ]
