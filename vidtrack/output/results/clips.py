"""`--clips`: the stretches of a recording in which something was tracked, each as a file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from vidtrack.clock_time.clock import Clock, offset_of
from vidtrack.clock_time.names import without_times
from vidtrack.output.drawing.privacy import blank_private
from vidtrack.output.folder import write_csv, writing
from vidtrack.output.results.export import encodable
from vidtrack.records import Result, State
from vidtrack.scene import Scene
from vidtrack.settings.output import OutputSettings
from vidtrack.text.cells import safe_cell
from vidtrack.video.base import Span
from vidtrack.video.cutting import CannotCopyError, Clip, copy_spans
from vidtrack.video.source import open_video
from vidtrack.video.writer import VideoWriter

FOLDER, TABLE = "clips", "clips.csv"
_NAME_CHARACTERS = 50  # of the recording's, which leaves room for the time within 255 bytes


@dataclass
class _Stretch:
    start: float
    end: float
    ids: set[int] = field(default_factory=set)


class Clips:
    """Notes the active stretches as results go by, and cuts them out afterwards."""

    def __init__(self, source: Path, scene: Scene, settings: OutputSettings, fps: float | None) -> None:
        self._source, self._scene, self._fps = source, scene, fps
        self._before, self._after = settings.clip_before, settings.clip_after
        self._stretches: list[_Stretch] = []
        self._first: float | None = None
        self._last = 0.0

    def write(self, result: Result) -> None:
        self._first = result.time if self._first is None else self._first
        self._last = result.time
        if ids := {track.id for track in result.tracks if track.state is not State.EXIT}:
            start = max(result.time - self._before, self._first)
            if not self._stretches or start > self._stretches[-1].end:
                self._stretches.append(_Stretch(start, result.time))
            self._stretches[-1].end = result.time + self._after
            self._stretches[-1].ids |= ids

    def cut(
        self,
        out: Path,
        clock: Clock | None,
        warn: Callable[[str], object],
        progress: Callable[[float], object],
    ) -> list[str]:
        """Write the clips and their table into `out`, and return their names there."""
        stem = without_times(self._source.stem)[:_NAME_CHARACTERS] or "clip"
        clips: list[Clip] = []

        def name(start: float, suffix: str) -> Path:
            time = _time_for_name(start, clock)
            paths = (out / FOLDER / f"{stem}_{time}{'+' * n}{suffix}" for n in range(len(clips) + 1))
            return next(path for path in paths if all(path != clip.path for clip in clips))

        with writing(out / FOLDER):
            (out / FOLDER).mkdir(exist_ok=True)
            # A hair more, so that a stretch includes its last picture.
            spans = [Span(stretch.start, min(stretch.end, self._last) + 0.002) for stretch in self._stretches]
            if spans and self._source.is_file() and not any(zone.private for zone in self._scene.zones):
                try:
                    for clip in copy_spans(self._source, spans, name, self._fps):
                        clips.append(clip)
                        progress(clip.span.end)
                except CannotCopyError as cause:
                    warn(f"clips were encoded again, not copied: {cause}")
            for span in spans:
                if not clips or span.start >= clips[-1].span.end:
                    clips.append(self._encode(span, name(span.start, ".mp4"), progress))
            stale = {path for path in (out / FOLDER).iterdir() if path.name[0] != "."} - {
                c.path for c in clips
            }
        if stale:
            warn(f"left in {FOLDER}/ from an earlier run, and not part of this one: {len(stale)} files")
        write_csv(out / TABLE, "file,start,end,clock,utc_offset,ids", self._rows(clips, clock))
        return [f"{FOLDER}/", TABLE]

    def _encode(self, span: Span, path: Path, progress: Callable[[float], object]) -> Clip:
        """For stills, and where private zones must be blanked."""
        with (
            open_video(
                self._source, start=span.start, duration=span.end - span.start, fps=self._fps
            ) as source,
            VideoWriter(path, sound=source.sound, crf=20) as video,
        ):
            for frame in source:
                video.write(encodable(blank_private(frame.picture.bgr().copy(), self._scene)), frame.time)
                progress(frame.time)
        return Clip(path, span)

    def _rows(self, clips: Sequence[Clip], clock: Clock | None) -> Iterator[Sequence[object]]:
        for path, span in clips:
            within = (s.ids for s in self._stretches if s.start < span.end and s.end > span.start)
            moment = clock and clock.at(span.start)
            when = (f"{moment:%Y-%m-%d %H:%M:%S}", offset_of(moment)) if moment else ("", "")
            ids = " ".join(map(str, sorted(set().union(*within))))
            yield safe_cell(path.name), f"{span.start:.3f}", f"{span.end:.3f}", *when, ids


def _time_for_name(seconds: float, clock: Clock | None) -> str:
    if clock:
        return f"{clock.at(seconds):%Y-%m-%d_%H-%M-%S}"
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60:02}h{minutes % 60:02}m{second:02}s"
