"""Everything that one run of `track` writes, behind one `write`."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Protocol

from vidtrack.clock_time.clock import Clock
from vidtrack.output.drawing.privacy import with_private_blanked
from vidtrack.output.folder import prepare_folder
from vidtrack.output.results.files import TEXT_FILES, ResultFiles
from vidtrack.output.results.summary import Tally
from vidtrack.records import Event, Result
from vidtrack.scene import Scene
from vidtrack.settings import Settings
from vidtrack.timing import Stopwatch
from vidtrack.video.base import Source

VIDEO, MASKS, ROUTINE_PLOT = "annotated.mp4", "masks.mkv", "routines.png"
REPORT, REPORT_DATA = "report.html", "report.json"


class Sink(Protocol):
    def write(self, result: Result, /) -> None: ...

    def close(self) -> None: ...


class Destination:
    """Without a folder it only counts. Writers are imported when wanted, as start-up time counts."""

    def __init__(
        self,
        folder: Path | None,
        settings: Settings,
        scene: Scene,
        source: Source,
        *,
        inputs: Sequence[str | Path | None],
        video: bool,
        masks: bool,
        report: bool,
        clock: Clock | None,
    ) -> None:
        self.stopwatch = Stopwatch()
        self.needs_pictures = folder is not None and (video or report)
        self._folder, self._settings, self._scene, self._source = folder, settings, scene, source
        self._clock = clock
        self._files: ResultFiles | None = None
        self._report: Sink | None = None
        self._sinks: list[Sink] = []
        self._closing = ExitStack()
        self._tally = Tally(settings)
        wanted = {VIDEO: video, MASKS: masks, REPORT: report, ROUTINE_PLOT: settings.routines.model}
        self._pictures = [name for name in wanted if wanted[name]]
        if folder is not None:
            prepare_folder(folder, self._pictures, inputs)
            with ExitStack() as opened:
                self._files = opened.enter_context(ResultFiles(folder, settings, inputs=inputs, clock=clock))
                self._tally = self._files.tally
                for name in self._pictures:
                    sink = self._open(folder / name)
                    if name == REPORT:
                        self._report = sink
                    else:
                        self._sinks.append(sink)
                        opened.callback(sink.close)
                self._closing = opened.pop_all()

    def write(self, result: Result) -> None:
        if self._files is None:
            self._tally.add(result)
            return
        with self.stopwatch("files"):
            self._files.write(result)
        for sink in self._sinks:
            sink.write(result)
        if self._report:
            with self.stopwatch("report"):
                self._report.write(with_private_blanked(result, self._scene))

    def write_events(self, events: Sequence[Event]) -> None:
        (self._files.write_events if self._files else self._tally.add_events)(events)

    def summarise(self, warnings: list[str], files: Sequence[str] = (), **facts: Any) -> dict[str, Any]:
        if self._files is None or self._folder is None:
            return self._tally.summary(warnings=warnings, files=[], **facts)
        names = [*self._pictures, *([REPORT_DATA] if self._report else []), *files, *self._files.names]
        others = (name for name in (VIDEO, MASKS, REPORT, ROUTINE_PLOT, *TEXT_FILES) if name not in names)
        if stale := [name for name in others if (self._folder / name).exists()]:
            warnings = [*warnings, f"left from an earlier run, and not part of this one: {', '.join(stale)}"]
        return self._files.write_summary(warnings=warnings, files=names, **facts)

    def close(self) -> None:
        self._closing.close()

    def write_report(self) -> None:
        """Last of all, as it quotes the summary."""
        if self._report:
            self._report.close()

    def _open(self, path: Path) -> Sink:
        if path.name == REPORT:
            from vidtrack.output.report.writer import ReportWriter

            return ReportWriter(path.parent, self._scene, self._clock)
        if path.name == ROUTINE_PLOT:
            from vidtrack.output.results.routine_plot import RoutinePlot

            return RoutinePlot(path.parent)
        from vidtrack.output.drawing.overlay import Overlay
        from vidtrack.output.results.export import AnnotatedVideo, MaskVideo

        if path.name == MASKS:
            return MaskVideo(path, self._scene, self.stopwatch)
        overlay, source = Overlay(self._settings.output, self._scene), self._source
        return AnnotatedVideo(path, overlay, sound=source.sound, live=source.live, stopwatch=self.stopwatch)
