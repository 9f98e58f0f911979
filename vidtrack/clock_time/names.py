"""The date and time that recorders put into the names of files and folders."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from vidtrack.clock_time.clock import YEARS

_DATE = r"(?<!\d)(?P<year>\d{4})[-_. /]?(?P<month>[01]\d)[-_. /]?(?P<day>[0-3]\d)"
_TIME = (
    r"(?P<hour>[0-2]\d|\d(?=[-_.:h]))[-_.:h]?(?P<minute>[0-5]\d)"
    r"(?:[-_.:m]?(?P<second>[0-5]\d)(?:[.,]?(?P<milli>\d{3}))?s?)?(?!\d)"
    r"(?:\s?(?P<half>[AP])M(?![a-z]))?(?P<offset>Z(?![a-z])|\+[01]\d:?[03-4][05](?!\d))?"
)
_DATE_AND_TIME = re.compile(rf"{_DATE}(?: at |[-_. T]{{0,3}}){_TIME}", re.IGNORECASE)
_DATE_ALONE = re.compile(rf"{_DATE}(?!\d)")
_TIME_ALONE = re.compile(rf"(?<![\da-z])(?=\d\d\D?\d\d\D?\d\d|\d\d[-_.:h]\d\d){_TIME}", re.IGNORECASE)
_UNIX_TIME = re.compile(r"(?<![\da-z])([12]\d{9})(\d{3})?(?![\da-z])", re.IGNORECASE)
_NAMED_IN_UTC = "PXL_"  # by Google's phones
_FOLDERS_SEARCHED = 4  # Dahua's recorders have DATE/CHANNEL/dav/HOUR/TIME.dav


def time_in_name(path: Path) -> datetime | None:
    """The first, as a second one is the end. It has no offset unless the name gives one."""
    name = _stem(path)
    for found in _DATE_AND_TIME.finditer(name):
        if moment := _moment(found.groupdict()):
            return moment.replace(tzinfo=UTC) if name.startswith(_NAMED_IN_UTC) else moment
    if (unix := _UNIX_TIME.search(name)) and not _DATE_ALONE.search(name):
        return datetime.fromtimestamp(int(unix[1]) + int(unix[2] or 0) / 1000, UTC)
    dates = list(_DATE_ALONE.finditer("/".join(path.parent.parts[-_FOLDERS_SEARCHED:])))
    if dates and not _DATE_ALONE.search(name) and (time := _TIME_ALONE.search(name)):
        return _moment(dates[-1].groupdict() | time.groupdict())
    return None


def time_by_pattern(path: Path, pattern: str) -> datetime | None:
    """By `strptime`, in the longest part of the name that fits and cuts no number in two."""
    name = _stem(path)
    cuts = [i for i in range(len(name) + 1) if not (0 < i < len(name) and name[i - 1 : i + 1].isdigit())]
    parts = (name[start:end] for start in cuts for end in cuts if start < end)
    for part in sorted(parts, key=len, reverse=True):
        with suppress(ValueError, re.error):
            if (moment := datetime.strptime(part, pattern)).year in YEARS:
                return moment
    return None


def without_times(name: str) -> str:
    """What is left of a name for telling cameras apart."""
    for pattern in (_DATE_AND_TIME, _UNIX_TIME, _DATE_ALONE, _TIME_ALONE):
        name = pattern.sub("_", name)
    return re.sub(r"[-_. ]{2,}", "_", name).strip("-_. ")


def _stem(path: Path) -> str:
    return path.stem if path.suffix[1:2].isalpha() or path.suffix in (".264", ".265", ".3gp") else path.name


def _moment(parts: dict[str, str]) -> datetime | None:
    year, month, day, hour, minute, second, milli = (
        int(parts[key] or 0) for key in ("year", "month", "day", "hour", "minute", "second", "milli")
    )
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].upper() == "P")
    try:
        zone = datetime.strptime(parts["offset"].upper(), "%z").tzinfo if parts["offset"] else None
        return datetime(year, month, day, hour, minute, second, 1000 * milli, zone) if year in YEARS else None
    except ValueError:
        return None
