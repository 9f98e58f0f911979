"""Pictures held as arrays, and the reduced size at which any picture is analysed."""

import math

import cv2
import numpy as np

from vidtrack.errors import InputError
from vidtrack.records import Frame, Size

# BT.601 video range, as decoders deliver it; rows are Y, U, V and columns are B, G, R, 1.
_YUV_OF_BGR = np.array(
    [[0.098, 0.504, 0.257, 16], [0.439, -0.291, -0.148, 128], [-0.071, -0.368, 0.439, 128]], np.float32
)


def reduced_size(size: Size, pixels: int) -> Size:
    """`size` divided by the whole number that brings it nearest `pixels`: whole factors shrink fastest."""
    factor = max(1, round(math.sqrt(size[0] * size[1] / pixels)))
    return max(1, size[0] // factor), max(1, size[1] // factor)


class ArrayPicture:
    """A picture that is already a BGR array."""

    def __init__(self, image: np.ndarray) -> None:
        self._image = image
        self._reduced: dict[Size, np.ndarray] = {}

    @property
    def size(self) -> Size:
        return self._image.shape[1], self._image.shape[0]

    def bgr(self) -> np.ndarray:
        return self._image

    def reduced(self, size: Size) -> np.ndarray:
        if size not in self._reduced:
            small = cv2.resize(self._image, size, interpolation=cv2.INTER_AREA)
            self._reduced[size] = np.stack(cv2.split(cv2.transform(small, _YUV_OF_BGR)))
        return self._reduced[size]


class ReducedPicture:
    """What analysis needs of a picture, so that the rest can be let go."""

    def __init__(self, size: Size, planes: np.ndarray) -> None:
        self.size, self._planes = size, planes

    def bgr(self) -> np.ndarray:
        raise ValueError("this picture was not kept")

    def reduced(self, size: Size) -> np.ndarray:
        if self._planes.shape[:0:-1] == size:
            return self._planes
        return np.stack([cv2.resize(plane, size) for plane in self._planes])  # the settings have changed


def frame_from_image(image: np.ndarray, time: float, number: int) -> Frame:
    """A frame from your own uint8 BGR or grey array, taken `time` seconds into the video."""
    if image.dtype != np.uint8 or not image.size or image.ndim < 2 or image.shape[2:] not in ((), (3,)):
        raise InputError(f"a picture must be a uint8 BGR or grey array, not {image.dtype} {image.shape}")
    colour = cv2.cvtColor(image, cv2.COLOR_GRAY2BGR) if image.ndim == 2 else image
    return Frame(number, time, ArrayPicture(colour))
