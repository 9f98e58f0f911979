"""The frame rate and picture size of a file of tracks, from the files that lie beside it."""

import json
import re
from pathlib import Path
from typing import NamedTuple

from vidtrack.records import Size
from vidtrack.text.decode import read_text
from vidtrack.text.limits import MODEL_BYTES


class SequenceInfo(NamedTuple):
    fps: float | None = None
    size: Size | None = None


def info_beside(tracks: Path) -> SequenceInfo:
    """From our own summary.json, or from MOTChallenge's seqinfo.ini, which is one folder above gt.txt."""
    folder = tracks.absolute().parent
    if tracks.stem == "tracks" and (summary := folder / "summary.json").is_file():
        return _from_summary(read_text(summary, MODEL_BYTES))
    for path in (folder / "seqinfo.ini", folder.parent / "seqinfo.ini"):
        if path.is_file():
            return read_seqinfo(path)
    return SequenceInfo()


def read_seqinfo(path: Path) -> SequenceInfo:
    pairs = re.findall(
        r"^[ \t]*(\w+)[ \t]*[=:][ \t]*(\d{1,6}(?:[.,]\d+)?)", read_text(path, MODEL_BYTES), re.M
    )
    values = {key.lower(): float(value.replace(",", ".")) for key, value in pairs}
    return _info(values.get("framerate", 0), values.get("imwidth", 0), values.get("imheight", 0))


def _from_summary(text: str) -> SequenceInfo:
    try:
        summary = json.loads(text)
        return _info(summary["frames"] / summary["seconds"], summary["width"] or 0, summary["height"] or 0)
    except (ValueError, LookupError, TypeError, ArithmeticError):
        return SequenceInfo()  # some other program's summary


def _info(fps: float, width: float, height: float) -> SequenceInfo:
    return SequenceInfo(
        fps if fps > 0 else None, (int(width), int(height)) if min(width, height) >= 1 else None
    )
