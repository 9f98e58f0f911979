"""Whether each target is a real object: one log-odds, with a threshold to confirm and one to delete."""

import math
from typing import NamedTuple

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.edges import (
    area,
    at_border,
    centre,
    edges_of,
    log_aspect,
    log_size,
    scale,
    share_inside,
)
from vidtrack.tracking.model import Hypotheses, Tunings, blank_hypotheses, first_of, pose
from vidtrack.tracking.motion import speed_of
from vidtrack.tracking.places import CLUTTER, DOORS, density
from vidtrack.tracking.scan import Scan
from vidtrack.tracking.targets import Target, is_measured, oversize, rate
from vidtrack.tracking.texture import texture_of


class ExistenceCues(NamedTuple):
    size: float
    aspect: float
    fill: float
    width: float
    height: float
    outline: float
    outline_ratio: float
    texture_kept: float
    contrast: float
    activity: float
    travel: float
    speed: float
    steadiness: float
    hits: float
    age: float
    rest: float
    visible: float
    shared: float
    piece: float
    inside_another: float
    border: float
    clutter: float
    door: float
    confidence: float


_CUES = len(ExistenceCues._fields)
_OUTLINE_RATIO, _REST = map(ExistenceCues._fields.index, ("outline_ratio", "rest"))


def weigh_existence(targets: np.ndarray, scan: Scan) -> None:
    settings, tunings = scan.settings, scan.tunings
    patience = settings.confirm_seconds, settings.lost_seconds, settings.hidden_seconds
    pictures = scan.picture[0], scan.previous, scan.background, scan.owners
    measured = _measured(
        targets, scan.measurements, *pictures, scan.places, scan.sizes, scan.elapsed, tunings
    )
    evidence = scan.scorers.existence(measured)
    _accumulate(
        targets,
        measured.subjects,
        measured.cues,
        evidence,
        scan.owners.shape,
        scan.elapsed,
        *patience,
        tunings,
    )


@helper
def _inside_another(targets: np.ndarray, target: Target) -> float:
    most, box = 0.0, edges_of(target.box)
    for other in targets:
        if other.confirmed and other.serial != target.serial and is_measured(other):
            most = max(most, share_inside(box, edges_of(other.box)))
    return most


@brief_kernel
def _measured(
    targets: np.ndarray,
    measurements: np.ndarray,
    luma: np.ndarray,
    previous: np.ndarray,
    background: np.ndarray,
    owners: np.ndarray,
    places: np.ndarray,
    sizes: np.ndarray,
    elapsed: float,
    tunings: Tunings,
) -> Hypotheses:
    tuning = tunings[0]
    found, count = blank_hypotheses(len(targets), _CUES), 0
    for row, target in enumerate(targets):
        if not is_measured(target):
            continue
        measurement, box = measurements[target.measurement], edges_of(target.box)
        texture = texture_of(
            luma, previous, background, owners, target.measurement, edges_of(measurement.box)
        )
        share = max(rate(elapsed, tuning.cue_seconds), 1 / target.hits)
        target.activity += share * (texture.changed - target.activity)
        x, y = centre(edges_of(target.origin))
        cues = ExistenceCues(
            size=log_size(box, owners.shape),
            aspect=log_aspect(box),
            fill=measurement.area / area(box),
            width=oversize(sizes, box)[0],
            height=oversize(sizes, box)[1],
            outline=texture.outline,
            outline_ratio=texture.outline_ratio,
            texture_kept=texture.kept,
            contrast=texture.contrast,
            activity=target.activity,
            travel=min(target.travel, 3.0),
            speed=speed_of(target),
            steadiness=target.steadiness,
            hits=math.log(min(target.hits, 30)),
            age=min(target.age, 2.0),
            rest=min(target.age, 4.0) * texture.outline_ratio * (1 - target.activity),
            visible=min(measurement.visible / target.area, 1.0),
            shared=1.0 * measurement.shared,
            piece=target.piece,
            inside_another=_inside_another(targets, target),
            border=1.0 * at_border(box, owners.shape),
            clutter=math.log1p(
                density(
                    places[CLUTTER], (box[0] + box[2]) / 2, (box[1] + box[3]) / 2, scale(box), owners.shape
                )
            ),
            door=math.log1p(density(places[DOORS], x, y, scale(box), owners.shape)),
            confidence=measurement.confidence,
        )
        pose(found, count, (row, target.measurement), box, edges_of(measurement.box), cues)
        count += 1
    return first_of(found, count)


@brief_kernel
def _accumulate(
    targets: np.ndarray,
    subjects: np.ndarray,
    cues: np.ndarray,
    evidence: np.ndarray,
    shape: tuple[int, int],
    elapsed: float,
    confirm_seconds: float,
    lost_seconds: float,
    hidden_seconds: float,
    tunings: Tunings,
) -> None:
    """Evidence in successive frames is much the same, so it is averaged over time and not summed."""
    tuning = tunings[0]
    for i in range(len(subjects)):
        target = targets[subjects[i, 0]]
        memory = tuning.confirmed_seconds if target.confirmed else tuning.tentative_memory * confirm_seconds
        share = min(rate(elapsed, memory), tuning.one_frame_share)
        may_be_ghost = not target.confirmed and cues[i, _OUTLINE_RATIO] < 0
        idle = not target.confirmed and target.travel < tuning.idle_travel * min(target.age, 1.0)
        # The labelled footage has nothing that was put down, so the curves take it for a scrap of its owner.
        put_down = target.began_beside and cues[i, _REST] > tuning.put_down_rest
        weight = max(evidence[i], tuning.surest / 2) if put_down else evidence[i]
        doubted = may_be_ghost or (idle and weight < tuning.idle_at)
        ceiling = tuning.confirm_at if doubted else tuning.surest
        existence = min(target.existence + share * (weight - target.existence), ceiling)
        # Clutter is kept while it is measured, or it would begin anew in every frame.
        target.existence = existence if target.confirmed else max(existence, tuning.delete_at)
    for target in targets:
        if not is_measured(target):
            box = edges_of(target.box)
            patience = lost_seconds + target.occluded * _inside_another(targets, target) * (
                hidden_seconds - lost_seconds
            )
            patience *= (
                share_inside(box, (0.0, 0.0, float(shape[1]), float(shape[0]))) ** tuning.leaving_power
            )
            patience *= 1.0 if target.confirmed else tuning.tentative_patience
            target.existence -= (tuning.surest - tuning.delete_at) * elapsed / max(patience, 1e-6)
