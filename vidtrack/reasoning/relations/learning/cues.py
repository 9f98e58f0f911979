"""Where each phase is typical: the `when` tables."""

import numpy as np
from scipy.optimize import minimize

from vidtrack.reasoning.relations.learning.examples import Changes, own_cues, well_shown
from vidtrack.reasoning.relations.model import CUES, RelationModel
from vidtrack.reasoning.relations.transitions import Transitions
from vidtrack.reasoning.resampling import normalised

_THINNING = 4  # neighbouring steps say the same
CUE_PRIOR = 100.0  # the cost, in examples, of moving a cue by its spread or scaling that by e


def fit_cues(model: RelationModel, examples: np.ndarray) -> Changes:
    """Maximise the chance that the cues give to the allowed phases."""
    start, free = Transitions(model), well_shown(model, examples)
    free[0] = False
    if not free.any():
        return {}
    examples = examples[examples["weight"] > 0][::_THINNING]
    weights, allowed = _THINNING * examples["weight"], examples["allowed"]
    phase, cue = np.nonzero((start.strictness[0] > 0) & free[:, None])
    cues = own_cues(examples)
    values, owner = cues[:, cue], np.eye(len(free))[phase]
    fixed = np.where(free, start.odds, start.scores(cues))
    strictness = start.strictness[:, phase, cue]
    unit = 1 / strictness.max(axis=0)

    def unpack(shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        moves = shifts[len(free) :].reshape(3, -1)
        return (
            shifts[: len(free)] * free,
            start.typical[phase, cue] + unit * moves[0],
            strictness * np.exp(moves[1:]),
        )

    def cost(shifts: np.ndarray) -> tuple[float, np.ndarray]:
        odds, typical, strict = unpack(shifts)
        below = values < typical
        slope = np.where(below, *strict)
        off = (values - typical) * slope
        squares = off * off
        chances = normalised(fixed + odds - squares @ owner / 2) + 1e-6
        right = (chances * allowed).sum(axis=1, keepdims=True)
        by_score = weights[:, None] * (chances - 1e-6) * (1 - allowed / right)
        by_cue = by_score[:, phase]
        squares *= by_cue
        lower = (squares * below).sum(axis=0)
        gradient = [
            by_score.sum(axis=0) * free,
            (by_cue * off * slope).sum(axis=0) * unit,
            -lower,
            lower - squares.sum(axis=0),
        ]
        loss = -weights @ np.log(right[:, 0]) + CUE_PRIOR * shifts @ shifts / 2
        return loss, np.concatenate(gradient) + CUE_PRIOR * shifts

    found = minimize(
        cost, np.zeros(len(free) + 3 * len(cue)), jac=True, method="L-BFGS-B", options={"ftol": 1e-5}
    )
    odds, typical, strict = unpack(found.x)
    fitted = np.vstack([typical, 1 / strict]).T.tolist()
    return {
        model.phase_names[index]: {
            "odds": float(start.odds[index] + odds[index]),
            "when": {CUES[cue[row]]: tuple(fitted[row]) for row in np.flatnonzero(phase == index)},
        }
        for index in np.flatnonzero(free)
    }
