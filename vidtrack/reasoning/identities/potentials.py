"""All the rules together, as they bear on one person whose tracks are given."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.identities import vocabulary as words
from vidtrack.reasoning.identities.floor_plan import NO_REGION, FloorPlan
from vidtrack.reasoning.identities.rule_arrays import HARD, NOW, RuleArray, States
from vidtrack.reasoning.identities.rules import Rules
from vidtrack.reasoning.identities.steps import Presence
from vidtrack.reasoning.logic.model import GroundAtom

MOST_STATES = 2500
_RULED_OUT = math.exp(-HARD / 2)


class Situation(NamedTuple):
    """All that the rules may know of one person in one step."""

    name: str
    start: bool
    told: str | None
    tracks: tuple[Presence, ...]
    first: bool = False  # whether `tracks` begins with the person's first


class Potential(NamedTuple):
    """Weights whose largest is 1, and the log of what they were divided by."""

    weights: np.ndarray
    log_scale: float


class Potentials:
    """Few situations occur, so the weights of each are worked out once."""

    def __init__(self, rules: Rules, plan: FloorPlan) -> None:
        states = States(rules, plan)
        self._shape, self._place_axis = states.shape, states.axes.index(words.PERSON_AT)
        self.states = math.prod(states.shape)
        if not 0 < self.states <= MOST_STATES:
            raise InputError(
                f"identities: {len(plan.regions)} regions give a person {self.states:,} states, "
                f"and 1 to {MOST_STATES:,} can be followed; merge some zones"
            )
        arrays = [RuleArray(rule, rules, states) for rule in rules.weighed]
        self._link_rules = [each for each in arrays if each.timeless]
        self._move_rules = [each for each in arrays if each.about_before and each.about_after]
        self._before_rules = [each for each in arrays if each.about_before and not each.about_after]
        self._after_rules = [each for each in arrays if not each.about_before and not each.timeless]
        self._moves_watch_tracks = any(each.about_tracks for each in self._move_rules)
        self._moves = lru_cache(16)(self._weigh_moves)
        self._weights = lru_cache(2048)(self._weigh_ends)
        self.link_weights = lru_cache(256)(self._weigh_link)

    def advance(self, belief: np.ndarray, situation: Situation) -> tuple[np.ndarray, float]:
        """Eliminates the last step: the belief over this step's states, and the log of the weight gained."""
        before, after = self._weights(situation)
        name, start, told, _, _ = situation
        log_gain = after.log_scale
        if not start:
            moves = (
                self._moves(*situation) if self._moves_watch_tracks else self._moves(name, start, told, ())
            )
            possible = (belief > _RULED_OUT).nonzero()[0]
            belief = (belief * before.weights)[possible] @ moves.weights[possible]
            log_gain += before.log_scale + moves.log_scale
        belief = belief * after.weights
        total = float(belief.sum())
        return belief / total, log_gain + math.log(total)

    def whereabouts(self, belief: np.ndarray) -> np.ndarray:
        """The chance of each region of the plan, for one belief or a row of them."""
        before, regions = math.prod(self._shape[: self._place_axis]), self._shape[self._place_axis]
        return belief.reshape(*belief.shape[:-1], before, regions, -1).sum((-3, -1))

    def _weigh_moves(self, *situation: Any) -> Potential:
        total = self._total(self._move_rules, Situation(*situation))
        return _potential(np.broadcast_to(total, self._shape * 2).reshape(self.states, self.states))

    def _weigh_ends(self, situation: Situation) -> tuple[Potential, Potential]:
        """The weights of the state before the step and after it. Where a track straddles, atT is summed."""
        single = [1] * len(self._shape)
        before = np.broadcast_to(self._total(self._before_rules, situation), self._shape + single)
        after = np.full(single + self._shape, -np.inf)
        for places in product(*(track.regions or ((NO_REGION, 1.0),) for track in situation.tracks)):
            placed = [(words.TRACK_AT, (NOW, str(m), region)) for m, (region, _) in enumerate(places)]
            log_odds = sum(math.log(share / (1 - share)) for _, share in places if share < 1)
            after = np.logaddexp(after, log_odds + self._total(self._after_rules, situation, *placed))
        return _potential(before.ravel()), _potential(after.ravel())

    def _weigh_link(self, name: str, first: bool) -> tuple[float, ...]:
        """The weight of giving a person a track, then what each cue adds to it per unit."""
        situation, link = Situation(name, False, None, (Presence(),), first), ("0", name)
        plain = self._total(self._link_rules, situation).item()
        cued = (self._total(self._link_rules, situation, (cue, link)).item() for cue in words.CUES)
        return plain, *(weight - plain for weight in cued)

    def _total(self, rules: Sequence[RuleArray], situation: Situation, *further: GroundAtom) -> np.ndarray:
        facts = {*_facts(situation), *further}
        nothing = np.zeros([1] * 2 * len(self._shape))
        return sum((rule.weights(situation.name, len(situation.tracks), facts) for rule in rules), nothing)


def _facts(situation: Situation) -> Iterator[GroundAtom]:
    if situation.start:
        yield "start", (NOW,)
    if situation.first:
        yield "first", ("0", situation.name)
    if situation.told:
        yield "told", (NOW, situation.name, situation.told)
    for number, presence in enumerate(situation.tracks):
        track = str(number)
        yield words.OWNS, (track, situation.name)
        if presence.active:
            yield "act", (NOW, track)
        for predicate, region in (("emerged", presence.emerged), ("vanished", presence.vanished)):
            if region:
                yield predicate, (NOW, track, region)


def _potential(log_weights: np.ndarray) -> Potential:
    peak = float(log_weights.max())
    return Potential(np.exp(np.maximum(log_weights - peak, -HARD)), peak)
