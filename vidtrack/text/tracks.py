"""Existing tracks (CSV, MOT or CAVIAR XML) as the results that the tracker would have given."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from vidtrack.errors import InputError
from vidtrack.records import NO_BOX, Box, Event, Result, Size, State, Track
from vidtrack.text.caviar import CAVIAR_FPS, CAVIAR_SIZE, is_xml
from vidtrack.text.decode import read_text
from vidtrack.text.messages import problem
from vidtrack.text.mot import track_table
from vidtrack.text.sequence import SequenceInfo, info_beside
from vidtrack.text.sightings import BOX, NO_ID, Sightings, checked_sightings
from vidtrack.text.table import Table

DEFAULT_FPS = 25.0
_NO_ID = re.compile(r"(-1([.,]0*)?(e\+00)?)?")
_HEADERS = [
    (clock, *identity, *place)
    for identity in (["id"], [])
    for place in (("x", "y"), BOX)
    for clock in ("time", "frame")
]


class NoIdentities(InputError):
    """The rows are observations, with nothing to say which object each is of."""


def read_tracks(path: Path | str, *, fps: float | None = None, size: Size | None = None) -> Iterator[Result]:
    """A result for each instant that has a row. The whole file is checked before this returns.

    Every row becomes one track, and no track is added: an object's first row is `new`, and its last is
    `exit` unless the file ends there. The `new` event of an id that was text holds that `name`.
    """
    table, fps, size = _read(Path(path), fps, size)
    if len(table.lines) and all(map(_NO_ID.fullmatch, table.texts.get("id", ()))):
        raise NoIdentities(f"{path}: has no id column, or only the id -1 of detections; tracks need ids")
    sightings = checked_sightings(table)
    if (sightings.numbers["id"] == NO_ID).any():
        raise problem(path, None, "some rows have the id -1 of detections; give every row an id, or none")
    return _results(sightings, fps, size)


def read_observations(
    path: Path | str, *, fps: float | None = None, size: Size | None = None
) -> Iterator[Result]:
    """As `read_tracks`, but ids are not read: every track has the id -1, and there are no events."""
    table, fps, size = _read(Path(path), fps, size)
    return _results(checked_sightings(table, detections=True), fps, size)


def _read(path: Path, fps: float | None, size: Size | None) -> tuple[Table, float, Size | None]:
    if fps is not None and not 1e-6 <= fps <= 1e6:
        raise InputError(f"the frame rate must be a positive number, not {fps:g}")
    text = read_text(path)
    known = SequenceInfo(CAVIAR_FPS, CAVIAR_SIZE) if is_xml(text) else info_beside(path)
    return track_table(path, text, _HEADERS), fps or known.fps or DEFAULT_FPS, size or known.size


def _results(sightings: Sightings, fps: float, size: Size | None) -> Iterator[Result]:
    columns = sightings.numbers
    times = columns["time"] if "time" in columns else (columns["frame"] - 1) / fps
    starts = np.unique(times, return_index=True)[1].tolist()
    identified = NO_ID not in columns["id"]
    firsts, exits = _firsts_and_exits(sightings, times) if identified else (set(), set())
    states = _given_states(sightings) if identified else []
    for count, (start, end) in enumerate(pairwise([*starts, len(times)]), 1):
        time, number = float(times[start]), int(columns["frame"][start]) if "frame" in columns else count
        tracks, events = [], []
        for row in range(start, end):
            state = states[row] if states else State.NEW if row in firsts else State.NORMAL
            track = _track(sightings, row, State.EXIT if row in exits else state)
            tracks.append(track)
            if row in firsts:
                name = sightings.names.get(track.id)
                events.append(Event(time, number, "new", (track.id,), {"name": name} if name else {}))
            if row in exits:
                events.append(Event(time, number, "exit", (track.id,)))
        yield Result(number=number, time=time, size=size, tracks=tuple(tracks), events=tuple(events))


def _firsts_and_exits(sightings: Sightings, times: np.ndarray) -> tuple[set[int], set[int]]:
    ids, states = sightings.numbers["id"], sightings.texts.get("state")
    firsts = np.unique(ids, return_index=True)[1].tolist()
    lasts = (len(ids) - 1 - np.unique(ids[::-1], return_index=True)[1]).tolist()
    exits = {row for row in lasts if times[row] < times[-1] or (states and states[row].lower() == State.EXIT)}
    return set(firsts), exits


def _given_states(sightings: Sightings) -> list[State]:
    """The state column if it is ours. An exit is left to `_firsts_and_exits`, as only a last row is one."""
    known = {state.value: state for state in State} | {State.EXIT.value: State.NORMAL}
    cells = sightings.texts.get("state", [])
    return (
        [known[cell.lower()] for cell in cells] if all(cell.lower() in known for cell in set(cells)) else []
    )


def _track(sightings: Sightings, row: int, state: State) -> Track:
    values = {name: column[row].item() for name, column in sightings.numbers.items()}
    return Track(
        id=values["id"],
        state=state,
        box=Box(*(values[name] for name in BOX)) if "left" in values else NO_BOX,
        confidence=values.get("confidence", 1.0),
        position=(values.get("x", 0.0), values.get("y", 0.0)),
        kind=sightings.texts["kind"][row] or None if "kind" in sightings.texts else None,
    )
