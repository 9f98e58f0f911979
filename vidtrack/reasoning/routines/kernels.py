"""The compiled loops of filtering and EM. The arrays are the fields of the same names in `Hhmm`."""

import numpy as np

from vidtrack.compiled import compiled


@compiled()
def stray_and_resume(
    mass: np.ndarray, cells: np.ndarray, rejoin: np.ndarray, stray: float, resume: float
) -> None:
    """Exchange mass, in place, between wandering and the other stages."""
    for belief in mass:
        for i, cell in enumerate(cells):
            here = belief[i]
            strayed, resumed = 0.0, resume * here[-1]
            for stage in range(len(here) - 1):
                strayed += stray * here[stage]
                here[stage] += resumed * rejoin[cell, stage] - stray * here[stage]
            here[-1] += strayed - resumed


@compiled()
def _slots(cells: np.ndarray, count: int) -> np.ndarray:
    """Each cell's index in `cells`, or -1. The extra last one answers for moves off the grid."""
    slots = np.full(count + 1, -1)
    for slot, cell in enumerate(cells):
        slots[cell] = slot
    return slots


@compiled(fastmath=True)
def spread(
    cells: np.ndarray,
    mass: np.ndarray,
    targets: np.ndarray,
    neighbours: np.ndarray,
    moves: np.ndarray,
    step_of: np.ndarray,
    jump: float,
) -> np.ndarray:
    """Move each belief's mass from `cells` to `targets`."""
    count, _, stages = mass.shape
    slots, moved = _slots(targets, len(neighbours)), np.empty((count, len(targets), stages))
    held, chance = np.zeros((count, len(cells))), np.empty(stages)
    for belief in range(count):
        chance[:] = 0.0
        for i in range(len(cells)):
            for stage in range(stages):
                held[belief, i] += mass[belief, i, stage]
                chance[stage] += mass[belief, i, stage] * (jump / len(neighbours))
        for j in range(len(targets)):
            for stage in range(stages):
                moved[belief, j, stage] = chance[stage]
    for i, cell in enumerate(cells):
        for move, neighbour in enumerate(neighbours[cell]):
            j = slots[neighbour]
            if j < 0:
                continue
            for stage in range(stages):
                chance[stage] = (1 - jump) * moves[cell, move, step_of[stage]]
            for belief in range(count):
                if held[belief, i]:
                    for stage in range(stages):
                        moved[belief, j, stage] += mass[belief, i, stage] * chance[stage]
    return moved


@compiled()
def gather(
    cells: np.ndarray,
    worth: np.ndarray,
    targets: np.ndarray,
    neighbours: np.ndarray,
    moves: np.ndarray,
    step_of: np.ndarray,
    jump: float,
) -> np.ndarray:
    """The reverse of `spread`: for each of `cells`, the expected `worth` of the target moved to."""
    slots, expected = _slots(targets, len(neighbours)), np.zeros((len(cells), len(step_of)))
    for i, cell in enumerate(cells):
        for j in range(len(targets)):
            for stage in range(len(step_of)):
                expected[i, stage] += worth[j, stage] * (jump / len(neighbours))
        for move, neighbour in enumerate(neighbours[cell]):
            j = slots[neighbour]
            if j >= 0:
                for stage, step in enumerate(step_of):
                    expected[i, stage] += (1 - jump) * moves[cell, move, step] * worth[j, stage]
    return expected
