"""The demo's pinhole camera and sun. Places are metres: x to the right, y away, z up."""

import math

import cv2
import numpy as np
from numpy.typing import ArrayLike

SIZE = 960, 540
FINE = 2  # everything is painted this many times larger and averaged down, for smooth edges

_FOCAL, _HEIGHT, _PITCH = 900.0, 6.5, math.radians(21.5)
_AXES = np.array(  # right, down, forward
    [(1, 0, 0), (0, -math.sin(_PITCH), -math.cos(_PITCH)), (0, math.cos(_PITCH), -math.sin(_PITCH))]
)
_CENTRE = np.array(SIZE) / 2
_SHADOW_PER_METRE = np.array([0.62, 0.38, -1.0])

Paint = tuple[float, ...] | np.ndarray


def rgb(code: int, brightness: float = 1.0) -> np.ndarray:
    """A colour in OpenCV's order."""
    return np.minimum(np.array([code & 255, code >> 8 & 255, code >> 16]) * brightness, 255)


def pixels(points: ArrayLike) -> np.ndarray:
    seen = np.subtract(points, (0, 0, _HEIGHT)) @ _AXES.T
    return _CENTRE + _FOCAL * seen[..., :2] / seen[..., 2:]


def pixels_per_metre(point: ArrayLike) -> float:
    return _FOCAL / float(np.subtract(point, (0, 0, _HEIGHT)) @ _AXES[2])


def shadow_of(points: ArrayLike) -> np.ndarray:
    places = np.asarray(points, float)
    return places + places[..., 2:] * _SHADOW_PER_METRE


def floor_under_fine_pixels() -> tuple[np.ndarray, np.ndarray]:
    across, down = np.meshgrid(*((np.arange(n * FINE) / FINE - n / 2) / _FOCAL for n in SIZE))
    rays = np.dstack([across, down, np.ones_like(down)]) @ _AXES
    reach = -_HEIGHT / rays[..., 2]
    return rays[..., 0] * reach, rays[..., 1] * reach


def blank(channels: int = 3) -> np.ndarray:
    return np.zeros((SIZE[1] * FINE, SIZE[0] * FINE, channels), np.uint8)


def coarse(image: np.ndarray) -> np.ndarray:
    return cv2.resize(image, SIZE, interpolation=cv2.INTER_AREA)


def paint_face(image: np.ndarray, corners: ArrayLike, paint: Paint) -> None:
    cv2.fillConvexPoly(image, _fine(corners), tuple(map(float, paint)), cv2.LINE_8, 4)


def paint_rod(image: np.ndarray, start: ArrayLike, end: ArrayLike, radius: float, paint: Paint) -> None:
    """A stick with round ends; a ball when they are the same."""
    a, b = _fine(np.array([start, end])).tolist()
    width = max(1, round(2 * radius * FINE * pixels_per_metre(start)))
    cv2.line(image, a, b, tuple(map(float, paint)), width, cv2.LINE_8, 4)


def _fine(points: ArrayLike) -> np.ndarray:
    return (pixels(points) * FINE * 16).round().astype(np.int32)
