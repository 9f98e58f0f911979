"""Writing clips, on a thread where a slow or full disk cannot hold up tracking."""

import os
import shutil
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue

import cv2
import numpy as np

from vidtrack.errors import InputError
from vidtrack.monitor.cameras.messages import ClipEnded
from vidtrack.monitor.cameras.view import jpeg
from vidtrack.video.writer import VideoWriter

SPARE_BYTES = 100_000_000  # of the disk are left for the events, which matter more than clips
THUMBNAIL_WIDTH = 320


class ClipEncoder:
    def __init__(self, folder: Path, backlog: int, ended: Callable[[ClipEnded], None]) -> None:
        """Frames beyond `backlog` that wait to be encoded are left out."""
        self._folder, self._backlog, self._ended = folder, backlog, ended
        self._writers: dict[str, VideoWriter] = {}
        self._jobs: SimpleQueue[tuple[str, Callable[[], None]] | None] = SimpleQueue()
        self.problem: str | None = None
        self.left_out = 0
        self._thread = threading.Thread(target=self._work, name="clips", daemon=True)
        self._thread.start()

    def begin(self, name: str, thumbnail: np.ndarray) -> None:
        self._jobs.put((name, partial(self._begin, name, thumbnail)))

    def write(self, name: str, planes: np.ndarray, time: float) -> None:
        if self._jobs.qsize() < self._backlog:
            self._jobs.put((name, partial(self._write, name, planes, time)))
        else:
            self.left_out += 1

    def end(self, name: str, seconds: float) -> None:
        self._jobs.put((name, partial(self._end, name, seconds)))

    def close(self) -> None:
        self._jobs.put(None)
        self._thread.join()

    def _work(self) -> None:
        if sys.platform == "linux":  # where a priority belongs to the thread: tracking goes first
            os.nice(5)
        for name, job in iter(self._jobs.get, None):
            try:
                job()
            except (InputError, OSError) as error:
                self.problem = f"cannot record clips: {getattr(error, 'strerror', None) or error}"
                with suppress(InputError, OSError, KeyError):
                    self._writers.pop(name).close()
                self._ended(ClipEnded(name, None))  # what was written may still play

    def _begin(self, name: str, planes: np.ndarray) -> None:
        self._folder.mkdir(exist_ok=True)  # users delete it to make room
        if shutil.disk_usage(self._folder).free < SPARE_BYTES:
            raise OSError("the disk is nearly full; free some space, or lower gigabytes in [storage]")
        image = cv2.cvtColor(planes, cv2.COLOR_YUV2BGR_I420)
        size = THUMBNAIL_WIDTH, max(1, THUMBNAIL_WIDTH * image.shape[0] // image.shape[1])
        (self._folder / f"{name}.jpg").write_bytes(
            jpeg(cv2.resize(image, size, interpolation=cv2.INTER_AREA))
        )
        self._writers[name] = VideoWriter(self._folder / f"{name}.mp4", preset="superfast", crf=27)
        self.problem = None

    def _write(self, name: str, planes: np.ndarray, time: float) -> None:
        if writer := self._writers.get(name):
            writer.write(cv2.cvtColor(planes, cv2.COLOR_YUV2BGR_I420), time)

    def _end(self, name: str, seconds: float) -> None:
        if writer := self._writers.pop(name, None):
            writer.close()
            with writer.path.open("r+b") as file:
                os.fsync(file.fileno())  # a listed clip must outlast a power cut
            self._ended(ClipEnded(name, seconds))
