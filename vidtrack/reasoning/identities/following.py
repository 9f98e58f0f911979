"""Cuts the tracker's tracks wherever they may have passed from one person to another."""

from vidtrack.reasoning.identities.floor_plan import FloorPlan
from vidtrack.reasoning.identities.tracklets import Trail
from vidtrack.records import Result, State, Track

LOST_SECONDS = 1.0  # a track that is found again after longer may have found someone else
RIM, NEAR = 0.3, 0.7  # metres from a hidden zone: partly behind it, and within a stride of it
NEAR_SECONDS = 2.0  # for colours to catch up. Elsewhere a change of colour is more likely one of light.
OTHER_CLOTHES = 0.75  # as a share of the usual colour distance between two people
RIM_VIEW = 0.2  # the worth of colours seen half behind a wall, against a clear view
_CHECK_SECONDS = 0.19


class Stretch:
    """A part of a track that is taken to be one person. In the rules, this is what a track is."""

    def __init__(self, trail: Trail, track: Track, time: float) -> None:
        self.trail = trail
        self.first = self.last = track
        self.mentioned = self._checked = time
        self.observed = _is_observed(track)
        self.ended = track.state is State.EXIT
        self._near_until = time
        self._at_rim = self._been_clear = False
        trail.add(track, time, RIM_VIEW)

    def follow(self, track: Track, result: Result, plan: FloorPlan, contrast: float) -> bool:
        """Takes in the track's next record, or else ends and returns False."""
        observed, last = _is_observed(track), track.state is State.EXIT
        if self.ended or (observed and not last and self._breaks(track, result, plan, contrast)):
            self.ended = True
            return False
        if observed and (self.observed or not last):
            self.trail.add(track, result.time, RIM_VIEW if self._at_rim else 1.0)
            self.last = track
        self.mentioned, self.observed, self.ended = result.time, observed, last
        return True

    def _breaks(self, track: Track, result: Result, plan: FloorPlan, contrast: float) -> bool:
        if not self.observed and result.time - self.trail.last_seen > LOST_SECONDS:
            return True
        if result.time - self._checked < _CHECK_SECONDS:
            return False
        self._checked = result.time
        if near := plan.hidden_within(NEAR, track, result.size):
            self._near_until = result.time + NEAR_SECONDS
        # Where one person steps behind a wall as another steps out, a tracker sees one who turns round.
        touched_rim = self._at_rim and self._been_clear
        self._at_rim = near and plan.hidden_within(RIM, track, result.size)
        if self._at_rim:
            return False
        self._been_clear = True
        clear_view = result.time < self._near_until and track.state is State.NORMAL
        return touched_rim or (clear_view and self.trail.colour_change(track) > OTHER_CLOTHES * contrast)


def _is_observed(track: Track) -> bool:
    """One that another hides is as good as seen; one that is merely missing is only an estimate."""
    return track.state is not State.OCCLUDED or track.parent is not None
