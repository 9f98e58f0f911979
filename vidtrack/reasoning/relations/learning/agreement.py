"""The transitions, rates and cues, chosen so that the filter's beliefs at each moment match the labels.

Counting the changes in the labels would give far lower rates, and a filter that notices seconds late.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from vidtrack.compiled import compiled
from vidtrack.reasoning.relations.learning.cues import CueShifts
from vidtrack.reasoning.relations.learning.examples import Changes, own_cues, well_shown
from vidtrack.reasoning.relations.learning.steering import log_densities
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.reasoning.relations.transitions import Transitions
from vidtrack.reasoning.resampling import normalised

_PRIOR = 250.0  # the cost, in examples, of scaling a rate or spread by e, or moving a cue by its spread
_MISLABELLED = 0.02  # bounds what a wrong label can cost


class _Steps(NamedTuple):
    densities: np.ndarray  # (step, phase): of the observations
    unsettled: np.ndarray
    allowed: np.ndarray
    weights: np.ndarray


class Agreement:
    """The filter's log loss on the examples, as a function of the shifts of the rates and then the cues."""

    def __init__(self, model: RelationModel, examples: np.ndarray) -> None:
        self._model, start = model, Transitions(model)
        shown, continues = well_shown(model, examples), examples["continues"]
        self._links = np.argwhere(start.rates)
        old, new = self._links.T
        self._rates = start.rates[old, new]
        # The way from `alone` into a phase that never opens stays slow: the starts of tracks would widen it.
        self._free = shown[old] & shown[new] & ((old > 0) | start.opens[new])
        cued = well_shown(model, examples[examples["labelled"]])
        cued[0] = False
        self._cues = CueShifts(model, cued, own_cues(examples)[np.arange(len(examples)) - continues])
        self._calls, self._opening = start.calls[:, old, new], start.opening
        self._seconds = np.where(continues, examples["seconds"], 0.0)[:, None]
        self._steps = _steps(model, examples)
        self.count = len(old) + self._cues.count

    def __call__(self, shifts: np.ndarray) -> tuple[float, np.ndarray]:
        """The loss and its gradient."""
        rates = self._scaled_rates(shifts)
        scores, backwards = self._cues.scores(shifts[len(rates) :])
        suits = normalised(scores)
        odds = (suits * self._seconds) @ (self._calls * rates)
        loss, by_odds, by_opening = _filtered(self._links, odds, suits @ self._opening, self._steps)
        by_suits = by_odds @ (self._calls * rates).T * self._seconds + by_opening @ self._opening.T
        by_scores = suits * (by_suits - (suits * by_suits).sum(axis=1, keepdims=True))
        gradient = np.concatenate([np.einsum("nk,nk->k", by_odds, odds) * self._free, backwards(by_scores)])
        return loss + _PRIOR * shifts @ shifts / 2, gradient + _PRIOR * shifts

    def changes(self, shifts: np.ndarray) -> Changes:
        names = self._model.phase_names
        cues = self._cues.changes(shifts[len(self._rates) :])
        changes: Changes = {name: {"after": {}, **cues.get(name, {})} for name in names}
        for (old, new), rate in zip(self._links, self._scaled_rates(shifts).tolist(), strict=True):
            if new:
                changes[names[new]]["after"][names[old]] = rate
            else:
                changes[names[old]]["ends"] = rate
        return changes

    def _scaled_rates(self, shifts: np.ndarray) -> np.ndarray:
        return self._rates * np.exp(shifts[: len(self._rates)] * self._free)


def fit_transitions(model: RelationModel, examples: np.ndarray) -> Changes:
    # A pair whose cues are never in doubt teaches nothing, and most pairs are such.
    wrong = (normalised(Transitions(model).scores(own_cues(examples))) * ~examples["allowed"]).sum(axis=1)
    pair = np.cumsum(~examples["continues"])
    loss = Agreement(model, examples[np.isin(pair, pair[wrong > 0.003])])
    bounds, options = [(-4, 4)] * loss.count, {"ftol": 1e-4}
    found = minimize(loss, np.zeros(loss.count), jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return loss.changes(found.x)


def _steps(model: RelationModel, examples: np.ndarray) -> _Steps:
    continues, phases = examples["continues"], len(model.phase_names)
    fits = np.zeros((len(examples), phases))
    fits[continues] = np.transpose(
        [log_densities(model, phase, examples, continues) for phase in range(phases)]
    )
    born = examples["time"][~continues][np.cumsum(~continues) - 1]
    unsettled = Transitions(model).unsettled(examples["time"] - born - examples["seconds"])
    return _Steps(
        normalised(fits) + 1e-12,
        np.where(continues, unsettled, 1.0),
        examples["allowed"].astype(float),
        examples["weight"].copy(),
    )


@compiled()
def _filtered(
    links: np.ndarray, odds: np.ndarray, opening: np.ndarray, steps: _Steps
) -> tuple[float, np.ndarray, np.ndarray]:
    """Filter with a sum over phases in place of particles. The loss, and its gradient in both tables.

    `odds` are those of each link against staying, at each step.
    """
    count, phases = opening.shape
    beliefs = np.zeros((count + 1, phases))  # row 0 is before the first step
    staying, gains = np.ones((count, phases)), np.empty((count, phases))
    for now in range(count):
        before, belief, afresh = beliefs[now], beliefs[now + 1], steps.unsettled[now]
        for link in range(len(links)):
            staying[now, links[link, 0]] += odds[now, link]
        for phase in range(phases):
            staying[now, phase] = 1 / staying[now, phase]
            belief[phase] = before[phase] * staying[now, phase]
        for link in range(len(links)):
            old, new = links[link, 0], links[link, 1]
            belief[new] += before[old] * staying[now, old] * odds[now, link]
        belief[:] = ((1 - afresh) * belief + afresh * opening[now]) * steps.densities[now]
        gains[now] = steps.densities[now] / belief.sum()
        belief /= belief.sum()

    loss, by_odds, by_opening, slope = 0.0, np.empty_like(odds), np.empty_like(opening), np.zeros(phases)
    for now in range(count - 1, -1, -1):
        before, belief = beliefs[now], beliefs[now + 1]
        right = (belief * steps.allowed[now]).sum() + _MISLABELLED
        loss -= steps.weights[now] * np.log(right)
        slope -= steps.weights[now] * steps.allowed[now] / right
        by_prediction = (slope - (slope * belief).sum()) * gains[now]
        by_opening[now] = by_prediction * steps.unsettled[now]
        by_prediction *= 1 - steps.unsettled[now]
        slope = by_prediction * staying[now]
        for link in range(len(links)):
            old, new = links[link, 0], links[link, 1]
            slope[old] += by_prediction[new] * staying[now, old] * odds[now, link]
        for link in range(len(links)):
            old, new = links[link, 0], links[link, 1]
            by_odds[now, link] = before[old] * staying[now, old] * (by_prediction[new] - slope[old])
    return loss, by_odds, by_opening
