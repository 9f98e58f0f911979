"""The model file: what it holds, reading and writing it, and whether it fits a scene."""

import re
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from vidtrack.errors import InputError
from vidtrack.reasoning.routines.grid import Grid
from vidtrack.scene import Scene, Zone
from vidtrack.scene.parts import Name
from vidtrack.settings.section import Section
from vidtrack.text.messages import problem, quoted
from vidtrack.text.toml import read_toml
from vidtrack.text.toml_writing import toml_key, toml_lines, toml_value

UNUSUAL = "unusual"  # in place of a routine's name
LONGEST_REACH = 6
MOST_STAGES = 1000  # of all routines together; the cost of a tick grows with the square

Chance = Annotated[float, Field(ge=0, le=1)]
Count = Annotated[int, Field(ge=0, le=10**12)]
Move = Annotated[float, Field(ge=-1e3, le=1e3)]
Place = Annotated[float, Field(ge=-1e5, le=1e5)]


class CellRow(NamedTuple):
    """The ticks of one step that began in one cell, and the mean move of the walking ones."""

    column: Count
    row: Count
    still: Count
    walking: Count
    dx: Move
    dy: Move


class Step(Section):
    origin: str
    destination: str
    journeys: Count
    end: float = Field(ge=0, le=0.99)  # the chance of ending, in each tick at the destination
    cells: tuple[CellRow, ...] = ()
    ways: tuple[tuple[Place, ...], ...] = ()  # some of its journeys: x, y, x, y... in cells, at each tick

    @model_validator(mode="after")
    def _ways_are_of_places(self) -> Self:
        if any(not way or len(way) % 2 for way in self.ways):
            raise ValueError("a way must be pairs of x and y; learn the model again")
        return self

    @property
    def name(self) -> str:
        return step_name(self.origin, self.destination)


class Stage(Section):
    """A step at one point of a routine."""

    start: Chance = 0
    end: Chance = 0
    next: dict[str, Chance] = Field(default_factory=dict)


class RoutineStages(Section):
    share: float = Field(default=1, gt=0, le=1)
    stages: dict[str, Stage] = Field(min_length=1)


class RoutineModel(Section):
    format: Literal[1]
    kind: Literal["routines"]
    tick: float = Field(ge=0.01, le=3600)  # seconds
    pace: float = Field(ge=0.001, le=LONGEST_REACH)  # cells a tick, at the usual walking speed
    reach: int = Field(ge=1, le=LONGEST_REACH)  # the most cells crossed in a tick
    noise: float = Field(ge=0.05, le=2)  # of an observation, in cells
    grid: Grid
    scene: Scene  # its units, floor and landmarks
    routines: dict[Name, RoutineStages] = Field(default_factory=dict)
    steps: tuple[Step, ...] = Field(min_length=1)

    @cached_property
    def coverage(self) -> dict[str, np.ndarray]:
        return {zone.name: self.grid.coverage(zone.polygon) for zone in self.scene.zones}

    @model_validator(mode="after")
    def _steps_are_in_the_scene(self) -> Self:
        if len({step.name for step in self.steps}) < len(self.steps):
            raise ValueError("two steps have the same name; remove one")
        for step in self.steps:
            for landmark in (step.origin, step.destination):
                if landmark not in self.coverage or not self.coverage[landmark].any():
                    raise ValueError(f"{quoted(landmark)} is no landmark on the grid; learn the model again")
            if any(cell.column >= self.grid.columns or cell.row >= self.grid.rows for cell in step.cells):
                raise ValueError(f"{quoted(step.name)} has a cell outside the grid; learn the model again")
        return self

    @model_validator(mode="after")
    def _routines_use_the_steps(self) -> Self:
        if sum(len(routine.stages) for routine in self.routines.values()) > MOST_STAGES:
            raise ValueError(f"the routines have over {MOST_STAGES} stages in all; remove some")
        steps = {step.name for step in self.steps}
        for name, routine in self.routines.items():
            if name == UNUSUAL:
                raise ValueError(f"{UNUSUAL!r} is kept for paths that fit nothing; rename that routine")
            if not any(stage.start for stage in routine.stages.values()):
                raise ValueError(f"the routine {quoted(name)} never starts; give one of its stages a start")
            for stage_key, stage in routine.stages.items():
                if step_of_stage(stage_key) not in steps:
                    raise ValueError(f"the routine {quoted(name)} has the unknown step {quoted(stage_key)}")
                if unknown := sorted(stage.next.keys() - routine.stages.keys()):
                    raise ValueError(f"the routine {quoted(name)} has no stage {quoted(unknown[0])}")
        return self


def step_name(origin: str, destination: str) -> str:
    return f"{origin}_to_{destination}"


def stage_name(step: str, use: int) -> str:
    """A routine may take a step more than once. A number at the end is never the step's own."""
    return step if use == 1 and step_of_stage(step) == step else f"{step}#{use}"


def step_of_stage(stage: str) -> str:
    return re.sub(r"#\d+$", "", stage)


def landmarks_of(scene: Scene) -> tuple[Zone, ...]:
    """Without their other roles, which a model has no use for."""
    return tuple(Zone(name=z.name, polygon=z.polygon, landmark=True) for z in scene.zones if z.landmark)


class _Heading(Section, extra="ignore"):
    kind: Any = None


def load_model(path: Path) -> RoutineModel:
    try:
        return read_toml(path, RoutineModel)
    except InputError:
        if read_toml(path, _Heading).kind == "routines":
            raise
    raise problem(path, None, "is not a model of routines; make one with vidtrack learn routines")


def scene_for(model: RoutineModel, scene: Scene, path: Path) -> Scene:
    """The scene to locate tracks in: the model's own, with the given floor if there is one."""
    if scene.zones and (cause := _misfit(model, scene)):
        remedy = "use the scene that it was learned with, or learn it again"
        raise problem(path, None, f"does not fit the scene: {cause}; {remedy}")
    return model.scene.model_copy(update={"floor": scene.floor or model.scene.floor})


def _misfit(model: RoutineModel, scene: Scene) -> str | None:
    if scene.units != model.scene.units:
        return f"its units are {model.scene.units}, not {scene.units}"
    landmarks = {zone.name: zone for zone in landmarks_of(scene)}
    for name, covered in model.coverage.items():
        if name not in landmarks:
            return f"the scene has no landmark {quoted(name)}"
        now = model.grid.coverage(landmarks[name].polygon)
        if np.minimum(now, covered).sum() < 0.5 * np.maximum(now, covered).sum():
            return f"the landmark {quoted(name)} has moved"
    if added := sorted(landmarks.keys() - model.coverage.keys()):
        return f"it does not know the landmark {quoted(added[0])}"
    return None


def model_text(model: RoutineModel) -> str:
    """TOML with a line for each stage and cell."""
    values = model.model_dump(mode="json", exclude_defaults=True)
    scene, routines, steps = (values.pop(key, {}) for key in ("scene", "routines", "steps"))
    zones = scene.pop("zones")
    parts = [
        "# Made by `vidtrack learn routines`. Times are seconds; pace, reach, noise and moves are in cells.",
        toml_lines(values),
        f"\n[scene]\n{toml_lines({'units': model.scene.units} | scene)}",
        *(f"\n[[scene.zones]]\n{toml_lines(zone)}" for zone in zones),
    ]
    for name, routine in routines.items():
        parts.append(f"\n[routines.{toml_key(name)}]\nshare = {model.routines[name].share}")
        parts.append(f"\n[routines.{toml_key(name)}.stages]\n{toml_lines(routine['stages'])}")
    for step in steps:
        tables = {"cells": ", ".join(CellRow._fields), "ways": "x and y at each tick"}
        rows = {key: "".join(f"  {toml_value(row)},\n" for row in step.pop(key, ())) for key in tables}
        parts.append(f"\n[[steps]]\n{toml_lines(step)}")
        parts += [f"{key} = [  # {columns}\n{rows[key]}]" for key, columns in tables.items() if rows[key]]
    return "\n".join(parts) + "\n"
