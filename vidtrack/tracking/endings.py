"""When a target has gone."""

from vidtrack.records import Size
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.tracking.edges import at_border, share_inside
from vidtrack.tracking.target import Target

UNPROVED_LOST_SECONDS, UNPROVED_HIDDEN_SECONDS = 0.15, 0.3
SCENERY_SECONDS, SCENERY_STIRRING, SWEPT = 1.5, 0.3, 2.0  # its age, a share of that, and of its area
AT_BORDER_SECONDS = 0.25
GRACE_SECONDS = 0.3  # beyond which an object may be missing only for about as long as it was known
COVERED_SECONDS = 1.0  # the same, behind a detector's box


def has_gone(target: Target, time: float, size: Size, settings: TrackingSettings) -> bool:
    if target.merged:
        return True
    if not target.id:
        lost = time - target.seen > UNPROVED_LOST_SECONDS or time - target.distinct > UNPROVED_HIDDEN_SECONDS
        return lost or _is_scenery_swept_over(target)
    if target.sighting:
        return time - target.distinct > min(
            settings.hidden_seconds, GRACE_SECONDS + 1.5 * (target.distinct - target.born)
        )
    if share_inside(target.edges, (0, 0, *size)) < 0.6:
        return True
    last, known = target.last_sighting, target.seen - target.born
    if at_border(last.edges, size) and (last.detected or not last.crowded):
        return time - target.seen > AT_BORDER_SECONDS
    if time - target.covered < GRACE_SECONDS:
        return time - target.seen > min(settings.hidden_seconds, COVERED_SECONDS + 1.5 * known)
    return time - target.seen > min(settings.lost_seconds, GRACE_SECONDS + known)


def _is_scenery_swept_over(target: Target) -> bool:
    """A patch that has long lain still would seem to travel with whatever passes over it."""
    age, sighting = target.seen - target.born, target.sighting
    still = age > SCENERY_SECONDS and target.stirring < SCENERY_STIRRING * age
    return bool(still and sighting and (sighting.crowded or sighting.area > SWEPT * target.area))
