"""Times as clocks and spreadsheets write them, turned into seconds that keep rising."""

from __future__ import annotations

import re
from datetime import UTC, datetime
from typing import TYPE_CHECKING

import numpy as np

from vidtrack.text.messages import quoted

if TYPE_CHECKING:
    from vidtrack.tables.table import Table

HOUR, DAY = 3600, 86_400
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]\d(?:[.,]\d+)?)(?:\s*([AP])M)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{1,4})([./-])(\d{1,2})\2(\d{1,4}),?\s+(.+)")
_SERIAL_DATES = (25_569, 73_051)  # 1970 and 2100, in a spreadsheet's days
# Steps of less than this would be 2,000 and 50,000 frames a second, so they are in days.
_STEP_OF_DATES, _STEP_OF_TIMES = 5e-4, 2e-5


def clock_seconds(cell: str) -> float:
    """`[H:]MM:SS.s` in seconds, or a date and time in seconds since 1970."""
    try:
        if clock := _CLOCK.fullmatch(cell):
            return _time_of_day(clock)
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            return _local_date(cell)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except ValueError:
        raise ValueError(f"is {quoted(cell)}; write seconds, H:MM:SS or YYYY-MM-DD HH:MM:SS") from None


def clock_period(cell: str) -> int:
    """After how many seconds a clock that is written like this starts again; 0 for a date."""
    clock = _CLOCK.fullmatch(cell)
    return 0 if not clock else DAY if clock[1] or clock[4] else HOUR


def with_plain_times(table: Table) -> Table:
    """The table, with its times counted on where the clock starts again, and in seconds if they were days."""
    times, period = table.numbers.get("time"), table.clock_period
    if times is None or len(times) < 2:
        return table
    if period and times.max() < period:
        if (turns := _turns(times, period, table.texts.get("id"))).any():
            table.numbers["time"] = times + period * turns
            table.notes.append(
                f"its clock passes {'midnight' if period == DAY else 'the hour'}, and counts on"
            )
    elif _in_days(times):
        table.numbers["time"] = np.round((times - (_SERIAL_DATES[0] if times.min() > 2 else 0)) * DAY, 3)
        table.notes.append("its times were read as a spreadsheet's serial dates, which count days")
    return table


def _time_of_day(clock: re.Match[str], has_hours: bool = False) -> float:
    parts = [float(part.replace(",", ".")) for part in clock.groups()[:3] if part]
    if len(parts) == 2:
        parts = [*parts, 0] if has_hours or clock[4] else [0, *parts]
    hours, minutes, seconds = parts
    if clock[4]:
        hours = hours % 12 + 12 * (clock[4].upper() == "P")
    return hours * HOUR + minutes * 60 + seconds


def _local_date(cell: str) -> float:
    """Raises ValueError if the day cannot be told from the month."""
    if not (date := _DATE.fullmatch(cell)) or not (clock := _CLOCK.fullmatch(date[5])):
        raise ValueError
    first, second, third = (int(date[part]) for part in (1, 3, 4))
    if len(date[1]) == 4:
        year, month, day = first, second, third
    elif len(date[4]) == 4 and (date[2] == "." or first > 12 or first == second):
        day, month, year = first, second, third
    elif len(date[4]) == 4 and second > 12:
        month, day, year = first, second, third
    else:
        raise ValueError
    return datetime(year, month, day, tzinfo=UTC).timestamp() + _time_of_day(clock, has_hours=True)


def _turns(times: np.ndarray, period: int, ids: list[str] | None) -> np.ndarray:
    """How often the clock has started again before each row. Rows may be in any order."""
    followed = np.unwrap(times, period=period)  # each row is taken to be near the one above
    steps = np.diff(followed)
    in_step = (steps >= 0).all() or abs(steps).max() <= period / 4
    if in_step and (np.diff(times) < 0).any() and not _long_tracks_in_turn(followed, period, ids):
        turns = np.round((followed - times) / period)
        return turns - turns.min()
    instants = np.unique(times)
    gaps = np.diff(instants, append=instants[0] + period)
    if gaps[-1] <= period / 60 and gaps.max() > period / 2:
        return times <= instants[gaps.argmax()]
    return np.zeros(len(times))


def _long_tracks_in_turn(times: np.ndarray, period: int, ids: list[str] | None) -> bool:
    """In a file sorted by id, the step back from the end of a long track is no turn of the clock."""
    if not ids:
        return False
    cells = np.array(ids)
    tracks = np.split(times, np.flatnonzero(cells[1:] != cells[:-1]) + 1)
    return 1 < len(tracks) == len(set(ids)) and any(np.ptp(track) > period / 2 for track in tracks)


def _in_days(times: np.ndarray) -> bool:
    instants = np.unique(times)
    if len(instants) < 2:
        return False
    step = np.median(np.diff(instants))
    if _SERIAL_DATES[0] <= instants[0] and instants[-1] < _SERIAL_DATES[1]:
        return bool(step < _STEP_OF_DATES)
    return bool(instants[0] >= 0 and instants[-1] < 2 and step < _STEP_OF_TIMES)
