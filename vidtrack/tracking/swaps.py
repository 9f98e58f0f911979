"""Checking, when objects come out of one blob, that each has come out under its own id."""

from collections.abc import Sequence

from vidtrack.tracking.edges import gaps
from vidtrack.tracking.matching import likelihood
from vidtrack.tracking.regions import Regions
from vidtrack.tracking.target import Sighting, Target

ODDS = 6.0  # how much more it must look like the other than like itself
CONVINCING = 0.45  # the least likelihood for a swap: looking unlike itself is not enough
WHOLE = 0.6  # of its usual area: less is too little to go by
CHECK_SECONDS = 0.7
REACH = 3.0  # object sizes


def undo_swaps(targets: Sequence[Target], regions: Regions, time: float) -> None:
    seen = {target: target.sighting for target in targets if target.id and target.sighting}
    crowded = {target: sighting.blobs for target, sighting in seen.items() if sighting.crowded}
    for target, blobs in crowded.items():
        target.company |= {
            other: time for other, its in crowded.items() if other is not target and its & blobs
        }
    for target in targets:
        for other, last in list(target.company.items()):
            if time - last > CHECK_SECONDS or other not in targets:
                del target.company[other]
    for target, sighting in seen.items():
        if target.company and not sighting.crowded and WHOLE < sighting.area / target.area < 1 / WHOLE:
            _check(target, sighting, regions)


def _check(target: Target, sighting: Sighting, regions: Regions) -> None:
    appearance = regions.appearance(sighting.owner, sighting.edges)
    near = [
        other for other in target.company if max(gaps(target.edges, other.edges)) < REACH * target.motion.size
    ]
    weights = {other: likelihood(appearance, other.looks) for other in near}
    other = max(weights, key=weights.__getitem__, default=None)
    if other and weights[other] > max(CONVINCING, ODDS * likelihood(appearance, target.looks)):
        target.id, other.id = other.id, target.id
        target.looks, other.looks = other.looks, target.looks
        target.state, other.state = other.state, target.state
