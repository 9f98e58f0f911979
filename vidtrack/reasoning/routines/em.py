"""Learns the order of a routine's steps by EM, from tracks labelled with nothing but the routine.

Which step a person is on, and when it ends, stay hidden. The steps' own moves are held fixed.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.routines.grid import Evidence
from vidtrack.reasoning.routines.hierarchy import Hierarchy, stage_arrays
from vidtrack.reasoning.routines.kernels import gather, spread
from vidtrack.reasoning.routines.model import Stage, stage_name, step_name, step_of_stage
from vidtrack.reasoning.routines.paths import Journey, Ticks

_MOST_ROUNDS = 30
_CONVERGED = 0.01  # gain in log likelihood per track
_NEGLIGIBLE = 0.005  # a chance that is left out of the model


class Example(NamedTuple):
    """A track that is labelled with the routine."""

    ticks: Ticks
    journeys: Sequence[Journey]


class Order(NamedTuple):
    """What EM fits. As counts, the same three hold how often each is expected to have happened."""

    start: np.ndarray  # (stages,)
    next: np.ndarray  # (stages, stages)
    end: np.ndarray  # (stages,)


class Steps(NamedTuple):
    """What EM holds fixed."""

    begins: np.ndarray  # (cells, stages): where a track that opens with each stage is first seen
    ends: np.ndarray  # (cells, stages)
    motion: tuple[np.ndarray, np.ndarray, np.ndarray, float]  # the last arguments of `spread`


def fit_stages(
    routine: str,
    steps_alone: Hierarchy,
    examples: Sequence[Example],
    declared: Mapping[str, Stage] | None,
) -> tuple[dict[str, Stage], list[float]]:
    """The routine's stages, and the log likelihood before each round. Declared stages keep their shape."""
    taken = {stage_name(step_name(j.origin, j.destination), 1): j for _, own in examples for j in own}
    if not declared and not taken:
        raise InputError(f"no track labelled {routine!r} goes from one landmark to another; label others")
    stages = declared or {
        name: Stage(start=1, end=1, next={on: 1 for on in taken if taken[on].origin == journey.destination})
        for name, journey in taken.items()
    }
    hhmm = steps_alone.hhmm
    step_of = np.array([steps_alone.steps.index(step_of_stage(name)) for name in stages])
    begins = hhmm.first[:, step_of] / hhmm.first[:, step_of].sum(axis=0)
    steps = Steps(begins, hhmm.ends[:, step_of], (hhmm.neighbours, hhmm.moves, step_of, hhmm.jump))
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
        parts = zip(*(counts for _, counts in expected), strict=True)
        start, following, end = (np.sum(part, axis=0) for part in parts)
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
    forward, scales = _forward(order, steps, track)
    closing = float((forward[-1] @ order.end).sum())
    if closing < 1e-200:
        return None
    cells, ends = track.cells, steps.ends[track.cells]
    scaled, backward = track.density / scales[:, None], order.end / closing
    handed = np.empty_like(forward[1:])  # the backward message, once the next stage has been chosen
    for t in reversed(range(len(handed))):
        handed[t] = gather(cells[t], backward * scaled[t + 1, :, None], cells[t + 1], *steps.motion)
        backward = handed[t] + ends[t] * (handed[t] @ order.next.T - handed[t])
    counts = Order(
        (forward[0] * backward).sum(axis=0),
        order.next * np.tensordot((forward * ends)[:-1], handed, ((0, 1), (0, 1))),
        forward[-1].sum(axis=0) * order.end / closing,
    )
    return float(np.log(scales).sum() + np.log(closing)), counts


def _forward(order: Order, steps: Steps, track: Evidence) -> tuple[np.ndarray, np.ndarray]:
    """The filtered belief at each tick, and each observation's likelihood given those before it."""
    cells, density = track
    forward, scales = np.empty((*cells.shape, len(order.start))), np.empty(len(cells))
    ends, change = steps.ends[cells], order.next - np.eye(len(order.start))
    predicted = steps.begins[cells[0]] * order.start
    for t in range(len(cells)):
        if t:
            handed = forward[t - 1] + (forward[t - 1] * ends[t - 1]) @ change
            predicted = spread(cells[t - 1], handed[None], cells[t], *steps.motion)[0]
        joint = predicted * density[t, :, None]
        scales[t] = max(joint.sum(), 1e-300)
        forward[t] = joint / scales[t]
    return forward, scales


def _named(order: Order, names: Sequence[str]) -> dict[str, Stage]:
    """Without negligible chances, and without the stages that then cannot be reached."""
    start, following, end = (np.where(part < _NEGLIGIBLE, 0, part).round(4) for part in order)
    kept = start > 0
    for _ in names:
        kept = kept | (following[kept] > 0).any(axis=0)
    return {
        names[i]: Stage(
            start=start[i],
            end=end[i],
            next={names[j]: following[i, j] for j in np.flatnonzero(following[i]).tolist()},
        )
        for i in np.flatnonzero(kept).tolist()
    }
