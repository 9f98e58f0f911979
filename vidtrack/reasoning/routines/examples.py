"""Reads what `vidtrack learn routines` is given: tracks, their labels, and declared routines."""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field

from vidtrack.reasoning.routines.model import UNUSUAL
from vidtrack.reasoning.routines.paths import FORGET_AFTER, Walk
from vidtrack.reasoning.routines.places import observations_in
from vidtrack.scene import Scene
from vidtrack.scene.parts import Name
from vidtrack.settings.section import Section
from vidtrack.tables.table import read_table
from vidtrack.tables.tracks import read_tracks
from vidtrack.text.messages import problem, quoted
from vidtrack.text.toml import read_toml
from vidtrack.text.validation import validated

_RESERVED = f"{UNUSUAL!r} is kept for paths that fit nothing; give the routine another name"


def _as_ways(value: Any) -> Any:
    return [value] if isinstance(value, list) and all(isinstance(step, str) for step in value) else value


Way = Annotated[list[Name], Field(min_length=1, max_length=100)]
Ways = Annotated[list[Way], BeforeValidator(_as_ways), Field(max_length=100)]


class _Declared(Section):
    format: Literal[1] = 1
    routines: dict[Name, Ways] = Field(min_length=1)


class _Named(Section):
    routine: Name


class _Label(NamedTuple):
    id: str
    routine: str
    start: float
    end: float
    line: int


def read_declared(path: Path) -> dict[str, list[list[str]]]:
    """Each routine's ways: one sequence of steps, or several."""
    routines = read_toml(path, _Declared).routines
    if UNUSUAL in routines:
        raise problem(path, None, _RESERVED)
    return routines


def read_walks(tracks: Path, labels: Path | None, scene: Scene, fps: float | None = None) -> list[Walk]:
    """A walk for each label, and one for each stretch of a track that no label covers."""
    rows: dict[int, list[tuple[float, float, float]]] = defaultdict(list)
    names: dict[int, str] = {}
    for result in read_tracks(tracks, fps=fps):
        names |= {event.ids[0]: event.details["name"] for event in result.events if "name" in event.details}
        for number, point in observations_in(result, scene).items():
            rows[number].append((result.time, *point))
    paths = {_plain_id(names.get(number, str(number))): np.array(path) for number, path in rows.items()}
    unlabelled = {name: np.ones(len(path), bool) for name, path in paths.items()}
    walks = []
    for label in _read_labels(labels) if labels else ():
        path = paths.get(label.id, np.empty((0, 3)))
        covered = (label.start <= path[:, 0]) & (path[:, 0] <= label.end)
        if not covered.any():
            when = " at those times" if len(path) else ""
            raise problem(str(labels), label.line, f"{tracks} has no track {quoted(label.id)}{when}")
        unlabelled[label.id] &= ~covered
        walks += _walks(path, covered, label.routine)
    return walks + [walk for name, path in paths.items() for walk in _walks(path, unlabelled[name], None)]


def _walks(path: np.ndarray, chosen: np.ndarray, routine: str | None) -> list[Walk]:
    rows = np.flatnonzero(chosen)
    breaks = np.flatnonzero((np.diff(rows) > 1) | (np.diff(path[rows, 0]) > FORGET_AFTER)) + 1
    return [Walk(part[:, 0], part[:, 1:], routine) for part in np.split(path[rows], breaks) if len(part)]


def _plain_id(text: str) -> str:
    """007 and 7.0 are the track 7."""
    whole = re.fullmatch(r"0*(\d+)([.,]0*)?", text)
    return whole[1] if whole else text


def _read_labels(path: Path) -> list[_Label]:
    table = read_table(path, numbers=["start", "end"], texts=["id", "routine"], optional=["start", "end"])
    labels = []
    for row, (name, routine) in enumerate(zip(table.texts["id"], table.texts["routine"], strict=True)):
        if routine == UNUSUAL:
            raise table.problem(row, _RESERVED)
        if routine:
            line = int(table.lines[row])
            start = table.numbers["start"][row] if "start" in table.numbers else -math.inf
            end = table.numbers["end"][row] if "end" in table.numbers else math.inf
            tidy = validated({"routine": routine}, _Named, f"{path}, line {line}").routine
            labels.append(_Label(_plain_id(name), tidy, start, end, line))
    if not labels:
        raise problem(path, None, "labels no track; give rows of id,routine")
    return labels
