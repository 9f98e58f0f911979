"""Joins a model's routines, its steps and wandering into one HHMM, and reads answers from its stages."""

import math
from collections.abc import Mapping
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from vidtrack.reasoning.routines.hhmm import Hhmm
from vidtrack.reasoning.routines.model import UNUSUAL, RoutineModel, Stage, step_of_stage
from vidtrack.reasoning.routines.moves import smoothed_motion
from vidtrack.reasoning.routines.ways import Ways

_UNSEEN_STEP = 0.2  # journeys credited to every step, so that none is impossible
_OUTSIDE_ROUTINES = 0.05  # how often a routine's step is taken outside it, relative to within
_DEVIATION = 0.03  # the chance, after each step, of a turn that the routine does not list
_MID_STEP = 0.1  # the share of people who are first seen part of the way through
_STEPS_AHEAD = 7  # the most steps that they are taken to have finished
_WANDERERS = 0.02  # the share of people who are wandering when first seen
_STRAYS_PER_SECOND = 0.002
_RESUMES_PER_SECOND = 0.05
_JUMP = 1e-4


class Reading(NamedTuple):
    step: str
    step_probability: float
    routine: str | None
    routine_probability: float | None
    chances: Mapping[str, float]  # of every routine, and last of being unusual


class Hierarchy:
    """The stages are those of each routine, then every step outside any routine, then wandering."""

    def __init__(self, model: RoutineModel) -> None:
        self.model = model
        self.steps = [step.name for step in model.steps]
        self.routines: list[str | None] = [*model.routines, None, UNUSUAL]
        index = {name: i for i, name in enumerate(self.steps)}
        listed = [
            (r, index[step_of_stage(name)])
            for r, routine in enumerate(model.routines.values())
            for name in routine.stages
        ]
        in_routines = {step for _, step in listed}
        unusual = len(self.routines) - 1
        loose = [
            (unusual - 1 if step.journeys or i in in_routines else unusual, i)
            for i, step in enumerate(model.steps)
        ]
        self._routine_of, self._step_of = np.array([*listed, *loose, (unusual, len(index))]).T
        self._loose = slice(len(listed), -1)
        self.hhmm, self.ways = self._assemble(), Ways(model)

    def read(self, stages: np.ndarray, recent: np.ndarray | None = None) -> Reading:
        """The most probable step and routine, given each stage's chance and the last few ticks' places."""
        steps = np.bincount(self._step_of, stages)[:-1]
        steps = np.minimum(steps if recent is None else self.ways.refined(steps, recent), 1)
        routines = np.minimum(np.bincount(self._routine_of, stages), 1)
        step, routine = steps.argmax(), routines.argmax()
        name = self.routines[routine]
        chances = {n: chance for n, chance in zip(self.routines, routines.tolist(), strict=True) if n}
        return Reading(self.steps[step], float(steps[step]), name, chances[name] if name else None, chances)

    def _assemble(self) -> Hhmm:
        model, step_of = self.model, self._step_of
        motion, nowhere = smoothed_motion(model), np.zeros(model.grid.count)
        ends = [step.end * model.coverage[step.destination] for step in model.steps]
        origins = [model.coverage[step.origin] for step in model.steps]
        start, follow = self._order()
        presence = motion.presence[:, step_of]
        at_origin = presence * np.column_stack([*origins, nowhere])[:, step_of]
        at_origin[:, :-1] /= at_origin[:, :-1].sum(axis=0)
        under_way = presence * _share(
            np.sum(list(accumulate([follow] * _STEPS_AHEAD, np.matmul, initial=start)), axis=0)
        )
        first = (1 - _WANDERERS) * ((1 - _MID_STEP) * start * at_origin + _MID_STEP * under_way)
        first[:, -1] = _WANDERERS * presence[:, -1]
        return Hhmm(
            grid=model.grid,
            noise=model.noise,
            step_of=np.ascontiguousarray(step_of),
            neighbours=motion.neighbours,
            moves=motion.moves,
            ends=np.column_stack([*ends, nowhere]).take(step_of, axis=1),
            follow=follow,
            first=first,
            rejoin=np.ascontiguousarray(_share(under_way)),
            stray=-math.expm1(-_STRAYS_PER_SECOND * model.tick),
            resume=-math.expm1(-_RESUMES_PER_SECOND * model.tick),
            jump=_JUMP,
        )

    def _order(self) -> tuple[np.ndarray, np.ndarray]:
        """The chance that each stage comes first, and that it follows each other stage."""
        count = len(self._step_of)
        steps = [self.model.steps[i] for i in self._step_of[:-1]]
        joins = np.zeros((count, count), bool)
        joins[:-1, :-1] = np.equal.outer([s.destination for s in steps], [s.origin for s in steps])
        opening, closing = np.zeros((2, count))
        listed, within = np.zeros((2, count, count))
        for r, routine in enumerate(self.model.routines.values()):
            own = np.flatnonzero(self._routine_of == r)
            start, listed[np.ix_(own, own)], closing[own] = stage_arrays(routine.stages)
            opening[own], within[np.ix_(own, own)] = routine.share * start, 1
        closing[self._loose] = 1
        start = self._fresh_starts(opening)
        afresh = _share(joins * start)
        loosely = _share(joins * (within.diagonal() == 0))
        deviating = _share(_share(joins * within) + afresh / 2 + loosely / 2)
        follow = _share((1 - _DEVIATION) * (listed + closing[:, None] * afresh) + _DEVIATION * deviating)
        dead_ends = np.flatnonzero(follow.sum(axis=1) == 0)
        follow[dead_ends, dead_ends] = 1
        return start, follow

    def _fresh_starts(self, opening: np.ndarray) -> np.ndarray:
        """Each step is as likely as it was common. The routines that open with it share it out."""
        journeys = np.array([*(step.journeys + _UNSEEN_STEP for step in self.model.steps), 0])
        opened = np.bincount(self._step_of, opening)
        start = opening * ((journeys + 1) / np.maximum(opened, 1e-12))[self._step_of]
        start[self._loose] = journeys[:-1]
        start[self._loose.start + self._step_of[: self._loose.start]] *= _OUTSIDE_ROUTINES
        return _share(start)


def stage_arrays(stages: Mapping[str, Stage]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The chances that a routine starts with each stage, goes from each to each, and ends after each."""
    start = np.array([stage.start for stage in stages.values()])
    rows = _share(np.array([[*(s.next.get(name, 0.0) for name in stages), s.end] for s in stages.values()]))
    return _share(start), rows[:, :-1], rows[:, -1]


def _share(weights: np.ndarray) -> np.ndarray:
    """Scaled to sum to one along the last axis, unless all are zero."""
    total = weights.sum(axis=-1, keepdims=True)
    return weights / np.where(total > 0, total, 1)
