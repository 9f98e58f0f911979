"""Changes of light that touch the whole picture: exposure, white balance, night mode."""

import cv2
import numpy as np

from vidtrack.compiled import kernel

UNCHANGED = np.array([1, 0, 1, 0, 0], np.float32)
SAMPLES = 900


def relit(planes: np.ndarray, light: np.ndarray) -> np.ndarray:
    """Y, U and V planes as they look in this light, as uint8."""
    gain, offset, saturation, u, v = map(float, light)
    grey = 128 * (1 - saturation)
    changes = (gain, offset), (saturation, grey + u), (saturation, grey + v)
    return np.stack(
        [
            cv2.addWeighted(plane, scale, plane, 0, shift, dtype=cv2.CV_8U)
            for plane, (scale, shift) in zip(planes, changes, strict=True)
        ]
    )


@kernel
def fit_light(picture: np.ndarray, mean: np.ndarray, covered: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Gain, offset, saturation and two colour offsets that take the background `mean` to `picture`.

    A robust regression over a grid of pixels, leaving out those that objects `covered` a frame ago.
    """
    height, width = covered.shape
    stride = max(int((height * width / SAMPLES) ** 0.5), 1)
    seen = np.empty((3, (height // stride + 1) * (width // stride + 1)), np.float32)
    usual = np.empty_like(seen)
    count = 0
    for y in range(stride // 2, height, stride):
        for x in range(stride // 2, width, stride):
            if not covered[y, x]:
                for plane in range(3):
                    seen[plane, count] = picture[plane, y, x] - 128.0
                    usual[plane, count] = mean[plane, y, x] - 128.0
                count += 1
    light = start.copy()
    if count < 20:
        return light
    weights = np.empty(count, np.float32)
    gain, offset = float(light[0]), light[1] + 128.0 * (light[0] - 1.0)
    for _ in range(6):
        spread = _typical_error(seen[0], usual[0], count, gain, offset)
        for i in range(count):
            error = (seen[0, i] - gain * usual[0, i] - offset) / (2.0 * spread + 1.0)
            weights[i] = 1.0 / (1.0 + error * error) ** 2
        x, y, xx, xy = _moments(seen[0], usual[0], weights)
        gain = min(max((xy + 20.0) / (xx + 20.0), 0.1), 4.0)
        offset = y - gain * x
    u, seen_u, uu, cross_u = _moments(seen[1], usual[1], weights)
    v, seen_v, vv, cross_v = _moments(seen[2], usual[2], weights)
    saturation = min(max((cross_u + cross_v + 0.5) / (uu + vv + 0.5), 0.0), 3.0)
    light[0], light[1], light[2] = gain, offset - 128.0 * (gain - 1.0), saturation
    light[3], light[4] = seen_u - saturation * u, seen_v - saturation * v
    return light


@kernel
def _typical_error(seen: np.ndarray, usual: np.ndarray, count: int, gain: float, offset: float) -> float:
    """The median absolute error, to the nearest grey level."""
    tally = np.zeros(256, np.int32)
    for i in range(count):
        tally[min(int(abs(seen[i] - gain * usual[i] - offset)), 255)] += 1
    level, below = 0, tally[0]
    while 2 * below < count:
        level += 1
        below += tally[level]
    return level + 0.5


@kernel
def _moments(seen: np.ndarray, usual: np.ndarray, weights: np.ndarray) -> tuple[float, float, float, float]:
    """Weighted means of `usual` and `seen`, the variance of `usual`, and their covariance."""
    total = x = y = xx = xy = 0.0
    for i in range(len(weights)):
        total += weights[i]
        x += weights[i] * usual[i]
        y += weights[i] * seen[i]
        xx += weights[i] * usual[i] * usual[i]
        xy += weights[i] * usual[i] * seen[i]
    x, y = x / total, y / total
    return x, y, xx / total - x * x, xy / total - x * y
