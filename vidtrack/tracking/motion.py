"""One object's Kalman filter, on real elapsed time."""

import math

import numpy as np
from filterpy.kalman import predict, update

from vidtrack.tracking.edges import Edges, around, centre, extent, is_upright, scale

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
_IDENTITY = np.eye(7)


class Motion:
    edges: Edges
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
        size, (width, height) = scale(self.edges), extent(self.edges)
        transition, noise = _IDENTITY.copy(), np.zeros((7, 7))
        transition[_WIDTH, _GROWTH], transition[_HEIGHT, _GROWTH] = width * seconds, height * seconds
        transition[_GROWTH, _GROWTH] = math.exp(-seconds / GROWTH_SECONDS)
        reshaping = ((RESHAPING_AT_BORDER if at_border else RESHAPING) * size) ** 2 * seconds
        wander = (WANDER * size) ** 2 * seconds + at_border * reshaping / 4
        climb = UPRIGHT_CLIMB if is_upright(self.edges, 1.3) else 1
        for place, speed, agility in (_X, _X_SPEED, 1), (_Y, _Y_SPEED, climb):
            power = (agility * ACCELERATION * size) ** 2 * seconds
            transition[place, speed] = seconds
            noise[place, place] = power * seconds**2 / 3 + wander
            noise[place, speed] = noise[speed, place] = power * seconds / 2
            noise[speed, speed] = power
        noise[_WIDTH, _WIDTH] = noise[_HEIGHT, _HEIGHT] = reshaping
        # What moves up or down the picture is going away or coming closer.
        noise[_GROWTH, _GROWTH] = (
            GROWTH + GROWTH_PER_SPEED * min(abs(self.velocity[1]) / size, 6)
        ) ** 2 * seconds
        self._state, self._covariance = predict(self._state, self._covariance, transition, noise)
        self._refresh()

    def correct(self, edges: Edges, doubts: Edges) -> None:
        noise = _IDENTITY[:4, :4] * np.square(doubts)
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
        self.edges, self.velocity = around((x, y), (max(width, 2), max(height, 2))), (x_speed, y_speed)
