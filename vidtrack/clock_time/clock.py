"""Turning a video's own seconds into local clock times."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from vidtrack.errors import InputError

Origin = Literal["option", "name", "metadata", "computer"]
ORIGIN_WORDS = {
    "option": "--clock",
    "name": "the file's name",
    "metadata": "the file's metadata",
    "computer": "this computer's clock",
}
YEARS = range(1990, 2100)  # outside them, a camera's clock was never set or the digits are no date
_OFFSET = re.compile(r"(?:UTC)?([+-])([01]?\d)(?::?([0-5]\d))?")


@dataclass(frozen=True)
class Clock:
    epoch: float  # the Unix time at time 0
    origin: Origin
    zone: tzinfo | None = None  # None is this computer's

    def at(self, seconds: float) -> datetime:
        return local(self.epoch + seconds, self.zone)

    def text_at(self, seconds: float) -> str:
        return self.at(seconds).isoformat(timespec="milliseconds")

    def facts(self) -> dict[str, Any]:
        """Its keys in summary.json."""
        zone = self.zone and str(self.zone)
        return {"epoch": self.epoch, "clock": self.text_at(0), "clock_from": self.origin, "timezone": zone}

    @classmethod
    def from_summary(cls, summary: Mapping[str, Any]) -> Self | None:
        if not summary.get("clock"):
            return None
        return cls(summary["epoch"], summary["clock_from"], time_zone(summary["timezone"]))


NO_CLOCK = dict.fromkeys(("epoch", "clock", "clock_from", "timezone"))


def local(epoch: float, zone: tzinfo | None) -> datetime:
    """With a fixed offset, so that adding to it and comparing it are not upset by summer time."""
    moment = datetime.fromtimestamp(round(epoch, 3), UTC).astimezone(zone)
    return moment.replace(tzinfo=timezone(moment.utcoffset() or timedelta()))


def offset_of(moment: datetime) -> str:
    """Such as UTC+01:00. A spreadsheet would take a bare +01:00 for a formula."""
    digits = moment.strftime("%z")
    return f"UTC{digits[:3]}:{digits[3:5]}"


def written(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S} {offset_of(moment)}"


def time_zone(name: str | None) -> tzinfo | None:
    if name is None:
        return None
    if offset := _OFFSET.fullmatch(name):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-size if offset[1] == "-" else size)
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"--timezone takes a name such as Europe/Berlin or an offset such as +01:00, not {name!r}"
        ) from None
