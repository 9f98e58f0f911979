"""A pair's attributes under a phase: one Kalman filter over both objects, which steer by each other.

A mean has the rows (place of a, velocity of a, place of b, velocity of b) and a column for each axis.
Both axes share one 4 x 4 covariance.
"""

import math
from typing import NamedTuple

import numpy as np

from vidtrack.compiled import compiled
from vidtrack.reasoning.relations.model import RelationModel, Steering

MATCH, BRAKE, PULL, SPACING, ABREAST, THRUST, NOISE = range(len(Steering.model_fields))
_TAIL = 4.0  # degrees of freedom: a stumble or a bad box must not outweigh seconds of evidence
_TABLE_ROWS = 64


class Dynamics(NamedTuple):
    """A model's motion as arrays."""

    steering: np.ndarray  # (phase, role, MATCH..NOISE)
    shared: np.ndarray  # (phase,)
    tables: np.ndarray  # (kind, evenly spaced speed, drag and spread)
    speed_steps: np.ndarray  # (kind,)
    agility: np.ndarray  # (kind,)
    step: float
    pace: float


class Measurements(NamedTuple):
    """What one step saw of the two objects of each pair."""

    places: np.ndarray  # (pair, object, axis)
    variances: np.ndarray  # (pair, object); infinite where unseen
    kinds: np.ndarray  # (pair, object)


def dynamics_of(model: RelationModel) -> Dynamics:
    motions = [(Steering(),), *(phase.motion for phase in model.phases.values())]
    kinds = model.kinds.values()
    speed_steps = np.array([max(kind.speeds[-1], model.pace) / (_TABLE_ROWS - 1) for kind in kinds])
    tables = []
    for kind, step in zip(kinds, speed_steps, strict=True):
        speeds = np.maximum(np.arange(_TABLE_ROWS), 0.1) * step
        slowing, spread = (np.interp(speeds, kind.speeds, column) for column in (kind.slowing, kind.spread))
        tables.append([slowing / speeds, spread])
    return Dynamics(
        np.array([[list(motion[role].model_dump().values()) for role in (0, -1)] for motion in motions]),
        np.array([0.0, *(phase.shared for phase in model.phases.values())]),
        np.array(tables).transpose(0, 2, 1).copy(),
        speed_steps,
        np.array([kind.agility for kind in kinds]),
        model.step,
        model.pace,
    )


@compiled(inline="always")
def _steer(
    mean: np.ndarray, own: int, steering: np.ndarray, kind: int, dynamics: Dynamics, seconds: float
) -> tuple[float, float, float, float, float, float]:
    """The acceleration of the object whose place is row `own`, its derivatives, and its noise."""
    other = 2 - own
    vx, vy, ux, uy = mean[own + 1, 0], mean[own + 1, 1], mean[other + 1, 0], mean[other + 1, 1]
    dx, dy = mean[other, 0] - mean[own, 0], mean[other, 1] - mean[own, 1]
    speed, distance = math.sqrt(vx * vx + vy * vy) + 1e-9, math.sqrt(dx * dx + dy * dy) + 1e-9
    row = int(min(speed / dynamics.speed_steps[kind] + 0.5, _TABLE_ROWS - 1))
    drag = dynamics.tables[kind, row, 0] / (1 + 0.5 * abs(dynamics.tables[kind, row, 0]) * seconds)

    # Steering saturates, so that a long step cannot overshoot.
    agility = dynamics.agility[kind]
    damping = steering[MATCH] + steering[BRAKE] + (steering[PULL] + steering[ABREAST]) * seconds
    gain = agility / (1 + 0.7 * agility * damping * seconds)
    match, brake = gain * steering[MATCH], gain * steering[BRAKE] + drag
    towards = gain * (steering[PULL] * (distance - steering[SPACING]) + steering[THRUST]) / distance
    hx, hy = vx + ux, vy + uy
    level = gain * steering[ABREAST] / (hx * hx + hy * hy + 0.25 * dynamics.pace**2)
    catch_up = level * (dx * hx + dy * hy)
    ax = match * (ux - vx) - brake * vx + towards * dx + catch_up * hx
    ay = match * (uy - vy) - brake * vy + towards * dy + catch_up * hy
    # The springs act along one direction; the covariance takes their mean over both axes.
    stiffness = 0.5 * (gain * steering[PULL] + level * (hx * hx + hy * hy))
    return ax, ay, stiffness, match, brake, dynamics.tables[kind, row, 1] * steering[NOISE]


@compiled(inline="always")
def _predict(
    mean: np.ndarray,
    covariance: np.ndarray,
    phase: int,
    first: int,
    kinds: np.ndarray,
    dynamics: Dynamics,
    seconds: float,
) -> None:
    """`first` is the object, 0 or 1, that has the activity's first role."""
    ax, ay, pull_a, match_a, brake_a, noise_a = _steer(
        mean, 0, dynamics.steering[phase, first], kinds[0], dynamics, seconds
    )
    bx, by, pull_b, match_b, brake_b, noise_b = _steer(
        mean, 2, dynamics.steering[phase, 1 - first], kinds[1], dynamics, seconds
    )
    half = seconds * seconds / 2
    for own, axis, acceleration in ((0, 0, ax), (0, 1, ay), (2, 0, bx), (2, 1, by)):
        mean[own, axis] += mean[own + 1, axis] * seconds + acceleration * half
        mean[own + 1, axis] += acceleration * seconds
    for _ in range(2):  # F C Fᵀ: apply F to the rows, transpose, and again
        for column in range(4):
            pa, va, pb, vb = (
                covariance[0, column],
                covariance[1, column],
                covariance[2, column],
                covariance[3, column],
            )
            a = pull_a * (pb - pa) + match_a * (vb - va) - brake_a * va
            b = pull_b * (pa - pb) + match_b * (va - vb) - brake_b * vb
            covariance[0, column], covariance[1, column] = pa + va * seconds + a * half, va + a * seconds
            covariance[2, column], covariance[3, column] = pb + vb * seconds + b * half, vb + b * seconds
        for i in range(1, 4):
            for j in range(i):
                covariance[i, j], covariance[j, i] = covariance[j, i], covariance[i, j]
    both = dynamics.shared[phase] * noise_a * noise_b
    for i, j, power in ((0, 0, noise_a**2), (0, 2, both), (2, 0, both), (2, 2, noise_b**2)):
        covariance[i, j] += power * seconds**3 / 3
        covariance[i, j + 1] += power * half
        covariance[i + 1, j] += power * half
        covariance[i + 1, j + 1] += power * seconds


@compiled(inline="always")
def _update(mean: np.ndarray, covariance: np.ndarray, own: int, place: np.ndarray, variance: float) -> float:
    """Take in one object's observed place. Returns its density, Student's t around the prediction."""
    total = covariance[own, own] + variance
    dx, dy = place[0] - mean[own, 0], place[1] - mean[own, 1]
    column = covariance[0, own], covariance[1, own], covariance[2, own], covariance[3, own]
    for i in range(4):
        gain = column[i] / total
        mean[i, 0] += gain * dx
        mean[i, 1] += gain * dy
        for j in range(4):
            covariance[i, j] -= gain * column[j]
    surprise = 1 + (dx * dx + dy * dy) / (total * _TAIL)
    return 1 / (2 * math.pi * total * surprise**3)  # the power is _TAIL / 2 + 1


@compiled(fastmath={"contract", "arcp"}, error_model="numpy")
def advance(
    means: np.ndarray,
    covariances: np.ndarray,
    slots: np.ndarray,
    phases: np.ndarray,
    firsts: np.ndarray,
    seen: Measurements,
    seconds: np.ndarray,
    dynamics: Dynamics,
) -> np.ndarray:
    """Predict and update, in place and in order, the particles `means[slots[pair]]` of each pair.

    Returns the log density of the observations, (pair, particle).
    """
    log_density = np.empty(phases.shape)
    for pair, slot in enumerate(slots):
        parts = math.ceil(seconds[pair] / (2.5 * dynamics.step))
        kinds = seen.kinds[pair]
        for particle in range(phases.shape[1]):
            mean, covariance = means[slot, particle], covariances[slot, particle]
            for _ in range(parts):
                _predict(
                    mean,
                    covariance,
                    phases[pair, particle],
                    firsts[pair, particle],
                    kinds,
                    dynamics,
                    seconds[pair] / parts,
                )
            density = 1.0
            for one in range(2):
                if seen.variances[pair, one] < np.inf:
                    density *= _update(
                        mean, covariance, 2 * one, seen.places[pair, one], seen.variances[pair, one]
                    )
            log_density[pair, particle] = math.log(density + 1e-300)
    return log_density
