"""The hierarchical HMM as arrays, and the exact operations on a belief that both filters share.

A *stage* is a step at one point of one routine, so the state (routine, step, cell) is (stage, cell).
Stages that take the same step share its moves. The last stage is wandering, which has no goal.
One tick is: the end node decides whether the step is over; if so, the routine picks the next stage;
the person may stray into wandering or return from it; the stage's step moves them; they are observed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.routines.grid import Evidence, Grid
from vidtrack.reasoning.routines.kernels import spread, stray_and_resume


class Beliefs(NamedTuple):
    """Several distributions over (cell, stage), all of them zero outside `cells`."""

    cells: np.ndarray  # (k,)
    mass: np.ndarray  # (beliefs, k, stages)


@dataclass(frozen=True, kw_only=True)
class Hhmm:
    grid: Grid
    noise: float  # of an observation, in cells
    step_of: np.ndarray  # (stages,)
    neighbours: np.ndarray  # (cells, moves): where each move leads; -1 off the grid
    moves: np.ndarray  # (cells, moves, steps): the chance of each move
    ends: np.ndarray  # (cells, stages): the chance that the step ends here
    follow: np.ndarray  # (stages, stages): the next stage, once the step has ended
    first: np.ndarray  # (cells, stages): where and how a person is first seen
    rejoin: np.ndarray  # (cells, stages): the stage that a wanderer takes up here
    stray: float  # the chance, each tick, of starting to wander
    resume: float  # and of ceasing to
    jump: float  # and of turning up in any cell at all, as after a tracking error

    def evidence(self, places: np.ndarray) -> Evidence:
        return self.grid.evidence(places, self.noise)

    def appear(self, cells: np.ndarray) -> Beliefs:
        return Beliefs(cells, self.first[cells][None])

    def end_chance(self, beliefs: Beliefs) -> np.ndarray:
        return np.einsum("bcs,cs->b", beliefs.mass, self.ends[beliefs.cells])

    def hand_over(self, beliefs: Beliefs, ended: np.ndarray | None = None) -> Beliefs:
        """Choose the next stage: given each belief's end node, or else summing over it."""
        done = beliefs.mass * self.ends[beliefs.cells]
        mass = beliefs.mass - done
        if ended is None:
            mass += done @ self.follow
        else:
            mass[ended] = done[ended] @ self.follow
            mass /= mass.sum(axis=(1, 2), keepdims=True)
        stray_and_resume(mass, beliefs.cells, self.rejoin, self.stray, self.resume)
        return Beliefs(beliefs.cells, mass)

    def move(self, beliefs: Beliefs, targets: np.ndarray) -> Beliefs:
        """The mass that each stage's step brings to the target cells."""
        mass = spread(*beliefs, targets, self.neighbours, self.moves, self.step_of, self.jump)
        return Beliefs(targets, mass)

    def within_reach(self, cells: np.ndarray) -> np.ndarray:
        reached = np.unique(self.neighbours[cells])
        return reached[reached >= 0]
