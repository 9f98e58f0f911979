"""The ways that people took, as evidence finer than a cell: where in it someone is, and their velocity.

The HHMM keeps one heading for each step in a cell, and counts every tick's move as news. It is good at
saying where a step began. Where the step leads is better told by the journeys that passed here like this.
"""

import numpy as np

from vidtrack.compiled import compiled, indices
from vidtrack.reasoning.routines.model import RoutineModel

STRIDE = 1.0  # seconds over which a velocity is measured
_PLACE, _HEADING, _SPEED = 0.4, 0.15, 0.5  # sigmas: in strides, radians and log speed
_CRAWL = 0.25  # of the usual pace; headings fade below it
_SAME_GOAL = 0.01  # the worth of a way that leads to the step's destination from elsewhere
_UNSEEN = 1e-4  # of a way like none of those kept, against one that matches exactly
_HHMM_POWER = 0.25


class Ways:
    def __init__(self, model: RoutineModel) -> None:
        self.lag = max(round(STRIDE / model.tick), 1)
        self._pace, stride = model.pace, model.pace * self.lag
        self._sigmas = np.hypot(_PLACE * stride, model.noise), np.hypot(_HEADING, model.noise / stride)
        ways = [np.reshape(way, (-1, 2)) for step in model.steps for way in step.ways]
        states = np.vstack([np.zeros((0, 5)), *map(self._states_along, ways)])
        self._states = np.ascontiguousarray(states.T, np.float32)
        self._ends = np.cumsum([len(way) for way in ways], dtype=np.int64)
        kept, journeys = np.array([(len(step.ways), step.journeys) for step in model.steps]).T
        self._step_of = np.repeat(np.arange(len(kept)), kept)
        self._worth, self._counts = journeys / np.maximum(kept, 1), journeys + 1.0
        origin_of, self._goal_of = (
            np.unique([getattr(step, end) for step in model.steps], return_inverse=True)[1]
            for end in ("origin", "destination")
        )
        # The ways say nothing of a step that nobody took, so it keeps its chance.
        self._rivals = np.where(kept > 0, origin_of, len(kept) + np.arange(len(kept)))

    def refined(self, chances: np.ndarray, recent: np.ndarray) -> np.ndarray:
        """The chance of each step, shared out anew among those of one origin. `recent` is a place a tick."""
        if not len(self._ends) or len(recent) < 2:
            return chances
        alike = _likeness(self._states, self._ends, self._states_along(recent)[-1].astype(np.float32))
        own = np.bincount(self._step_of, alike, len(chances)) * self._worth
        support = own + _SAME_GOAL * np.bincount(self._goal_of, own)[self._goal_of] + _UNSEEN * self._counts
        weights = support * (chances / self._counts) ** _HHMM_POWER + 1e-300
        return (
            weights
            * (np.bincount(self._rivals, chances) / np.bincount(self._rivals, weights).clip(1e-300))[
                self._rivals
            ]
        )

    def _states_along(self, places: np.ndarray) -> np.ndarray:
        """For each tick: place, heading and log speed, in sigmas."""
        ticks = np.arange(len(places))
        before = np.maximum(ticks - self.lag, 0)
        velocity = (places - places[before]) / (self._pace * np.maximum(ticks - before, 1))[:, None]
        speed = np.hypot(*velocity.T)
        heading = velocity / np.hypot(speed, _CRAWL)[:, None]
        place_sigma, heading_sigma = self._sigmas
        return np.column_stack(
            [places / place_sigma, heading / heading_sigma, np.log(speed + _CRAWL) / _SPEED]
        )


@compiled(fastmath=True)
def _likeness(states: np.ndarray, ends: np.ndarray, state: np.ndarray) -> np.ndarray:
    """For each way, a kernel with heavy tails at its nearest state. `states` has a row for each axis."""
    squares = np.zeros(states.shape[1], np.float32)
    for axis in range(len(state)):
        values, own = states[axis], state[axis]
        for i in range(len(squares)):
            squares[i] += (values[i] - own) * (values[i] - own)
    alike, start = np.empty(len(ends)), 0
    for way, end in enumerate(ends):
        least = np.float32(1e30)
        for i in indices(start, end):
            least = min(least, squares[i])
        alike[way], start = (1 + least / 4) ** -4, end
    return alike
