"""The hierarchical HMM as arrays, and the exact operations on a belief that both filters share.

A *stage* is a step at one point of one routine, so the state (routine, step, cell) is (stage, cell).
Stages that take the same step share its moves. The last stage is wandering, which has no goal.
One tick is: the end node decides whether the step is over; if so, the routine picks the next stage;
the person may stray into wandering or return from it; the stage's step moves them; they are observed.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from vidtrack.reasoning.routines.grid import Evidence, Grid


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
        _stray_and_resume(mass, beliefs.cells, self.rejoin, self.stray, self.resume)
        return Beliefs(beliefs.cells, mass)

    def move(self, beliefs: Beliefs, targets: np.ndarray) -> Beliefs:
        """The mass that each stage's step brings to the target cells."""
        mass = spread(*beliefs, targets, self.neighbours, self.moves, self.step_of, self.jump)
        return Beliefs(targets, mass)

    def within_reach(self, cells: np.ndarray) -> np.ndarray:
        reached = np.unique(self.neighbours[cells])
        return reached[reached >= 0]


@njit(cache=True, nogil=True)
def _stray_and_resume(
    mass: np.ndarray, cells: np.ndarray, rejoin: np.ndarray, stray: float, resume: float
) -> None:
    for belief in mass:
        for i, cell in enumerate(cells):
            here = belief[i]
            strayed, resumed = 0.0, resume * here[-1]
            for stage in range(len(here) - 1):
                strayed += stray * here[stage]
                here[stage] += resumed * rejoin[cell, stage] - stray * here[stage]
            here[-1] += strayed - resumed


@njit(cache=True, nogil=True)
def spread(
    cells: np.ndarray,
    mass: np.ndarray,
    targets: np.ndarray,
    neighbours: np.ndarray,
    moves: np.ndarray,
    step_of: np.ndarray,
    jump: float,
) -> np.ndarray:
    count, _, stages = mass.shape
    slot = np.full(len(neighbours) + 1, -1)  # the extra one answers for moves off the grid
    slot[targets] = np.arange(len(targets))
    moved, chance = np.zeros((count, len(targets), stages)), np.empty(stages)
    for i, cell in enumerate(cells):
        held = np.flatnonzero(mass[:, i].sum(axis=1))
        for move, neighbour in enumerate(neighbours[cell]):
            j = slot[neighbour]
            if j < 0:
                continue
            for stage in range(stages):
                chance[stage] = (1 - jump) * moves[cell, move, step_of[stage]]
            for belief in held:
                for stage in range(stages):
                    moved[belief, j, stage] += mass[belief, i, stage] * chance[stage]
    if jump:
        for belief in range(count):
            moved[belief] += mass[belief].sum(axis=0) * (jump / len(neighbours))
    return moved
