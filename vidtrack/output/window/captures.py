"""The snapshots and recordings that a user makes from the window."""

import itertools
import threading
import time
from pathlib import Path

import cv2
import numpy as np

from vidtrack.output.drawing.overlay import Overlay
from vidtrack.output.folder import prepare_folder, writing
from vidtrack.output.results.export import AnnotatedVideo
from vidtrack.records import Result


class Captures:
    def __init__(self, folder: Path) -> None:
        self.saved: list[Path] = []
        self._folder = folder
        self._video: AnnotatedVideo | None = None
        self._lock = threading.Lock()  # keys and frames come on different threads

    @property
    def recording(self) -> bool:
        return self._video is not None

    def snapshot(self, image: np.ndarray) -> Path:
        path = self._unused_path("snapshot", "png")
        with writing(path):
            try:
                path.write_bytes(cv2.imencode(".png", image)[1].tobytes())
            except OSError:
                path.unlink(missing_ok=True)
                raise
        self.saved.append(path)
        return path

    def start_recording(self, overlay: Overlay, still: Result) -> None:
        """Begins with the picture on screen, so that even the shortest recording plays."""
        video = AnnotatedVideo(self._unused_path("recording", "mp4"), overlay, live=True)
        video.write(still)
        with self._lock:
            self._video = video

    def write(self, result: Result) -> None:
        with self._lock:
            if self._video:
                self._video.write(result)

    def stop_recording(self) -> Path | None:
        with self._lock:
            video, self._video = self._video, None
        if video is None:
            return None
        video.close()
        self.saved.append(video.path)
        return video.path

    def _unused_path(self, kind: str, suffix: str) -> Path:
        prepare_folder(self._folder, ())
        stem = time.strftime(f"{kind}-%Y%m%d-%H%M%S")
        names = (f"{stem}.{suffix}" if n == 1 else f"{stem}-{n}.{suffix}" for n in itertools.count(1))
        return next(self._folder / name for name in names if not (self._folder / name).exists())
