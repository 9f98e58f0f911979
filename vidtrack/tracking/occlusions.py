"""Who hides whom: the confirmed targets that overlap in one column of the mapping matrix."""

import math
from collections import defaultdict

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.axioms import Facts, is_occluded
from vidtrack.tracking.edges import edges_of, extent, share_inside
from vidtrack.tracking.estimates import Rivals
from vidtrack.tracking.model import Tunings
from vidtrack.tracking.scan import Scan
from vidtrack.tracking.targets import Target, is_measured

BEGINS_AT, ENDS_AT = 0.27, 0.22  # of the smaller box; objects that merely touch hide nothing
WEIGHING_SECONDS = 0.2


class Occlusions:
    def __init__(self) -> None:
        self._weights: dict[tuple[int, int], float] = {}  # the log of the first serial's over the second's

    def update(self, targets: np.ndarray, scan: Scan) -> dict[int, Rivals]:
        """The rivals of each target that has any. Those that the axioms find occluded are marked so."""
        known, share = self._weights, 1 - math.exp(-scan.elapsed / WEIGHING_SECONDS)
        pairs = (
            _conflicts(targets, scan.measurements, scan.detected, scan.tunings)
            if scan.settings.axioms
            else []
        )
        self._weights = {
            (a, b): share * weight + (1 - share) * known.get((a, b), weight)
            for a, b, overlap, weight in pairs
            if overlap > BEGINS_AT or (a, b) in known
        }
        rivals: dict[int, dict[int, float]] = defaultdict(dict)
        for (a, b), weight in self._weights.items():
            rivals[a][b], rivals[b][a] = -weight, weight
        if rivals or known:
            targets["occluded"] = [
                serial in rivals and is_occluded(Facts(rival_weights=tuple(rivals[serial].values())))
                for serial in targets["serial"].tolist()
            ]
        return dict(rivals)


@brief_kernel
def _conflicts(
    targets: np.ndarray, measurements: np.ndarray, detected: bool, tunings: Tunings
) -> list[tuple[int, int, float, float]]:
    """Each pair's serials and overlap, and the log of the first's matching weight over the second's."""
    tuning = tunings[0]
    pairs = []
    for i, a in enumerate(targets):
        for j in range(i if a.confirmed and not a.absorbed_by else 0):
            b = targets[j]
            box_a, box_b = edges_of(a.box), edges_of(b.box)
            overlap = max(share_inside(box_a, box_b), share_inside(box_b, box_a))
            if not b.confirmed or b.absorbed_by or overlap < ENDS_AT:
                continue
            if is_measured(a) and is_measured(b):
                together = detected or measurements[a.measurement].blob == measurements[b.measurement].blob
            else:  # what is wholly hidden has no measurement
                together = is_measured(a) or is_measured(b)
            if together:
                # The one in front still looks like itself, and usually has its feet lower in the picture.
                lower = (box_a[3] - box_b[3]) / min(extent(box_a)[1], extent(box_b)[1])
                weight = tuning.depth_prior * lower + math.log(
                    _seen(a, measurements) / _seen(b, measurements)
                )
                pairs.append((a.serial, b.serial, overlap, weight))
    return pairs


@helper
def _seen(target: Target, measurements: np.ndarray) -> float:
    """The share of a target that was found."""
    return min(measurements[target.measurement].area / target.area, 1.0) if is_measured(target) else 1e-3
