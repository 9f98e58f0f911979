"""Learns the order of a routine's steps by EM, from tracks labelled with nothing but the routine.

Which step a person is on, and when it ends, stay hidden. The steps' own moves are held fixed.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from vidtrack.errors import InputError
from vidtrack.reasoning.routines.grid import Evidence
from vidtrack.reasoning.routines.hhmm import spread
from vidtrack.reasoning.routines.hierarchy import Hierarchy, stage_arrays
from vidtrack.reasoning.routines.model import Stage, step_name, step_of_stage
from vidtrack.reasoning.routines.paths import Journey, Ticks

_MOST_ROUNDS = 30
_CONVERGED = 0.01  # gain in log likelihood per track
_NEGLIGIBLE = 0.005  # a chance that is left out of the model


class Order(NamedTuple):
    """What EM fits. As counts, the same three hold how often each is expected to have happened."""

    start: np.ndarray  # (stages,)
    next: np.ndarray  # (stages, stages)
    end: np.ndarray  # (stages,)


class Steps(NamedTuple):
    """What EM holds fixed: the fields of the same names in `Hhmm`, and where each stage begins."""

    step_of: np.ndarray
    neighbours: np.ndarray
    moves: np.ndarray
    ends: np.ndarray
    begins: np.ndarray  # (cells, stages)
    jump: float


def fit_stages(
    routine: str,
    steps_alone: Hierarchy,
    examples: Sequence[tuple[Ticks, Sequence[Journey]]],
    declared: Mapping[str, Stage] | None,
) -> tuple[dict[str, Stage], list[float]]:
    """The routine's stages, and the log likelihood before each round. Declared stages keep their shape."""
    taken = {step_name(j.origin, j.destination): j for _, journeys in examples for j in journeys}
    if not declared and not taken:
        raise InputError(f"no track labelled {routine!r} goes from one landmark to another; label others")
    stages = declared or {
        name: Stage(start=1, end=1, next={on: 1 for on in taken if taken[on].origin == journey.destination})
        for name, journey in taken.items()
    }
    hhmm = steps_alone.hhmm
    step_of = np.array([steps_alone.steps.index(step_of_stage(name)) for name in stages])
    begins = hhmm.first[:, step_of] / hhmm.first[:, step_of].sum(axis=0)
    steps = Steps(step_of, hhmm.neighbours, hhmm.moves, hhmm.ends[:, step_of], begins, hhmm.jump)
    tracks = [hhmm.evidence(ticks.places[ticks.seen]) for ticks, _ in examples]
    order, history = maximise(Order(*stage_arrays(stages)), steps, tracks)
    if not np.isfinite(history[-1]):
        raise InputError(f"no track labelled {routine!r} can be following its declared steps; check both")
    return _named(order, list(stages)), history


def maximise(order: Order, steps: Steps, tracks: Sequence[Evidence]) -> tuple[Order, list[float]]:
    history: list[float] = []
    while len(history) < _MOST_ROUNDS:
        expected = [each for track in tracks if (each := expect(order, steps, track))]
        if not expected:
            return order, [-np.inf]
        history.append(sum(log_likelihood for log_likelihood, _ in expected))
        start, following, end = (sum(part) for part in zip(*(counts for _, counts in expected), strict=True))
        leaving = following.sum(axis=1) + end
        unused = leaving < 1e-9
        leaving[unused] = 1
        order = Order(
            start / start.sum(),
            np.where(unused[:, None], order.next, following / leaving[:, None]),
            np.where(unused, order.end, end / leaving),
        )
        if len(history) > 1 and history[-1] - history[-2] < _CONVERGED * len(tracks):
            break
    return order, history


def expect(order: Order, steps: Steps, track: Evidence) -> tuple[float, Order] | None:
    """One track's log likelihood and expected counts; None if the routine cannot produce it."""
    forward, scales = _forward(*order[:2], *steps, *track)
    closing = float((forward[-1] @ order.end).sum())
    if closing < 1e-200:
        return None
    start, following = _backward(
        order.next, order.end / closing, *steps[:4], steps.jump, *track, forward, scales
    )
    counts = Order(start, following, forward[-1].sum(axis=0) * order.end / closing)
    return float(np.log(scales).sum() + np.log(closing)), counts


@njit(cache=True, nogil=True)
def _forward(
    start: np.ndarray,
    following: np.ndarray,
    step_of: np.ndarray,
    neighbours: np.ndarray,
    moves: np.ndarray,
    ends: np.ndarray,
    begins: np.ndarray,
    jump: float,
    cells: np.ndarray,
    density: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    ticks, width = cells.shape
    forward, scales = np.empty((ticks, width, len(start))), np.empty(ticks)
    predicted = begins[cells[0]] * start
    for t in range(ticks):
        if t:
            done = forward[t - 1] * ends[cells[t - 1]]
            handed = (forward[t - 1] - done + done @ following).reshape(1, width, -1)
            predicted = spread(cells[t - 1], handed, cells[t], neighbours, moves, step_of, jump)[0]
        forward[t] = predicted * density[t].reshape(width, 1)
        scales[t] = max(forward[t].sum(), 1e-300)
        forward[t] /= scales[t]
    return forward, scales


@njit(cache=True, nogil=True)
def _backward(
    following: np.ndarray,
    closing: np.ndarray,
    step_of: np.ndarray,
    neighbours: np.ndarray,
    moves: np.ndarray,
    ends: np.ndarray,
    jump: float,
    cells: np.ndarray,
    density: np.ndarray,
    forward: np.ndarray,
    scales: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    ticks, width, stages = forward.shape
    backward, turns = np.ones((width, 1)) * closing, np.zeros((stages, stages))
    slot = np.empty(len(neighbours) + 1, np.int64)
    for t in range(ticks - 1, 0, -1):
        ahead = backward * density[t].reshape(width, 1) / scales[t]
        slot[:] = -1
        slot[cells[t]] = np.arange(width)
        before_move = np.ones((width, 1)) * ahead.sum(axis=0) * (jump / len(neighbours))
        for i, cell in enumerate(cells[t - 1]):
            for move, neighbour in enumerate(neighbours[cell]):
                if slot[neighbour] >= 0:
                    for stage in range(stages):
                        chance = (1 - jump) * moves[cell, move, step_of[stage]]
                        before_move[i, stage] += chance * ahead[slot[neighbour], stage]
        ending = ends[cells[t - 1]]
        turns += (forward[t - 1] * ending).T @ before_move * following
        backward = (1 - ending) * before_move + ending * (before_move @ following.T)
    return (forward[0] * backward).sum(axis=0), turns


def _named(order: Order, names: Sequence[str]) -> dict[str, Stage]:
    """Without negligible chances, and without the stages that then cannot be reached."""
    start, following, end = (np.where(part < _NEGLIGIBLE, 0, part).round(4) for part in order)
    kept = start > 0
    for _ in names:
        kept = kept | (following[kept] > 0).any(axis=0)
    return {
        names[i]: Stage(
            start=start[i], end=end[i], next={names[j]: following[i, j] for j in np.flatnonzero(following[i])}
        )
        for i in np.flatnonzero(kept)
    }
