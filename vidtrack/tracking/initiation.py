"""Beginning a tentative target at each measurement that no target has."""

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.edges import edges_of, extent, store
from vidtrack.tracking.model import Tuning, Tunings
from vidtrack.tracking.motion import start_motion
from vidtrack.tracking.scan import Scan
from vidtrack.tracking.targets import TARGET, Target, with_room


def initiate(targets: np.ndarray, scan: Scan) -> np.ndarray:
    return _initiated(targets, scan.measurements, scan.tunings).view(TARGET)


@brief_kernel
def _initiated(targets: np.ndarray, measurements: np.ndarray, tunings: Tunings) -> np.ndarray:
    tuning = tunings[0]
    unmatched, count = np.empty(len(measurements), np.int64), 0
    for index, measurement in enumerate(measurements):
        free = measurement.visible > 0
        for target in targets:
            free &= target.measurement != index
        unmatched[count], count = index, count + free
    if not count:
        return targets
    longer = with_room(targets, count)
    for i in range(count):
        start(longer[len(targets) + i], measurements, unmatched[i], tuning)
    return longer


@helper
def start(target: Target, measurements: np.ndarray, index: int, tuning: Tuning) -> None:
    """Fill a blank row. Its appearance is learned with its first update."""
    box = edges_of(measurements[index].box)
    target.measurement, target.area = index, measurements[index].area
    target.existence, target.since_shared = tuning.first_existence, 1e9
    store(target.origin, box)
    store(target.own_size, extent(box))
    start_motion(target, box, tuning)
