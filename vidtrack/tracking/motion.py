"""A Kalman filter for each target, on real elapsed time, with noise in units of the target's own size."""

import math

import numpy as np
from filterpy.kalman import predict, update

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.edges import Edges, at_border, centre, edges_of, extent, scale, store
from vidtrack.tracking.model import Tuning, Tunings
from vidtrack.tracking.targets import NONE, Target

# The state is a box and its rate of change. The four edges are measured.
X, Y, WIDTH, HEIGHT, X_SPEED, Y_SPEED = range(6)
RATE, STATE = 4, 8
FASTEST_GROWTH = 1.2  # sizes a second; what grows faster is only coming into view
_EDGES_OF_STATE = np.zeros((4, STATE))
_EDGES_OF_STATE[:, :RATE] = [1, 0, -0.5, 0], [0, 1, 0, -0.5], [1, 0, 0.5, 0], [0, 1, 0, 0.5]

# A filterpy step costs little more for a few targets than for one, if each is a block of one matrix.
_AT_ONCE = 8
_EDGES_OF_STATES = [np.kron(np.eye(count), _EDGES_OF_STATE) for count in range(_AT_ONCE + 1)]


def advance(targets: np.ndarray, seconds: float, shape: tuple[int, ...], tunings: Tunings) -> None:
    everyone = np.arange(len(targets))
    for first in range(0, len(targets), _AT_ONCE):
        some = everyone[first : first + _AT_ONCE]
        _hand_back(targets, some, *predict(*_to_predict(targets, some, seconds, shape, tunings)))


def correct(targets: np.ndarray, measured: np.ndarray, edges: np.ndarray, variances: np.ndarray) -> None:
    """`measured` lists the targets for which `edges` and `variances` have a row."""
    for first in range(0, len(measured), _AT_ONCE):
        block = slice(first, first + _AT_ONCE)
        some, noise = measured[block], np.diag(variances[block].ravel())
        belief = update(*_joined(targets, some), edges[block].ravel(), noise, _EDGES_OF_STATES[len(some)])
        _hand_back(targets, some, *belief)


def reverse(targets: np.ndarray) -> None:
    signs = np.repeat([1, -1], RATE)
    targets["mean"] *= signs
    targets["covariance"] *= np.outer(signs, signs)


@helper
def start_motion(target: Target, box: Edges, tuning: Tuning) -> None:
    place(target, box)
    for i in range(STATE):
        sigma = tuning.first_speed if i in (X_SPEED, Y_SPEED) else tuning.first_place
        target.covariance[i, i] = (sigma * scale(box)) ** 2


@helper
def place(target: Target, box: Edges) -> None:
    """Jump to a box without taking the jump for speed."""
    store(target.box, box)
    store(target.mean, centre(box) + extent(box))


@helper
def restore(target: Target) -> None:
    """What shrank before it vanished went behind something, front first, at the speed of its back."""
    for axis in X, Y:
        hidden, speed = target.own_size[axis] - target.mean[WIDTH + axis], target.mean[RATE + axis]
        shrinking = max(-target.mean[RATE + WIDTH + axis], 0.0) / 2
        ahead = speed / max(abs(speed), shrinking, 1.0)
        target.mean[axis] += ahead * max(hidden, 0.0) / 2
        target.mean[RATE + axis] += ahead * shrinking * (hidden > 0)
        target.mean[WIDTH + axis], target.mean[RATE + WIDTH + axis] = target.own_size[axis], 0.0
    _set_box(target)


@helper
def _set_box(target: Target) -> None:
    x, y, width, height = edges_of(target.mean)
    store(target.box, (x - width / 2, y - height / 2, x + width / 2, y + height / 2))


@helper
def speed_of(target: Target) -> float:
    """In its own sizes a second."""
    return math.hypot(target.mean[X_SPEED], target.mean[Y_SPEED]) / scale(edges_of(target.box))


@brief_kernel
def _to_predict(
    targets: np.ndarray, some: np.ndarray, seconds: float, shape: tuple[int, int], tunings: Tunings
) -> tuple[np.ndarray, ...]:
    """The state, its covariance, and the transition and process noise of one step."""
    tuning = tunings[0]
    state, covariance = _joined(targets, some)
    transition, noise = np.zeros(covariance.shape), np.zeros(covariance.shape)
    for block in range(len(some)):
        target = targets[some[block]]
        box = edges_of(target.box)
        size = scale(box)
        agility = (
            1 + tuning.agility_per_speed * speed_of(target) + tuning.agility_at_border * at_border(box, shape)
        )
        for i in range(RATE):
            value, change = STATE * block + i, STATE * block + i + RATE
            if i < WIDTH:
                # The floor is foreshortened, so walkers move less up the picture than across it.
                climb = min(target.mean[WIDTH] / target.mean[HEIGHT], 1.0) ** tuning.climb if i == Y else 1.0
                power = (tuning.acceleration * climb * size) ** 2 * agility * seconds
                wander = (tuning.wander * climb * size) ** 2 * seconds
                memory = tuning.coasting_seconds if target.measurement == NONE else 1e9
            else:
                power = (tuning.growth * size) ** 2 * agility * seconds
                wander, memory = (tuning.reshaping * size) ** 2 * seconds, tuning.growth_seconds
            transition[value, value], transition[value, change] = 1, seconds
            transition[change, change] = math.exp(-seconds / memory)
            noise[value, value], noise[change, change] = power * seconds**2 / 3 + wander, power
            noise[value, change] = noise[change, value] = power * seconds / 2
    return state, covariance, transition, noise


@brief_kernel
def _joined(targets: np.ndarray, some: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count = STATE * len(some)
    state, covariance = np.empty(count), np.zeros((count, count))
    for block in range(len(some)):
        target, at = targets[some[block]], STATE * block
        for row in range(STATE):
            state[at + row] = target.mean[row]
            for column in range(STATE):
                covariance[at + row, at + column] = target.covariance[row, column]
    return state, covariance


@brief_kernel
def _hand_back(targets: np.ndarray, some: np.ndarray, state: np.ndarray, covariance: np.ndarray) -> None:
    for block in range(len(some)):
        target, at = targets[some[block]], STATE * block
        for row in range(STATE):
            target.mean[row] = max(state[at + row], 2.0) if row in (WIDTH, HEIGHT) else state[at + row]
            for column in range(STATE):
                target.covariance[row, column] = covariance[at + row, at + column]
        _set_box(target)
        for side in WIDTH, HEIGHT:
            target.mean[RATE + side] = min(target.mean[RATE + side], FASTEST_GROWTH * target.mean[side])
