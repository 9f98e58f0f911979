"""Which observation came from which object: sums, marginals and draws over all assignments.

An assignment gives each object at most one observation, and each observation to at most one object.
Its weight is the product of `likelihood[i, j]` over its pairs, `missed[i]` over the objects left out
and `clutter[j]` over the observations left out. For the usual sensor, `likelihood` is the chance of
detection times the density, `missed` the chance of no detection, and `clutter` the density of false
and new observations. Leading axes, such as one for particles, are independent problems.

Use `gate` and `clusters` first: the sum factors over clusters, so cost follows the largest of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from vidtrack.compiled import compiled

MISSED = -1  # in a drawn assignment, the observation of an object that has none
EXACT_UP_TO = 8  # objects or observations, whichever are fewer; exact cost doubles with each
_TINY = 1e-12
_ROUNDS = 100


class Cluster(NamedTuple):
    objects: np.ndarray
    observations: np.ndarray


class Association(NamedTuple):
    log_total: np.ndarray  # (...): of the sum over assignments; -inf where none is possible
    marginals: np.ndarray  # (..., objects, observations): what a row lacks of 1 is the chance of a miss


class Draw(NamedTuple):
    log_total: np.ndarray  # (...): the particle's log weight; in large clusters an unbiased estimate
    chosen: np.ndarray  # (..., objects): an observation's index, or MISSED


def gate(predicted: np.ndarray, observed: np.ndarray, radius: ArrayLike) -> np.ndarray:
    """The (object, observation) pairs, as rows, that lie within `radius`: one for all, or one per object."""
    if not len(predicted) or not len(observed):
        return np.empty((0, 2), np.intp)
    near = KDTree(observed).query_ball_point(predicted, radius)
    return np.array([(i, j) for i, found in enumerate(near) for j in found], np.intp).reshape(-1, 2)


def components(count: int, links: np.ndarray) -> list[np.ndarray]:
    """The sets of 0..count-1 that the rows of `links` join, lone members included."""
    if not count:
        return []
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(count, count))
    labels = connected_components(graph, directed=False)[1]
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])


def clusters(objects: int, observations: int, pairs: np.ndarray) -> list[Cluster]:
    """Independent problems. Every object and observation is in exactly one; either side may be empty."""
    joined = components(objects + observations, pairs + np.array([0, objects]))
    return [Cluster(nodes[nodes < objects], nodes[nodes >= objects] - objects) for nodes in joined]


def associate(
    likelihood: np.ndarray, missed: ArrayLike, clutter: ArrayLike, *, exact_up_to: int = EXACT_UP_TO
) -> Association:
    """Sum over the assignments of one cluster: exactly if it is small, else by belief propagation."""
    problem = _Problem(likelihood, missed, clutter)
    solve = _exact_marginals if problem.pairs.shape[2] <= exact_up_to else _approximate_marginals
    log_total, marginals = solve(problem.pairs, problem.rows, problem.columns)
    marginals = marginals.swapaxes(1, 2) if problem.transposed else marginals
    return Association(problem.unscaled(log_total), marginals.reshape(likelihood.shape))


def draw_assignment(
    likelihood: np.ndarray,
    missed: ArrayLike,
    clutter: ArrayLike,
    rng: np.random.Generator,
    *,
    exact_up_to: int = EXACT_UP_TO,
) -> Draw:
    """Draw from the posterior over one cluster's assignments; in a large one, by importance sampling."""
    problem = _Problem(likelihood, missed, clutter)
    draw = _exact_draws if problem.pairs.shape[2] <= exact_up_to else _approximate_draws
    log_total, chosen = draw(problem.pairs, problem.rows, problem.columns, rng.random(problem.rows.shape))
    if problem.transposed:
        batch, observation = np.nonzero(chosen != MISSED)
        inverse = np.full(problem.columns.shape, MISSED)
        inverse[batch, chosen[batch, observation]] = observation
        chosen = inverse
    return Draw(problem.unscaled(log_total), chosen.reshape(likelihood.shape[:-1]))


class _Problem:
    """A flat batch with the shorter side as columns, scaled so that products do not underflow."""

    def __init__(self, likelihood: np.ndarray, missed: ArrayLike, clutter: ArrayLike) -> None:
        *self._batch, n, m = likelihood.shape
        count = int(np.prod(self._batch))
        pairs = likelihood.reshape(count, n, m).astype(float)
        rows = np.broadcast_to(missed, (*self._batch, n)).reshape(count, n)
        columns = np.broadcast_to(clutter, (*self._batch, m)).reshape(count, m)
        self.transposed = m > n
        if self.transposed:
            pairs, rows, columns = pairs.swapaxes(1, 2), columns, rows
        smallest = np.finfo(float).tiny
        column_scale = np.maximum(pairs.max(axis=1, initial=smallest), columns)
        pairs = pairs / column_scale[:, None, :]
        row_scale = np.maximum(pairs.max(axis=2, initial=smallest), rows)
        self.pairs = np.ascontiguousarray(pairs / row_scale[:, :, None])
        self.rows = np.ascontiguousarray(rows / row_scale)
        self.columns = np.ascontiguousarray(columns / column_scale)
        self._log_scale = np.log(row_scale).sum(axis=1) + np.log(column_scale).sum(axis=1)

    def unscaled(self, log_total: np.ndarray) -> np.ndarray:
        return (log_total + self._log_scale).reshape(self._batch)


@compiled()
def _completions(pairs: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """[i, taken]: the summed weight of all ways to assign rows i onwards, given the columns taken."""
    n, m = pairs.shape
    table = np.ones((n + 1, 1 << m))
    for taken in range(1 << m):
        for j in range(m):
            if not taken >> j & 1:
                table[n, taken] *= columns[j]
    for i in range(n - 1, -1, -1):
        for taken in range(1 << m):
            total = rows[i] * table[i + 1, taken]
            for j in range(m):
                if not taken >> j & 1:
                    total += pairs[i, j] * table[i + 1, taken | 1 << j]
            table[i, taken] = total
    return table


@compiled()
def _exact_marginals(
    pairs: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    count, n, m = pairs.shape
    log_total, marginals = np.full(count, -np.inf), np.zeros(pairs.shape)
    for k in range(count):
        after = _completions(pairs[k], rows[k], columns[k])
        if after[0, 0] == 0:
            continue
        log_total[k] = np.log(after[0, 0])
        before = np.zeros((n + 1, 1 << m))
        before[0, 0] = 1.0
        for i in range(n):
            for taken in range(1 << m):
                before[i + 1, taken] += before[i, taken] * rows[k, i]
                for j in range(m):
                    if not taken >> j & 1:
                        weight = before[i, taken] * pairs[k, i, j]
                        before[i + 1, taken | 1 << j] += weight
                        marginals[k, i, j] += weight * after[i + 1, taken | 1 << j] / after[0, 0]
    return log_total, marginals


@compiled()
def _pick(weights: np.ndarray, uniform: float) -> int:
    """An index in proportion to its weight; MISSED stands for the last."""
    left = uniform * weights.sum()
    for j in range(len(weights) - 1):
        left -= weights[j]
        if left < 0:
            return j
    return MISSED


@compiled()
def _exact_draws(
    pairs: np.ndarray, rows: np.ndarray, columns: np.ndarray, uniform: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    count, n, m = pairs.shape
    log_total, chosen, weights = np.empty(count), np.empty((count, n), np.int64), np.empty(m + 1)
    for k in range(count):
        after = _completions(pairs[k], rows[k], columns[k])
        log_total[k] = np.log(after[0, 0])
        taken = 0
        for i in range(n):
            for j in range(m):
                weights[j] = 0.0 if taken >> j & 1 else pairs[k, i, j] * after[i + 1, taken | 1 << j]
            weights[m] = rows[k, i] * after[i + 1, taken]
            chosen[k, i] = _pick(weights, uniform[k, i])
            if chosen[k, i] != MISSED:
                taken |= 1 << chosen[k, i]
    return log_total, chosen


@compiled()
def _beliefs(pairs: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Marginals by loopy belief propagation between rows and columns, which converges on this graph."""
    n, m = pairs.shape
    to_rows, to_columns, beliefs = np.ones((n, m)), np.empty((n, m)), np.zeros((n, m))
    for _ in range(_ROUNDS):
        change = 0.0
        for i in range(n):
            offered = 0.0
            for j in range(m):
                offered += pairs[i, j] * to_rows[i, j]
            alone = max(rows[i], _TINY)
            for j in range(m):
                own = pairs[i, j] * to_rows[i, j]
                to_columns[i, j] = pairs[i, j] / (alone + (offered - own))
                belief = own / (alone + offered)
                change = max(change, abs(belief - beliefs[i, j]))
                beliefs[i, j] = belief
        if change < 1e-5:
            break
        for j in range(m):
            claimed = to_columns[:, j].sum()
            for i in range(n):
                to_rows[i, j] = 1.0 / (max(columns[j], _TINY) + (claimed - to_columns[i, j]))
    return beliefs


@compiled()
def _free_energy(belief: float, weight: float) -> float:
    return belief * np.log(belief / max(weight, _TINY * belief)) if belief > _TINY else 0.0


@compiled()
def _approximate_marginals(
    pairs: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The total is Bethe's estimate: exact where the gated pairs form no loop, and low otherwise."""
    count, n, m = pairs.shape
    log_total, marginals = np.zeros(count), np.empty(pairs.shape)
    for k in range(count):
        beliefs = marginals[k] = _beliefs(pairs[k], rows[k], columns[k])
        for j in range(m):
            log_total[k] -= _free_energy(1.0 - beliefs[:, j].sum(), columns[k, j])
        for i in range(n):
            log_total[k] -= _free_energy(1.0 - beliefs[i].sum(), rows[k, i])
            for j in range(m):
                log_total[k] += _free_energy(1.0 - beliefs[i, j], 1.0)
                log_total[k] -= _free_energy(beliefs[i, j], pairs[k, i, j])
    return log_total, marginals


@compiled()
def _approximate_draws(
    pairs: np.ndarray, rows: np.ndarray, columns: np.ndarray, uniform: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Row by row, proposing from the beliefs about the columns that are still free."""
    count, n, m = pairs.shape
    log_total, chosen, weights = np.zeros(count), np.empty((count, n), np.int64), np.empty(m + 1)
    for k in range(count):
        beliefs = _beliefs(pairs[k], rows[k], columns[k])
        free = np.ones(m)
        for i in range(n):
            for j in range(m):
                weights[j] = beliefs[i, j] * free[j]
            weights[m] = max(1.0 - beliefs[i].sum(), _TINY)
            j = chosen[k, i] = _pick(weights, uniform[k, i])
            log_total[k] += np.log(
                (rows[k, i] if j == MISSED else pairs[k, i, j]) * weights.sum() / weights[j]
            )
            if j != MISSED:
                free[j] = 0.0
        for j in range(m):
            if free[j]:
                log_total[k] += np.log(columns[k, j])
    return log_total, chosen
