"""The results that are pictures. Each is drawn and encoded on its own thread, beside the analysis."""

from pathlib import Path

import cv2
import numpy as np

from vidtrack.output.drawing.overlay import Overlay
from vidtrack.output.drawing.palette import BLACK
from vidtrack.output.drawing.privacy import blank_private
from vidtrack.records import Result
from vidtrack.scene import Scene
from vidtrack.timing import Stopwatch
from vidtrack.video.base import Sound
from vidtrack.video.threads import Worker
from vidtrack.video.writer import MaskWriter, VideoWriter

_DEPTH = 4  # frames; few, so that stopping is quick and a kill loses little
_LONGEST_SIDE = 16_384  # that x264 takes


class _Export:
    def __init__(self, writer: VideoWriter | MaskWriter, stopwatch: Stopwatch | None) -> None:
        self.path = writer.path
        self._close_writer = writer.close
        self._stopwatch = stopwatch or Stopwatch()
        self._worker = Worker(self._add, _DEPTH)

    def write(self, result: Result) -> None:
        self._worker.put(result)

    def close(self) -> None:
        try:
            self._worker.close()
        finally:
            self._close_writer()

    def _add(self, result: Result) -> None:
        raise NotImplementedError


class AnnotatedVideo(_Export):
    def __init__(
        self,
        path: Path,
        overlay: Overlay,
        *,
        sound: Sound | None = None,
        live: bool = False,
        stopwatch: Stopwatch | None = None,
    ) -> None:
        self._overlay = overlay
        self._writer = VideoWriter(path, sound=sound, live=live)
        super().__init__(self._writer, stopwatch)

    def _add(self, result: Result) -> None:
        with self._stopwatch("draw"):
            image = self._overlay.draw(result)
        with self._stopwatch("encode"):
            self._writer.write(encodable(image), result.time)


class MaskVideo(_Export):
    def __init__(self, path: Path, scene: Scene, stopwatch: Stopwatch | None = None) -> None:
        self._scene = scene
        self._writer = MaskWriter(path)
        super().__init__(self._writer, stopwatch)

    def _add(self, result: Result) -> None:
        if result.mask is not None:
            with self._stopwatch("masks"):
                mask = blank_private(result.mask.copy(), self._scene, result.size, BLACK)
                self._writer.write(mask, result.time, result.size)


def encodable(image: np.ndarray) -> np.ndarray:
    height, width = image.shape[:2]
    if (scale := _LONGEST_SIDE / max(width, height)) >= 1:
        return image
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)
