"""The Bayesian matching weight, and the assignment that makes the most of it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from vidtrack.compiled import brief_kernel
from vidtrack.tracking.appearance import Appearance
from vidtrack.tracking.edges import around, centre, extent, gaps
from vidtrack.tracking.patches import patch_prior, patches_of
from vidtrack.tracking.regions import Regions
from vidtrack.tracking.target import Sighting, Target

SMOOTHING = 0.05  # the share of a histogram spread over all bins, so that no colour is impossible
COLOUR_POWER, PATCH_POWER = 1.5, 2.0
SEARCH_REGION = 3.0  # standard deviations
SLACK = 0.25  # of an object's size, on top of its filter's own doubt
GROWN, SHRUNK = 0.3, 0.6  # spreads of log size: it may be partly hidden, so smaller is less surprising
FOCUS_POWER = 0.7
UNPROVED_PRIOR = 0.15
ANY_SIDE_PRIOR = 0.2
JUMP_PRIOR = 0.02  # a video that stalls or loses frames makes everything jump
SIZE_TOLERANCE, DISTRUST = 0.15, 0.8
CLOSE_CONTEST = 0.5
LEAST_WEIGHT = 0.01


def match(
    seekers: Sequence[Target], strangers: Sequence[Sighting], regions: Regions, use_patches: bool
) -> list[Sighting]:
    """Give each seeker the stranger that is most probably it, if any is. Returns those left over."""
    if not seekers or not strangers:
        return list(strangers)
    priors = np.array([[place_prior(target, stranger) for stranger in strangers] for target in seekers])
    seen = {
        column: regions.appearance(strangers[column].owner, strangers[column].edges)
        for column in np.flatnonzero(priors.any(axis=0)).tolist()
    }
    use_patches &= any(target.id and row.any() for target, row in zip(seekers, priors, strict=True))
    weights = matching_weights(priors, [target.appearance for target in seekers], seen, use_patches)
    pairs = assign(weights)
    for row, column in pairs:
        _take(seekers[row], strangers[column])
    taken = {column for _, column in pairs}
    return [stranger for column, stranger in enumerate(strangers) if column not in taken]


def place_prior(target: Target, stranger: Sighting) -> float:
    """1 at the predicted place and size, falling to 0 outside the search region."""
    size, distance, focus = target.motion.size, 0.0, 1.0
    for found, predicted, spread in zip(
        centre(stranger.edges), centre(target.edges), target.motion.spread, strict=True
    ):
        variance = spread**2 + (SLACK * size) ** 2
        distance += (found - predicted) ** 2 / variance
        focus *= SLACK * size / math.sqrt(variance)  # so that one long lost cannot outbid one just seen
    (width, height), (usual_width, usual_height) = extent(stranger.edges), extent(target.edges)
    for ratio in width / usual_width, height / usual_height:
        distance += (math.log(ratio) / (GROWN if ratio > 1 else SHRUNK)) ** 2
    prior = focus**FOCUS_POWER * math.exp(-distance / 2) if distance < SEARCH_REGION**2 else 0.0
    if not target.id:
        return UNPROVED_PRIOR * prior
    if (
        stranger.detected
        or max(gaps(stranger.edges, target.edges)) > size
        or not 0.6 < height / usual_height < 1.4
    ):
        return prior
    if target.sighting:  # a hidden object may come out on any side of the blob that hides it
        return max(prior, ANY_SIDE_PRIOR * bool(target.sighting.blobs & stranger.blobs))
    return max(prior, JUMP_PRIOR)


def divergence(seen: Appearance, known: Appearance) -> float:
    """The smoothed Kullback-Leibler divergence between two elliptical histograms."""
    return _divergence(seen.histogram, known.histogram)


@brief_kernel
def _divergence(seen: np.ndarray, known: np.ndarray) -> float:
    floor, total = SMOOTHING / len(seen), 0.0
    for i in range(len(seen)):
        if seen[i]:
            total += seen[i] * np.log((seen[i] + floor) / (known[i] + floor))
    return max(total, 0.0)


def likelihood(seen: Appearance, known: Appearance) -> float:
    return math.exp(-COLOUR_POWER * divergence(seen, known))


def matching_weights(
    priors: np.ndarray, known: Sequence[Appearance], seen: Mapping[int, Appearance], use_patches: bool
) -> np.ndarray:
    """Place prior times KL likelihood times colour-patch prior, for objects (rows) and regions (columns)."""
    weights = priors.copy()
    for row, column in np.argwhere(priors > 0).tolist():
        weights[row, column] *= likelihood(seen[column], known[row])
    # Patches are costly, so they are cut only to settle a close contest.
    rivals = weights > CLOSE_CONTEST * np.minimum(weights.max(axis=0), weights.max(axis=1)[:, None])
    rivals &= weights > LEAST_WEIGHT
    contested = rivals & ((rivals.sum(axis=0) > 1) | (rivals.sum(axis=1)[:, None] > 1))
    if use_patches and contested.any():
        pairs = np.argwhere(contested).tolist()
        of_known = {row: patches_of(known[row]) for row in {row for row, _ in pairs}}
        of_seen = {column: patches_of(seen[column]) for column in {column for _, column in pairs}}
        prior = np.array([patch_prior(of_seen[column], of_known[row]) for row, column in pairs])
        weights[contested] *= (prior / prior.max()) ** PATCH_POWER
    return weights


def assign(weights: np.ndarray) -> list[tuple[int, int]]:
    """The pairs (row, column) with the greatest product of weights, leaving out the improbable."""
    gains = np.log(np.maximum(weights, LEAST_WEIGHT) / LEAST_WEIGHT)
    # Usually each row can have its favourite, or each column can, and scipy need not be loaded.
    rows = np.flatnonzero(gains.any(axis=1))
    columns = gains.argmax(axis=1)[rows]
    if len(set(columns.tolist())) < len(rows):
        columns = np.flatnonzero(gains.any(axis=0))
        rows = gains.argmax(axis=0)[columns]
    if len(set(rows.tolist())) < len(columns):
        from scipy.optimize import linear_sum_assignment

        rows, columns = linear_sum_assignment(gains, maximize=True)
    return sorted(pair for pair in zip(rows.tolist(), columns.tolist(), strict=True) if gains[pair] > 0)


def _take(target: Target, stranger: Sighting) -> None:
    usual = extent(target.edges)
    if target.sighting:  # its place inside the other's blob was wrong
        target.motion.place(around(centre(stranger.edges), usual))
    if target.id:  # a box of another size is part of the object, or more than the object
        sizes = zip(extent(stranger.edges), usual, strict=True)
        across, down = (
            max(abs(found - known) - SIZE_TOLERANCE * known, 0) * DISTRUST for found, known in sizes
        )
        left, top, right, bottom = stranger.doubts
        stranger.doubts = left + across, top + down, right + across, bottom + down
    target.sighting = stranger
