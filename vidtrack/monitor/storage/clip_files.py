"""The names of clips, and saving what can be saved of one that was cut short."""

import os
import re
import struct
from datetime import UTC, datetime
from pathlib import Path

_STAMP = "%Y%m%dT%H%M%S.%f"
_NAME = re.compile(r"(\d{8}T\d{6}\.\d{3})Z-([a-z0-9_-]{1,40})\.vidtrack")
SUFFIXES = (".mp4", ".jpg", ".jsonl")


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
    """How much of an MP4 plays: all of a finished one, and the whole fragments of any other."""
    size = path.stat().st_size
    position = playable = 0
    with path.open("rb") as file:
        previous = b""
        while len(header := file.read(8)) == 8:
            length, box = struct.unpack(">I4s", header)
            if length < 8 or position + length > size:
                break
            position = file.seek(position + length)
            if (previous, box) in ((b"moof", b"mdat"), (b"mdat", b"moov")):
                playable = position
            previous = box
    return playable


def seconds_in(path: Path) -> float:
    """From the clip itself: a file's time of change does not survive a copy."""
    import av

    try:
        with av.open(str(path.absolute()), format="mp4") as video:
            return (video.duration or 0) / av.time_base
    except (av.FFmpegError, OSError):
        return 0.0


def salvage(path: Path) -> bool:
    """Cut a clip down to what plays. False if nothing does."""
    if not playable_bytes(path):
        _uncover_fragments(path)
    playable = playable_bytes(path)
    if playable < path.stat().st_size:
        os.truncate(path, playable)
    return playable > 0


def _uncover_fragments(path: Path) -> None:
    """To finish a clip, FFmpeg relabels a `free` box as one `mdat` over all the fragments, and only then
    appends the index. This undoes the first step where the second failed."""
    with path.open("r+b") as file:
        head = file.read(256)
        cover, first = head.find(b"mdat"), head.find(b"moov")
        if 4 <= cover < first:
            file.seek(cover - 4)
            file.write(struct.pack(">I4s", first - cover, b"free"))
