"""A folder of pictures as a source, plain or laid out as a MOTChallenge sequence."""

import math
import re
from collections.abc import Generator, Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import av

from vidtrack.errors import InputError
from vidtrack.records import Frame, Picture
from vidtrack.tables.sequence import seqinfo_keys, seqinfo_number
from vidtrack.video.base import TOLERATED_LOSS, Source, Span
from vidtrack.video.container import DECODER_LIMITS, STILL_CODECS
from vidtrack.video.decoded import LARGEST_SIDE, DecodedPicture
from vidtrack.video.reader import USUAL_RATE
from vidtrack.video.sampling import spread

_ROUNDING = 1e-6  # of a frame


class Stills(Source):
    rate: float

    def __init__(self, folder: Path, span: Span, fps: float | None = None) -> None:
        super().__init__(str(folder))
        info_file = folder / "seqinfo.ini"
        info = seqinfo_keys(info_file) if info_file.is_file() else {}
        files = _pictures_in(folder / info.get("imdir", "img1" if (folder / "img1").is_dir() else ""))
        self.rate = fps or seqinfo_number(info, "framerate", info_file) or self._assumed_rate()
        self.start = span.start
        self._first = math.ceil(min(span.start * self.rate, len(files)) - _ROUNDING)
        self._files = files[self._first : math.ceil(min(span.end * self.rate, len(files)) - _ROUNDING)]
        if not self._files:
            raise InputError(f"{folder} ends at {len(files) / self.rate:.1f} s: start before that")
        if not any(map(_read_still, self._files)):
            raise InputError(
                f"no picture in {folder} can be read: damaged, or above {LARGEST_SIDE}x{LARGEST_SIDE}"
            )
        declared = max(seqinfo_number(info, "seqlength", info_file) or 0, len(files))
        self.report.expected_seconds = min(declared / self.rate, span.end) - span.start
        self._note_missing_numbers()

    def samples(self, count: int, seconds: float) -> Iterator[Picture]:
        files = self._files[: math.ceil(min(seconds * self.rate, len(self._files)))]
        return filter(None, map(_read_still, spread(files, count)))

    def opening(self, seconds: float) -> Iterator[Frame]:
        for index, path in enumerate(self._files[: math.ceil(seconds * self.rate)], self._first):
            if picture := _read_still(path):
                yield Frame(index + 1, index / self.rate, picture)

    def _read(self) -> Generator[Frame, None, None]:
        report = self.report
        for index, path in enumerate(self._files, self._first):
            if picture := _read_still(path):
                report.read_seconds += 1 / self.rate
                yield Frame(index + 1, index / self.rate, picture)
            else:
                report.warn(f"{path.name} cannot be read, and was skipped")
        expected = report.expected_seconds or 0.0
        report.complete = expected - report.read_seconds <= max(TOLERATED_LOSS, 3 / self.rate)
        if not report.complete:
            report.warnings.append(f"only {report.read_seconds:.1f} s of {expected:.1f} s could be read")

    def _assumed_rate(self) -> float:
        self.report.warn(f"the pictures have no frame rate, so {USUAL_RATE:g} a second is assumed: set --fps")
        return USUAL_RATE

    def _note_missing_numbers(self) -> None:
        """Only where the names count up by one: names that hold clock times skip by nature."""
        numbered = [
            (int(found[-1]), path) for path in self._files if (found := re.findall(r"\d+", path.stem))
        ]
        skips = [(a[1], b[1]) for a, b in pairwise(numbered) if b[0] - a[0] != 1]
        if len(skips) < len(numbered) / 2:
            for before, after in skips:
                self.report.warn(f"pictures are missing between {before.name} and {after.name}")


def _pictures_in(folder: Path) -> list[Path]:
    try:
        files = [path for path in folder.iterdir() if path.suffix.lower() in STILL_CODECS]
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    files = [path for path in files if not path.name.startswith(".")]
    if not files:
        raise InputError(f"{folder} holds no pictures: for a folder of videos, use vidtrack batch")
    return sorted(files, key=number_order)


def number_order(path: Path) -> tuple[list[str | int], str]:
    parts = re.split(r"(\d+)", path.stem.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name


def _read_still(path: Path) -> Picture | None:
    """Names lie, so JPEG and PNG are tried after the format that the name gives."""
    for codec in dict.fromkeys([STILL_CODECS[path.suffix.lower()], "png", "mjpeg"]):
        with suppress(av.FFmpegError, OSError):
            decoder = av.CodecContext.create(codec, "r")
            assert isinstance(decoder, av.VideoCodecContext)
            decoder.options, decoder.thread_count = dict(DECODER_LIMITS), 1
            for frame in decoder.decode(av.Packet(path.read_bytes())):
                return DecodedPicture(frame)
    return None
