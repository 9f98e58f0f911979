"""Log odds that a new track is a person seen before, rather than a newcomer."""

import math
from collections.abc import Sequence

import numpy as np

from vidtrack.reasoning.identities.following import LOST_SECONDS
from vidtrack.reasoning.identities.tracklets import Motion, Tracklet, colour_distance

# Colour. Distances are shares of the usual distance between two people.
EVEN_DISTANCE = 0.55  # says nothing either way
ODDS_PER_DISTANCE = 10.0
MOST_COLOUR_ODDS = 6.0
HALF_TRUST = 0.5  # seconds of clear view
_ENOUGH_VIEW = 3.0  # seconds; a longer track tells no more of a person's colours

# Motion, in metres and seconds.
ARRIVALS = 0.0002  # newcomers a second on a square metre of doorway, where people come singly
CROWD_POWER = 1.5  # a busier place has more newcomers, and more of them resemble someone
PLACE_ERROR = 1.0
DRIFT = 0.3  # from a straight course, each second
PACE_CHANGE = 0.8
WALKING_PACE = 1.0
STRAIGHT_SECONDS = 10.0  # for which people keep to a course
ROAMING = 4.5  # how far from where they went in people come out
USUAL_STAY, LONG_STAY = 8.0, 100.0
ANYWHERE = 0.00006  # returns that motion does nothing to explain, in the units of ARRIVALS
OVERLOOKED = 0.002  # the weight left to a prompt return that the tracker has weighed and refused
_JITTER = 0.2  # of one observation


def likeness(new: Tracklet, earlier: Sequence[Tracklet]) -> float:
    views = [(s.colours, min(s.colour_seconds, _ENOUGH_VIEW)) for s in earlier if s.colours is not None]
    if new.colours is None or not views:
        return 0.0
    pooled = np.dot([seconds for _, seconds in views], [colours for colours, _ in views])
    distance = colour_distance(pooled / math.sqrt(pooled @ pooled), new.colours) / new.surroundings.contrast
    seconds = min(new.colour_seconds, sum(seconds for _, seconds in views))
    odds = min(max(ODDS_PER_DISTANCE * (EVEN_DISTANCE - distance), -MOST_COLOUR_ODDS), MOST_COLOUR_ODDS)
    return odds * seconds / (seconds + HALF_TRUST)


def continuity(new: Tracklet, earlier: Sequence[Tracklet]) -> float:
    """The person either kept to their course, or wandered or waited and came out near where they went in."""
    if not earlier:
        return 0.0
    lost, found = max((each.last for each in earlier), key=lambda motion: motion.time), new.first
    gap, metre = max(found.time - lost.time, 0.0), (lost.metre + found.metre) / 2
    moved = (found.place - lost.place) / metre
    coming_out = max(0.5 / (gap + USUAL_STAY), 1 / LONG_STAY)
    wandered = coming_out * _normal(moved, min(PLACE_ERROR + WALKING_PACE * gap, ROAMING) ** 2)
    returns = _kept_course(lost, found, moved, gap, metre) + wandered + ANYWHERE
    returns *= OVERLOOKED if new.novel and gap < LOST_SECONDS else 1
    return math.log(returns / (ARRIVALS * new.surroundings.crowd**CROWD_POWER))


def _kept_course(lost: Motion, found: Motion, moved: complex, gap: float, metre: float) -> float:
    before, after = lost.velocity / metre, found.velocity / metre
    variance_before, variance_after = _pace_variance(lost), _pace_variance(found)
    share = variance_before / (variance_before + variance_after)
    off_course = moved - (before + share * (after - before)) * gap
    on_course = _normal(off_course, PLACE_ERROR**2 + gap**2 * (DRIFT**2 + share * variance_after))
    same_pace = _normal(after - before, PACE_CHANGE**2 + variance_before + variance_after)
    any_pace = _normal(after, WALKING_PACE**2 + variance_after)
    return on_course * min(same_pace / any_pace, 10) * math.exp(-gap / STRAIGHT_SECONDS)


def _pace_variance(motion: Motion) -> float:
    return (_JITTER / (motion.measured_over + 0.05)) ** 2


def _normal(offset: complex, variance: float) -> float:
    """A round normal density in the plane, with a floor that keeps ratios finite."""
    return math.exp(-min(abs(offset) ** 2 / (2 * variance), 50)) / (math.tau * variance)
