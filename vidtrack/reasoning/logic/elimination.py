"""Exact marginals of a product of tables, by variable elimination up and back down a tree of buckets."""

import heapq
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from vidtrack.errors import InputError

LARGEST_TABLE = 2**24
MOST_ENTRIES = 2**27  # in all the tables together

Scope = tuple[int, ...]  # variables, in rising order


class Factor(NamedTuple):
    scope: Scope
    log_table: np.ndarray  # an axis for each variable of the scope


def too_large(size: str) -> InputError:
    return InputError(
        f"the model is too large for exact inference: {size}; use fewer constants or give more evidence"
    )


def marginals(sizes: Sequence[int], factors: Sequence[Factor]) -> list[np.ndarray]:
    """The distribution of each variable, where variable v has `sizes[v]` values."""
    cliques = _cliques(sizes, (factor.scope for factor in factors))
    turn = {variable: index for index, variable in enumerate(cliques)}
    buckets: dict[int, list[Factor]] = {variable: [] for variable in cliques}
    for factor in factors:
        buckets[min(factor.scope, key=turn.__getitem__)].append(factor)

    received: dict[int, list[tuple[int, Factor]]] = {variable: [] for variable in cliques}
    for variable, clique in cliques.items():
        others = tuple(other for other in clique if other != variable)
        message = _summed(_product(clique, buckets[variable], sizes), others)
        if np.isneginf(message.log_table).all():
            raise InputError("no world satisfies the hard rules and the evidence together")
        if others:
            parent = min(others, key=turn.__getitem__)
            buckets[parent].append(message)
            received[parent].append((variable, message))

    found: dict[int, np.ndarray] = {}
    for variable, clique in reversed(cliques.items()):
        belief = _product(clique, buckets.pop(variable), sizes)
        for child, message in received.pop(variable):
            own_share = np.where(np.isneginf(message.log_table), 0, message.log_table)
            buckets[child].append(Factor(message.scope, _summed(belief, message.scope).log_table - own_share))
        log_marginal = _summed(belief, (variable,)).log_table
        found[variable] = np.exp(log_marginal - np.logaddexp.reduce(log_marginal))
    return [found[variable] for variable in range(len(sizes))]


def _cliques(sizes: Sequence[int], scopes: Iterable[Scope]) -> dict[int, Scope]:
    """Each variable with those it is tied to when its turn comes. The smallest table goes first."""
    tied = [{variable} for variable in range(len(sizes))]
    for scope in scopes:
        for variable in scope:
            tied[variable].update(scope)
    bits = [math.log2(size) for size in sizes]
    cost = [sum(bits[other] for other in others) for others in tied]
    queue = sorted(zip(cost, range(len(sizes)), strict=True))
    cliques: dict[int, Scope] = {}
    entries = 0
    while queue:
        queued_cost, variable = heapq.heappop(queue)
        if variable in cliques or queued_cost != cost[variable]:
            continue
        clique = cliques[variable] = tuple(sorted(tied[variable]))
        table = math.prod(sizes[other] for other in clique)
        entries += table
        if table > LARGEST_TABLE or entries > MOST_ENTRIES:
            raise too_large(
                f"{len(sizes):,} variables, of which {len(clique):,} are tied in a table of "
                f"2^{queued_cost:.0f} entries (the limits are 2^{math.log2(LARGEST_TABLE):.0f} "
                f"for one table and 2^{math.log2(MOST_ENTRIES):.0f} for all)"
            )
        for other in tied[variable] - {variable}:
            added = tied[variable] - tied[other]
            tied[other] |= added
            tied[other].remove(variable)
            cost[other] += sum(bits[new] for new in added) - bits[variable]
            heapq.heappush(queue, (cost[other], other))
    return cliques


def _product(scope: Scope, factors: Iterable[Factor], sizes: Sequence[int]) -> Factor:
    total = np.zeros([sizes[variable] for variable in scope])
    for factor in factors:
        total += factor.log_table.reshape([sizes[v] if v in factor.scope else 1 for v in scope])
    return Factor(scope, total)


def _summed(factor: Factor, kept: Scope) -> Factor:
    axes = tuple(axis for axis, variable in enumerate(factor.scope) if variable not in kept)
    peak = factor.log_table.max(axes, keepdims=True)
    peak = np.where(np.isneginf(peak), 0, peak)
    with np.errstate(divide="ignore"):
        return Factor(kept, np.log(np.exp(factor.log_table - peak).sum(axes)) + peak.squeeze(axes))
