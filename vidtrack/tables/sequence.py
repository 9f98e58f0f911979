"""The frame rate and picture size of a file of tracks, from the files that lie beside it."""

import json
import math
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from vidtrack.records import Size
from vidtrack.text.decode import read_text
from vidtrack.text.limits import MODEL_BYTES
from vidtrack.text.messages import problem, quoted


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
            return _from_seqinfo(path)
    return SequenceInfo()


def seqinfo_keys(path: Path) -> dict[str, str]:
    """In lower case, whatever section they are in."""
    pairs = (line.partition("=") for line in read_text(path, MODEL_BYTES).splitlines())
    return {key.strip().lower(): value.strip() for key, equals, value in pairs if equals}


def seqinfo_number(keys: dict[str, str], key: str, path: Path) -> float | None:
    if key not in keys:
        return None
    with suppress(ValueError):
        if 0 < (number := float(keys[key].replace(",", "."))) < math.inf:
            return number
    raise problem(path, None, f"{key} must be a number above 0, not {quoted(keys[key])}")


def _from_seqinfo(path: Path) -> SequenceInfo:
    keys = seqinfo_keys(path)
    return _info(*(seqinfo_number(keys, key, path) or 0 for key in ("framerate", "imwidth", "imheight")))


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
