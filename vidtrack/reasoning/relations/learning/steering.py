"""How each role steers: the `motion` of the phases."""

from typing import Any

import numpy as np
from scipy.optimize import minimize

from vidtrack.reasoning.relations.learning.examples import Changes, stretch_starts, well_shown
from vidtrack.reasoning.relations.model import Phase, RelationModel, Steering
from vidtrack.reasoning.relations.motion import Measurements, advance, dynamics_of

_PRIOR = 10.0  # the cost, in log likelihood, of scaling a term by e


def log_densities(
    model: RelationModel, phase: int, examples: np.ndarray, continues: np.ndarray
) -> np.ndarray:
    """How well a Kalman filter that stays in one phase predicts each example that continues a stretch."""
    means, covariances = (examples[name][~continues][:, None].copy() for name in ("mean", "covariance"))
    slots = (np.cumsum(~continues) - 1)[continues]
    seen = Measurements(*(examples[name][continues] for name in Measurements._fields))
    firsts, seconds = examples["first"][continues].reshape(-1, 1), examples["seconds"][continues]
    phases = np.full_like(firsts, phase)
    return advance(means, covariances, slots, phases, firsts, seen, seconds, dynamics_of(model))[:, 0]


def fit_steering(model: RelationModel, examples: np.ndarray) -> Changes:
    labels, shown = examples["phase"], well_shown(model, examples)
    continues = ~stretch_starts(examples) & (labels == np.roll(labels, 1))
    return {
        name: _fit_motion(model, phase, examples[labels == index], continues[labels == index])
        for index, (name, phase) in enumerate(model.phases.items(), 1)
        if shown[index]
    }


def _fit_motion(
    model: RelationModel, phase: Phase, examples: np.ndarray, continues: np.ndarray
) -> dict[str, Any]:
    """Scale the terms that the phase uses so that it predicts the examples best."""
    terms = [role.model_dump(exclude_defaults=True) for role in phase.motion]

    def scaled(log_scales: np.ndarray) -> dict[str, Any]:
        scales = iter(np.exp(log_scales).tolist())
        motion = tuple(
            Steering(**{term: value * next(scales) for term, value in role.items()}) for role in terms
        )
        odds = next(scales) * phase.shared / (1 - phase.shared)
        return {"motion": motion, "shared": min(odds / (1 + odds), 0.99)}

    def cost(log_scales: np.ndarray) -> float:
        trial = model.model_copy(update={"phases": {"trial": phase.model_copy(update=scaled(log_scales))}})
        fit = log_densities(trial, 1, examples, continues).sum()
        return (_PRIOR * log_scales @ log_scales / 2 - fit) / len(examples)

    count = sum(map(len, terms)) + 1
    options = {"ftol": 1e-6, "eps": 1e-3}
    return scaled(
        minimize(cost, np.zeros(count), method="L-BFGS-B", bounds=[(-3, 3)] * count, options=options).x
    )
