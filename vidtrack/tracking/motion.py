"""One object's Kalman filter, on real elapsed time."""

import math

import numpy as np

from vidtrack.compiled import kernel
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
_DIAGONAL = np.eye(4)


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

    def advance(self, seconds: float, at_border: bool = False) -> None:
        reshaping = RESHAPING_AT_BORDER if at_border else RESHAPING
        model = _dynamics(self._state, self.size, seconds, reshaping, at_border)
        self._state, self._covariance = predict(self._state, self._covariance, *model)
        self._refresh()

    def correct(self, edges: Edges, doubts: Edges) -> None:
        noise = _DIAGONAL * [doubt * doubt for doubt in doubts]
        self._state, self._covariance = update(
            self._state, self._covariance, np.array(edges), noise, _EDGES_OF_STATE
        )
        self._refresh()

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
        across, down = width / 2 if width > 2 else 1.0, height / 2 if height > 2 else 1.0
        self.edges, self.velocity = (x - across, y - down, x + across, y + down), (x_speed, y_speed)
        self.size = scale(self.edges)


@kernel
def _dynamics(
    state: np.ndarray, size: float, seconds: float, reshaping: float, at_border: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The transition and process noise of one step."""
    transition, noise = np.zeros((7, 7)), np.zeros((7, 7))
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
    return transition, noise
