"""One object or two? Each target keeps the log-odds that it is a piece of a neighbour, and that it is two.

Both questions compare two regions with their union, by the same cues, and are weighed over time alike.
"""

import math
from typing import NamedTuple

import numpy as np

from vidtrack.compiled import brief_kernel, helper, indices
from vidtrack.tracking.appearance import share_explained
from vidtrack.tracking.cuts import cuts_of
from vidtrack.tracking.edges import (
    Edges,
    area,
    at_border,
    edges_of,
    extent,
    gaps,
    intersection,
    iou,
    log_aspect,
    log_size,
    padded,
    pixels_of,
    scale,
    share_inside,
    store,
    union,
)
from vidtrack.tracking.initiation import start
from vidtrack.tracking.model import Hypotheses, Tuning, Tunings, blank_hypotheses, first_of, pose
from vidtrack.tracking.motion import X_SPEED, Y_SPEED, place, speed_of
from vidtrack.tracking.scan import Scan, include, outline_box, remeasure, transfer
from vidtrack.tracking.targets import NONE, TARGET, Target, growth, is_measured, oversize, rate, with_room


class RegionCues(NamedTuple):
    gap_across: float
    gap_down: float
    contact: float
    area_ratio: float
    lesser_height: float
    greater_height: float
    lesser_aspect: float
    greater_aspect: float
    union_aspect: float
    union_fill: float
    union_size: float
    union_width: float
    union_height: float
    lesser_misfit: float
    greater_misfit: float
    border: float
    fuller_part: float
    colour: float
    trust: float


class JoiningCues(NamedTuple):
    wider: float
    taller: float
    overlap: float
    lesser_hits: float
    lesser_alone: float
    lesser_existence: float
    greater_existence: float
    lesser_visible: float


class PartingCues(NamedTuple):
    wider: float
    taller: float
    valley: float
    notch: float
    figures: float
    upright: float
    shared: float
    speed: float
    hits: float
    existence: float


BANDS = 4
_REGION, _JOINING, _PARTING = (len(cues._fields) for cues in (RegionCues, JoiningCues, PartingCues))


def regroup(targets: np.ndarray, scan: Scan) -> np.ndarray:
    """Join the targets that are one object, and cut those that are two."""
    if scan.detected:
        return targets
    measurements, owners, tunings = scan.measurements, scan.owners, scan.tunings
    pairs = _neighbours(targets, measurements, scan.picture, owners, scan.sizes, tunings)
    _join(targets, measurements, owners, pairs.subjects, scan.scorers.joining(pairs), scan.elapsed, tunings)
    cuts = _halves(targets, measurements, scan.picture, owners, scan.sizes, tunings)
    return _cut(
        targets, measurements, owners, cuts.subjects, scan.scorers.parting(cuts), scan.elapsed, tunings
    ).view(TARGET)


@helper
def _region_cues(
    a: Edges,
    b: Edges,
    areas: tuple[float, float],
    contact: float,
    colour: float,
    sizes: np.ndarray,
    shape: tuple[int, int],
) -> RegionCues:
    greater, lesser = (a, b) if areas[0] >= areas[1] else (b, a)
    both, (across, down) = union(a, b), gaps(a, b)
    return RegionCues(
        gap_across=min(across, 0.0) / extent(lesser)[0] + max(across, 0.0) / scale(greater),
        gap_down=min(down, 0.0) / extent(lesser)[1] + max(down, 0.0) / scale(greater),
        contact=contact / max(extent(lesser)),
        area_ratio=math.log(min(areas) / max(areas)),
        lesser_height=extent(lesser)[1] / extent(both)[1],
        greater_height=extent(greater)[1] / extent(both)[1],
        lesser_aspect=log_aspect(lesser),
        greater_aspect=log_aspect(greater),
        union_aspect=log_aspect(both),
        union_fill=(areas[0] + areas[1]) / area(both),
        union_size=log_size(both, shape),
        union_width=oversize(sizes, both)[0],
        union_height=oversize(sizes, both)[1],
        lesser_misfit=_misfit(sizes, lesser) - _misfit(sizes, both),
        greater_misfit=_misfit(sizes, greater) - _misfit(sizes, both),
        border=1.0 * at_border(both, shape),
        fuller_part=max(areas[0] / area(a), areas[1] / area(b)),
        colour=colour,
        trust=sizes[3],
    )


@helper
def _misfit(sizes: np.ndarray, box: Edges) -> float:
    wider, taller = oversize(sizes, box)
    return abs(wider) / 2 + abs(taller)


@helper
def _outranks(a: Target, b: Target) -> bool:
    return (a.confirmed, a.hits * a.area, a.area, b.measurement) > (
        b.confirmed,
        b.hits * b.area,
        b.area,
        a.measurement,
    )


@brief_kernel
def _neighbours(
    targets: np.ndarray,
    measurements: np.ndarray,
    picture: np.ndarray,
    owners: np.ndarray,
    sizes: np.ndarray,
    tunings: Tunings,
) -> Hypotheses:
    """Each target, with each stronger one that is near enough for it to be a piece of."""
    tuning = tunings[0]
    found, count = blank_hypotheses(len(targets) ** 2 // 2, _REGION + _JOINING), 0
    for i, piece in enumerate(targets):
        for j, host in enumerate(targets):
            if not (is_measured(piece) and is_measured(host) and _outranks(host, piece)):
                continue
            lesser, greater = measurements[piece.measurement], measurements[host.measurement]
            a, b = edges_of(lesser.box), edges_of(greater.box)
            if max(gaps(a, b)) > tuning.joining_reach * max(scale(a), scale(b), host.own_size[1]):
                continue
            between = intersection(
                padded(edges_of(lesser.bounds), 1.0), padded(edges_of(greater.bounds), 1.0)
            )
            contact = _contact(owners, piece.measurement, host.measurement, between)
            colour = _colour_difference(picture, owners, (piece.measurement, host.measurement), (a, b))
            cues = JoiningCues(
                wider=growth(host, union(a, b))[0] * (host.hits > 0),
                taller=growth(host, union(a, b))[1] * (host.hits > 0),
                overlap=share_inside(edges_of(piece.box), edges_of(host.box)),
                lesser_hits=math.log(1 + piece.hits),
                lesser_alone=piece.alone,
                lesser_existence=piece.existence,
                greater_existence=host.existence,
                lesser_visible=min(lesser.visible / piece.area, 1.0),
            )
            region = _region_cues(a, b, (lesser.area, greater.area), contact, colour, sizes, owners.shape)
            piece_box = edges_of(piece.box) if lesser.shared else a
            host_box = edges_of(host.box) if greater.shared and piece.hits else b
            pose(found, count, (i, j), piece_box, host_box, region)
            store(found.cues[count, _REGION:], cues)
            count += 1
    return first_of(found, count)


@helper
def _colour_difference(
    picture: np.ndarray, owners: np.ndarray, parts: tuple[int, int], boxes: tuple[Edges, Edges]
) -> float:
    """Between two regions, band by band: the two sides of one object are alike, unlike two objects."""
    bands = np.zeros((2, BANDS, 4))
    for part in range(2):
        left, top, right, bottom = pixels_of(boxes[part], owners.shape)
        for y in range(top, bottom, 1 + (bottom - top) // 24):
            band = BANDS * (y - top) // (bottom - top)
            for x in range(left, right, 1 + (right - left) // 8):
                if owners[y, x] == parts[part] + 1:
                    bands[part, band, 3] += 1
                    for plane in range(3):
                        bands[part, band, plane] += (picture[plane, y, x] - bands[part, band, plane]) / bands[
                            part, band, 3
                        ]
    total = weight = 1e-6
    for band in range(BANDS):
        a, b = bands[0, band], bands[1, band]
        total += min(a[3], b[3]) * (abs(a[0] - b[0]) / 2 + abs(a[1] - b[1]) + abs(a[2] - b[2]))
        weight += min(a[3], b[3])
    return total / weight


@helper
def _contact(owners: np.ndarray, a: int, b: int, between: Edges) -> float:
    """The length of the boundary between two measurements."""
    left, top, right, bottom = pixels_of(between, owners.shape)
    length = 0
    for y in indices(top, bottom - 1):
        for x in indices(left, right - 1):
            here, other = owners[y, x], a + b + 2 - owners[y, x]
            if here == a + 1 or here == b + 1:
                length += (owners[y, x + np.uint64(1)] == other) + (owners[y + np.uint64(1), x] == other)
    return float(length)


@brief_kernel
def _halves(
    targets: np.ndarray,
    measurements: np.ndarray,
    picture: np.ndarray,
    owners: np.ndarray,
    sizes: np.ndarray,
    tunings: Tunings,
) -> Hypotheses:
    """Each target's likeliest cuts. The second subject is twice the place of the cut, plus its axis."""
    tuning = tunings[0]
    found, count = blank_hypotheses(4 * len(targets), _REGION + _PARTING), 0
    for row, target in enumerate(targets):
        if not is_measured(target):
            continue
        measurement = measurements[target.measurement]
        box, bounds = edges_of(measurement.box), edges_of(measurement.bounds)
        for axis, at, contact, valley, notch, figures in cuts_of(
            owners, target.measurement, box, sizes, tuning
        ):
            before, after = _sides(bounds, axis, at)
            a, area_a = outline_box(owners, target.measurement, before, tuning)
            b, area_b = outline_box(owners, target.measurement, after, tuning)
            colour = _colour_difference(picture, owners, (target.measurement, target.measurement), (a, b))
            cues = PartingCues(
                wider=growth(target, box)[0],
                taller=growth(target, box)[1],
                valley=valley,
                notch=notch,
                figures=figures,
                upright=1.0 * (axis == 0),
                shared=1.0 * measurement.shared,
                speed=speed_of(target),
                hits=math.log(1 + target.hits),
                existence=target.existence,
            )
            region = _region_cues(a, b, (area_a, area_b), contact, colour, sizes, owners.shape)
            pose(found, count, (row, 2 * at + axis), a, b, region)
            store(found.cues[count, _REGION:], cues)
            count += min(area_a, area_b) > 0
    return first_of(found, count)


@helper
def _sides(bounds: Edges, axis: int, at: int) -> tuple[Edges, Edges]:
    left, top, right, bottom = bounds
    if axis == 0:
        return (left, top, float(at), bottom), (float(at), top, right, bottom)
    return (left, top, right, float(at)), (left, float(at), right, bottom)


@helper
def _likeliest(row: int, subjects: np.ndarray, log_odds: np.ndarray, tuning: Tuning) -> tuple[int, float]:
    """The second subject and the log-odds of a target's best hypothesis."""
    subject, best = NONE, -tuning.grouping_limit
    for i in range(len(subjects)):
        if subjects[i, 0] == row and log_odds[i] > best:
            subject, best = subjects[i, 1], log_odds[i]
    return subject, min(best, tuning.grouping_limit)


@helper
def _share_of_news(target: Target, elapsed: float, memory: float) -> float:
    """What moves fast shows more that is new in each frame."""
    return max(rate(elapsed * (1 + speed_of(target)), memory), 1 / (1 + target.hits))


@brief_kernel
def _join(
    targets: np.ndarray,
    measurements: np.ndarray,
    owners: np.ndarray,
    subjects: np.ndarray,
    log_odds: np.ndarray,
    elapsed: float,
    tunings: Tunings,
) -> None:
    tuning = tunings[0]
    joined = np.arange(len(targets))
    for row, piece in enumerate(targets):
        other, evidence = _likeliest(row, subjects, log_odds, tuning)
        # What has been seen apart is expected to look like a piece while it is behind another.
        memory = tuning.joining_seconds + piece.occluded * min(piece.alone, tuning.occluded_seconds)
        piece.piece += _share_of_news(piece, elapsed, memory) * (evidence - piece.piece)
        if other == NONE:
            continue
        if piece.piece < tuning.join_at:
            piece.began_beside |= not piece.hits and targets[other].confirmed
            if not piece.hits and _has_split_from(targets[other], piece, owners, tuning):
                _divide(targets[other], piece, measurements)
            continue
        while joined[other] != other:
            other = joined[other]
        host, joined[row] = targets[other], other
        part, whole = measurements[piece.measurement], measurements[host.measurement]
        transfer(owners, piece.measurement, host.measurement, edges_of(part.bounds))
        include(whole, edges_of(part.bounds), part.area)
        whole.visible += part.visible
        remeasure(measurements, host.measurement, owners, tuning)
        if not host.hits:
            place(host, edges_of(whole.box))
            store(host.origin, edges_of(whole.box))
        piece.measurement, piece.absorbed_by = NONE, host.serial or NONE


@brief_kernel
def _cut(
    targets: np.ndarray,
    measurements: np.ndarray,
    owners: np.ndarray,
    subjects: np.ndarray,
    log_odds: np.ndarray,
    elapsed: float,
    tunings: Tunings,
) -> np.ndarray:
    tuning = tunings[0]
    spare = len(measurements)
    for row in range(len(targets)):
        target = targets[row]
        cut, evidence = _likeliest(row, subjects, log_odds, tuning)
        target.double += _share_of_news(target, elapsed, tuning.parting_seconds) * (evidence - target.double)
        if cut == NONE or target.double < tuning.part_at or measurements[spare - 1].area:
            continue
        spare, index = spare - 1, target.measurement
        kept, shed = _sides(edges_of(measurements[index].bounds), cut % 2, cut // 2)
        boxes = outline_box(owners, index, kept, tuning)[0], outline_box(owners, index, shed, tuning)[0]
        if iou(boxes[1], edges_of(target.box)) > iou(boxes[0], edges_of(target.box)):
            kept, shed = shed, kept
        transfer(owners, index, spare, shed)
        measurements[index].shared = True
        measurements[spare] = measurements[index]
        for part, bounds in (index, kept), (spare, shed):
            store(measurements[part].bounds, bounds)
            remeasure(measurements, part, owners, tuning)
        targets = with_room(targets, 1)
        start(targets[-1], measurements, spare, tuning)
        _divide(targets[row], targets[-1], measurements)
    return targets


@helper
def _has_split_from(parent: Target, child: Target, owners: np.ndarray, tuning: Tuning) -> bool:
    explained = share_explained(
        parent.template[:], edges_of(parent.box), owners, child.measurement, child.area
    )
    return is_measured(parent) and explained * child.area > tuning.split_share * parent.area


@helper
def _divide(parent: Target, child: Target, measurements: np.ndarray) -> None:
    """The child has moved with its parent so far, which keeps only what is left of their region."""
    store(child.mean[X_SPEED:], (parent.mean[X_SPEED], parent.mean[Y_SPEED]))
    child.travel, child.activity, child.parted_from = parent.travel, parent.activity, parent.serial
    left = measurements[parent.measurement]
    box, before = edges_of(left.box), edges_of(parent.box)
    if share_inside(edges_of(child.box), before) > 1 / 2:  # its box had grown over both
        place(parent, box)
        parent.area, parent.stale = left.area, True
    child.began_beside, parent.double = parent.confirmed, 0
