"""When a target has proved to be an object."""

import math

import numpy as np

from vidtrack.records import Size
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.tracking.close_ups import is_sweeping_by
from vidtrack.tracking.edges import Edges, area, extent, gaps, iou, is_upright
from vidtrack.tracking.target import Sighting, Target

MIN_SIGHTINGS = 3
MIN_STRIDES, SMALL_STRIDES = 3, 5  # a digit that changes seems to move, but in one jump
STEADINESS = 0.6  # overlap with its prediction: ripples and raindrops have no lasting shape
TRAVEL = 0.4  # object sizes
MIN_TRAVEL = 0.025  # of the picture's diagonal
STIRRING_SECONDS = 1.0
STIRRING_SHARES = 0.04, 0.45  # of its pixels, each frame; more, without travelling, is water or a screen
TINY, SMALL, LARGE, TALL = 0.0015, 0.003, 0.02, 0.1  # of the picture's area, and of its height
LOOMING_FRAMES = 4  # a lamp that is switched on fills the picture in fewer
UNDERSIZED = 0.55  # of the height that the size model expects
SPECK = 0.12  # of another's area
SET_DOWN_SECONDS = 3.0  # a ghost would have been cleared by then

# Among clutter, any of these will do.
CLOSE_UP, SOLID = 0.06, 0.45  # of the picture's area, and of its own box
FAR, FAR_STRIDES = 0.07, 8  # of the picture's diagonal
FAR_STEADINESS, FIRM = 0.67, 0.82  # overlap with its prediction


def gather_proof(
    target: Target, sighting: Sighting, luma: np.ndarray, previous: np.ndarray, elapsed: float
) -> None:
    """Clocks, flicker and rain come and go on the spot. Objects travel, or at least keep stirring."""
    target.agreement += iou(sighting.edges, target.edges)
    target.swelling += sighting.area > 1.15 * target.last_sighting.area
    moved = []
    for low, high in (0, 2), (1, 3):
        near, far = sighting.edges[low] - target.origin[low], sighting.edges[high] - target.origin[high]
        moved.append(min(abs(near), abs(far)) if near * far > 0 else 0)  # growing is not moving
    if math.hypot(*moved) > target.travelled:
        target.travelled = math.hypot(*moved)
        target.strides += 1
    left, top, right, bottom = (max(int(edge), 0) for edge in sighting.edges)
    steps = np.subtract(luma[top:bottom, left:right], previous[top:bottom, left:right], dtype=np.int16)
    changed = np.count_nonzero(np.abs(steps - steps.sum() // max(steps.size, 1)) > 10)
    target.stirring += elapsed * (
        STIRRING_SHARES[0] * sighting.area < changed < STIRRING_SHARES[1] * steps.size
    )


def is_proved(
    target: Target, sighting: Sighting, size: Size, usual_height: float | None, settings: TrackingSettings
) -> bool:
    age, share = target.seen - target.born, target.area / (size[0] * size[1])
    if target.sightings < MIN_SIGHTINGS or (
        age < settings.confirm_seconds - 1e-6 and not _hurries(target, share)
    ):
        return False
    if sighting.detected or (share > LARGE and sighting.seated) or _looms(target):
        return True
    unsteady = target.agreement < STEADINESS * (target.sightings - 2) and share < LARGE
    if unsteady or (sighting.crowded and sighting.visible < 0.5):
        return False
    if target.set_down and age > SET_DOWN_SECONDS and not sighting.crowded and target.stirring < 0.3 * age:
        return True
    if usual_height and extent(target.edges)[1] < UNDERSIZED * usual_height:
        return age > 1 and target.travelled > usual_height and not sighting.crowded
    return _hurries(target, share) or _travels(target, share, size) or _stirs(target, share, size)


def is_beyond_doubt(target: Target, sighting: Sighting, size: Size) -> bool:
    """More than clutter does by chance: it is solid and large, or has gone a long way in one shape."""
    if sighting.detected or sighting.seated or _looms(target):
        return True
    share = sighting.area / (size[0] * size[1])
    if share > CLOSE_UP and sighting.area > SOLID * area(sighting.edges):
        return True
    agreement = target.agreement / (target.sightings - 1)
    far = target.strides >= FAR_STRIDES and target.travelled > max(
        target.motion.size, FAR * math.hypot(*size)
    )
    firm = share > SMALL and target.sightings >= FAR_STRIDES and agreement > FIRM
    return firm or (far and agreement > FAR_STEADINESS)


def _looms(target: Target) -> bool:
    """So close that it never fits in the picture, and so cannot be seen to travel: it sweeps in."""
    return is_sweeping_by(target, target.seen) and target.swelling >= LOOMING_FRAMES


def _hurries(target: Target, share: float) -> bool:
    """It may have crossed the picture before there is time for any other proof."""
    far, strides = (0.1 * target.motion.size, 2) if share > LARGE else (target.motion.size + 10, 4)
    return target.sightings >= 5 and target.strides >= strides and target.travelled > far


def _travels(target: Target, share: float, size: Size) -> bool:
    far = max(TRAVEL * target.motion.size + 2, MIN_TRAVEL * math.hypot(*size))
    age = target.seen - target.born
    creeps = share < TINY and age > 2 and target.stirring < age / 4  # as a digit does while it is learned
    strides = MIN_STRIDES if share > SMALL else SMALL_STRIDES
    return target.travelled > far and target.strides >= strides and not creeps


def _stirs(target: Target, share: float, size: Size) -> bool:
    """Someone who stands, or walks straight towards the camera."""
    tall = share > SMALL and is_upright(target.edges, 1.7) and extent(target.edges)[1] > TALL * size[1]
    return (tall or share > LARGE) and target.stirring > max(
        STIRRING_SECONDS, 0.6 * (target.seen - target.born)
    )


def tags_along(target: Target, other: Target) -> bool:
    """Whether it is a speck that keeps step with a much larger object, as the tip of a shadow does."""
    size = other.motion.size
    near = target.area < SPECK * other.area and max(gaps(target.edges, other.edges)) < 1.5 * size
    return near and math.dist(target.motion.velocity, other.motion.velocity) < 0.6 * math.hypot(
        *other.motion.velocity
    )


def came_off(piece: Edges, other: Target) -> bool:
    """Whether new foreground appeared just as a neighbour's blob shrank."""
    return other.misfit > 0 and max(gaps(piece, other.edges)) < 0.3 * other.motion.size


def lies_at_feet(piece: Edges, of: Edges) -> bool:
    height = extent(of)[1]
    return max(gaps(piece, of)) < 0.4 * height and abs(piece[3] - of[3]) < 0.5 * height
