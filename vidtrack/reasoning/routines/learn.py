"""Fits a model to tracks: the grid, then the steps, then the routines."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from vidtrack.errors import InputError
from vidtrack.reasoning.routines.declared import declared_stages
from vidtrack.reasoning.routines.em import Example, fit_stages
from vidtrack.reasoning.routines.grid import MOST_CELLS, Grid
from vidtrack.reasoning.routines.hierarchy import Hierarchy
from vidtrack.reasoning.routines.model import (
    LONGEST_REACH,
    MOST_STAGES,
    CellRow,
    RoutineModel,
    RoutineStages,
    Stage,
    Step,
    landmarks_of,
    step_name,
    step_of_stage,
)
from vidtrack.reasoning.routines.paths import (
    Journey,
    Walk,
    at_ticks,
    cut_at_landmarks,
    noise_of,
    speed_of,
)
from vidtrack.scene import Scene, Zone

_CELLS = 2400  # in a grid whose cell size was not given
_PACE = 1.5  # cells a tick, where the tick was not given
_LEAST_NOISE = 0.25  # cells; sharper evidence would make a step over a cell's edge look like a leap
_STANDING = 0.35  # of the usual pace
_MOST_WAYS, _LONGEST_WAY = 100, 150  # of each step; ticks
_EVERY_PAIR_UP_TO = 12  # landmarks; with more, only steps that were seen or declared are kept


class Learned(NamedTuple):
    model: RoutineModel
    log_likelihoods: dict[str, list[float]]  # of each labelled routine's tracks, by round of EM


def learn_model(
    walks: Sequence[Walk],
    scene: Scene,
    declared: Mapping[str, Sequence[Sequence[str]]] | None = None,
    *,
    cell: float | None = None,
    tick: float | None = None,
) -> Learned:
    landmarks = landmarks_of(scene)
    walks = [walk for walk in walks if len(walk.times) > 2]
    if not any(np.ptp(walk.points, axis=0).any() for walk in walks):
        raise InputError("no track moves, so there is nothing to learn; give tracks that join landmarks")
    noise = noise_of(walks)
    speed = speed_of(walks, noise)
    interval = float(np.median(np.concatenate([np.diff(walk.times) for walk in walks])))
    grid = _grid_over(_extent(walks, landmarks, noise), cell, max(2 * noise, speed * (tick or interval) / 2))
    tick = tick or _rounded(min(max(_PACE * grid.cell / speed, interval, 0.01), 3600))
    pace, noise = speed * tick / grid.cell, noise / grid.cell
    if pace > LONGEST_REACH / 2:
        raise InputError(f"people cross {pace:.0f} cells in a tick; give a larger --cell or a shorter --tick")
    ticks = [at_ticks(walk, grid, tick, smoothing=1.5 * noise / pace) for walk in walks]
    journeys = cut_at_landmarks(ticks, grid, landmarks, pace, tick)
    pairs = _pairs(landmarks)
    stages = {name: declared_stages(name, ways, pairs) for name, ways in (declared or {}).items()}
    wanted = {step_of_stage(stage) for routine in stages.values() for stage in routine}
    model = RoutineModel(
        format=1,
        kind="routines",
        tick=tick,
        pace=_rounded(max(pace, 0.001)),
        reach=min(math.ceil(2 * pace + 1), LONGEST_REACH),
        noise=round(min(max(noise, _LEAST_NOISE), 2), 2),
        grid=grid,
        scene=scene.model_copy(update={"zones": landmarks, "lines": ()}),
        steps=_steps([j for each in journeys for j in each], wanted, landmarks, grid, pace),
    )
    examples: dict[str, list[Example]] = defaultdict(list)
    for walk, each, taken in zip(walks, ticks, journeys, strict=True):
        if walk.routine:
            examples[walk.routine].append(Example(each, taken))
    return _with_routines(model, stages, examples)


def _with_routines(
    model: RoutineModel, declared: Mapping[str, dict[str, Stage]], examples: Mapping[str, list[Example]]
) -> Learned:
    stages, histories = dict(declared), {}
    if examples:
        steps_alone = Hierarchy(model)
        for name, own in examples.items():
            stages[name], histories[name] = fit_stages(name, steps_alone, own, declared.get(name))
    if sum(map(len, stages.values())) > MOST_STAGES:
        raise InputError(f"the routines have over {MOST_STAGES} steps in all; give fewer or shorter ones")
    counts = {name: len(examples.get(name, ())) + 1 for name in stages}
    routines = {
        name: RoutineStages(share=_rounded(count / sum(counts.values())), stages=stages[name])
        for name, count in counts.items()
    }
    return Learned(model.model_copy(update={"routines": routines}), histories)


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")


def _extent(walks: Sequence[Walk], landmarks: Sequence[Zone], noise: float) -> np.ndarray:
    """Points that span the landmarks and the tracks, less noise and wild points such as near a horizon."""
    low, high = np.quantile(np.concatenate([walk.points for walk in walks]), [0.005, 0.995], axis=0)
    return np.vstack([low + noise, high - noise, *(zone.polygon for zone in landmarks)])


def _grid_over(points: np.ndarray, cell: float | None, least_cell: float) -> Grid:
    low, extent = points.min(axis=0), np.ptp(points, axis=0)
    cell = cell or _rounded(max(math.sqrt(extent.prod() / _CELLS), extent.max() / 100, least_cell))
    columns, rows = (max(math.ceil(min(length / cell, MOST_CELLS + 1) - 1e-6), 1) for length in extent)
    if columns * rows > MOST_CELLS:
        raise InputError(f"a cell of {cell:g} makes over {MOST_CELLS} cells; give a larger --cell")
    if max(columns, rows) < 3:
        raise InputError(f"a cell of {cell:g} cannot tell the landmarks apart; give a smaller --cell")
    return Grid(corner=tuple(low.round(6).tolist()), cell=cell, columns=columns, rows=rows)


def _pairs(landmarks: Sequence[Zone]) -> dict[str, tuple[str, str]]:
    return {step_name(a.name, b.name): (a.name, b.name) for a, b in permutations(landmarks, 2)}


def _steps(
    journeys: Sequence[Journey], wanted: set[str], landmarks: Sequence[Zone], grid: Grid, pace: float
) -> tuple[Step, ...]:
    if not journeys and not wanted:
        raise InputError(
            "no track goes from one landmark to another; check the scene's units and its landmark zones"
        )
    taken = defaultdict(list)
    for journey in journeys:
        taken[step_name(journey.origin, journey.destination)].append(journey)
    coverage = {zone.name: grid.coverage(zone.polygon) for zone in landmarks}
    return tuple(
        Step(
            origin=origin,
            destination=destination,
            journeys=len(taken[name]),
            end=_end_chance(taken[name], coverage[destination], grid),
            cells=_cell_rows(taken[name], grid, pace) if taken[name] else (),
            ways=_ways(taken[name]),
        )
        for name, (origin, destination) in _pairs(landmarks).items()
        if taken[name] or name in wanted or len(landmarks) <= _EVERY_PAIR_UP_TO
    )


def _end_chance(journeys: Sequence[Journey], at_destination: np.ndarray, grid: Grid) -> float:
    ticks_there = sum(at_destination[grid.cells_at(journey.places)].sum() for journey in journeys)
    went_on = sum(journey.continued for journey in journeys)
    return _rounded(min((went_on + 0.5) / (ticks_there + 5), 0.9))


def _ways(journeys: Sequence[Journey]) -> tuple[tuple[float, ...], ...]:
    chosen = np.linspace(0, len(journeys) - 1, min(len(journeys), _MOST_WAYS)).round().astype(int)
    ways = (journeys[index].places[:_LONGEST_WAY].clip(-1e5, 1e5).round(1) + 0 for index in chosen)
    return tuple(tuple(way.ravel().tolist()) for way in ways if len(way))


def _cell_rows(journeys: Sequence[Journey], grid: Grid, pace: float) -> tuple[CellRow, ...]:
    starts = np.concatenate([j.places[:-1][j.seen[:-1] & j.seen[1:]] for j in journeys])
    moves = np.concatenate([np.diff(j.places, axis=0)[j.seen[:-1] & j.seen[1:]] for j in journeys])
    cells, lengths = grid.cells_at(starts), np.linalg.norm(moves, axis=1) / pace
    rows = []
    for cell in np.unique(cells).tolist():
        here = (cells == cell) & (lengths < 4)  # anything faster is a tracking error
        walked = moves[here & (lengths >= _STANDING)]
        dx, dy = (walked.mean(axis=0).round(2) + 0).tolist() if len(walked) else (0.0, 0.0)
        row, column = divmod(cell, grid.columns)
        rows.append(CellRow(column, row, int(here.sum()) - len(walked), len(walked), dx, dy))
    return tuple(rows)
