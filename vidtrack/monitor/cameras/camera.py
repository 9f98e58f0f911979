"""The work of one camera's process."""

import json
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from vidtrack.errors import InputError
from vidtrack.monitor.cameras.feed import Feed
from vidtrack.monitor.cameras.idling import Idling
from vidtrack.monitor.cameras.tally import Tally
from vidtrack.monitor.cameras.visits import VisitLog
from vidtrack.monitor.messages import Assignment, CameraState, Jpeg, Status, TimedEvent
from vidtrack.monitor.paths import fractions_of
from vidtrack.monitor.recording.clip_writer import ClipWriter
from vidtrack.monitor.recording.recorder import ClipRecorder
from vidtrack.monitor.scene_in_use import SceneInUse
from vidtrack.monitor.view import View, jpeg
from vidtrack.output.results.rows import event_rows
from vidtrack.pipeline import Pipeline
from vidtrack.records import Box, Event, Frame, Result, Size, State

FRESH_WAIT = 1.0  # seconds that a viewer waits for a new frame before getting the last one again
SILENCE = 3.0  # seconds without frames that end a clip


class Camera:
    """`run` has a thread to itself; other threads call the other methods."""

    def __init__(self, task: Assignment, send: Callable[[object], None]) -> None:
        self._task, self._send = task, send
        self._pipeline = Pipeline(task.settings, scene=task.in_use.scene, live=True)
        self._analyse = Idling(self._pipeline.process)
        self._view = View(task.settings.output, task.in_use.scene, task.clips.most_pixels)
        self._tally = Tally(send)
        self._visits = VisitLog(task.visits, self._snapshot, send)
        self._writer = ClipWriter(
            task.clip_folder, round((task.clips.before + 6) * task.clips.most_fps), send
        )
        self._recorder = ClipRecorder(task.clips, task.key, self._writer, self._view.plain)
        self._feed = Feed(task.camera, task.settings.stream, task.clips)
        self._in_use = task.in_use
        self._size: Size | None = None
        self._withheld = True
        self._between_frames = threading.Condition()
        self._state: CameraState = "starting"
        self._problem: str | None = None
        self._frames = self._live_pictures = 0
        self._next_look = 0.0
        self._exceeds_limits = False
        self._interval = 0.0  # between frames, smoothed
        self._progress = time.monotonic()
        self._looked_at: Result | None = None

    def run(self) -> None:
        """Until the source ends, or `stop`."""
        try:
            for frame, clock in self._feed:
                with self._between_frames:
                    self._process(frame, clock)
                    self._between_frames.notify_all()
        finally:
            with self._between_frames:
                self._state = "finished"
                self._recorder.finish()
                self._visits.finish()
                self._tally.finish()
            self._writer.close()
        if not self._task.camera.is_recording and not self._feed.source.report.complete:
            raise InputError("; ".join(self._feed.source.report.warnings[-1:]) or "the stream has ended")

    def stop(self) -> None:
        self._feed.close()

    def use_scene(self, in_use: SceneInUse) -> None:
        with self._between_frames:
            before, self._in_use = self._in_use, in_use
            if in_use.scene != before.scene:
                self._pipeline.configure(scene=in_use.scene)
                self._view.use_scene(in_use.scene)
                self._tally.occupancy.clear()  # those still inside enter afresh
            if in_use.placing != before.placing:
                self._forget_pictures()
            self._check_privacy()

    def picture(self, plain: bool) -> Jpeg:
        time.sleep(max(0.0, self._next_look - time.monotonic()))
        self._next_look = time.monotonic() + 1 / self._task.clips.most_fps
        with self._between_frames:
            if not plain:
                self._between_frames.wait_for(lambda: self._view.result is not self._looked_at, FRESH_WAIT)
                self._looked_at = self._view.result
            if self._view.result is None or self._withheld:
                return Jpeg(plain, None)
            image = self._view.plain() if plain else self._view.annotated()
        self._live_pictures += 1
        return Jpeg(plain, jpeg(image))

    def status(self) -> Status:
        """Also does what cannot wait for the next frame. Answers even while a frame is stuck."""
        if self._between_frames.acquire(timeout=0.5):
            try:
                self._report_connection()
                if time.monotonic() - self._progress > SILENCE:
                    self._recorder.finish()
                    self._visits.finish()
                if self._state in ("offline", "finished"):
                    self._progress = max(self._progress, time.monotonic() - SILENCE)  # no frame is owed
            finally:
                self._between_frames.release()
        result, online = self._view.result, self._state == "online"
        tracks = [track for track in result.tracks if track.state != State.EXIT] if result and online else []
        return Status(
            state=self._state,
            size=result.size if result else None,
            fps=round(1 / self._interval, 1) if online and self._interval else 0.0,
            objects=len(tracks),
            kinds=dict(Counter(track.kind for track in tracks if track.kind)),
            occupancy=dict(self._tally.occupancy) if online else {},
            copying=self._recorder.is_copying,
            frames=self._frames,
            dropped=self._feed.dropped,
            reconnects=self._feed.source.report.reconnects,
            live_pictures=self._live_pictures,
            unrecorded=self._recorder.left_out,
            stalled=max(0.0, time.monotonic() - self._progress - SILENCE),
            problem=self._problem or self._writer.problem or self._feed.problem,
        )

    def _process(self, frame: Frame, clock: float) -> None:
        self._report_connection()
        if previous := self._view.result:
            interval = frame.time - previous.time
            self._interval += (interval - self._interval) / min(self._frames, 20)
        result = self._analyse(frame)
        self._view.show(result)
        if result.size != self._size:
            self._size = result.size
            self._check_privacy()
        self._record(frame, result, clock)
        active = self._visits.active_tracks(result)
        if active:
            self._recorder.cover("visit", result.time)
        events = [self._timed(event, clock - (result.time - event.time)) for event in result.events]
        self._visits.add(result, active, clock, self._recorder.covering(result.time) if active else ())
        for timed in events:  # after their visit, which an alert about them links to
            self._send(timed)
        self._tally.add(result, clock)
        self._frames += 1
        self._progress = time.monotonic()
        if self._state == "starting":
            self._state = "online"

    def _check_privacy(self) -> None:
        withheld = self._in_use.fault_at(self._size) is not None
        if withheld != self._withheld and self._frames:
            self._forget_pictures()
        self._withheld = withheld
        if not withheld and self._in_use.depends_on_size:  # before the main process can say so
            self._in_use = replace(self._in_use, size=self._size)

    def _forget_pictures(self) -> None:
        """So that nothing from before a change of the private zones reaches a later clip or alert."""
        self._recorder.forget()
        self._feed.forget_packets()
        self._visits.finish()

    def _record(self, frame: Frame, result: Result, clock: float) -> None:
        clips, (width, height) = self._task.clips, frame.picture.size
        too_fast = bool(clips.fps and self._frames > 20 and self._interval * clips.fps < 0.8)
        too_large = bool(clips.pixels and width * height > clips.pixels)
        self._exceeds_limits |= (too_fast or too_large) and not self._task.camera.record
        if self._withheld or clips.types == ():
            return
        if self._in_use.private_zones or self._exceeds_limits or not self._writer.can_copy:
            self._recorder.add(result, clock)
        else:
            self._recorder.add(result, clock, *self._feed.packets_of(frame))

    def _snapshot(self, boxes: Sequence[Box]) -> bytes | None:
        return None if self._withheld else jpeg(self._view.snapshot(boxes))

    def _report_connection(self) -> None:
        for event in self._feed.source.take_events():
            offline = event.type == "camera_offline"
            self._state = "offline" if offline else "online" if self._frames else "starting"
            self._problem = event.details.get("reason") if offline else None
            self._send(self._timed(event, time.time(), recorded=offline))  # its clip may show the cause

    def _timed(self, event: Event, clock: float, recorded: bool = True) -> TimedEvent:
        clip = self._recorder.cover(event.type, event.time) if recorded else (None, None)
        return TimedEvent(
            json.loads(event_rows([event])) | _whereabouts(event, self._view.result), clock, *clip
        )


def _whereabouts(event: Event, result: Result | None) -> dict[str, list[float]]:
    """The box of the event's first object, in fractions of the picture."""
    if result and result.size:
        for track in result.tracks:
            if track.id in event.ids[:1]:
                return {"view_box": list(fractions_of(track.box, result.size))}
    return {}
