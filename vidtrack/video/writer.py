"""Video files that stay playable whatever stops the writing."""

from contextlib import closing
from fractions import Fraction
from pathlib import Path
from typing import Self

import av
import cv2
import numpy as np
from av import VideoFrame
from av.video.frame import PictureType
from av.video.stream import VideoStream

from vidtrack.records import Size
from vidtrack.video.base import Sound
from vidtrack.video.container import size_of
from vidtrack.video.guarded import GuardedFile
from vidtrack.video.sound import SoundTrack

_TICKS = 30_000  # a second; the usual frame rates all divide it
_KEYFRAME_TICKS = 2 * _TICKS
_LONGEST_FRAME = 3600 * _TICKS  # MP4 cannot hold a frame for a day, so a longer one is repeated
_BT601, _VIDEO_RANGE = 6, 1  # FFmpeg's codes for what OpenCV's conversion gives
_PIXELS_PER_THREAD = 1_000_000  # on smaller pictures, threads mostly wait for each other
TUNING = {
    "tune": "zerolatency",  # looking ahead holds seconds of frames, which a kill would lose
    # A fixed camera has no cuts, fades or wide motion; not searching for them saves a quarter of the time.
    "x264-params": "scenecut=0:weightp=0:me=dia:partitions=i8x8,i4x4:aq-mode=0",
}


class _Writer:
    """Frames at the times given, counted from the first. The first frame also fixes the size."""

    def __init__(self, path: str | Path, form: str, ticks: int, options: dict[str, str]) -> None:
        self.path = Path(path)
        self._file = GuardedFile(self.path)
        self._container = av.open(self._file, "w", form, container_options={"flush_packets": "1", **options})
        self._stream: VideoStream | None = None
        self._ticks = ticks
        self._start = 0.0
        self._stamp, self._step = -1, ticks // 25
        self._closed = False

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        with closing(self._file):
            with closing(self._container):
                if self._stream is None or self._file.failed:  # `write` has said so already
                    return
                self._drain(self._stream)
            self._file.checkpoint()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _add_stream(self, codec: str, size: Size, start: float, options: dict[str, str]) -> VideoStream:
        stream = self._container.add_stream(codec, 25, options, time_base=Fraction(1, self._ticks))
        assert isinstance(stream, VideoStream)
        stream.codec_context.width, stream.codec_context.height = size
        self._stream, self._start = stream, start
        return stream

    def _stamp_of(self, time: float) -> int:
        return max(round((time - self._start) * self._ticks), self._stamp + 1)

    def _encode(self, stream: VideoStream, frame: VideoFrame, stamp: int) -> None:
        if self._stamp >= 0:
            self._step = stamp - self._stamp
        self._stamp = frame.pts = stamp
        frame.time_base = Fraction(1, self._ticks)
        self._mux(stream.encode(frame))

    def _drain(self, stream: VideoStream) -> None:
        self._mux(stream.encode(None))

    def _mux(self, packets: list[av.Packet]) -> None:
        for packet in packets:
            packet.duration = self._step  # a guess that counts only for the last frame
            self._container.mux(packet)
        self._file.checkpoint()


class VideoWriter(_Writer):
    """H.264 in an MP4 that is written in fragments of half a second.

    On closing it becomes an ordinary MP4, unless `live`: the index of an endless one would fill memory.
    """

    def __init__(
        self,
        path: str | Path,
        *,
        sound: Sound | None = None,
        live: bool = False,
        preset: str = "veryfast",
        crf: int = 26,
    ) -> None:
        flags = "empty_moov+default_base_moof+" + ("skip_trailer" if live else "hybrid_fragmented")
        super().__init__(path, "mp4", _TICKS, {"movflags": flags, "frag_duration": "500000"})
        self._options = {"preset": preset, "crf": str(crf), **TUNING}
        self._sound = sound
        self._track: SoundTrack | None = None
        self._keyframe = 0

    def write(self, image: np.ndarray, time: float) -> None:
        """Add a BGR picture. One of another size than the first is fitted into that."""
        stream = self._stream or self._begin(image, time)
        cv2.cvtColor(_fitted(image, size_of(stream)), cv2.COLOR_BGR2YUV_I420, self._planes)
        frame = VideoFrame.from_numpy_buffer(self._planes, "yuv420p")
        stamp = self._stamp_of(time)
        while self._stamp < stamp:
            self._add(stream, frame, min(stamp, self._stamp + _LONGEST_FRAME))

    def _begin(self, image: np.ndarray, time: float) -> VideoStream:
        height, width = image.shape[:2]
        width, height = width + width % 2, height + height % 2
        stream = self._add_stream("libx264", (width, height), time, self._options)
        stream.codec_context.colorspace, stream.codec_context.color_range = _BT601, _VIDEO_RANGE
        stream.codec_context.thread_count = 1 + width * height // _PIXELS_PER_THREAD
        self._planes = np.empty((height * 3 // 2, width), np.uint8)  # x264 copies from it
        if self._sound:
            self._track = SoundTrack(self._sound, time, self._container)
        return stream

    def _add(self, stream: VideoStream, frame: VideoFrame, stamp: int) -> None:
        if stamp - self._keyframe >= _KEYFRAME_TICKS:
            frame.pict_type, self._keyframe = PictureType.I, stamp
        if self._track:
            self._track.write_until(stamp / _TICKS)
        self._encode(stream, frame, stamp)

    def _drain(self, stream: VideoStream) -> None:
        super()._drain(stream)
        if self._track:
            self._track.finish((self._stamp + self._step) / _TICKS)


class MaskWriter(_Writer):
    """Foreground masks, lossless: FFV1 in Matroska."""

    def __init__(self, path: str | Path) -> None:
        super().__init__(path, "matroska", 1000, {"cluster_time_limit": "500"})

    def write(self, mask: np.ndarray, time: float, size: Size | None = None) -> None:
        """Add a mask of 0 and 255, enlarged to the first `size` given, or else to the first mask's."""
        stream = self._stream
        if stream is None:
            stream = self._add_stream("ffv1", size or (mask.shape[1], mask.shape[0]), time, {})
            stream.codec_context.pix_fmt = "gray"
            stream.codec_context.framerate = Fraction(0)  # a declared rate would make tools repeat frames
        enlarged = cv2.resize(mask, size_of(stream), interpolation=cv2.INTER_LINEAR)
        _, binary = cv2.threshold(enlarged, 127, 255, cv2.THRESH_BINARY)
        self._encode(
            stream, VideoFrame.from_numpy_buffer(np.asarray(binary, np.uint8), "gray"), self._stamp_of(time)
        )


def _fitted(image: np.ndarray, size: Size) -> np.ndarray:
    """H.264 needs even sides, so an odd one gets its edge doubled; another shape gets black bars."""
    spare_x, spare_y = size[0] - image.shape[1], size[1] - image.shape[0]
    if not spare_x and not spare_y:
        return image
    if {spare_x, spare_y} <= {0, 1}:
        return cv2.copyMakeBorder(image, 0, spare_y, 0, spare_x, cv2.BORDER_REPLICATE)
    scale = min(size[0] / image.shape[1], size[1] / image.shape[0])
    width, height = max(1, round(image.shape[1] * scale)), max(1, round(image.shape[0] * scale))
    left, top = (size[0] - width) // 2, (size[1] - height) // 2
    fitted = np.zeros((size[1], size[0], 3), np.uint8)
    fitted[top : top + height, left : left + width] = cv2.resize(image, (width, height))
    return fitted
