"""Ending the targets that are no longer believed in, and learning from where they ended."""

import numpy as np

from vidtrack.compiled import brief_kernel
from vidtrack.tracking.edges import centre, edges_of, scale
from vidtrack.tracking.model import Tunings
from vidtrack.tracking.places import CLUTTER, DOORS, density
from vidtrack.tracking.scan import Scan
from vidtrack.tracking.targets import TARGET, rate


def delete(targets: np.ndarray, scan: Scan) -> np.ndarray:
    return _survivors(targets, scan.places, scan.owners.shape, scan.elapsed, scan.tunings).view(TARGET)


@brief_kernel
def _survivors(
    targets: np.ndarray, places: np.ndarray, shape: tuple[int, int], elapsed: float, tunings: Tunings
) -> np.ndarray:
    tuning = tunings[0]
    for kind, memory in (CLUTTER, tuning.clutter_seconds), (DOORS, tuning.door_seconds):
        counts, kept = places[kind].reshape(-1), 1 - rate(elapsed, memory)
        for i in range(len(counts)):
            counts[i] = counts[i] * kept if counts[i] > 1e-6 else 0
    count = 0
    for row, target in enumerate(targets):
        if target.absorbed_by:
            continue
        if target.existence >= tuning.delete_at:
            targets[count], count = targets[row], count + 1
        else:
            box = edges_of(target.box)
            passed = target.confirmed and target.travel > 1  # or a flickering place would become a door
            for x, y in [centre(box), centre(edges_of(target.origin))][: 1 + passed]:
                density(places[DOORS if passed else CLUTTER], x, y, scale(box), shape, 1.0)
    return targets[:count]
