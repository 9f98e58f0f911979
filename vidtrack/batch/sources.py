"""Turns files, folders and patterns into a list of recordings."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from vidtrack.batch.receipt import RECEIPT_FILE
from vidtrack.errors import InputError
from vidtrack.video.container import STILL_CODECS

VIDEO_SUFFIXES = {
    *(".3gp", ".asf", ".avi", ".flv", ".m4v", ".mkv", ".mov", ".mp4", ".mxf", ".ogv", ".webm", ".wmv"),
    *(".dav", ".m2t", ".m2ts", ".mod", ".mpeg", ".mpg", ".mts", ".ts", ".vob"),
    *(".264", ".265", ".h264", ".h265", ".hevc", ".m2v", ".mjpeg", ".mjpg", ".y4m"),
}
_OUR_VIDEOS = ("annotated.mp4", "masks.mkv")


class Search:
    """What was found, and what was not: nothing is left out in silence."""

    def __init__(self, names: Iterable[str]) -> None:
        self.fruitless: list[str] = []
        self.passed_over: Counter[str] = Counter()  # by suffix
        found: dict[str, Path] = {}
        for name in names:
            if "://" in name and not os.path.lexists(name):
                raise InputError("batch reads recordings, not URLs; for a stream use vidtrack track or watch")
            if not (paths := list(self._expand(name))):
                self.fruitless.append(name)
            for path in paths:
                found.setdefault(os.path.realpath(path), absolute(path))
        self.sources = list(found.values())

    def _expand(self, name: str) -> Iterator[Path]:
        if os.path.lexists(name):  # first, as a real name may hold brackets
            yield from self._in_folder(Path(name)) if Path(name).is_dir() else [Path(name)]
            return
        # The pattern may itself spell out a suffix that is not in our list.
        suffixes = (VIDEO_SUFFIXES | {Path(name).suffix.lower()}) - {""}
        for path in map(Path, sorted(glob.glob(name, recursive=True))):  # noqa: PTH207 (it may be absolute)
            yield from self._in_folder(path) if path.is_dir() else self._videos_among([path], suffixes)

    def _in_folder(self, top: Path) -> list[Path]:
        """The videos at any depth. Pictures are a recording beside a seqinfo.ini, or alone in `top`."""
        sequences, files = [], []
        # A folder that cannot be listed is kept as a source, so that it fails with the reason.
        for name, folders, names in os.walk(
            top, onerror=lambda error: sequences.append(Path(error.filename))
        ):
            folders[:] = sorted(folder for folder in folders if not folder.startswith("."))
            if "seqinfo.ini" in names:
                sequences.append(Path(name))
                folders.clear()
            elif RECEIPT_FILE not in names:
                files += [Path(name, file) for file in sorted(names) if not file.startswith(".")]
        has_stills = any(path.parent == top and path.suffix.lower() in STILL_CODECS for path in files)
        if has_stills and not sequences and not any(path.suffix.lower() in VIDEO_SUFFIXES for path in files):
            return [top]
        return self._videos_among(files, VIDEO_SUFFIXES) + sequences

    def _videos_among(self, files: list[Path], suffixes: set[str]) -> list[Path]:
        self.passed_over.update(suffix for path in files if (suffix := path.suffix.lower()) not in suffixes)
        return [path for path in files if path.suffix.lower() in suffixes and not _is_ours(path)]


def absolute(path: Path) -> Path:
    """Links are not followed: a worker may know the shared storage only by the name that the user gave."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def _is_ours(path: Path) -> bool:
    if path.parent.name == "clips":
        return path.parent.with_name("clips.csv").exists()
    return path.name in _OUR_VIDEOS and path.with_name("summary.json").exists()
