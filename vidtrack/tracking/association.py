"""One matching weight, from motion, elliptical histogram and colour patches, and one assignment.

The same weight continues a target that outran its blob, re-identifies one that was lost or hidden, and
undoes a swap between two that have just parted.
"""

import math
from typing import NamedTuple

import numpy as np

from vidtrack.assignment import best_pairs
from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.appearance import (
    COLUMNS,
    ROWS,
    colour_patches,
    divergence,
    elliptical_histogram,
    learn_template,
    patch_distance,
)
from vidtrack.tracking.edges import at_border, centre, edges_of, iou, log_size, moved, scale, store
from vidtrack.tracking.model import Hypotheses, Tuning, Tunings, blank_hypotheses, first_of, pose
from vidtrack.tracking.motion import X, Y, place
from vidtrack.tracking.scan import Measurement, Scan
from vidtrack.tracking.targets import NONE, Target, growth

GATE = 4.0  # standard deviations, and the greatest ratio of sizes


class MatchingCues(NamedTuple):
    distance: float
    search_region: float
    overlap: float
    width_ratio: float
    height_ratio: float
    histogram: float
    patches: float
    relative_histogram: float
    relative_patches: float
    unseen: float
    hits: float
    existence: float
    visible: float
    own: float
    holder_hits: float
    shared: float
    size: float
    border: float
    confidence: float


_CUES = len(MatchingCues._fields)
_HISTOGRAM, _PATCHES = range(
    MatchingCues._fields.index("histogram"), MatchingCues._fields.index("patches") + 1
)
_RELATIVE = 2  # columns further on


def associate(targets: np.ndarray, scan: Scan) -> np.ndarray:
    """Set the measurement of each target that the mapping left without one, or may have misled."""
    candidates = _candidates(targets, scan.measurements, scan.picture, scan.owners, scan.tunings)
    if len(candidates.cues):
        weights = scan.scorers.matching(candidates) + scan.tuning["matching_bias"]
        if not scan.settings.patches:
            weights -= sum(
                scan.scorers.matching.term(candidates, cue) for cue in (_PATCHES, _PATCHES + _RELATIVE)
            )
        if weights.max() > 0:
            pairs = _with_exchanges(assign(candidates.subjects, weights), targets, scan.measurements)
            _take(targets, scan.measurements, pairs, scan.detected, scan.tunings)
    return targets


def assign(pairs: np.ndarray, log_odds: np.ndarray) -> np.ndarray:
    """The pairs (row, column), one to one, with the greatest sum of log-odds."""
    gains = np.zeros(pairs.max(axis=0) + 1)
    gains[pairs[:, 0], pairs[:, 1]] = log_odds
    return np.array(best_pairs(gains), np.int64).reshape(-1, 2)


def _with_exchanges(pairs: np.ndarray, targets: np.ndarray, measurements: np.ndarray) -> np.ndarray:
    """A swap has two halves. Whoever is displaced, and gets nothing, takes the place that fell vacant."""
    held, taken = targets["measurement"].tolist(), dict(pairs.tolist())
    for row, column in pairs.tolist():
        vacated = held[row]
        if vacated == NONE or vacated in taken.values() or column not in held:
            continue
        displaced = held.index(column)
        if targets["confirmed"][displaced] and not measurements["shared"][vacated]:
            taken.setdefault(displaced, vacated)
    return np.array(list(taken.items()))


@helper
def _has_just_parted(target: Target, measurement: Measurement, tuning: Tuning) -> bool:
    return not measurement.shared and target.since_shared < tuning.swap_seconds


@helper
def _may_succeed(young: Target, lost: Target, tuning: Tuning) -> bool:
    return (lost.measurement == NONE or lost.occluded) and young.age < min(tuning.young_seconds, lost.age)


@brief_kernel
def _candidates(
    targets: np.ndarray, measurements: np.ndarray, picture: np.ndarray, owners: np.ndarray, tunings: Tunings
) -> Hypotheses:
    """Each target in doubt with each measurement in its gate that no settled target holds.

    A young target may be one that is now lost or hidden, as when it came out beyond a post.
    """
    tuning = tunings[0]
    holders, seeking = np.full(len(measurements), NONE), np.ones(len(targets), np.bool)
    for row, target in enumerate(targets):
        if target.measurement != NONE:
            own, holders[target.measurement] = measurements[target.measurement], row
            seeking[row] = target.confirmed and (own.shared or _has_just_parted(target, own, tuning))
    found, count = blank_hypotheses(len(targets) * len(measurements), _CUES), 0
    for column, measurement in enumerate(measurements):
        holder = holders[column]
        if not measurement.area:
            continue
        free = (
            holder == NONE
            or not targets[holder].confirmed
            or _has_just_parted(targets[holder], measurement, tuning)
        )
        box, seen = edges_of(measurement.box), np.zeros((0, COLUMNS, 4), np.float32)
        for row, target in enumerate(targets):
            if not seeking[row] or (holder != NONE and not target.confirmed):
                continue
            if not (free or _may_succeed(targets[holder], target, tuning)):
                continue
            predicted = edges_of(target.box)
            size, (x, y), (x0, y0) = scale(predicted), centre(box), centre(predicted)
            # After sharing a blob, it may be at the place of the one that it shared with.
            slack = (tuning.matching_slack * size) ** 2 * (
                1 + 2 * (target.since_shared < tuning.swap_seconds)
            )
            across, down = target.covariance[X, X] + slack, target.covariance[Y, Y] + slack
            distance = math.sqrt((x - x0) ** 2 / across + (y - y0) ** 2 / down)
            if distance > GATE or not 1 / GATE < scale(box) / size < GATE:
                continue
            if not len(seen):
                seen = np.zeros((ROWS, COLUMNS, 4), np.float32)
                learn_template(seen, picture, owners, column, box, 1.0)
            known = target.reference[:]
            visible = measurements[target.measurement].visible if target.measurement != NONE else 0.0
            holder_hits = 0.0 if holder in (NONE, row) else targets[holder].hits
            cues = MatchingCues(
                distance=distance,
                search_region=math.log(math.sqrt(across * down) / size**2),
                overlap=iou(box, predicted),
                width_ratio=growth(target, box)[0],
                height_ratio=growth(target, box)[1],
                histogram=divergence(elliptical_histogram(seen), elliptical_histogram(known)),
                patches=patch_distance(colour_patches(seen), colour_patches(known)),
                relative_histogram=0.0,
                relative_patches=0.0,
                unseen=target.unseen,
                hits=math.log(target.hits),
                existence=target.existence,
                visible=(holder != row) * min(visible / target.area, 1.0),
                own=1.0 * (holder == row),
                holder_hits=math.log1p(holder_hits),
                shared=1.0 * measurement.shared,
                size=log_size(box, owners.shape),
                border=1.0 * at_border(box, owners.shape) + 1.0 * at_border(predicted, owners.shape),
                confidence=measurement.confidence,
            )
            pose(found, count, (row, column), predicted, box, cues)
            count += 1
    _compare_with_rivals(found, count)
    return first_of(found, count)


@helper
def _compare_with_rivals(found: Hypotheses, count: int) -> None:
    """How unlike things look varies from scene to scene, so each is set against the best other."""
    for i in range(count):
        for cue in _HISTOGRAM, _PATCHES:
            best = 1e9
            for j in range(count):
                if j != i and found.subjects[j, 1] == found.subjects[i, 1]:
                    best = min(best, found.cues[j, cue])
            found.cues[i, cue + _RELATIVE] = (best < 1e9) * math.log(
                (found.cues[i, cue] + 0.01) / (best + 0.01)
            )


@brief_kernel
def _take(
    targets: np.ndarray, measurements: np.ndarray, pairs: np.ndarray, detected: bool, tunings: Tunings
) -> None:
    lost = [targets[row].measurement == NONE or targets[row].occluded for row in pairs[:, 0]]
    held = [targets[row].measurement for row in pairs[:, 0]]
    for pair in range(len(pairs)):
        target, column = targets[pairs[pair, 0]], pairs[pair, 1]
        if target.measurement == column or target.absorbed_by:
            continue
        for holder in targets:
            if holder.measurement == column:
                same = not holder.confirmed or (lost[pair] and _may_succeed(holder, target, tunings[0]))
                holder.measurement, holder.absorbed_by = NONE, target.serial * same
        (x, y), (x0, y0) = centre(edges_of(measurements[column].box)), centre(edges_of(target.box))
        there = moved(edges_of(target.box), x - x0, y - y0)
        if held[pair] != NONE:  # its last place was wrong, so the jump is no motion
            place(target, there)
            measurements[held[pair]].visible *= held[pair] in pairs[:, 1]
        elif not detected:
            store(target.box, there)
        target.measurement = column
