"""Keeping the id of someone who filled the picture and has just stepped out of it.

Such a view is about one step wide, so they are still near, and their colours were seen very well.
"""

import math

import numpy as np

from vidtrack.records import Size
from vidtrack.tracking.appearance import BANDS
from vidtrack.tracking.close_ups import SWEEP_SECONDS, fills
from vidtrack.tracking.edges import at_border, centre
from vidtrack.tracking.regions import Regions
from vidtrack.tracking.target import Sighting, Target

SAME_PLACE = 0.5  # of the picture's shorter side
SAME_COLOURS = 0.75  # the Bhattacharyya coefficient of two portraits
UNDECIDED_SECONDS = 0.7  # for so long a foot gets no id of its own, as it may be theirs


def portray(target: Target, sighting: Sighting, regions: Regions) -> None:
    """Upper and lower half are pooled: seen from above, whoever turns back is upside down."""
    if not sighting.detected and fills(sighting.edges, sighting.area, regions.size):
        colours = regions.appearance(sighting.owner, sighting.edges).histogram.reshape(BANDS, -1).sum(axis=0)
        target.portrait = sighting.area * colours + (0 if target.portrait is None else target.portrait)
        target.portrayed = target.seen


class Absences:
    def __init__(self) -> None:
        self.targets: list[Target] = []

    def take_leavers(self, targets: list[Target], size: Size) -> list[Target]:
        """Keep those that have stepped out, and return the others."""
        self.targets += [target for target in targets if _has_stepped_out(target, size)]
        return [target for target in targets if target not in self.targets]

    def give_up(self, last_seen_before: float) -> list[Target]:
        gone = [target for target in self.targets if target.seen < last_seen_before]
        self.targets = [target for target in self.targets if target not in gone]
        return gone

    def is_undecided(self, newcomer: Target, size: Size) -> bool:
        unportrayed = newcomer.portrait is None and newcomer.seen - newcomer.born < UNDECIDED_SECONDS
        return unportrayed and bool(self._expected_where(newcomer, size))

    def recognise(self, newcomer: Target, size: Size) -> Target | None:
        """The one that a newcomer is, who is then no longer absent."""
        weights = {absent: _likeness(newcomer, absent) for absent in self._expected_where(newcomer, size)}
        best = max(weights, key=weights.__getitem__, default=None)
        if best is None or weights[best] < SAME_COLOURS:
            return None
        self.targets.remove(best)
        return best

    def _expected_where(self, newcomer: Target, size: Size) -> list[Target]:
        return [
            absent
            for absent in self.targets
            if math.dist(centre(absent.last_sighting.edges), centre(newcomer.origin)) < SAME_PLACE * min(size)
        ]


def _has_stepped_out(target: Target, size: Size) -> bool:
    missing = bool(target.id) and not target.sighting and not target.merged
    close = target.seen - target.portrayed < SWEEP_SECONDS
    return missing and close and at_border(target.last_sighting.edges, size)


def _likeness(a: Target, b: Target) -> float:
    if a.portrait is None or b.portrait is None:
        return 0.0
    return float(np.sqrt(a.portrait / a.portrait.sum() * b.portrait / b.portrait.sum()).sum())
