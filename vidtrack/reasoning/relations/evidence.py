"""What speaks for a relation, and what for strangers: a pair's whole time in view, and the traffic around it.

The filter says what a pair's motion looks like now. Strangers who pass by or share a lane look the same
for seconds on end, and the busier the place, the more often they do.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from vidtrack.reasoning.relations.filter import RelationalFilter, nearest
from vidtrack.reasoning.relations.model import CUES, TERMS, RelationModel, Term

Pair = tuple[int, int]  # the lower id first

_SHORTEST_MEMORY, _LONGEST_MEMORY, _TRAFFIC_MEMORY = 3, 150, 600  # steps
_BUSY = 3.0  # other walkers, at which a pair's memory is half the longest
_SAMPLE_STEPS, _MOST_SAMPLES = 4, 2000  # of the traffic's places and velocities
_FRESH_STEPS = 15  # newer samples are of the very people in question
_NEARBY, _LANE_WIDTH = 0.4, 0.25  # of the model's reach
_OTHER_COURSE, _LANE_SPREAD = 0.4, 0.3  # of its pace
_MOST_NEARBY = 48
_WEAKEST = 0.05  # of the links through which two are mutual companions


class Evidence:
    def __init__(self, model: RelationModel) -> None:
        self._model, self._grouped = model, model.grouped
        shared = {phase.activity for phase in model.phases.values() if phase.group}
        # Those who are approaching or parting are no group now, whatever they have been.
        self._apart = ~self._grouped & [False, *(phase.activity in shared for phase in model.phases.values())]
        self._sums: dict[Pair, list[float]] = {}  # the last update, and fading sums of steps and of belief
        self._traffic = _Traffic(model)

    def update(self, running: RelationalFilter) -> np.ndarray:
        """Take in the filter's latest step. Returns (pair, term); `belief` is that in being a group."""
        model, objects = self._model, running.objects
        pairs: list[Pair] = [(a, b) for a, b in running.pairs.ids.tolist()]
        rows, seen = objects.rows(running.pairs.ids), np.isfinite(objects.table["variance"])
        self._traffic.add(running.time, objects.table[seen])
        if not pairs:
            return np.zeros((0, len(TERMS)))
        cue = dict(zip(CUES, objects.cues(rows)[:, 0].T, strict=True))
        chances = running.beliefs.sum(axis=2)
        belief = chances[:, self._grouped].sum(axis=1)
        walkers = self._traffic.other_walkers(running.pairs.ids)
        history = self._histories(pairs, belief, seen[rows].all(axis=1), walkers, running.time)
        length, still_with = 5 * model.step * model.pace, 1 - chances[:, self._apart].sum(axis=1)
        terms: dict[Term, np.ndarray] = {
            "bias": np.ones(len(pairs)),
            "belief": belief,
            "history": still_with * history,
            "mutual": still_with * _mutual(pairs, history),
            "distance": np.log(cue["distance"] / length + 0.25),
            "slower": cue["slower"] / model.pace,
            "miss": cue["miss"] / length,
            "passers": np.log1p(self._passers(objects.table, seen)[rows].mean(axis=1)),
            "lane": np.log(self._traffic.lanes(objects.table)[rows].min(axis=1) + 0.01),
            "traffic": np.log(walkers + 0.1),
        }
        return np.column_stack([terms[term] for term in TERMS])

    def _histories(
        self, pairs: list[Pair], belief: np.ndarray, seen: np.ndarray, walkers: np.ndarray, time: float
    ) -> np.ndarray:
        """The mean belief while both were seen. Where nobody else walks, a change is believed sooner."""
        model = self._model
        self._sums = {pair: sums for pair, sums in self._sums.items() if time - sums[0] <= model.absence}
        then, steps, total = np.array([self._sums.get(pair, (time, 0.0, 0.0)) for pair in pairs]).T
        memory = _SHORTEST_MEMORY + _LONGEST_MEMORY * walkers**2 / (walkers**2 + _BUSY**2)
        fading, weight = np.exp(seen * (then - time) / (memory * model.step)), np.where(seen, 1.0, 1e-6)
        sums = np.array(
            [np.full(len(pairs), time), fading * steps + weight, fading * total + weight * belief]
        )
        self._sums.update(zip(pairs, sums.T.tolist(), strict=True))
        return sums[2] / sums[1]

    def _passers(self, table: np.ndarray, seen: np.ndarray) -> np.ndarray:
        """For each object, how many near it are on another course."""
        near = nearest(table["state"][:, 0], min(_MOST_NEARBY, len(table)), _NEARBY * self._model.reach)
        courses = np.append(np.where(seen, table["course"] @ (1, 1j), np.nan), np.nan)
        return (abs(courses[near] - courses[:-1, None]) > _OTHER_COURSE * self._model.pace).sum(axis=1)


class _Traffic:
    """Samples of where people have been of late, and at what velocity."""

    def __init__(self, model: RelationModel) -> None:
        self._step = model.step
        self._units = np.repeat([_LANE_WIDTH * model.reach, _LANE_SPREAD * model.pace], 2)
        self._times, self._ids, self._states = np.zeros(0), np.zeros(0, np.int64), np.zeros((0, 4))
        self._began = self._sampled = -np.inf
        self._share = 1.0  # of the time watched, that one sample stands for

    def add(self, time: float, seen: np.ndarray) -> None:
        interval, memory = _SAMPLE_STEPS * self._step, _TRAFFIC_MEMORY * self._step
        if time - self._sampled < interval - self._step / 2:
            return
        self._began, self._sampled = self._began if np.isfinite(self._began) else time, time
        kept = self._times > time - memory
        self._times = np.append(self._times[kept], np.full(len(seen), time))[-_MOST_SAMPLES:]
        self._ids = np.append(self._ids[kept], seen["id"])[-_MOST_SAMPLES:]
        self._states = np.vstack([self._states[kept], seen["state"].reshape(-1, 4) / self._units])
        self._states = self._states[-_MOST_SAMPLES:]
        since = self._times[0] if len(self._times) == _MOST_SAMPLES else max(self._began, time - memory)
        self._share = interval / (time - since + interval)

    def other_walkers(self, pairs: np.ndarray) -> np.ndarray:
        """For each pair of ids, the mean number of others who have been on the move."""
        moving = np.sort(self._ids[np.hypot(*self._states[:, 2:].T) > _OTHER_COURSE / _LANE_SPREAD])
        own = np.searchsorted(moving, pairs, "right") - np.searchsorted(moving, pairs)
        return (len(moving) - own.sum(axis=1)) * self._share

    def lanes(self, table: np.ndarray) -> np.ndarray:
        """For each object, the mean number of others who were going its way, at its speed, where it is."""
        old = np.searchsorted(self._times, self._sampled - _FRESH_STEPS * self._step)
        ours, theirs = table["state"].reshape(-1, 4) / self._units, self._states[:old]
        squares = np.square(ours).sum(axis=1)[:, None] + np.square(theirs).sum(axis=1) - 2 * ours @ theirs.T
        alike = np.exp(-np.clip(squares, 0, 50).astype(np.float32) / 2)
        return (alike * (table["id"][:, None] != self._ids[:old])).sum(axis=1) * self._share


def _mutual(pairs: list[Pair], links: np.ndarray) -> np.ndarray:
    """For each pair, the strongest link to a third that both of them have."""
    mates: dict[int, dict[int, float]] = defaultdict(dict)
    for (a, b), link in zip(pairs, links.tolist(), strict=True):
        if link > _WEAKEST:
            mates[a][b] = mates[b][a] = link
    both = ((mates[a], mates[b]) for a, b in pairs)
    return np.array([max((min(a[c], b[c]) for c in a.keys() & b.keys()), default=0.0) for a, b in both])


def with_belief(terms: np.ndarray, belief: np.ndarray) -> np.ndarray:
    return np.where(np.array(TERMS) == "belief", belief[:, None], terms)


def probability(weights: Mapping[Term, float], terms: np.ndarray) -> np.ndarray:
    """The logistic function of the weighted terms; without weights, the filter's own belief."""
    if not weights:
        return np.minimum(terms[:, TERMS.index("belief")], 1.0)
    return (1 + np.tanh(terms @ [weights.get(term, 0.0) for term in TERMS] / 2)) / 2
