"""Pictures as a decoder delivers them, converted only as far as they are needed."""

import threading
from fractions import Fraction

import cv2
import numpy as np
from av import VideoFrame
from av.video.plane import VideoPlane
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter

from vidtrack.records import Size

LARGEST_SIDE = 8192
MOST_PIXELS = LARGEST_SIDE**2

_PLANAR = {f"yuv{full}{chroma}p" for full in ("", "j") for chroma in (411, 420, 422, 440, 444)}
_LEVELS = np.arange(256) / 255
_VIDEO_RANGE = [np.rint(16 + top * _LEVELS).astype(np.uint8) for top in (219, 224, 224)]
_TURNS = {1: cv2.ROTATE_90_COUNTERCLOCKWISE, 2: cv2.ROTATE_180, 3: cv2.ROTATE_90_CLOCKWISE}
_WILDEST_ASPECT = 4  # of a pixel; beyond it the header is wrong


class _Converters(threading.local):
    """Setting one up takes longer than converting a small picture, and threads cannot share one."""

    def __init__(self) -> None:
        self.to_bgr, self.to_planar = VideoReformatter(), VideoReformatter()


_converters = _Converters()


class DecodedPicture:
    """A decoded frame, shown as a player would: rotated, with square pixels, one field if interlaced."""

    def __init__(self, frame: VideoFrame, aspect: Fraction | None = None) -> None:
        self._frame = frame
        self._turns = round(frame.rotation / 90) % 4
        self._rows = slice(None, None, 2 if frame.interlaced_frame else 1)
        stretch = aspect if aspect and 1 / _WILDEST_ASPECT <= aspect <= _WILDEST_ASPECT else 1
        self._size = self._turned((max(1, round(frame.width * stretch)), frame.height))
        self._bgr: np.ndarray | None = None
        self._reduced: dict[Size, np.ndarray] = {}

    @property
    def size(self) -> Size:
        return self._size

    def bgr(self) -> np.ndarray:
        if self._bgr is None:
            self._bgr = self.own_bgr()
        return self._bgr

    def own_bgr(self) -> np.ndarray:
        """As `bgr`, but the caller's to draw on, and in most cases made without a further copy."""
        if self._bgr is not None:
            return self._bgr.copy()
        image = _converters.to_bgr.reformat(self._frame, format="bgr24", threads=1).to_ndarray()
        shared = self._frame.format.name == "bgr24"  # nothing was converted
        return np.array(self._as_shown(image, self._size), order="C", copy=shared or None)

    def reduced(self, size: Size) -> np.ndarray:
        if size not in self._reduced:
            frame = self._planar()
            full_range = frame.color_range == ColorRange.JPEG or frame.format.name.startswith("yuvj")
            planes = np.empty((3, size[1], size[0]), np.uint8)
            if not self._shrink_whole(frame, planes):
                for small, plane in zip(planes, frame.planes, strict=True):
                    small[:] = self._as_shown(_array_of(plane), size)
            if full_range:
                for small, table in zip(planes, _VIDEO_RANGE, strict=True):
                    cv2.LUT(small, table, small)
            self._reduced[size] = planes
        return self._reduced[size]

    def _shrink_whole(self, frame: VideoFrame, planes: np.ndarray) -> bool:
        """The quick way, for upright planes that are whole multiples of the size wanted."""
        from vidtrack.video.shrinking import MOST_FACTOR, shrink  # only analysis needs numba

        (height, width), sources = planes.shape[1:], frame.planes
        factors = [(plane.width / width, plane.height / height) for plane in sources]
        whole = all(side.is_integer() and side <= MOST_FACTOR for pair in factors for side in pair)
        if not whole or self._turns or frame.interlaced_frame or sources[0].line_size < 0:
            return False
        shrink(*map(_padded_rows, sources), np.array(factors, int), planes)
        return True

    def _planar(self) -> VideoFrame:
        if self._frame.format.name in _PLANAR:
            return self._frame
        return _converters.to_planar.reformat(
            self._frame,
            format="yuv420p",
            dst_colorspace=Colorspace.ITU601 if self._frame.format.is_rgb else None,
            dst_color_range=ColorRange.MPEG,
            threads=1,
        )

    def _as_shown(self, image: np.ndarray, size: Size) -> np.ndarray:
        image = _resized(image[self._rows], self._turned(size))
        return cv2.rotate(image, _TURNS[self._turns]) if self._turns else image

    def _turned(self, size: Size) -> Size:
        return (size[1], size[0]) if self._turns % 2 else size


def _padded_rows(plane: VideoPlane) -> np.ndarray:
    return np.frombuffer(memoryview(plane), np.uint8).reshape(plane.height, -1)


def _array_of(plane: VideoPlane) -> np.ndarray:
    rows = _padded_rows(plane)[:, : plane.width]
    return rows if plane.line_size > 0 else rows[::-1]


def _resized(image: np.ndarray, size: Size) -> np.ndarray:
    """Halve while that fits, then interpolate: several times faster than one area average or swscale."""
    while (current := (image.shape[1], image.shape[0])) != size:
        step = [max(side // 2, wanted) for side, wanted in zip(current, size, strict=True)]
        image = cv2.resize(image, step, interpolation=cv2.INTER_LINEAR)
    return image
