"""Says why a detector's boxes give no tracks, or the wrong ones. It judges by what happened in the run."""

import math
import warnings

from vidtrack.detection.answers import as_blobs
from vidtrack.records import Blob, Detector, Frame, Result, Size

_SHARE = 0.2  # of the boxes; fewer are a detector's slips
_SURE = 0.9  # above this, the confidence is not what holds a track back
_PATIENCE = 2.0  # seconds from the first box until a running program is warned
_FEWEST_FRAMES = 15  # with boxes, by then


class DetectorCheck:
    """Unless `quiet`, it also gives its finding as a Python warning, once."""

    def __init__(self, detector: Detector | None) -> None:
        self.quiet = False
        self._detector = detector
        self._boxes = self._outside = self._tiny = self._unsound = self._frames = 0
        self._first_time = math.inf
        self._confidence = self._right = self._bottom = 0.0  # the highest of each
        self._size: Size | None = None
        self._tracked = False

    def checked(self, frame: Frame, answer: object) -> list[Blob]:
        """The answer's blobs, less those that hold NaN or infinity."""
        self._size, blobs = frame.picture.size, as_blobs(answer)
        for blob in blobs:
            self._count(blob, self._size)
        if blobs:
            self._frames += 1
            self._first_time = min(self._first_time, frame.time)
        return list(filter(_is_finite, blobs))

    def note(self, result: Result) -> None:
        self._tracked |= bool(result.tracks)
        if self._frames >= _FEWEST_FRAMES and result.time >= self._first_time + _PATIENCE:
            self.warn()

    def warn(self) -> None:
        if not self.quiet and (findings := self.findings()):
            self.quiet = True
            warnings.warn(findings[0], stacklevel=2)

    def findings(self) -> list[str]:
        """The likeliest cause, or nothing if all is well."""
        cause = self._cause(self._size) if self._size else None
        return [cause] if cause else []

    def _count(self, blob: Blob, size: Size) -> None:
        left, top, width, height = blob.box
        self._boxes += 1
        if not _is_finite(blob) or min(width, height) <= 0:
            self._unsound += 1
            return
        self._tiny += max(map(abs, blob.box)) <= 1.5
        self._outside += left >= size[0] or top >= size[1] or left + width <= 0 or top + height <= 0
        self._right, self._bottom = max(self._right, left + width), max(self._bottom, top + height)
        self._confidence = max(self._confidence, blob.confidence)

    def _cause(self, size: Size) -> str | None:
        if not self._boxes:
            return self._frames_missed()
        many, of_all = _SHARE * self._boxes, f"of the {self._boxes} detections"
        if self._unsound > many:
            return f"{self._unsound} {of_all} have no area, or a value that is not a finite number"
        if self._tiny > many:
            return f"{self._tiny} {of_all} seem to be in fractions of the picture; give boxes in pixels"
        if self._outside > many:
            return (
                f"{self._outside} {of_all} lie outside the {size[0]}x{size[1]} picture, and boxes reach "
                f"{self._right:.0f},{self._bottom:.0f}; were they made for another picture size?"
            )
        if self._tracked:
            return None
        cause = "the boxes do not follow an object for long enough"
        if self._confidence < _SURE:
            cause = f"a confidence of at most {self._confidence:.2g} is too low, or {cause}"
        return f"none {of_all} began a track: {cause}"

    def _frames_missed(self) -> str | None:
        """A detector may rightly find nothing, but a file that has boxes was meant to be used."""
        from vidtrack.detection.boxes import BoxesFromFile

        if isinstance(self._detector, BoxesFromFile) and (frames := self._detector.frames):
            return f"the detections are for frames {min(frames)} to {max(frames)}, and none of those was read"
        return None


def _is_finite(blob: Blob) -> bool:
    return all(map(math.isfinite, (*blob.box, blob.confidence)))
