"""Fixed-lag smoothing: a recording's snapshots are held back a little, and mended by what happened next."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Self

import numpy as np

from vidtrack.compiled import brief_kernel
from vidtrack.tracking.edges import Edges, edges_of, scale
from vidtrack.tracking.estimates import Estimate, Snapshot
from vidtrack.tracking.model import Model, Tunings

LAG = 2.0  # seconds
MOST_FRAMES = 120  # bounds memory where timestamps barely advance
TIME, WEIGHT = 4, 5  # the columns of a path, after its four edges


class Tracklet:
    """One target, from a little before the frame that is due to the latest."""

    def __init__(self) -> None:
        self.path, self.length = np.empty((2 * MOST_FRAMES, 6)), 0  # where it was measured
        self.confirmed = self.absorbed = self.shown = False
        self.last_seen = -np.inf
        self.surest = -np.inf

    def add(self, time: float, estimate: Estimate) -> None:
        self.confirmed, self.absorbed = estimate.confirmed, bool(estimate.absorbed_by)
        if not estimate.confidence:
            return
        self._append((*estimate.box, time, estimate.confidence))
        self.surest = max(self.surest, estimate.existence)
        if estimate.shown or not estimate.confirmed:
            self.last_seen = time

    def link(self, later: Self) -> None:
        """Take over what was seen of an absorbed tracklet while this one was lost."""
        for row in later.path[: later.length].tolist():
            if row[TIME] > self.last_seen:
                self._append(row)

    def _append(self, row: Sequence[float]) -> None:
        if self.length == len(self.path):
            self.length = len(self.path) * 3 // 4
            self.path[: self.length] = self.path[-self.length :]
        self.path[self.length] = row
        self.length += 1


def smoothed(snapshots: Iterable[Snapshot], model: Model) -> Iterator[Snapshot]:
    held: deque[Snapshot] = deque()
    tracklets: dict[int, Tracklet] = {}
    for snapshot in snapshots:
        for serial, estimate in snapshot.estimates.items():
            if estimate.absorbed_by in tracklets and serial in tracklets:
                tracklets[estimate.absorbed_by].link(tracklets[serial])
        for serial, estimate in snapshot.estimates.items():
            if serial not in tracklets:
                tracklets[serial] = Tracklet()
            tracklets[serial].add(snapshot.time, estimate)
        held.append(snapshot)
        while snapshot.time - held[0].time >= LAG or len(held) > MOST_FRAMES:
            yield _release(held, tracklets, model)
    while held:
        yield _release(held, tracklets, model)


def _release(held: deque[Snapshot], tracklets: dict[int, Tracklet], model: Model) -> Snapshot:
    latest, snapshot = held[-1], held.popleft()
    for serial, estimate in list(snapshot.estimates.items()):
        tracklet = tracklets[serial]
        real = tracklet.confirmed and not tracklet.absorbed and tracklet.surest > model.tuning["backfill_at"]
        estimate.shown = (tracklet.shown or real) and tracklet.last_seen >= snapshot.time
        if estimate.shown:
            tracklet.shown = True
            box = _box_at(snapshot.time, estimate.box, tracklet.path[: tracklet.length], model.tunings)
            estimate.box = box if estimate.confidence else _centred(estimate.box, box)
        elif serial not in latest.estimates and tracklet.last_seen < snapshot.time:
            del snapshot.estimates[serial]  # it never turned up again, so it ends here
        if not held or serial not in held[0].estimates:
            del tracklets[serial]
    return snapshot


def _centred(box: Edges, on: Edges) -> Edges:
    """At the ends of a gap only a sliver was seen, which tells the place but not the size."""
    right, down = ((on[axis] + on[axis + 2] - box[axis] - box[axis + 2]) / 2 for axis in range(2))
    return box[0] + right, box[1] + down, box[2] + right, box[3] + down


@brief_kernel
def _box_at(time: float, live: Edges, path: np.ndarray, tunings: Tunings) -> Edges:
    """A line through the nearby boxes, weighted by nearness in time and size, and by what was visible.

    The weights have heavy tails, so that a gap is bridged from both its ends.
    """
    tuning = tunings[0]
    total = first = second = 0.0
    sums, moments = np.zeros(4), np.zeros(4)
    for row in path:
        offset = row[TIME] - time
        weight = row[WEIGHT] ** tuning.smoothing_visible / (1 + (offset / tuning.smoothing_seconds) ** 2) ** 3
        weight /= 1 + (math.log(scale(edges_of(row)) / scale(live)) / tuning.smoothing_size) ** 4
        total, first, second = total + weight, first + weight * offset, second + weight * offset**2
        for side in range(4):
            sums[side] += weight * row[side]
            moments[side] += weight * offset * row[side]
    mean = first / total
    spread = second / total - mean**2 + 1e-5
    for side in range(4):
        sums[side] = sums[side] / total - mean * (moments[side] - mean * sums[side]) / total / spread
    return sums[0], sums[1], sums[2], sums[3]
