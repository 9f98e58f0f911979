"""Correcting each target's motion and appearance by its measurement.

A region's edge is often not the object's: a head is lost, a shadow is gained, a neighbour is in the way.
So each edge is believed only as far as its cues say.
"""

import math
from typing import NamedTuple

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.appearance import learn_template
from vidtrack.tracking.edges import (
    Edges,
    at_border,
    centre,
    edges_of,
    extent,
    iou,
    log_aspect,
    log_size,
    on_border,
    padded,
    scale,
)
from vidtrack.tracking.model import Hypotheses, Tunings, blank_hypotheses, first_of, pose
from vidtrack.tracking.motion import correct, restore, speed_of
from vidtrack.tracking.scan import Measurement, Scan
from vidtrack.tracking.targets import Target, growth, is_measured, oversize, rate


class EdgeCues(NamedTuple):
    outward: float
    leap: float
    opposite: float
    persistence: float
    side: float
    on_border: float
    at_border: float
    covered: float
    visible: float
    shared: float
    towards_usual: float
    towards_own: float
    typical: float
    aspect: float
    size: float
    speed: float
    steadiness: float
    hits: float
    elapsed: float
    confidence: float


_CUES = len(EdgeCues._fields)


def update(targets: np.ndarray, scan: Scan) -> np.ndarray:
    tunings = scan.tunings
    edges = _edges(targets, scan.measurements, scan.sizes, scan.owners.shape, scan.elapsed)
    # A detector draws the whole object, so its edges are noisy but all to be believed.
    trust = np.full(len(edges.cues), scan.tuning["surest"]) if scan.detected else scan.scorers.edges(edges)
    correct(
        targets,
        *_believed(
            targets,
            scan.measurements,
            edges.subjects,
            trust,
            scan.sizes,
            scan.owners.shape,
            scan.elapsed,
            tunings,
        ),
    )
    _learn(targets, scan.measurements, scan.picture, scan.owners, scan.elapsed, tunings)
    return targets


@helper
def _visible(target: Target, measurement: Measurement) -> float:
    return min(measurement.visible / target.area, 1.0) if measurement.shared else 1.0


@helper
def _covered(targets: np.ndarray, row: int, box: Edges, side: int) -> float:
    """The share of one side of a box that lies in another target's."""
    along, most = 1 - side % 2, 0.0
    for other, target in enumerate(targets):
        cover = padded(edges_of(target.box), 1.0)
        if other != row and is_measured(target) and cover[side % 2] < box[side] < cover[side % 2 + 2]:
            most = max(most, min(box[along + 2], cover[along + 2]) - max(box[along], cover[along]))
    return most / extent(box)[along]


@brief_kernel
def _edges(
    targets: np.ndarray, measurements: np.ndarray, sizes: np.ndarray, shape: tuple[int, int], elapsed: float
) -> Hypotheses:
    """For each side of each measured target, that the measured edge is right and not the expected one."""
    found, count = blank_hypotheses(4 * len(targets), _CUES), 0
    for row, target in enumerate(targets):
        if not (is_measured(target) and target.hits):
            continue
        measurement = measurements[target.measurement]
        expected, box = edges_of(target.box), edges_of(measurement.box)
        excess = oversize(sizes, expected)
        for side in range(4):
            axis, innovation = side % 2, box[side] - expected[side]
            outward, opposite = innovation if side > 1 else -innovation, box[side ^ 2] - expected[side ^ 2]
            length, divisor = extent(expected)[axis], innovation + math.copysign(0.5, innovation)
            grown, stretch = growth(target, expected)[axis], math.log(max(length + outward, 1.0) / length)
            new_excess = excess[axis] + sizes[3] * stretch
            cues = EdgeCues(
                outward=outward / length,
                leap=max(outward, 0.0) / length * target.steadiness * (not at_border(expected, shape)),
                opposite=min(max(opposite / divisor, -2.0), 2.0),
                persistence=min(max(target.residuals[side] / divisor, -2.0), 2.0),
                side=float(axis * (side + 1) / 2),
                on_border=1.0 * on_border(box, side, shape),
                at_border=1.0 * at_border(box, shape),
                covered=_covered(targets, row, box, side),
                visible=_visible(target, measurement),
                shared=1.0 * measurement.shared,
                towards_usual=(abs(excess[axis]) - abs(new_excess)) * length / (abs(outward) + 0.5),
                towards_own=(abs(grown) - abs(grown + stretch)) * length / (abs(outward) + 0.5),
                typical=sizes[3] - min(abs(excess[0]) + 2 * abs(excess[1]), sizes[3]),
                aspect=log_aspect(expected),
                size=log_size(expected, shape),
                speed=speed_of(target),
                steadiness=target.steadiness,
                hits=math.log(target.hits),
                elapsed=elapsed + target.unseen,
                confidence=measurement.confidence,
            )
            pose(found, count, (row, side), expected, box, cues)
            count += 1
    return first_of(found, count)


@brief_kernel
def _believed(
    targets: np.ndarray,
    measurements: np.ndarray,
    subjects: np.ndarray,
    log_odds: np.ndarray,
    sizes: np.ndarray,
    shape: tuple[int, int],
    elapsed: float,
    tunings: Tunings,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The measured targets, with the edges to correct them by and the variances of those."""
    tuning = tunings[0]
    count = len(subjects) // 4
    measured, edges, variances = np.empty(count, np.int64), np.empty((count, 4)), np.empty((count, 4))
    for i in range(count):
        measured[i] = subjects[4 * i, 0]
        target = targets[measured[i]]
        measurement, expected = measurements[target.measurement], edges_of(target.box)
        visible, excess = _visible(target, measurement), oversize(sizes, expected)
        pull = rate(elapsed, tuning.usual_size_seconds) * (1 - visible) / 2
        # A streak of rain that touches a walker must not stretch them. What comes into view may grow fast.
        widest = tuning.widest_leap * math.sqrt(elapsed + target.unseen) + 1 / target.hits
        widest = 1e9 if measurement.confidence or at_border(expected, shape) else widest
        for side in range(4):
            trust = 1 / (
                1 + math.exp(-tuning.edge_sharpness * log_odds[4 * i + side] - tuning.edge_bias * visible)
            )
            if target.occluded and (measurement.box[side] < expected[side]) == (side > 1):
                trust *= 1 - _covered(targets, measured[i], expected, side)  # it is only predicted there
            shrink = pull * excess[side % 2] * extent(expected)[side % 2] * (1 - trust)
            reach = widest * extent(expected)[side % 2]
            edges[i, side] = expected[side] + trust * min(
                max(measurement.box[side] - expected[side], -reach), reach
            )
            edges[i, side] += -shrink if side > 1 else shrink
            sigma = tuning.box_sigma if measurement.confidence else tuning.edge_sigma
            sigma += (tuning.shared_sigma + tuning.occluded_sigma * target.occluded) * (1 - visible) ** 2
            variances[i, side] = (sigma * scale(expected)) ** 2
        overlap = iou(expected, edges_of(measurement.box))
        target.steadiness += max(rate(elapsed, tuning.cue_seconds), 1 / target.hits) * (
            overlap - target.steadiness
        )
    return measured, edges, variances


@helper
def _translation(start: Edges, box: Edges, shape: tuple[int, int]) -> float:
    """How far a box has moved as a whole. One that only grows has not, unless it is coming into view."""
    growing = 0 if at_border(start, shape) else 1 / 2
    (x0, y0), (x, y), (width0, height0), (width, height) = (
        centre(start),
        centre(box),
        extent(start),
        extent(box),
    )
    across, down = abs(x - x0) - growing * abs(width - width0), abs(y - y0) - growing * abs(height - height0)
    return math.hypot(max(across, 0.0), max(down, 0.0))


@brief_kernel
def _learn(
    targets: np.ndarray,
    measurements: np.ndarray,
    picture: np.ndarray,
    owners: np.ndarray,
    elapsed: float,
    tunings: Tunings,
) -> None:
    tuning = tunings[0]
    for target in targets:
        target.age += elapsed * (target.hits > 0)
        target.since_shared += elapsed
        if not is_measured(target):
            if not target.unseen:
                restore(target)
            target.unseen += elapsed
            continue
        index, box = target.measurement, edges_of(target.box)
        measurement = measurements[index]
        target.hits, target.unseen = target.hits + 1, 0
        for side in range(4):
            target.residuals[side] = measurement.box[side] - box[side]
        target.travel = max(
            target.travel, _translation(edges_of(target.origin), box, owners.shape) / scale(box)
        )
        if measurement.shared:
            target.since_shared = 0
        else:
            target.alone += elapsed
        first = 1.0 if target.stale else 1 / target.hits
        memory = tuning.template_seconds if at_border(box, owners.shape) else tuning.own_size_seconds
        for axis in range(2):
            target.own_size[axis] += max(rate(elapsed, memory) * _visible(target, measurement), first) * (
                extent(box)[axis] - target.own_size[axis]
            )
        if first == 1 or not target.occluded:
            share = max(
                rate(elapsed, tuning.shared_seconds if measurement.shared else tuning.template_seconds), first
            )
            target.area += share * (measurement.area - target.area)
            learn_template(target.template[:], picture, owners, index, box, share)
        if first == 1 or not target.alone or target.since_shared > tuning.swap_seconds:
            share = max(rate(elapsed, tuning.reference_seconds), first)
            learn_template(target.reference[:], picture, owners, index, box, share)
        target.stale = False
