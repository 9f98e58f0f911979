"""The sums over assignments that give unlabelled observations their identities."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree

from vidtrack.errors import InputError
from vidtrack.reasoning.association import associate, clusters, gate
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.reasoning.resampling import normalised
from vidtrack.text.limits import UNLABELLED_CROWD

Matches = list[tuple[int, int]]  # object, observation

_DETECTED = 0.95  # the chance that an object in view is observed
_RETURNS = 0.5  # the chance that a lost object is back
_SAME_VELOCITY = 0.9  # the chance that it then moves as predicted
_NEWCOMERS = 0.1  # new or false observations at an instant, in a square whose side is the model's reach
_GATE = 10.0  # standard deviations, of a density with heavy tails
_DRAWS = 500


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


def match_returns(
    model: RelationModel,
    lost: np.ndarray,
    correlations: np.ndarray,
    young: np.ndarray,
    allowed: np.ndarray,
    seed: int,
) -> Matches:
    """Lost objects against young pieces of track, both as rows of `Objects`.

    Companions err alike. Each draw of their common error is weighted by its sum over all assignments.
    """
    errors, shares = _common_errors(correlations, seed)
    own = lost["covariance"][:, :1, 0]
    places = lost["state"][:, 0] + errors * np.sqrt(own)
    variances = lost["covariance"][:, None] + young["covariance"]
    where = _normal(places[:, :, None] - young["state"][:, 0], variances[..., 0, 0] - own * shares[:, None])
    as_predicted = _normal(lost["state"][:, None, 1] - young["state"][:, 1], variances[..., 1, 1])
    as_anyone = _normal(young["state"][:, 1], young["covariance"][:, 1, 1] + model.pace**2) + 1e-100
    how_fast = _SAME_VELOCITY * as_predicted / as_anyone + 1 - _SAME_VELOCITY
    found = associate(_RETURNS * allowed * where * how_fast, 1 - _RETURNS, _NEWCOMERS / model.reach**2)
    return _likeliest(np.tensordot(normalised(found.log_total), found.marginals, axes=1))


def _require_sparse(crowd: int) -> None:
    if crowd > UNLABELLED_CROWD:
        raise InputError(
            f"{crowd} objects are close enough to be taken for one another, and the limit is "
            f"{UNLABELLED_CROWD}; give the rows ids, and check that x and y are in metres"
        )


def _common_errors(correlations: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Draws, (draw, object, axis), of the part of unit errors that is shared, and each object's share."""
    common = correlations - np.eye(len(correlations))
    shares = np.clip(common.max(axis=1), 0, 0.97)
    if shares.max() < 0.2:
        return np.zeros((1, len(shares), 2)), np.zeros_like(shares)
    strengths, directions = np.linalg.eigh(common + np.diag(shares))
    # The same draws at every instant, so that the answer changes only with the evidence.
    draws = np.random.default_rng(seed).normal(size=(_DRAWS, len(shares), 2))
    return (directions * np.sqrt(np.maximum(strengths, 0))) @ draws, shares


def _normal(offsets: np.ndarray, variances: np.ndarray) -> np.ndarray:
    return np.exp(-np.square(offsets).sum(axis=-1) / (2 * variances)) / (2 * np.pi * variances)


def _student(offsets: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """With four degrees of freedom, as in the filter."""
    return (1 + np.square(offsets).sum(axis=-1) / (4 * variances)) ** -3 / (2 * np.pi * variances)


def _likeliest(marginals: np.ndarray) -> Matches:
    """The assignment that gives the most observations their true origin, which may be no object."""
    gain = np.maximum(marginals - (1 - marginals.sum(axis=0)), 0)
    return [pair for pair in zip(*linear_sum_assignment(gain, maximize=True), strict=True) if gain[pair] > 0]
