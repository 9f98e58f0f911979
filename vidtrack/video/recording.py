"""A video file as a source: every frame of the chosen span, and an account of what was missing."""

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path

from vidtrack.errors import InputError
from vidtrack.records import Frame, Picture
from vidtrack.video.base import TOLERATED_LOSS, Sound, Source, Span
from vidtrack.video.container import video_streams
from vidtrack.video.decoding import Damage
from vidtrack.video.reader import Reader, Shot
from vidtrack.video.sampling import sample_pictures

_ROUNDING = 0.001  # seconds; Matroska's timestamps are no finer
_HEADER_SLACK = 0.5  # seconds by which a header may overstate the length


class Recording(Source):
    """With `fps`, frames are counted at that rate and their timestamps serve only for seeking."""

    def __init__(self, path: Path, span: Span, fps: float | None = None) -> None:
        super().__init__(str(path))
        with closing(Reader(path)) as probe:
            self._origin = probe.find_origin()
        self._path, self._span, self._fps = path, span, fps
        self._reader = reader = Reader(path, self._origin)
        self.start, self.rate = span.start, fps or reader.rate
        self._period = 1 / self.rate
        self._pace = self.rate / reader.rate  # seconds of the file in one of ours
        self._paused = 0.0  # seconds without pictures
        if reader.container.streams.audio and not fps:
            self.sound = Sound(path, self._origin)
        if (streams := len(video_streams(reader.container))) > 1:
            self.report.warn(f"the file has {streams} video streams; only the largest was read")
        end = reader.declared_end()
        if end is not None and end / self._pace > span.start:
            self.report.expected_seconds = min(end / self._pace, span.end) - span.start
        self._shots = self._from_start()

    def samples(self, count: int, seconds: float) -> Iterator[Picture]:
        end = min(self.start + seconds, self._span.end)
        span = Span(self.start * self._pace, end * self._pace)
        return sample_pictures(self._path, self._origin, span, count)

    def opening(self, seconds: float) -> Iterator[Frame]:
        span = Span(self.start, min(self.start + seconds, self._span.end))
        with closing(Recording(self._path, span, self._fps)) as again:
            yield from again

    def _from_start(self) -> Iterator[Shot]:
        """Reads the first picture now, so that a start beyond the end is refused on opening."""
        start, end = self.start * self._pace, 0.0
        shots = self._reader.shots(start)
        for shot in shots:
            if shot.time >= start - _ROUNDING:
                return chain([shot], shots)
            end = (shot.time + shot.duration) / self._pace
            self._reader.decoder.damage = Damage()  # so far, none was in the span
        self._reader.close()
        raise InputError(f"{self.name} ends at {end:.1f} s: start before that, not at {self.start:g} s")

    def _read(self) -> Generator[Frame, None, None]:
        number, end = None, self.start
        with closing(self._reader):
            for shot in self._shots:
                if number is None:
                    number = round(shot.time * self._reader.rate) if self.start else 0
                time = number * self._period if self._fps else max(0.0, round(shot.time, 6))
                if time >= self._span.end - _ROUNDING:
                    end = self._span.end
                    break
                self._note_pause(end, time)
                end = time + (self._period if self._fps else shot.duration)
                self.report.read_seconds = min(end, self._span.end) - self.start
                number += 1
                yield Frame(number, time, shot.picture)
            self._account(end)

    def _release(self) -> None:
        self._reader.close()

    def _note_pause(self, since: float, until: float) -> None:
        if until - since > max(TOLERATED_LOSS, 5 * self._period):
            self._paused += until - since
            self.report.warn(f"there are no pictures from {since:.1f} s to {until:.1f} s")

    def _account(self, end: float) -> None:
        report, damage = self.report, self._reader.decoder.damage
        read = min(end, self._span.end) - self.start
        expected = report.expected_seconds or read
        slack = 3 * self._period
        others = self._reader.others_end / self._pace - self.start
        cut_short = expected - max(read, others) > max(_HEADER_SLACK, slack)
        # In a healthy file a pause is the recorder's choice; in a damaged one it is a loss.
        paused_by_damage = self._paused if damage.warnings() else 0.0
        much_lost = max(damage.lost * self._period, paused_by_damage) > max(TOLERATED_LOSS, slack)
        report.warnings += damage.warnings()
        if cut_short:
            report.warnings.append(f"the file ends early: {read:.1f} s of {expected:.1f} s could be read")
        elif self._reader.gave_up and report.expected_seconds is None:
            cut_short = True
            report.warnings.append(f"the file could not be read beyond {end:.1f} s")
        elif others > read:  # the header's length was that of the sound
            expected = read
        report.expected_seconds, report.read_seconds = max(expected, read), read - paused_by_damage
        report.complete = not cut_short and not much_lost
