"""The whole of `vidtrack track` but the terminal: a source in, a folder of results out."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from vidtrack import heap
from vidtrack.clock_time.clock import NO_CLOCK, Clock, time_zone
from vidtrack.clock_time.finding import find_clock
from vidtrack.errors import InputError
from vidtrack.output.destination import Destination
from vidtrack.records import Detector
from vidtrack.scene import Scene
from vidtrack.settings import Settings
from vidtrack.video.source import is_camera, open_video

if TYPE_CHECKING:
    from vidtrack.output.results.clips import Clips
    from vidtrack.output.window.window import Window

DEFAULT_FOLDER = Path("out")
_TICK_SECONDS = 0.1
_SUMMARY_SECONDS = 1.0

Progress = Callable[[float, float | None], object]  # seconds read, and seconds expected if known


@dataclass(frozen=True, kw_only=True)
class JobOptions:
    video: bool = True
    masks: bool = False
    report: bool = False
    show: bool = False
    detections: Path | None = None
    start: float = 0.0
    duration: float | None = None
    fps: float | None = None
    clips: bool = False
    clock: str | None = None  # as --clock
    timezone: str | None = None


def track_source(
    source: str | int | Path,
    out: Path,
    settings: Settings,
    scene: Scene | None = None,
    *,
    options: JobOptions | None = None,
    progress: Progress | None = None,
) -> dict[str, Any]:
    """Track to the end of the source, and return the content of summary.json."""
    with Job(source, out, settings, scene, options) as job:
        return job.run(progress)


class Job:
    """Making one opens and checks every input; only `run` touches the folder, which may be None."""

    def __init__(
        self,
        source: str | int | Path,
        out: Path | None,
        settings: Settings,
        scene: Scene | None = None,
        options: JobOptions | None = None,
    ) -> None:
        from vidtrack.pipeline import Pipeline  # slow to load, and batch's client wants only JobOptions

        self._began = time.perf_counter()
        self._out, self._settings, self._scene = out, settings, scene or Scene()
        self._options = options = options or JobOptions()
        self._inputs = [str(source), options.detections, settings.routines.model]
        self._window: Window | None = None
        self._stopping = False
        self._camera_events = threading.Lock()
        self._pipeline = Pipeline(settings, scene=self._scene, detector=_detector(options))
        self._pipeline.detector_check.quiet = True  # the summary has its findings
        if is_camera(source):
            if options.clips or options.clock:
                raise InputError("--clips and --clock are for recordings; vidtrack watch records a camera")
            from vidtrack.warm_up import warm_up

            warm_up()
        self._source = open_video(
            source, start=options.start, duration=options.duration, fps=options.fps, settings=settings.stream
        )
        self.name = self._source.name
        self._clips = self._wanted_clips() if options.clips else None
        self._clip_files: list[str] = []
        try:
            self._clock = self._find_clock()
        except InputError:
            self._source.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._source.close()

    @property
    def captures(self) -> list[Path]:
        """The snapshots and recordings made from the window."""
        return self._window.captures.saved if self._window else []

    def stop(self) -> None:
        """Finish the files and return from `run`. Takes no lock, so a signal handler may call it."""
        self._stopping = True

    def run(self, progress: Progress | None = None) -> dict[str, Any]:
        with ExitStack() as stack:
            if self._options.show:
                self._window = stack.enter_context(closing(self._open_window()))
            destination = stack.enter_context(closing(self._open_destination()))
            try:
                with stack.pop_all(), self._tending(destination, progress):
                    self._track(destination)
                self._cut_clips(destination, progress)
            except InputError as error:
                with suppress(InputError):  # the disk may be what failed
                    destination.summarise(**self._facts(destination, "failed", str(error)))
                raise
        ended = "stopped" if self._stopping else "finished"
        summary = destination.summarise(**self._facts(destination, ended))
        destination.write_report()
        return summary

    def _track(self, destination: Destination) -> None:
        keep_pictures = self._options.show or destination.needs_pictures
        with closing(self._pipeline.run(self._source, keep_pictures=keep_pictures)) as results:
            for result in results:
                if self._window:
                    self._window.write(result)
                if self._source.live:
                    self._pass_on_camera_events(destination)
                destination.write(result)
                if self._clips:
                    self._clips.write(result)
                if self._stopping:
                    self._source.close()
                    break
        self._pass_on_camera_events(destination)

    def _find_clock(self) -> Clock | None:
        source, options = self._source, self._options
        if source.live:
            return Clock(source.epoch or time.time(), "computer", time_zone(options.timezone))
        length = source.start + (source.report.expected_seconds or 0.0)
        return find_clock(
            Path(source.name), options.clock, options.timezone, seconds=length, warn=source.report.warn
        )

    def _wanted_clips(self) -> Clips:
        from vidtrack.output.results.clips import Clips

        return Clips(Path(self.name), self._scene, self._settings.output, self._options.fps)

    def _cut_clips(self, destination: Destination, progress: Progress | None) -> None:
        if self._clips and self._out:
            report = self._source.report

            def reached(seconds: float) -> None:
                if progress:
                    progress(seconds - self._source.start, report.expected_seconds)

            with destination.stopwatch("clips"):
                self._clip_files = self._clips.cut(self._out, self._clock, report.warn, reached)

    @contextmanager
    def _tending(self, destination: Destination, progress: Progress | None) -> Iterator[None]:
        """A thread for what cannot wait for the next frame, which may never come."""
        done, errors = threading.Event(), []

        def tend() -> None:
            summarised = time.monotonic()
            while not done.wait(_TICK_SECONDS) and not self._stopping:
                self._pass_on_camera_events(destination)
                if progress:
                    progress(self._source.report.read_seconds, self._source.report.expected_seconds)
                if time.monotonic() >= summarised + _SUMMARY_SECONDS:
                    destination.summarise(**self._facts(destination, None))
                    if destination.needs_pictures:
                        heap.release_holes()
                    summarised = time.monotonic()

        def tend_then_let_go() -> None:
            try:
                tend()
            except Exception as error:
                errors.append(error)
            self._source.close()
            if self._window:
                self._window.end()

        thread = threading.Thread(target=tend_then_let_go, name="tending", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()
        if errors:
            raise errors[0]

    def _pass_on_camera_events(self, destination: Destination) -> None:
        with self._camera_events:  # two threads call this, and the order must hold
            if events := self._source.take_events():
                destination.write_events(events)
                if self._window:
                    self._window.note(events)

    def _open_window(self) -> Window:
        from vidtrack.output.window.window import Window

        folder = self._out or DEFAULT_FOLDER
        return Window(self._source, self._pipeline, self._settings, self._scene, folder, on_quit=self.stop)

    def _open_destination(self) -> Destination:
        wanted = self._options
        return Destination(
            self._out,
            self._settings,
            self._scene,
            self._source,
            inputs=self._inputs,
            video=wanted.video,
            masks=wanted.masks,
            report=wanted.report,
            clock=self._clock,
        )

    def _facts(self, destination: Destination, ended: str | None, *warnings: str) -> dict[str, Any]:
        source, report = self._source, self._source.report
        # Stopping is how a camera's run ends; a recording that is stopped is only partly read.
        whole = ended == "finished" or (ended == "stopped" and source.live)
        if ended == "stopped" and not source.live:
            warnings = (*warnings, "stopped before the end")
        stages = {**self._pipeline.stopwatch.seconds, **destination.stopwatch.seconds}
        timings = {"total": time.perf_counter() - self._began, **stages}
        return {
            **({"seconds": round(report.read_seconds, 3)} if whole else {}),
            "expected_seconds": report.expected_seconds and round(report.expected_seconds, 3),
            "source": source.name,
            "live": source.live,
            "start": source.start,
            **(self._clock.facts() if self._clock else NO_CLOCK),
            "files": self._clip_files,
            "detections": self._options.detections and str(self._options.detections),
            "floor": "calibrated" if self._pipeline.floor.calibrated else "estimated",
            "ended": ended,
            "complete": whole and report.complete,
            "warnings": [
                *report.warnings,
                *(self._pipeline.detector_check.findings() if ended else ()),
                *warnings,
            ],
            "dropped": report.dropped,
            "reconnects": report.reconnects,
            **({"window": self._window.meter.facts()} if self._window else {}),
            "timings": {stage: round(seconds, 3) for stage, seconds in timings.items()},
        }


def _detector(options: JobOptions) -> Detector | None:
    if options.detections is None:
        return None
    if options.masks:
        raise InputError("--masks needs background subtraction, which --detections replaces; drop one")
    from vidtrack.detection.boxes import BoxesFromFile

    return BoxesFromFile(options.detections)
