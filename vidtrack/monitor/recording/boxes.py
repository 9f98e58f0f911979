"""The file of boxes beside a clip: a line of JSON for the format, and then one for each moment."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from vidtrack.monitor.paths import fractions_of
from vidtrack.records import Box, Size, State, Track

HEADER = '{"format": 1}\n'

Moment = tuple[float, list[list[Any]]]  # seconds into the clip; rows of id, state, kind, activity and a box


def line_of(seconds: float, tracks: Sequence[Track], size: Size) -> str:
    rows = [
        (int(track.id), track.state, track.kind, track.activity, *fractions_of(track.box, size))
        for track in tracks
        if track.state != State.EXIT
    ]
    return json.dumps([round(seconds, 3), rows], separators=(",", ":")) + "\n"


def read_boxes(path: Path) -> list[Moment]:
    """Each holds until the next."""
    moments = []
    with path.open("rb") as file, suppress(ValueError, TypeError):  # a kill may have cut the last one short
        file.readline()
        for line in file:
            seconds, rows = json.loads(line)
            moments.append((seconds, rows))
    return moments


def tracks_of(rows: list[list[Any]], size: Size) -> tuple[Track, ...]:
    return tuple(
        Track(
            id=id,
            state=State(state),
            kind=kind,
            activity=activity,
            box=Box(*(share * side for share, side in zip(box, size * 2, strict=True))),
        )
        for id, state, kind, activity, *box in rows
    )
