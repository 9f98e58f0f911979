"""Clips converted on demand: to H.264 for a browser that cannot play them, or with their boxes burnt in."""

import os
import shutil
import sys
from bisect import bisect_right
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from vidtrack.errors import InputError
from vidtrack.monitor.recording.boxes import Moment, read_boxes, tracks_of
from vidtrack.records import Result
from vidtrack.settings.output import OutputSettings

KEPT = 8  # files
MOST_PIXELS = 1920 * 1080
_ROUNDING = 0.01  # seconds


class Converter:
    """Converts one clip at a time, after the cameras in priority, and keeps the last few until it closes."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._closed = False
        self._worker = ThreadPoolExecutor(1, "converting", _yield_to_cameras)
        self.delete(None)

    def converted(self, clip: Path, boxes: Path | None) -> Future[Path]:
        return self._worker.submit(self._convert, clip, boxes)

    def delete(self, name: str | None) -> None:
        """What was made from one clip, or from any."""
        for path in self._folder.glob(f"{name or '*.vidtrack'}.*"):
            with suppress(OSError):
                path.unlink()

    def close(self) -> None:
        self._closed = True
        self._worker.shutdown(cancel_futures=True)
        self.delete(None)

    def _convert(self, clip: Path, boxes: Path | None) -> Path:
        try:
            size = clip.stat().st_size  # in the name, since a clip that is being recorded grows
            target = self._folder / f"{clip.stem}.{size}{'-boxes' if boxes else ''}.mp4"
            if not target.exists():
                self._folder.mkdir(exist_ok=True)
                for old in sorted(self._folder.glob("*.vidtrack.*"), key=os.path.getmtime)[: 1 - KEPT]:
                    old.unlink()
                if shutil.disk_usage(self._folder).free < 100_000_000 + 4 * size:
                    raise InputError("the disk is too full to convert this clip")
                self._encode(clip, boxes, draft := target.with_suffix(".draft"))
                draft.replace(target)
        except OSError as error:
            raise InputError(f"cannot convert this clip: {error.strerror}") from None
        return target

    def _encode(self, clip: Path, boxes: Path | None, target: Path) -> None:
        from vidtrack.monitor.view import fitted
        from vidtrack.output.drawing.overlay import Overlay
        from vidtrack.video.source import open_video
        from vidtrack.video.writer import VideoWriter

        moments: list[Moment] = [(-1.0, []), *(read_boxes(boxes) if boxes else ())]
        overlay = Overlay(OutputSettings(panel=False))
        with open_video(clip) as source, VideoWriter(target, sound=source.sound, preset="superfast") as video:
            for frame in source:
                if self._closed:
                    raise InputError("vidtrack is stopping")
                _, rows = moments[
                    max(0, bisect_right(moments, frame.time + _ROUNDING, key=lambda it: it[0]) - 1)
                ]
                size = frame.picture.size
                result = Result(
                    number=frame.number, time=frame.time, size=size, tracks=tracks_of(rows, size), frame=frame
                )
                video.write(overlay.draw(result, fitted(size, MOST_PIXELS)), frame.time)


def _yield_to_cameras() -> None:
    if sys.platform == "linux":  # where a priority belongs to the thread
        os.nice(10)
