"""The live window and its keys."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from vidtrack.errors import InputError
from vidtrack.output.drawing.lettering import lettered, paste
from vidtrack.output.drawing.overlay import Overlay
from vidtrack.output.drawing.palette import AMBER, GREY, RED, SKY, WHITE, Colour
from vidtrack.output.window.captures import Captures
from vidtrack.output.window.playback import Meter, Pace
from vidtrack.output.window.screen import Screen
from vidtrack.output.window.status_bar import KeyHint, status_bar
from vidtrack.records import Event, Result, Size
from vidtrack.scene import Scene
from vidtrack.settings import Settings

if TYPE_CHECKING:
    from vidtrack.pipeline import Pipeline
    from vidtrack.video.base import Source

# The key, its name on screen, and the output setting that it switches.
_LAYERS = {
    "m": ("mask", "mask"),
    "t": ("trails", "trails"),
    "p": ("panel", "panel"),
    "r": ("relations", "links"),
    "c": ("clouds", "particles"),
}
_ESCAPE = "\x1b"
_FIRST_SIZE = (1000, 640)
_SMALLEST = (320, 240)
_KEY_SECONDS = 0.02  # between looks at the keyboard when no frame comes
_STATUS_SECONDS = 0.5
_MESSAGE_SECONDS = 4.0
_NO_DISPLAY = (
    "cannot open a window: {cause}; without one, use `vidtrack track SOURCE --out DIR` "
    "or the web page of `vidtrack watch SOURCE`"
)


class Window:
    """Shows the newest result. It has its own thread, so the keys work while a camera is silent."""

    def __init__(
        self,
        source: "Source",
        pipeline: "Pipeline",
        settings: Settings,
        scene: Scene,
        folder: Path,
        *,
        on_quit: Callable[[], None],
    ) -> None:
        self.meter = Meter()
        self.captures = Captures(folder)
        self._source, self._pipeline, self._settings, self._on_quit = source, pipeline, settings, on_quit
        self._pace = None if source.live else Pace()
        links = settings.output.links and settings.relations.enabled
        self._overlay = Overlay(settings.output.model_copy(update={"links": links}), scene)
        self._waiting: deque[tuple[Result, float]] = deque(maxlen=8)
        self._for_pipeline: deque[Callable[[], None]] = deque()
        self._arrived, self._ended = threading.Event(), threading.Event()
        self._result: Result | None = None
        self._size: Size = _FIRST_SIZE
        self._paused = self._offline = False
        self._message, self._message_until = ("", SKY), 0.0
        self._reading, self._read_at = "", 0.0
        self._error: Exception | None = None
        self._screen = _open_screen(f"vidtrack: {source.name}", self._compose())
        self._thread = threading.Thread(target=self._run, name="window", daemon=True)
        self._thread.start()

    def write(self, result: Result) -> None:
        """Call this between the pipeline's results: it holds a recording to its speed, or paused."""
        since = time.monotonic() - (self._source.delay(result.frame) if result.frame else 0)
        if self._pace:
            while self._paused and not self._ended.wait(_KEY_SECONDS):
                pass
            since = self._pace.due(result.time)
            self._ended.wait(since - time.monotonic())
        self._waiting.append((result, since))
        self._arrived.set()
        self.captures.write(result)
        while self._for_pipeline:
            self._for_pipeline.popleft()()

    def note(self, camera_events: Sequence[Event]) -> None:
        for event in camera_events:
            self._offline = event.type == "camera_offline"

    def end(self) -> None:
        """Stop showing, and let a waiting `write` go. Any thread may call this."""
        self._ended.set()

    def close(self) -> None:
        self.end()
        self._screen.close()
        self._thread.join()
        self.captures.stop_recording()
        if self._error:
            raise self._error

    def _run(self) -> None:
        try:
            self._serve()
        except Exception as error:
            self._error = error
        if not self._ended.is_set():
            self.end()
            self._on_quit()

    def _serve(self) -> None:
        changed = True
        while not self._ended.is_set():
            self._arrived.wait(0 if changed else _KEY_SECONDS)
            self._arrived.clear()
            since = None if self._paused else self._take_newest()
            if time.monotonic() > self._read_at + _STATUS_SECONDS:
                self._reading, self._read_at, changed = self.meter.reading(), time.monotonic(), True
            reply = self._screen.show(self._compose() if changed or since else None)
            if reply is None or reply.key in ("q", _ESCAPE):
                return
            if since:
                self.meter.shown(since)
            size = max(reply.size[0], _SMALLEST[0]), max(reply.size[1], _SMALLEST[1])
            changed = bool(reply.key) or size != self._size
            self._size = size
            try:
                self._press(reply.key)
            except InputError as error:
                self._say(str(error), RED)

    def _take_newest(self) -> float | None:
        since = None
        while self._waiting:
            self._result, since = self._waiting.popleft()
            self._overlay.observe(self._result)
        return since

    def _press(self, key: str) -> None:
        if key == " ":
            self._paused = not self._paused
            if self._pace is None:
                self._waiting.clear()
        elif key in _LAYERS:
            self._switch(_LAYERS[key][1])
        elif key == "b":
            self._for_pipeline.append(self._pipeline.relearn)
            self._say("relearning the background")
        elif key == "s" and self._result:
            self._say(f"saved {self.captures.snapshot(self._overlay.draw(self._result))}")
        elif key == "v" and self.captures.recording:
            self._say(f"saved {self.captures.stop_recording()}")
        elif key == "v" and self._result:
            self.captures.start_recording(Overlay(self._overlay.settings, self._overlay.scene), self._result)

    def _switch(self, layer: str) -> None:
        shown = self._overlay.settings
        shown = self._overlay.settings = shown.model_copy(update={layer: not getattr(shown, layer)})
        if layer in ("links", "particles"):
            # Relations that were asked for at the start go on being found, for the files.
            wanted = self._settings.relations.enabled or shown.links or shown.particles
            settings = self._settings.changed(relations={"enabled": wanted})
            self._for_pipeline.append(lambda: self._pipeline.configure(settings))

    def _say(self, text: str, colour: Colour = SKY) -> None:
        self._message, self._message_until = (text, colour), time.monotonic() + _MESSAGE_SECONDS

    def _compose(self) -> np.ndarray:
        """Drawn at the window's size, so that the text is sharp whatever the camera's."""
        width, height = self._size
        bar = status_bar(width, self._status(), self._key_hints())
        room = max(1, height - bar.shape[0])
        if self._result and self._result.size:
            across, down = self._result.size
            zoom = min(width / across, room / down)
            size = max(1, round(across * zoom)), max(1, round(down * zoom))
            picture = self._overlay.draw(self._result, size)
        else:
            picture = lettered("starting; the first run also compiles, which takes some seconds", 16, GREY)
        image = np.zeros((height, width, 3), np.uint8)
        paste(image, picture, (width - picture.shape[1]) // 2, (room - picture.shape[0]) // 2)
        paste(image, bar, 0, room)
        return image

    def _status(self) -> list[tuple[str, Colour]]:
        parts = [
            (not self._paused, (self._reading, WHITE)),
            (self._paused, ("paused", AMBER)),
            (self._offline, ("camera offline, reconnecting", RED)),
            (self.captures.recording, ("recording", RED)),
            (time.monotonic() < self._message_until, self._message),
        ]
        return [part for applies, part in parts if applies]

    def _key_hints(self) -> tuple[KeyHint, ...]:
        shown = self._overlay.settings
        return (
            ("space", "pause", self._paused),
            *((key, name, getattr(shown, layer)) for key, (name, layer) in _LAYERS.items()),
            ("s", "snapshot", False),
            ("v", "record", self.captures.recording),
            ("b", "relearn background", False),
            ("q", "quit", False),
        )


def _open_screen(title: str, first_image: np.ndarray) -> Screen:
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError(_NO_DISPLAY.format(cause="there is no display"))
    screen = Screen(title)
    if screen.show(first_image) is None:
        screen.close()
        raise InputError(
            _NO_DISPLAY.format(cause="the display does not answer, or OpenCV is a headless build")
        )
    return screen
