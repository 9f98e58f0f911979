"""Choosing among the clocks that a recording offers."""

from collections.abc import Callable
from datetime import datetime, tzinfo
from pathlib import Path

from vidtrack.clock_time.clock import YEARS, Clock, Origin, local, time_zone, written
from vidtrack.clock_time.metadata import time_in_metadata
from vidtrack.clock_time.names import time_by_pattern, time_in_name
from vidtrack.errors import InputError

_AGREEMENT = 120.0  # seconds


def given_time(choice: str | None) -> datetime | None:
    """The time that `--clock` gives, or None if it says where to look. Refuses anything else."""
    if choice in (None, "name", "metadata") or "%" in choice:
        return None
    try:
        if (moment := datetime.fromisoformat(choice)).year in YEARS:
            return moment
    except ValueError:
        pass
    raise InputError(
        f"--clock takes a time such as '2026-03-02 14:00:00', the word name or metadata, "
        f"or a pattern such as %d.%m.%Y_%H%M, not {choice!r}"
    )


def find_clock(
    path: Path,
    choice: str | None = None,
    zone_name: str | None = None,
    *,
    seconds: float = 0.0,
    warn: Callable[[str], object] = lambda _: None,
) -> Clock | None:
    """`choice` is that of `--clock`, and `seconds` the recording's length.

    The name comes before the metadata, which often holds the time of an export, or local time marked as UTC.
    """
    path, zone = path.absolute(), time_zone(zone_name)
    if moment := given_time(choice):
        return _clock(moment, "option", zone)
    named = time_by_pattern(path, choice) if choice and "%" in choice else time_in_name(path)
    tagged = time_in_metadata(path) if choice in (None, "metadata") else None
    if named and choice != "metadata":
        clock = _clock(named, "name", zone)
        if tagged and not _agree(clock, tagged, seconds):
            other = written(local(_clock(tagged, "metadata", zone).epoch, clock.zone))
            warn(f"the clock time is from the file's name, but its metadata says {other}; see --clock")
        return clock
    if tagged:
        return _clock(tagged, "metadata", zone)
    if choice:
        where = "metadata" if choice == "metadata" else "name"
        raise InputError(
            f"--clock {choice} finds no date and time in the {where} of {path.name}; give the time"
        )
    return None


def _clock(moment: datetime, origin: Origin, zone: tzinfo | None) -> Clock:
    """An offset that comes with the time is the local one, unless it is a file's mere UTC."""
    if moment.tzinfo is None:
        return Clock(moment.replace(tzinfo=zone).timestamp(), origin, zone)
    is_local = origin == "option" or bool(moment.utcoffset())
    return Clock(moment.timestamp(), origin, zone or (moment.tzinfo if is_local else None))


def _agree(clock: Clock, tagged: datetime, seconds: float) -> bool:
    readings = (tagged.replace(tzinfo=zone).timestamp() for zone in (tagged.tzinfo or clock.zone, clock.zone))
    return any(-_AGREEMENT <= reading - clock.epoch <= seconds + _AGREEMENT for reading in readings)
