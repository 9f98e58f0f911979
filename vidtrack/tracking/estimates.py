"""What the tracker hands on about each frame: plain values, in the pixels of the picture as it is shown."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from vidtrack.compiled import brief_kernel
from vidtrack.records import Frame, Point, Size
from vidtrack.tracking.appearance import elliptical_histogram
from vidtrack.tracking.edges import Edges, at_border, edges_of
from vidtrack.tracking.model import Tunings
from vidtrack.tracking.scan import Scan
from vidtrack.tracking.targets import is_measured

Rivals = Mapping[int, float]  # by serial, the log of each one's matching weight over the target's own


@dataclass(slots=True)
class Estimate:
    box: Edges
    existence: float
    confidence: float  # 0 if it was not measured
    confirmed: bool
    shown: bool
    absorbed_by: int
    parted_from: int
    rivals: Rivals = field(default_factory=dict)
    appearance: np.ndarray | None = None
    spread: Point = (0.0, 0.0)


@dataclass(slots=True)
class Snapshot:
    number: int
    time: float
    size: Size
    estimates: dict[int, Estimate]  # by serial; a target that is left out has ended
    frame: Frame | None
    mask: np.ndarray | None


def estimates_of(
    targets: np.ndarray, scan: Scan, rivals: Mapping[int, Rivals], size: Size, with_appearance: bool
) -> dict[int, Estimate]:
    across, down = size[0] / scan.owners.shape[1], size[1] / scan.owners.shape[0]
    estimates, rows = {}, _rows(targets, scan.measurements, scan.detected, scan.owners.shape, scan.tunings)
    for serial, left, top, right, bottom, *rest in rows:
        estimates[serial] = Estimate((left * across, top * down, right * across, bottom * down), *rest)
        estimates[serial].rivals = rivals.get(serial, {})
    if with_appearance:
        for estimate, template in zip(estimates.values(), targets["template"], strict=True):
            estimate.appearance = elliptical_histogram(template) if estimate.confirmed else None
    return estimates


@brief_kernel
def _rows(
    targets: np.ndarray, measurements: np.ndarray, detected: bool, shape: tuple[int, int], tunings: Tunings
) -> list[tuple]:
    tuning = tunings[0]
    rows = []
    for target in targets:
        confidence, box = 0.0, target.box
        if is_measured(target):
            measurement = measurements[target.measurement]
            confidence = measurement.confidence if detected else measurement.visible / target.area
            confidence = min(max(confidence, 0.1), 1.0)
        # A lost object is sought for longer, but its place is then too uncertain to show.
        patience = tuning.shown_hidden_seconds if target.occluded else tuning.shown_seconds
        sure = target.existence > tuning.show_at and target.unseen < patience
        has_left = not confidence and not target.occluded and at_border(edges_of(box), shape)
        shown = target.confirmed and sure and not (has_left or target.absorbed_by)
        links = target.absorbed_by, target.parted_from
        rows.append(
            (
                target.serial,
                box[0],
                box[1],
                box[2],
                box[3],
                target.existence,
                confidence,
                target.confirmed,
                shown,
                *links,
            )
        )
    return rows
