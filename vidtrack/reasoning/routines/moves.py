"""Turns the few moves that were counted for each step into a chance for every move from every cell.

Steps differ in where they head and where they stand still. Speed belongs to the place and the person,
so all steps share it: otherwise one slow walker would make a rare step the answer for all slow walkers.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter

from vidtrack.reasoning.routines.grid import Grid
from vidtrack.reasoning.routines.model import RoutineModel, Step

_NEARBY = (0.5, 1.0)  # the range of cells over which counts are blurred; more where the grid is fine
# Weights are in ticks of the step's own, and so say how soon its own data prevails.
_SAME_GOAL_WEIGHT = 0.1  # of a tick of any step that leads to the same landmark
_REVERSED_WEIGHT = 0.2  # of a tick of the opposite step, played backwards
_STRAIGHT_WEIGHT = 0.5  # of the guess that people walk straight to their goal
_USUAL_PACE_WEIGHT = 10.0  # of the guess that they walk here as fast as elsewhere
_ALONG, _ACROSS = 0.4, 0.2  # the spread of a move, relative to its length
_ROUNDING = 1 / 6  # the variance that a move gains when both of its ends are rounded to cells
_PAUSE = 0.1  # the least chance of standing still; the same for wanderers, so a pause says little
_ERRATIC = 0.05  # the share of any step's moves that are like a wanderer's

STILL, WALKING, MOVED, LENGTH = 0, 1, slice(2, 4), 4  # the columns of a step's sums


class Motion(NamedTuple):
    """The last step is wandering."""

    neighbours: np.ndarray  # (cells, moves)
    moves: np.ndarray  # (cells, moves, steps + 1)
    presence: np.ndarray  # (cells, steps + 1): where people on each step are found


def smoothed_motion(model: RoutineModel) -> Motion:
    grid = model.grid
    offsets, neighbours = _neighbourhood(grid, model.reach)
    on_grid, standing = neighbours >= 0, (offsets == 0).all(axis=1)
    blur = float(np.clip(model.pace * 2 / 3, *_NEARBY))
    sums = {(step.origin, step.destination): _nearby_sums(step, grid, blur) for step in model.steps}
    towards = {name: sum(s for (_, goal), s in sums.items() if goal == name) for name in model.coverage}
    pace = _local_pace(np.sum(list(sums.values()), axis=0), model.pace)
    aimless = _chances(np.square(offsets).sum(axis=1) / (pace**2 + _ROUNDING), on_grid)

    moves = np.empty((*neighbours.shape, len(sums) + 1), np.float32)
    presence = np.ones((grid.count, len(sums) + 1))
    for index, ((origin, goal), own) in enumerate(sums.items()):
        pooled = own + _SAME_GOAL_WEIGHT * (towards[goal] - own)
        if (goal, origin) in sums:
            pooled[:, MOVED] -= _REVERSED_WEIGHT * sums[goal, origin][:, MOVED]
        straight = _unit(_middle(goal, model) - grid.centres())
        heading = _unit(pooled[:, MOVED] + _STRAIGHT_WEIGHT * pace * straight)
        walking = (1 - _ERRATIC) * _chances(_surprise(offsets, heading, pace), on_grid) + _ERRATIC * aimless
        still = _still(pooled, model.coverage[goal])
        moves[..., index] = still * standing + (1 - still) * walking
        presence[:, index] = own[:, STILL] + own[:, WALKING] + 2 * _corridor(origin, goal, model)
    moves[..., -1] = _PAUSE * standing + (1 - _PAUSE) * aimless
    return Motion(neighbours, moves, presence / presence.sum(axis=0))


def _neighbourhood(grid: Grid, reach: int) -> tuple[np.ndarray, np.ndarray]:
    """Every move as (dx, dy), and the cell that it leads to from each cell."""
    span = np.arange(-reach, reach + 1)
    offsets = np.stack(np.meshgrid(span, span), axis=-1).reshape(-1, 2)
    offsets = offsets[np.linalg.norm(offsets, axis=1) <= reach + 0.5]
    reached = grid.centres()[:, None] + offsets
    on_grid = ((reached >= 0) & (reached < (grid.columns, grid.rows))).all(axis=2)
    return offsets, np.where(on_grid, reached[..., 1] * grid.columns + reached[..., 0], -1)


def _nearby_sums(step: Step, grid: Grid, blur: float) -> np.ndarray:
    sums = np.zeros((grid.rows, grid.columns, 5))
    for column, row, still, walking, dx, dy in step.cells:
        sums[row, column] += (still, walking, walking * dx, walking * dy, walking * np.hypot(dx, dy))
    blurred = gaussian_filter(sums, blur, mode="constant", axes=(0, 1)) * (2 * np.pi * blur**2)
    return blurred.reshape(grid.count, -1)


def _local_pace(sums: np.ndarray, usual: float) -> np.ndarray:
    return ((sums[:, LENGTH] + _USUAL_PACE_WEIGHT * usual) / (sums[:, WALKING] + _USUAL_PACE_WEIGHT))[:, None]


def _unit(vectors: np.ndarray) -> np.ndarray:
    angles = np.arctan2(vectors[:, 1], vectors[:, 0])
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _surprise(offsets: np.ndarray, heading: np.ndarray, pace: np.ndarray) -> np.ndarray:
    """The squared Mahalanobis distance of each move from the expected one."""
    along, across = heading @ offsets.T - pace, (heading[:, ::-1] * (-1, 1)) @ offsets.T
    return along**2 / ((_ALONG * pace) ** 2 + _ROUNDING) + across**2 / ((_ACROSS * pace) ** 2 + _ROUNDING)


def _chances(surprise: np.ndarray, on_grid: np.ndarray) -> np.ndarray:
    weights = on_grid * np.exp(-np.minimum(surprise, 100) / 2)
    return weights / weights.sum(axis=1, keepdims=True)


def _still(sums: np.ndarray, at_goal: np.ndarray) -> np.ndarray:
    """The chance of standing in each cell. Without data, people are taken to linger at their goal."""
    guess = np.maximum(0.8 * at_goal, _PAUSE)
    return np.maximum((sums[:, STILL] + guess) / (sums[:, STILL] + sums[:, WALKING] + 1), _PAUSE)[:, None]


def _middle(landmark: str, model: RoutineModel) -> np.ndarray:
    return np.average(model.grid.centres(), axis=0, weights=model.coverage[landmark])


def _corridor(origin: str, goal: str, model: RoutineModel) -> np.ndarray:
    """1 on the straight way between two landmarks and in them, and falling away from it."""
    start, end = _middle(origin, model), _middle(goal, model)
    way, centres = end - start, model.grid.centres() - start
    along = np.clip(centres @ way / max(way @ way, 1e-9), 0, 1)
    near = 1 / (1 + np.square(centres - along[:, None] * way).sum(axis=1))
    return np.maximum(near, np.maximum(model.coverage[origin], model.coverage[goal]))
