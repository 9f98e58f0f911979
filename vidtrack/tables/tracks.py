"""Existing tracks in any format as the results that the tracker would have given."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from vidtrack.errors import InputError
from vidtrack.records import NO_BOX, Box, Event, Result, Size, State, Track
from vidtrack.tables.formats import BOX_COLUMNS, counted_rows, in_fractions, read_track_table
from vidtrack.tables.observations import BOX, NO_ID, Observations, checked_observations
from vidtrack.tables.sequence import info_beside
from vidtrack.tables.table import Table
from vidtrack.text.messages import problem

DEFAULT_FPS = 25.0
_NO_ID = re.compile(r"([-\u2212]1([.,]0*)?(e\+00)?|\(1\)|1-)?")
_HEADERS = [
    (clock, *identity, *place)
    for identity in (["id"], [])
    for place in (("x", "y"), *BOX_COLUMNS)
    for clock in ("time", "frame")
]


class NoIdentities(InputError):
    """The rows are observations, with nothing to say which object each is of."""


def read_tracks(
    path: Path | str, *, fps: float | None = None, size: Size | None = None, notes: list[str] | None = None
) -> Iterator[Result]:
    """A result for each instant that has a row. The whole file is checked before this returns.

    Every row becomes one track, and no track is added: an object's first row is `new`, and its last is
    `exit` unless the file ends there. The `new` event of an id that was text holds that `name`.
    What had to be inferred about the file is added to `notes`.
    """
    table, fps, size = _read(Path(path), fps, size)
    if "id" not in table.texts or (len(table.lines) and all(map(_NO_ID.fullmatch, table.texts["id"]))):
        raise NoIdentities(f"{path}: has no id column, or only the id -1 of detections; tracks need ids")
    if table.files:  # Ultralytics also saves the boxes that its tracker has not yet taken up
        table = table.only(np.array(table.texts["id"]) != str(NO_ID))
    observations = checked_observations(table)
    if (observations.numbers["id"] == NO_ID).any():
        raise problem(path, None, "some rows have the id -1 of detections; give every row an id, or none")
    if notes is not None:
        notes += table.notes
    return _results(observations, fps, size)


def read_observations(
    path: Path | str, *, fps: float | None = None, size: Size | None = None, notes: list[str] | None = None
) -> Iterator[Result]:
    """As `read_tracks`, but ids are not read: every track has the id -1, and there are no events."""
    table, fps, size = _read(Path(path), fps, size)
    if notes is not None:
        notes += table.notes
    return _results(checked_observations(table, detections=True), fps, size)


def _read(path: Path, fps: float | None, size: Size | None) -> tuple[Table, float, Size | None]:
    if fps is not None and not 1e-6 <= fps <= 1e6:
        raise InputError(f"the frame rate must be a positive number, not {fps:g}")
    table = read_track_table(path, _HEADERS)
    if table is None:
        raise problem(path, None, f"is empty; expected the header {','.join(_HEADERS[0])}")
    known = table.info or info_beside(path)
    if "time" not in table.numbers and not (fps or known.fps):
        table.notes.append(
            f"it names no frame rate, so {DEFAULT_FPS:g} a second was taken; --fps sets another"
        )
    size = size or known.size
    return _in_pixels(counted_rows(table), size), fps or known.fps or DEFAULT_FPS, size


def _in_pixels(table: Table, size: Size | None) -> Table:
    if "left" not in table.numbers or not in_fractions(
        np.column_stack([table.numbers[name] for name in BOX])
    ):
        return table
    if size is not None:
        for name, scale in zip(BOX, (*size, *size), strict=True):
            table.numbers[name] *= scale
    elif "x" not in table.numbers:
        remedy = "give relate --size WIDTHxHEIGHT, or put imWidth and imHeight in a seqinfo.ini beside it"
        raise problem(
            table.path, None, f"has boxes in fractions of the picture, but no picture size; {remedy}"
        )
    return table


def _results(observations: Observations, fps: float, size: Size | None) -> Iterator[Result]:
    columns = observations.numbers
    times = columns["time"] if "time" in columns else (columns["frame"] - 1) / fps
    starts = np.unique(times, return_index=True)[1].tolist()
    identified = NO_ID not in columns["id"]
    firsts, exits = _firsts_and_exits(observations, times) if identified else (set(), set())
    states = _given_states(observations) if identified else []
    for count, (start, end) in enumerate(pairwise([*starts, len(times)]), 1):
        time, number = float(times[start]), int(columns["frame"][start]) if "frame" in columns else count
        tracks, events = [], []
        for row in range(start, end):
            state = states[row] if states else State.NEW if row in firsts else State.NORMAL
            track = _track(observations, row, State.EXIT if row in exits else state)
            tracks.append(track)
            if row in firsts:
                name = observations.names.get(track.id)
                events.append(Event(time, number, "new", (track.id,), {"name": name} if name else {}))
            if row in exits:
                events.append(Event(time, number, "exit", (track.id,)))
        yield Result(number=number, time=time, size=size, tracks=tuple(tracks), events=tuple(events))


def _firsts_and_exits(observations: Observations, times: np.ndarray) -> tuple[set[int], set[int]]:
    ids, states = observations.numbers["id"], observations.texts.get("state")
    firsts = np.unique(ids, return_index=True)[1].tolist()
    lasts = (len(ids) - 1 - np.unique(ids[::-1], return_index=True)[1]).tolist()
    exits = {row for row in lasts if times[row] < times[-1] or (states and states[row].lower() == State.EXIT)}
    return set(firsts), exits


def _given_states(observations: Observations) -> list[State]:
    """The state column if it is ours. An exit is left to `_firsts_and_exits`, as only a last row is one."""
    known = {state.value: state for state in State} | {State.EXIT.value: State.NORMAL}
    cells = observations.texts.get("state", [])
    return (
        [known[cell.lower()] for cell in cells] if all(cell.lower() in known for cell in set(cells)) else []
    )


def _track(observations: Observations, row: int, state: State) -> Track:
    values = {name: column[row].item() for name, column in observations.numbers.items()}
    return Track(
        id=values["id"],
        state=state,
        box=Box(*(values[name] for name in BOX)) if "left" in values else NO_BOX,
        confidence=values.get("confidence", 1.0),
        position=(values.get("x", 0.0), values.get("y", 0.0)),
        kind=observations.texts["kind"][row] or None if "kind" in observations.texts else None,
    )
