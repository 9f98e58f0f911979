"""The names of clips, and how much plays of one that was cut short."""

import re
import struct
from datetime import UTC, datetime
from pathlib import Path

_STAMP = "%Y%m%dT%H%M%S.%f"
_NAME = re.compile(r"(\d{8}T\d{6}\.\d{3})Z-([a-z0-9_-]{1,40})\.vidtrack")
SUFFIXES = (".mp4", ".jpg")


def clip_name(camera_key: str, clock: float) -> str:
    return f"{datetime.fromtimestamp(clock, UTC).strftime(_STAMP)[:-3]}Z-{camera_key}.vidtrack"


def parse_name(name: str) -> tuple[str, float] | None:
    """The camera's key and the start time, or None if vidtrack did not choose this name."""
    match = _NAME.fullmatch(name)
    try:
        return (
            (match[2], datetime.strptime(match[1], _STAMP).replace(tzinfo=UTC).timestamp()) if match else None
        )
    except ValueError:
        return None


def playable_bytes(path: Path) -> int:
    """How much of a fragmented MP4 is whole fragments; 0 if it has none."""
    size = path.stat().st_size
    position = playable = 0
    with path.open("rb") as file:
        previous = b""
        while len(header := file.read(8)) == 8:
            length, box = struct.unpack(">I4s", header)
            if length < 8 or position + length > size:
                break
            position = file.seek(position + length)
            if (previous, box) == (b"moof", b"mdat"):
                playable = position
            previous = box
    return playable
