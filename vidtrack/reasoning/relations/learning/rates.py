"""The rates of transition, chosen so that the filter's beliefs at each moment agree with the labels.

Counting the changes in the labels would give far lower rates, and a filter that notices seconds late.
"""

import numpy as np
from numba import njit
from scipy.optimize import minimize

from vidtrack.reasoning.relations.learning.examples import Changes, own_cues, well_shown
from vidtrack.reasoning.relations.learning.steering import log_densities
from vidtrack.reasoning.relations.model import RelationModel
from vidtrack.reasoning.relations.transitions import Transitions
from vidtrack.reasoning.resampling import normalised

RATE_PRIOR = 100.0  # the cost, in examples, of scaling a rate by e
_MISLABELLED = 0.02  # bounds what a wrong label can cost


def fit_rates(model: RelationModel, examples: np.ndarray) -> Changes:
    start, shown, names = Transitions(model), well_shown(model, examples), model.phase_names
    continues = examples["continues"]
    fits = np.zeros((len(examples), len(names)))
    fits[continues] = np.transpose(
        [log_densities(model, phase, examples, continues) for phase in range(len(names))]
    )
    scores = start.scores(own_cues(examples))[np.arange(len(examples)) - continues]
    born = examples["time"][~continues][np.cumsum(~continues) - 1]
    steps = (
        normalised(scores),
        start.opening(scores),
        normalised(fits) + 1e-12,
        np.where(continues, start.unsettled(examples["time"] - born - examples["seconds"]), 1.0),
        np.where(continues, examples["seconds"], 0.0),
        examples["allowed"].copy(),
        examples["weight"].copy(),
    )
    links = np.argwhere(start.rates)
    # The way from `alone` into a phase that never opens stays slow: the starts of tracks would widen it.
    free = shown[links].all(axis=1) & ((links[:, 0] > 0) | start.opens[links[:, 1]])
    if not free.any():
        return {}
    rates = start.rates[tuple(links.T)]

    def cost(log_scales: np.ndarray) -> tuple[float, np.ndarray]:
        trial = rates * np.exp(log_scales * free)
        loss, gradient = _disagreement(trial, links, *steps)
        return (
            loss + RATE_PRIOR * log_scales @ log_scales / 2,
            gradient * trial * free + RATE_PRIOR * log_scales,
        )

    found = minimize(
        cost,
        np.zeros(len(links)),
        jac=True,
        method="L-BFGS-B",
        bounds=[(-4, 4)] * len(links),
        options={"ftol": 1e-5},
    )
    fitted = np.zeros_like(start.rates)
    fitted[tuple(links.T)] = rates * np.exp(found.x * free)
    return {
        name: {
            "after": {earlier: float(fitted[names.index(earlier), index]) for earlier in phase.after},
            "ends": float(fitted[index, 0]),
        }
        for index, (name, phase) in enumerate(model.phases.items(), 1)
    }


@njit(cache=True, nogil=True)
def _disagreement(
    rates: np.ndarray,
    links: np.ndarray,
    suits: np.ndarray,
    opening: np.ndarray,
    densities: np.ndarray,
    unsettled: np.ndarray,
    seconds: np.ndarray,
    allowed: np.ndarray,
    weights: np.ndarray,
) -> tuple[float, np.ndarray]:
    """The filter's log loss, with a sum over phases in place of particles, and its gradient in the rates.

    Each row of the arguments is a step, with the cues of the step before.
    """
    count, phases = suits.shape
    beliefs = np.zeros((count + 1, phases))  # row 0 is before the first step
    staying, gains = np.ones((count, phases)), np.empty((count, phases))
    for now in range(count):
        before, belief = beliefs[now], beliefs[now + 1]
        for k in range(len(links)):
            staying[now, links[k, 0]] += rates[k] * suits[now, links[k, 1]] * seconds[now]
        for phase in range(phases):
            staying[now, phase] = 1 / staying[now, phase]
            belief[phase] = before[phase] * staying[now, phase]
        for k in range(len(links)):
            old, new = links[k, 0], links[k, 1]
            belief[new] += before[old] * staying[now, old] * rates[k] * suits[now, new] * seconds[now]
        belief[:] = ((1 - unsettled[now]) * belief + unsettled[now] * opening[now]) * densities[now]
        total = belief.sum()
        belief /= total
        gains[now] = (1 - unsettled[now]) * densities[now] / total

    loss, gradient, slope = 0.0, np.zeros(len(rates)), np.zeros(phases)
    for now in range(count - 1, -1, -1):
        before, belief = beliefs[now], beliefs[now + 1]
        right = (belief * allowed[now]).sum() + _MISLABELLED
        loss -= weights[now] * np.log(right)
        slope -= weights[now] * allowed[now] / right
        predicted = (slope - (slope * belief).sum()) * gains[now]
        slope = predicted * staying[now]
        for k in range(len(links)):
            old, new = links[k, 0], links[k, 1]
            slope[old] += predicted[new] * staying[now, old] * rates[k] * suits[now, new] * seconds[now]
        for k in range(len(links)):
            old, new = links[k, 0], links[k, 1]
            gradient[k] += (
                before[old]
                * staying[now, old]
                * suits[now, new]
                * seconds[now]
                * (predicted[new] - slope[old])
            )
    return loss, gradient
