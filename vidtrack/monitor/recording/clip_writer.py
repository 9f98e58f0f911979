"""Writing clips, on a thread where a slow or full disk cannot hold up tracking."""

import os
import shutil
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple, TextIO

import av
import cv2
import numpy as np

from vidtrack.errors import InputError
from vidtrack.monitor.messages import ClipEnded
from vidtrack.monitor.recording import boxes
from vidtrack.monitor.recording.packet_writer import PacketWriter
from vidtrack.monitor.recording.tape import Packet, Reel
from vidtrack.monitor.view import jpeg
from vidtrack.records import Size, Track
from vidtrack.video.writer import VideoWriter

SPARE_BYTES = 100_000_000  # of the disk are left for the events, which matter more than clips
THUMBNAIL_WIDTH = 320
_MUXER_FAULTS = (av.FFmpegError, ValueError)
_FAULTS = (InputError, OSError, *_MUXER_FAULTS)

Boxes = tuple[float, Sequence[Track], Size]


class _Files(NamedTuple):
    video: Any  # a VideoWriter or a PacketWriter
    boxes: TextIO
    closer: ExitStack


class ClipWriter:
    def __init__(self, folder: Path, backlog: int, ended: Callable[[ClipEnded], None]) -> None:
        """Callers are to hold back while more than `backlog` jobs wait."""
        self._folder, self._backlog, self._ended = folder, backlog, ended
        self._open: dict[str, _Files] = {}
        self._jobs: SimpleQueue[tuple[str, Callable[[], None]] | None] = SimpleQueue()
        self.problem: str | None = None
        self.can_copy = True  # until the muxer refuses a camera's packets
        self._thread = threading.Thread(target=self._work, name="clips", daemon=True)
        self._thread.start()

    @property
    def is_behind(self) -> bool:
        return self._jobs.qsize() >= self._backlog

    def begin_encoding(self, name: str, thumbnail: np.ndarray) -> None:
        self._do(name, self._begin, thumbnail, partial(VideoWriter, preset="superfast", crf=27))

    def begin_copying(self, name: str, thumbnail: np.ndarray, reel: Reel, start: float) -> None:
        writer = partial(PacketWriter, layout=reel.layout, start=start, with_sound=reel.has_sound)
        self._do(name, self._begin, thumbnail, writer)

    def add_picture(self, name: str, planes: np.ndarray, time: float) -> None:
        self._do(name, self._add_picture, planes, time)

    def add_packets(self, name: str, packets: list[Packet]) -> None:
        self._do(name, self._add_packets, packets)

    def add_boxes(self, name: str, moments: Sequence[Boxes]) -> None:
        self._do(name, self._add_boxes, moments)

    def end(self, name: str, seconds: float) -> None:
        self._do(name, self._end, seconds)

    def close(self) -> None:
        self._jobs.put(None)
        self._thread.join()

    def _do(self, name: str, job: Callable[..., None], *arguments: object) -> None:
        self._jobs.put((name, partial(job, name, *arguments)))

    def _work(self) -> None:
        if sys.platform == "linux":  # where a priority belongs to the thread: tracking goes first
            os.nice(5)
        for name, job in iter(self._jobs.get, None):
            try:
                job()
            except _FAULTS as error:
                self.problem = f"cannot record clips: {getattr(error, 'strerror', None) or error}"
                self.can_copy &= not isinstance(error, _MUXER_FAULTS)
                with suppress(*_FAULTS, KeyError):
                    self._open.pop(name).closer.close()
                self._ended(ClipEnded(name, None))  # what was written may still play

    def _begin(self, name: str, thumbnail: np.ndarray, writer: Callable[[Path], Any]) -> None:
        self._folder.mkdir(exist_ok=True)  # users delete it to make room
        if shutil.disk_usage(self._folder).free < SPARE_BYTES:
            raise OSError("the disk is nearly full; free some space, or lower gigabytes in [storage]")
        size = THUMBNAIL_WIDTH, max(1, THUMBNAIL_WIDTH * thumbnail.shape[0] // thumbnail.shape[1])
        (self._folder / f"{name}.jpg").write_bytes(
            jpeg(cv2.resize(thumbnail, size, interpolation=cv2.INTER_AREA))
        )
        with ExitStack() as opened:
            lines = opened.enter_context((self._folder / f"{name}.jsonl").open("w", encoding="utf-8"))
            lines.write(boxes.HEADER)
            video = opened.enter_context(closing(writer(self._folder / f"{name}.mp4")))
            self._open[name] = _Files(video, lines, opened.pop_all())
        self.problem = None

    def _add_picture(self, name: str, planes: np.ndarray, time: float) -> None:
        if files := self._open.get(name):
            files.video.write(cv2.cvtColor(planes, cv2.COLOR_YUV2BGR_I420), time)

    def _add_packets(self, name: str, packets: list[Packet]) -> None:
        if files := self._open.get(name):
            files.video.write(packets)

    def _add_boxes(self, name: str, moments: Sequence[Boxes]) -> None:
        if files := self._open.get(name):
            files.boxes.writelines(boxes.line_of(*moment) for moment in moments)
            files.boxes.flush()

    def _end(self, name: str, seconds: float) -> None:
        if files := self._open.pop(name, None):
            files.closer.close()
            with (self._folder / f"{name}.mp4").open("r+b") as file:
                os.fsync(file.fileno())  # a listed clip must outlast a power cut
            self._ended(ClipEnded(name, seconds))
