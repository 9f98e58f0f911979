"""A Kalman filter for each object, on real elapsed time."""

import math
from collections.abc import Sequence

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.edges import Edges, centre, extent, scale
from vidtrack.tracking.kalman import predict, update

# Standard deviations, in object sizes and seconds.
FIRST_SPEED = 3.0
ACCELERATION = 1.0
UPRIGHT_CLIMB = 0.5  # the floor is foreshortened, so walkers move less up the picture than across it
WANDER = 0.03
RESHAPING = 0.2
RESHAPING_AT_BORDER = 3.0  # coming into view or leaving it
FIRST_GROWTH, GROWTH, GROWTH_PER_SPEED, GROWTH_SECONDS = 0.3, 0.06, 0.05, 1.0

# The four edges are measured, each with its own doubt, as an occlusion usually spoils only one or two.
_X, _Y, _WIDTH, _HEIGHT, _X_SPEED, _Y_SPEED, _GROWTH = range(7)
_EDGES_OF_STATE = np.zeros((4, 7))
_EDGES_OF_STATE[:, :4] = [1, 0, -0.5, 0], [0, 1, 0, -0.5], [1, 0, 0.5, 0], [0, 1, 0, 0.5]

# A filterpy step costs little more for a few objects than for one, if each is a block of one matrix.
_AT_ONCE = 4
_BLOCKS = [slice(7 * i, 7 * i + 7) for i in range(_AT_ONCE)]
_DIAGONALS = [np.eye(4 * count) for count in range(_AT_ONCE + 1)]
_EDGES_OF_STATES = [np.kron(np.eye(count), _EDGES_OF_STATE) for count in range(_AT_ONCE + 1)]


class Motion:
    edges: Edges
    size: float
    velocity: tuple[float, float]  # pixels a second

    def __init__(self, edges: Edges) -> None:
        (width, height), size = extent(edges), scale(edges)
        speed = FIRST_SPEED * size
        self._state = np.array([*centre(edges), width, height, 0, 0, 0], float)
        self._covariance = (
            np.diag([0.1 * size, 0.1 * size, 0.3 * width, 0.3 * height, speed, speed, FIRST_GROWTH]) ** 2
        )
        self._refresh()

    @property
    def spread(self) -> tuple[float, float]:
        """The standard deviation of the centre, across and down."""
        return math.sqrt(self._covariance[_X, _X]), math.sqrt(self._covariance[_Y, _Y])

    def place(self, edges: Edges) -> None:
        """Jump to a box without taking the jump for speed."""
        self._state[:4] = *centre(edges), *extent(edges)
        self._refresh()

    def steer(self, velocity: tuple[float, float], share: float) -> None:
        """Move the velocity this share of the way to another."""
        self._state[_X_SPEED : _Y_SPEED + 1] += share * np.subtract(velocity, self.velocity)
        self._refresh()

    def _refresh(self) -> None:
        x, y, width, height, x_speed, y_speed, _ = self._state.tolist()
        width, height = width if width > 2 else 2.0, height if height > 2 else 2.0
        self.edges = x - width / 2, y - height / 2, x + width / 2, y + height / 2
        self.velocity, self.size = (x_speed, y_speed), scale(self.edges)


def advance(motions: Sequence[Motion], seconds: float, at_border: Sequence[bool]) -> None:
    for first in range(0, len(motions), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        state, covariance = _joined(motions[some])
        sizes = np.array([motion.size for motion in motions[some]])
        model = _dynamics(state, sizes, seconds, np.array(at_border[some]))
        _hand_back(motions[some], *predict(state, covariance, *model))


def correct(motions: Sequence[Motion], edges: Sequence[Edges], doubts: Sequence[Edges]) -> None:
    for first in range(0, len(motions), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        count = len(motions[some])
        measured = np.array([edge for box in edges[some] for edge in box], float)
        noise = _DIAGONALS[count] * [doubt * doubt for box in doubts[some] for doubt in box]
        _hand_back(motions[some], *update(*_joined(motions[some]), measured, noise, _EDGES_OF_STATES[count]))


def _joined(motions: Sequence[Motion]) -> tuple[np.ndarray, np.ndarray]:
    covariance = np.zeros((7 * len(motions), 7 * len(motions)))
    for block, motion in zip(_BLOCKS, motions, strict=False):
        covariance[block, block] = motion._covariance
    return np.concatenate([motion._state for motion in motions]), covariance


def _hand_back(motions: Sequence[Motion], state: np.ndarray, covariance: np.ndarray) -> None:
    for block, motion in zip(_BLOCKS, motions, strict=False):
        motion._state, motion._covariance = state[block], covariance[block, block]
        motion._refresh()


@brief_kernel
def _dynamics(
    states: np.ndarray, sizes: np.ndarray, seconds: float, at_border: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The transition and process noise of one step."""
    transition, noise = np.zeros((len(states), len(states))), np.zeros((len(states), len(states)))
    for i in range(len(sizes)):
        at = slice(7 * i, 7 * i + 7)
        _fill_step(states[at], sizes[i], seconds, at_border[i], transition[at, at], noise[at, at])
    return transition, noise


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
