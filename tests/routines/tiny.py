"""A random HHMM small enough to enumerate, and the enumeration, written without the product's algebra."""

from itertools import product
from statistics import NormalDist

import numpy as np

from vidtrack.reasoning.routines.grid import Grid
from vidtrack.reasoning.routines.hhmm import Hhmm

CELLS, STAGES = 3, 4  # two of the stages share a step, and the last is wandering
WANDERING = STAGES - 1
STATES = list(product(range(CELLS), range(STAGES)))


def tiny_hhmm(seed):
    rng = np.random.default_rng(seed)

    def chances(*shape, allowed=1, axis=-1):
        weights = rng.uniform(0.05, 1, shape) * allowed
        return weights / weights.sum(axis=axis, keepdims=True)

    neighbours = np.array([[-1, 0, 1], [0, 1, 2], [1, 2, -1]])
    purposeful = np.arange(STAGES) != WANDERING
    return Hhmm(
        grid=Grid(corner=(0, 0), cell=1, columns=CELLS, rows=1),
        noise=0.7,
        step_of=np.array([0, 1, 0, 2]),
        neighbours=neighbours,
        moves=chances(CELLS, 3, 3, allowed=neighbours[..., None] >= 0, axis=1).astype(np.float32),
        ends=rng.uniform(0.1, 0.9, (CELLS, STAGES)) * purposeful,
        follow=chances(STAGES, STAGES, allowed=purposeful),
        first=chances(CELLS, STAGES, axis=None),
        rejoin=chances(CELLS, STAGES, allowed=purposeful),
        stray=0.1,
        resume=0.3,
        jump=0.05,
    )


def density(hhmm, place, cell):
    if place is None:
        return 1.0
    x, y = NormalDist(place[0], hhmm.noise), NormalDist(place[1], hhmm.noise)
    return (x.cdf(cell + 0.5) - x.cdf(cell - 0.5)) * (y.cdf(0.5) - y.cdf(-0.5))


def move_chance(hhmm, cell, stage, to):
    walked = sum(hhmm.moves[cell, m, hhmm.step_of[stage]] for m in range(3) if hhmm.neighbours[cell, m] == to)
    return (1 - hhmm.jump) * float(walked) + hhmm.jump / CELLS


def transition(hhmm, before, after):
    (cell, stage), (to, final) = before, after
    total = 0.0
    for ended, handed in product((False, True), range(STAGES)):
        end = hhmm.ends[cell, stage]
        chance = end * hhmm.follow[stage, handed] if ended else (1 - end) * (handed == stage)
        if handed == WANDERING:
            chance *= 1 - hhmm.resume if final == WANDERING else hhmm.resume * hhmm.rejoin[cell, final]
        else:
            chance *= hhmm.stray if final == WANDERING else (1 - hhmm.stray) * (final == handed)
        total += chance
    return total * move_chance(hhmm, cell, final, to)


def joint_by_enumeration(hhmm, places):
    """P(last cell, last stage, all the observations), from a table with an entry for every history."""
    step = np.array([[transition(hhmm, a, b) for b in STATES] for a in STATES])
    seen = [np.array([density(hhmm, place, cell) for cell, _ in STATES]) for place in places]
    histories = hhmm.first.ravel() * seen[0]
    for each in seen[1:]:
        histories = histories[..., None] * step * each
    return histories.reshape(-1, CELLS, STAGES).sum(axis=0)
