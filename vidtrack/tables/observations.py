"""What all track formats have in common: rows of an object at an instant, checked and put in order."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vidtrack.tables.table import Table
from vidtrack.text import limits
from vidtrack.text.messages import quoted

BOX = ("left", "top", "width", "height")
NO_ID = -1  # of a detection
_WHOLE = re.compile(r"([+-]?\d{1,15})(?:[.,]0*)?")
_SCIENTIFIC = re.compile(r"[+-]?\d\.\d+e\+0\d")  # as numpy.savetxt writes
_NUMBERED_NAME = re.compile(r"(\D+)(\d{1,9})")


@dataclass(frozen=True)
class Observations:
    """Columns in order of time, then id."""

    numbers: dict[str, np.ndarray]  # with "id"
    texts: dict[str, list[str]]
    names: dict[int, str]  # of the ids that the file gives as text

    def as_mot(self) -> np.ndarray:
        """(n, 7): frame, id, left, top, width, height, confidence."""
        confidence = self.numbers.get("confidence", np.ones(len(self.numbers["id"])))
        return np.column_stack([*(self.numbers[name] for name in ("frame", "id", *BOX)), confidence])


def checked_observations(table: Table, *, detections: bool = False) -> Observations:
    """The ids of `detections` mean nothing, and become NO_ID."""
    _check_ranges(table)
    clock = "time" if "time" in table.numbers else "frame"
    instants = table.numbers[clock]
    ids, names = (np.full(len(instants), NO_ID), {}) if detections else _numbered(table, instants)
    order = np.lexsort((ids, instants))
    _check_crowding(table, clock, order)
    _check_repeats(table, clock, ids, order)
    numbers = {name: column[order] for name, column in (table.numbers | {"id": ids}).items()}
    if "frame" in numbers and (numbers["frame"] == 0).any():
        numbers["frame"] += 1
    texts = {name: [column[row] for row in order] for name, column in table.texts.items() if name != "id"}
    return Observations(numbers, texts, names)


def _check_ranges(table: Table) -> None:
    for name, values in table.numbers.items():
        if name == "frame":
            whole = (values == np.floor(values)) & (values >= 0) & (values < limits.WHOLE_NUMBER)
            table.require(name, whole, "a whole number, counted from 0 or 1")
        elif name == "time":
            table.require(name, abs(values) <= limits.SECONDS, f"in seconds, at most {limits.SECONDS:g}")
        else:
            table.require(name, abs(values) <= limits.COORDINATE, f"within {limits.COORDINATE:g} of 0")
        if name in ("width", "height"):
            table.require(name, values >= 0, "0 or more")


def _check_crowding(table: Table, clock: str, order: np.ndarray) -> None:
    instants, most = table.numbers[clock][order], limits.OBJECTS_PER_FRAME
    if (crowded := np.flatnonzero(instants[most:] == instants[:-most])).size:
        cause = f"{clock} {instants[crowded[0]]:.12g} has more than the limit of {most} objects"
        raise table.problem(order[crowded[0] + most], cause)


def _check_repeats(table: Table, clock: str, ids: np.ndarray, order: np.ndarray) -> None:
    instants = table.numbers[clock]
    repeated = (np.diff(instants[order]) == 0) & (np.diff(ids[order]) == 0) & (ids[order][1:] != NO_ID)
    if repeated.any():
        first, second = order[repeated.argmax() :][:2]
        pair = f"{clock} {instants[first]:.12g} and id {quoted(table.texts['id'][first])}"
        raise table.problem(second, f"{pair} are repeated from line {table.lines[first]}; keep one row")


def _numbered(table: Table, instants: np.ndarray) -> tuple[np.ndarray, dict[int, str]]:
    """Each row's id as a number, and the names behind those that were text."""
    cells = table.texts["id"]
    first_seen: dict[str, float] = {}
    for row, (cell, instant) in enumerate(zip(cells, instants.tolist(), strict=True)):
        if cell.lower() in ("", "nan", "n/a", "#n/a", "null"):
            raise table.problem(row, f"id is {quoted(cell) if cell else 'empty'}; correct or delete the row")
        first_seen[cell] = min(instant, first_seen.get(cell, instant))
    numbers = {cell: number for cell in first_seen if (number := _whole_number(cell)) is not None}
    names = sorted(first_seen.keys() - numbers.keys(), key=lambda name: (first_seen[name], name))
    named = dict(zip(_numbers_for(names, taken=list(numbers.values())), names, strict=True))
    numbers |= {name: number for number, name in named.items()}
    return np.array([numbers[cell] for cell in cells], np.int64), named


def _whole_number(cell: str) -> int | None:
    if whole := _WHOLE.fullmatch(cell.replace("\u2212", "-")):
        return int(whole[1])
    return int(float(cell)) if _SCIENTIFIC.fullmatch(cell) and float(cell).is_integer() else None


def _numbers_for(names: Sequence[str], taken: Sequence[int]) -> Sequence[int]:
    """`P7` is 7 where that clashes with nothing; otherwise names count on from the largest number."""
    own = [int(match[2]) for name in names if (match := _NUMBERED_NAME.fullmatch(name))]
    if len(set(own) - set(taken)) == len(names):
        return own
    start = max([0, *taken]) + 1
    return range(start, start + len(names))
