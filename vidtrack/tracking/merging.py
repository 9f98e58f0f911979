"""Putting together targets that turn out to be pieces of one object."""

import math
from collections.abc import Sequence

from vidtrack.tracking.edges import gaps, is_upright, union
from vidtrack.tracking.parts import FIGURE, WHOLE_FIGURE, are_stacked, stands_alone
from vidtrack.tracking.proof import tags_along
from vidtrack.tracking.regions import Regions
from vidtrack.tracking.target import Sighting, Target

# A target earns standing while it is clear of larger ones, and loses it while it moves as part of one.
MIN_STANDING, MAX_STANDING = 0.3, 3.0  # seconds, or strides travelled if those are more
STRIDE = 0.1  # of the picture's diagonal
ESTABLISHED = 1.0  # beyond this, being small and in step is no sign of being a piece
EROSION = 3.0
PROBATION_SECONDS = 1.5  # a shadow that enters beside its caster shows its pace only once both are in view
SAME_VELOCITY = 0.5  # object sizes a second
MOSTLY_SEEN = 0.4  # of its area: a target that is mostly a guess takes no others in
TINY = 0.3  # of the other's area


def merge_pieces(targets: Sequence[Target], regions: Regions, elapsed: float) -> None:
    """Mark as `merged` each target that is a piece of a larger one, which grows to hold it."""
    seen = [
        (target, target.sighting) for target in targets if target.sighting and not target.sighting.detected
    ]
    seen.sort(key=lambda pair: -pair[0].area)
    for index in reversed(range(len(seen))):
        part, piece = seen[index]
        if _is_shadow(part, seen[:index]):
            part.merged = True
            continue
        hosts = [
            (whole, sighting)
            for whole, sighting in seen[:index]
            if _could_hold(whole, sighting, part, regions) and not _is_clear_of(whole, sighting, part, piece)
        ]
        if not hosts:
            pace = math.hypot(*part.motion.velocity) / (STRIDE * math.hypot(*regions.size))
            part.standing = min(part.standing + elapsed * max(pace, 1), MAX_STANDING)
            continue
        host, body = next((pair for pair in hosts if pair[1].blobs & piece.blobs), hosts[0])
        in_step = math.dist(part.motion.velocity, host.motion.velocity) < SAME_VELOCITY * host.motion.size
        # What sways on the spot, right by someone who sits at the camera, is their head or shoulder.
        sways = piece.seated and max(gaps(part.origin, part.edges)) < 0
        stacked = in_step and (sways or are_stacked(part.edges, host.edges))
        if not (stacked or piece.blobs & body.blobs):
            continue
        established = part.id and part.standing > ESTABLISHED
        if stacked or (in_step and part.area < TINY * host.area and not established):
            part.standing -= EROSION * elapsed
        if part.standing < MIN_STANDING:
            _absorb(host, body, part, piece, regions)


def _is_shadow(part: Target, larger: Sequence[tuple[Target, Sighting]]) -> bool:
    if not part.id or part.seen - part.born > PROBATION_SECONDS or is_upright(part.edges, FIGURE[0]):
        return False
    return any(is_upright(whole.edges, FIGURE[0]) and tags_along(part, whole) for whole, _ in larger)


def _could_hold(whole: Target, body: Sighting, part: Target, regions: Regions) -> bool:
    piece, host, size = part.motion.edges, whole.motion.edges, whole.motion.size
    beside = piece[0] - host[2] >= 0.2 * size or host[0] - piece[2] >= 0.2 * size
    if beside or gaps(piece, host)[1] >= 0.4 * size or body.area < MOSTLY_SEEN * whole.area:
        return False
    return not stands_alone(piece, host, regions.size)


def _is_clear_of(whole: Target, body: Sighting, part: Target, piece: Sighting) -> bool:
    """A proved figure with background between it and another is someone further off, however small."""
    figure = bool(part.id) and is_upright(part.edges, WHOLE_FIGURE)
    return figure and not piece.blobs & body.blobs and gaps(part.edges, whole.edges)[0] > 0


def _absorb(host: Target, body: Sighting, part: Target, piece: Sighting, regions: Regions) -> None:
    part.merged = True
    if part.id and (not host.id or (part.id < host.id and host.standing < 3 * MIN_STANDING)):
        host.id, part.id, host.state, part.state = part.id, host.id, part.state, host.state
    elif not host.id and part.born < host.born:
        first = host.prologue[0][0] if host.prologue else math.inf
        host.prologue[:0] = [place for place in part.prologue if place[0] < first]
    if piece.area > 0.1 * host.area:
        host.motion.place(union(part.edges, host.edges))
        host.area += piece.area
        regions.transfer(piece.owner, body.owner)
        host.appearance.learn(regions.picture, regions.owners, body.owner, host.edges, 0.7)
