"""A Kalman filter for each object, on real elapsed time."""

import math
from collections.abc import Sequence

import numpy as np
from filterpy.kalman import predict, update

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.edges import Edges, centre, extent, scale

# Standard deviations, in object sizes and seconds.
FIRST_SPEED = 3.0
ACCELERATION = 1.0
UPRIGHT_CLIMB = 0.5  # the floor is foreshortened, so walkers move less up the picture than across it
WANDER = 0.03
RESHAPING = 0.2
RESHAPING_AT_BORDER = 3.0  # coming into view or leaving it
FIRST_GROWTH, GROWTH, GROWTH_PER_SPEED, GROWTH_SECONDS = 0.3, 0.06, 0.05, 1.0

FASTEST_GROWTH = 1.0  # of its size a second; what swells faster is stepping out from behind something

# The four edges are measured, each with its own doubt, as an occlusion usually spoils only one or two.
_X, _Y, _WIDTH, _HEIGHT, _X_SPEED, _Y_SPEED, _GROWTH = range(7)
_EDGES_OF_STATE = np.zeros((4, 7))
_EDGES_OF_STATE[:, :4] = [1, 0, -0.5, 0], [0, 1, 0, -0.5], [1, 0, 0.5, 0], [0, 1, 0, 0.5]

# A filterpy step costs little more for a few objects than for one, if each is a block of one matrix.
_AT_ONCE = 8
_EDGES_OF_STATES = [np.kron(np.eye(count), _EDGES_OF_STATE) for count in range(_AT_ONCE + 1)]
_STATE = 7  # the row of a belief that holds the state; those above it hold the covariance


class Motion:
    edges: Edges
    size: float
    velocity: tuple[float, float]  # pixels a second

    def __init__(self, edges: Edges) -> None:
        (width, height), size = extent(edges), scale(edges)
        speed = FIRST_SPEED * size
        doubts = np.diag([0.1 * size, 0.1 * size, 0.3 * width, 0.3 * height, speed, speed, FIRST_GROWTH])
        self._believe(np.vstack([doubts**2, [*centre(edges), width, height, 0, 0, 0]]))

    @property
    def spread(self) -> tuple[float, float]:
        """The standard deviation of the centre, across and down."""
        return math.sqrt(self._belief[_X, _X]), math.sqrt(self._belief[_Y, _Y])

    def place(self, edges: Edges) -> None:
        """Jump to a box without taking the jump for speed."""
        self._belief[_STATE, :4] = *centre(edges), *extent(edges)
        self._believe(self._belief)

    def steer(self, velocity: tuple[float, float], share: float) -> None:
        """Move the velocity this share of the way to another."""
        for speed, new, old in zip((_X_SPEED, _Y_SPEED), velocity, self.velocity, strict=True):
            self._belief[_STATE, speed] += share * (new - old)
        self._believe(self._belief)

    def _believe(self, belief: np.ndarray) -> None:
        self._belief = belief
        x, y, width, height, x_speed, y_speed, _ = belief[_STATE].tolist()
        width, height = width if width > 2 else 2.0, height if height > 2 else 2.0
        self.edges = x - width / 2, y - height / 2, x + width / 2, y + height / 2
        self.velocity, self.size = (x_speed, y_speed), scale(self.edges)


def advance(motions: Sequence[Motion], seconds: float, at_border: Sequence[bool]) -> None:
    beliefs = np.array([motion._belief for motion in motions])
    sizes, crossing = np.array([motion.size for motion in motions]), np.array(at_border)
    for first in range(0, len(motions), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        _hand_back(beliefs[some], *predict(*_to_predict(beliefs[some], sizes[some], seconds, crossing[some])))
    for i, motion in enumerate(motions):
        motion._believe(beliefs[i])


def correct(motions: Sequence[Motion], edges: Sequence[Edges], doubts: Sequence[Edges]) -> None:
    beliefs = np.array([motion._belief for motion in motions])
    sightings = np.array([(*box, *doubt) for box, doubt in zip(edges, doubts, strict=True)], float)
    for first in range(0, len(motions), _AT_ONCE):
        some = beliefs[first : first + _AT_ONCE]
        problem = _to_update(some, sightings[first : first + _AT_ONCE])
        _hand_back(some, *update(*problem, _EDGES_OF_STATES[len(some)]))
    for i, motion in enumerate(motions):
        motion._believe(beliefs[i])


@brief_kernel
def _to_predict(
    beliefs: np.ndarray, sizes: np.ndarray, seconds: float, at_border: np.ndarray
) -> tuple[np.ndarray, ...]:
    """The state, its covariance, and the transition and process noise of one step."""
    state, covariance = _joined(beliefs)
    transition, noise = np.zeros(covariance.shape), np.zeros(covariance.shape)
    for i in range(len(sizes)):
        at = slice(7 * i, 7 * i + 7)
        growth = 7 * i + _GROWTH
        state[growth] = min(max(state[growth], -FASTEST_GROWTH), FASTEST_GROWTH)
        _fill_step(state[at], sizes[i], seconds, at_border[i], transition[at, at], noise[at, at])
    return state, covariance, transition, noise


@brief_kernel
def _to_update(beliefs: np.ndarray, sightings: np.ndarray) -> tuple[np.ndarray, ...]:
    """The state, its covariance, the measurement and its noise, given rows of four edges and four doubts."""
    state, covariance = _joined(beliefs)
    count = 4 * len(beliefs)
    measured, noise = np.empty(count), np.zeros((count, count))
    for i in range(count):
        measured[i], noise[i, i] = sightings[i // 4, i % 4], sightings[i // 4, 4 + i % 4] ** 2
    return state, covariance, measured, noise


@helper
def _joined(beliefs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count = 7 * len(beliefs)
    state, covariance = np.empty(count), np.zeros((count, count))
    for i in range(len(beliefs)):
        for row in range(7):
            state[7 * i + row] = beliefs[i, _STATE, row]
            for column in range(7):
                covariance[7 * i + row, 7 * i + column] = beliefs[i, row, column]
    return state, covariance


@brief_kernel
def _hand_back(beliefs: np.ndarray, state: np.ndarray, covariance: np.ndarray) -> None:
    for i in range(len(beliefs)):
        for row in range(7):
            beliefs[i, _STATE, row] = state[7 * i + row]
            for column in range(7):
                beliefs[i, row, column] = covariance[7 * i + row, 7 * i + column]


@helper
def _fill_step(
    state: np.ndarray, size: float, seconds: float, at_border: bool, transition: np.ndarray, noise: np.ndarray
) -> None:
    reshaping = RESHAPING_AT_BORDER if at_border else RESHAPING
    for i in range(7):
        transition[i, i] = 1
    for side in _WIDTH, _HEIGHT:
        transition[side, _GROWTH] = state[side] * seconds
        noise[side, side] = (reshaping * size) ** 2 * seconds
    wander = (WANDER * size) ** 2 * seconds + at_border * noise[_WIDTH, _WIDTH] / 4
    climb = UPRIGHT_CLIMB if state[_HEIGHT] > 1.3 * state[_WIDTH] else 1.0
    for place, speed, agility in (_X, _X_SPEED, 1.0), (_Y, _Y_SPEED, climb):
        power = (agility * ACCELERATION * size) ** 2 * seconds
        transition[place, speed] = seconds
        noise[place, place] = power * seconds**2 / 3 + wander
        noise[place, speed] = noise[speed, place] = power * seconds / 2
        noise[speed, speed] = power
    # What moves up or down the picture is going away or coming closer.
    transition[_GROWTH, _GROWTH] = math.exp(-seconds / GROWTH_SECONDS)
    noise[_GROWTH, _GROWTH] = (GROWTH + GROWTH_PER_SPEED * min(abs(state[_Y_SPEED]) / size, 6)) ** 2 * seconds
