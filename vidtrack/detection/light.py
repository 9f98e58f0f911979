"""Changes of light that touch the whole picture: exposure, white balance, night mode.

A light is five numbers: the gain and offset of brightness, the saturation, and the offsets of U and V.
"""

import numpy as np
from numpy import float32 as f32

from vidtrack.compiled import brief_kernel, helper, kernel

UNCHANGED = np.array([1, 0, 1, 0, 0], np.float32)
SAMPLES, MIN_SAMPLES = 900, 20
ROUNDS = 6
PLAIN_TRUST, FAINT_EDGE = 0.03, 6.0  # a sample's say without an edge to know it by; grey levels
SETTLED = 0.2  # grey levels: a round that changes the light by less is the last
# These keep gain and saturation at 1 where the scene is too plain to tell them from an offset.
GAIN_RIDGE, SATURATION_RIDGE = 20.0, 0.5


@kernel
def relit(planes: np.ndarray, light: np.ndarray) -> np.ndarray:
    """Y, U and V planes as they look in this light, as uint8."""
    lit = np.empty(planes.shape, np.uint8)
    for plane in range(len(planes)):
        scale = light[2] if plane else light[0]
        shift = f32(0.5 + (128 * (1 - scale) + light[2 + plane] if plane else light[1]))
        for y in range(planes.shape[1]):
            for x in range(planes.shape[2]):
                lit[plane, y, x] = np.int32(min(max(scale * planes[plane, y, x] + shift, f32(0)), f32(255)))
    return lit


@brief_kernel
def fit_light(picture: np.ndarray, mean: np.ndarray, covered: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The light that takes the background `mean` to `picture`, searched for from `start`.

    A robust regression over a grid of pixels, leaving out those that objects `covered` a moment ago.
    """
    height, width = covered.shape
    stride = max(int((height * width / SAMPLES) ** 0.5), 1)
    seen = np.empty((3, (height // stride + 1) * (width // stride + 1)), np.float32)
    usual, trust = np.empty_like(seen), np.empty(seen.shape[1], np.float32)
    count = 0
    for y in range(stride // 2, height, stride):
        for x in range(stride // 2, width, stride):
            if not covered[y, x]:
                for plane in range(3):
                    seen[plane, count] = picture[plane, y, x] - (128.0 if plane else 0.0)
                    usual[plane, count] = mean[plane, y, x] - (128.0 if plane else 0.0)
                trust[count] = PLAIN_TRUST + _recognised(picture, mean, y, x)
                count += 1
    light = start.copy()
    for _ in range(ROUNDS if count >= MIN_SAMPLES else 0):
        weights = _weights(seen, usual, trust[:count], light)
        usual_y, seen_y, y_variance, y_covariance = _moments(seen[0], usual[0], weights)
        usual_u, seen_u, u_variance, u_covariance = _moments(seen[1], usual[1], weights)
        usual_v, seen_v, v_variance, v_covariance = _moments(seen[2], usual[2], weights)
        gain = min(max((y_covariance + GAIN_RIDGE) / (y_variance + GAIN_RIDGE), 0.1), 4.0)
        saturation = (u_covariance + v_covariance + SATURATION_RIDGE) / (
            u_variance + v_variance + SATURATION_RIDGE
        )
        saturation = min(max(saturation, 0.0), 3.0)
        change = 100 * abs(gain - light[0]) + abs(seen_y - light[0] * usual_y - light[1])
        change += 10 * abs(saturation - light[2])
        light[0], light[1], light[2] = gain, seen_y - gain * usual_y, saturation
        light[3], light[4] = seen_u - saturation * usual_u, seen_v - saturation * usual_v
        if change < SETTLED:
            break
    return light


@helper
def _recognised(picture: np.ndarray, mean: np.ndarray, y: int, x: int) -> float:
    """Near 1 where both have an edge that runs the same way, which holds in any light; else near 0."""
    up, down = max(y - 2, 0), min(y + 2, mean.shape[1] - 1)
    left, right = max(x - 2, 0), min(x + 2, mean.shape[2] - 1)
    across, along = mean[0, y, right] - mean[0, y, left], mean[0, down, x] - mean[0, up, x]
    seen_across = float(picture[0, y, right]) - float(picture[0, y, left])
    seen_along = float(picture[0, down, x]) - float(picture[0, up, x])
    strengths = across**2 + along**2 + seen_across**2 + seen_along**2
    return (max(2 * (across * seen_across + along * seen_along), 0) / (strengths + FAINT_EDGE**2)) ** 4


@helper
def _weights(seen: np.ndarray, usual: np.ndarray, trust: np.ndarray, light: np.ndarray) -> np.ndarray:
    """Near 1 for the samples that this light explains as well as most, and near 0 for objects."""
    count, total = len(trust), 0.0
    weights, tally = np.empty(count, np.float32), np.zeros(256, np.float32)
    for i in range(count):
        luma = abs(seen[0, i] - light[0] * usual[0, i] - light[1])
        u = abs(seen[1, i] - light[2] * usual[1, i] - light[3])
        v = abs(seen[2, i] - light[2] * usual[2, i] - light[4])
        weights[i] = luma + u + v
    for i in range(count):
        tally[min(int(weights[i]), 255)] += trust[i]
        total += trust[i]
    median, below = 0, tally[0]
    while 2 * below < total:
        median += 1
        below += tally[median]
    for i in range(count):
        weights[i] = trust[i] / (1 + (weights[i] / (2 * median + 2)) ** 2) ** 2
    return weights


@helper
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
