"""One person, given which tracks are theirs: exact inference along time, a step at a time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.identities import cues
from vidtrack.reasoning.identities.potentials import Potentials, Situation
from vidtrack.reasoning.identities.steps import Step
from vidtrack.reasoning.identities.tracklets import Tracklet
from vidtrack.reasoning.identities.vocabulary import NOBODY

SPURIOUS = 0  # the key of Nobody
NEWCOMER = -1  # the key of anyone who has had no track yet
_ANYONE = "someone"
_PAST_TRACKS = 4  # that are kept of a person, for the cues
YOUNG_SECONDS = 3.0  # for so long a new track's cues are read again at each step, as more of it is seen


class Link(NamedTuple):
    """The giving of a track to a person, while its weight may still change."""

    track: int
    earlier: tuple[Tracklet, ...]
    weight: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Person:
    key: int
    belief: np.ndarray  # over the states of `Potentials`
    gain: float = 0.0  # the log weight of the last step, against that of a newcomer
    tracklets: tuple[Tracklet, ...] = ()
    links: tuple[Link, ...] = ()
    followed: bool = False  # by a track that has not ended
    last_seen: float = 0.0


def unseen_person(key: int, potentials: Potentials) -> Person:
    """As they are before the first step."""
    return Person(key, np.ones(potentials.states))


class Advance:
    """Takes persons through one step."""

    def __init__(self, potentials: Potentials, step: Step, newcomer: Person) -> None:
        self._potentials, self._step = potentials, step
        self._cues: dict[tuple[int, tuple[Tracklet, ...]], tuple[float, float]] = {}
        belief, self._baseline = potentials.advance(newcomer.belief, Situation(_ANYONE, step.start, None, ()))
        self.newcomer = Person(NEWCOMER, belief)
        self._made_from: dict[Person, tuple[Person, tuple[int, ...]]] = {self.newcomer: (newcomer, ())}

    def __call__(self, person: Person, given: tuple[int, ...] = ()) -> Person:
        """The person after the step, in which they are `given` some of the new tracks."""
        after = self._advanced(person, given)
        self._made_from[after] = person, given
        return after

    def also(self, after: Person, track: int) -> Person:
        """The same step over again, for one who is given this new track as well."""
        person, given = self._made_from[after]
        return self(person, (*given, track))

    def _advanced(self, person: Person, given: tuple[int, ...]) -> Person:
        step = self._step
        key = given[0] if person.key == NEWCOMER else person.key
        name = NOBODY if key == SPURIOUS else step.names.get(key, _ANYONE)
        tracklets = tuple(step.tracklets.get(each.track, each) for each in person.tracklets)
        links = list(person.links)
        for track in given:
            links.append(Link(track, tracklets))
            tracklets += (step.tracklets[track],)

        present = tuple(step.present[each.track] for each in tracklets if each.track in step.present)
        situation = Situation(name, step.start, step.told.get(key), present, key in step.present)
        belief, gain = self._potentials.advance(person.belief, situation)

        young = []
        for link in links:
            if tracklet := step.tracklets.get(link.track):
                weight = self._link_weight(name, tracklet, link.earlier)
                gain += weight - link.weight
                if step.time - tracklet.first.time < YOUNG_SECONDS:
                    young.append(link._replace(weight=weight))
        if len(tracklets) > _PAST_TRACKS:
            older = (each for each in tracklets[:-_PAST_TRACKS] if each.track in step.tracklets)
            tracklets = (*older, *tracklets[-_PAST_TRACKS:])
        followed = any(each.track in step.tracklets for each in tracklets)
        last_seen = step.time if any(each.active for each in present) else person.last_seen
        return Person(key, belief, gain - self._baseline, tracklets, tuple(young), followed, last_seen)

    def _link_weight(self, name: str, new: Tracklet, earlier: tuple[Tracklet, ...]) -> float:
        plain, per_likeness, per_continuity = self._potentials.link_weights(name, not earlier)
        if (new.track, earlier) not in self._cues:
            self._cues[new.track, earlier] = cues.likeness(new, earlier), cues.continuity(new, earlier)
        likeness, continuity = self._cues[new.track, earlier]
        return plain + per_likeness * likeness + per_continuity * continuity
