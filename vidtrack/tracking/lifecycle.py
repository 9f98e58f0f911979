"""When a target has proved to be an object, and when it has gone."""

import math

import numpy as np

from vidtrack.records import Size
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.tracking.edges import at_border, extent, is_upright, scale, share_inside
from vidtrack.tracking.target import Sighting, Target

MIN_SIGHTINGS = 3
TRAVEL = 0.4  # object sizes
STIRRING_SECONDS = 1.4
STIRRING_SHARE = 0.04  # of its pixels, each frame
LARGE_AREA, TALL = 0.02, 0.1  # of the picture
UNDERSIZED = 0.55  # of the height that the size model expects
SET_DOWN_SECONDS = 3.0  # a ghost would have been cleared by then

UNPROVED_LOST_SECONDS, UNPROVED_HIDDEN_SECONDS = 0.15, 0.3
AT_BORDER_SECONDS = 0.25
GRACE_SECONDS = 0.3  # beyond which an object may be missing only for about as long as it was known


def gather_proof(
    target: Target, sighting: Sighting, luma: np.ndarray, previous: np.ndarray, elapsed: float
) -> None:
    """Clocks, flicker and rain come and go on the spot. Objects travel, or at least keep stirring."""
    moved = []
    for low, high in (0, 2), (1, 3):
        near, far = target.edges[low] - target.origin[low], target.edges[high] - target.origin[high]
        moved.append(min(abs(near), abs(far)) if near * far > 0 else 0)  # growing is not moving
    target.travelled = max(target.travelled, math.hypot(*moved))
    left, top, right, bottom = (max(int(edge), 0) for edge in target.edges)
    steps = np.subtract(luma[top:bottom, left:right], previous[top:bottom, left:right], dtype=np.int16)
    target.stirring += elapsed * (np.count_nonzero(np.abs(steps) > 10) > STIRRING_SHARE * sighting.area)


def is_proved(
    target: Target, sighting: Sighting, size: Size, usual_height: float | None, settings: TrackingSettings
) -> bool:
    age, height, length = target.seen - target.born, extent(target.edges)[1], scale(target.edges)
    large = target.area > LARGE_AREA * size[0] * size[1]
    hurried = target.sightings >= 5 and target.travelled > (0.1 if large else 1) * length
    if target.sightings < MIN_SIGHTINGS or (age < settings.confirm_seconds - 1e-6 and not hurried):
        return False
    if sighting.detected:
        return True
    if sighting.crowded and sighting.visible < 0.5:
        return False
    if target.set_down and age > SET_DOWN_SECONDS and not sighting.crowded:
        return target.stirring < 0.3 * age or _behaves(target, size)
    if usual_height and height < UNDERSIZED * usual_height:
        return age > 1 and target.travelled > usual_height and not sighting.crowded
    return hurried or _behaves(target, size)


def _behaves(target: Target, size: Size) -> bool:
    if target.travelled > TRAVEL * scale(target.edges) + 2:
        return True
    large = target.area > LARGE_AREA * size[0] * size[1]
    tall = is_upright(target.edges, 1.7) and extent(target.edges)[1] > TALL * size[1]
    return (large or tall) and target.stirring > max(STIRRING_SECONDS, 0.6 * (target.seen - target.born))


def has_gone(target: Target, time: float, size: Size, settings: TrackingSettings) -> bool:
    if target.merged:
        return True
    if not target.id:
        return time - target.seen > UNPROVED_LOST_SECONDS or time - target.distinct > UNPROVED_HIDDEN_SECONDS
    if target.sighting:
        return time - target.distinct > min(
            settings.hidden_seconds, GRACE_SECONDS + 1.5 * (target.distinct - target.born)
        )
    if share_inside(target.edges, (0, 0, *size)) < 0.6:
        return True
    last = target.last_sighting
    if at_border(last.edges, size) and not last.crowded:
        return time - target.seen > AT_BORDER_SECONDS
    return time - target.seen > min(settings.lost_seconds, GRACE_SECONDS + target.seen - target.born)
