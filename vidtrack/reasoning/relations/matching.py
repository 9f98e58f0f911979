"""The sums over assignments that give unlabelled observations their identities."""

import numpy as np
from scipy.spatial import KDTree

from vidtrack.assignment import best_pairs
from vidtrack.errors import InputError
from vidtrack.reasoning.association import associate, clusters, gate
from vidtrack.reasoning.relations.formations import Formation
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.text.limits import UNLABELLED_CROWD

Matches = list[tuple[int, int]]  # object, observation

_DETECTED = 0.95  # the chance that an object in view is observed
_RETURNS = 0.5  # the chance that a lost object is back
_SAME_VELOCITY = 0.9  # the chance that it then moves as predicted
_NEWCOMERS = 0.1  # new or false observations at an instant, in a square whose side is the model's reach
_GATE = 10.0  # standard deviations, of a density with heavy tails
_STRAYING = 0.15  # of the pace: the difference in velocity between companions


def match_in_view(
    model: RelationModel, places: np.ndarray, variances: np.ndarray, observed: np.ndarray
) -> Matches:
    """Objects whose places were forecast a moment ahead, against the observations."""
    matches = []
    radius = _GATE * np.sqrt(variances) + 2 * model.pace * model.step
    if len(observed) > UNLABELLED_CROWD and len(places):  # the pairs alone could fill the memory
        _require_sparse(KDTree(observed).query_ball_point(places, radius, return_length=True).max())
    for ours, theirs in clusters(len(places), len(observed), gate(places, observed, radius)):
        _require_sparse(min(len(ours), len(theirs)))
        if len(ours) and len(theirs):
            densities = _student(places[ours, None] - observed[theirs], variances[ours, None])
            found = associate(_DETECTED * densities, 1 - _DETECTED, _NEWCOMERS / model.reach**2)
            matches += [(ours[row], theirs[column]) for row, column in _likeliest(found.marginals)]
    return matches


def in_formation(
    model: RelationModel, places: np.ndarray, variances: np.ndarray, companions: list[Formation]
) -> np.ndarray:
    """Forecasts drawn towards their usual offsets; noise would let two who walk abreast turn about."""
    pulls, weights = np.zeros_like(places), np.zeros((len(places), 1))
    for a, b, bond, offset, _ in companions:
        variance = variances[a] + variances[b]
        weight = bond * variance / (variance + _slack(model) ** 2)
        pull = weight * (offset[0] - places[a] + places[b]) / 2
        pulls[[a, b]] += pull, -pull
        weights[[a, b]] += weight
    return places + pulls / np.maximum(weights, 1)


def match_returns(
    model: RelationModel,
    lost: np.ndarray,
    companions: list[Formation],
    young: np.ndarray,
    formed: list[Formation],
    allowed: np.ndarray,
) -> Matches:
    """Lost objects against young pieces of track, both as rows of `Objects`.

    Companions come back in formation. Each tells the other so, summing over its own assignments.
    """
    offsets = lost["state"][:, None] - young["state"]
    variances = _variances(lost)[:, None] + _variances(young)
    where, as_predicted = np.moveaxis(_student(offsets, variances), -1, 0)
    as_anyone = _normal(young["state"][:, 1], young["covariance"][:, 1, 1] + model.pace**2) + 1e-100
    clutter = _NEWCOMERS / model.reach**2
    alone = _RETURNS * allowed * where * (_SAME_VELOCITY * as_predicted / as_anyone + 1 - _SAME_VELOCITY)
    shares = alone / (alone.sum(axis=1, keepdims=True) + (1 - _RETURNS) * clutter)

    between, errors = young["state"][:, None] - young["state"], _variances(young)[:, None] + _variances(young)
    for a, b, _, offset, samples in formed:
        between[a, b], between[b, a] = offset, -offset
        errors[[a, b], [b, a]] /= samples
    errors += np.square([_slack(model), _STRAYING * model.pace])
    likelihood = alone.copy()
    for a, b, bond, offset, _ in companions:
        apart = errors + _variances(lost[[a, b]]).sum(axis=0)
        by_chance = _student(between - (lost["state"][a] - lost["state"][b]), apart)
        ratio = _normal(between - offset * [[1], [0]], errors) / by_chance
        factor = 1 - bond + bond * ratio.prod(axis=-1)
        np.fill_diagonal(factor, 0)
        likelihood[a] *= factor @ shares[b] + 1 - shares[b].sum()
        likelihood[b] *= shares[a] @ factor + 1 - shares[a].sum()
    return _likeliest(associate(likelihood, 1 - _RETURNS, clutter).marginals)


def _variances(objects: np.ndarray) -> np.ndarray:
    """(object, of its place and of its velocity)"""
    return objects["covariance"].diagonal(axis1=1, axis2=2)


def _slack(model: RelationModel) -> float:
    """How far companions stray from their usual offset."""
    return model.pace * model.step


def _require_sparse(crowd: int) -> None:
    if crowd > UNLABELLED_CROWD:
        raise InputError(
            f"{crowd} objects are close enough to be taken for one another, and the limit is "
            f"{UNLABELLED_CROWD}; give the rows ids, and check that x and y are in metres"
        )


def _normal(offsets: np.ndarray, variances: np.ndarray) -> np.ndarray:
    return np.exp(-np.square(offsets).sum(axis=-1) / (2 * variances)) / (2 * np.pi * variances)


def _student(offsets: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """With four degrees of freedom, as in the filter."""
    return (1 + np.square(offsets).sum(axis=-1) / (4 * variances)) ** -3 / (2 * np.pi * variances)


def _likeliest(marginals: np.ndarray) -> Matches:
    """The assignment that gives the most observations their true origin, which may be no object."""
    return best_pairs(marginals - (1 - marginals.sum(axis=0)))
