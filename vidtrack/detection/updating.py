"""The per-pixel work of a background update. Each loop touches few arrays, so that it is vectorised."""

import numpy as np
from numpy import float32 as f32

from vidtrack.compiled import inlined, kernel
from vidtrack.detection.sway import CELL

DRIFT_FLOOR, STILL_DRIFT = f32(3), f32(2.5)  # grey levels; variances, in the mean of 5 by 5 pixels
MOST_SUPPORT, LEAST_SUPPORT = f32(10), f32(0.2)  # seconds
LEAST_STILL, TRACKED_STILL = f32(0.08), f32(3)  # seconds
UNTRACKED_SHARE, BOXED_SHARE = f32(0.1), f32(0.25)  # of the learning rate
TEXTURE_SWAY, CHROMA_SWAY = f32(2), f32(0.03)  # their variances over that of brightness
SHADE_SPEED, SHADE_SECONDS = f32(80), f32(3)  # grey levels a second; how long it lasts under foreground


@inlined
def _squared(value: f32) -> f32:
    return value * value


@kernel
def compare(
    picture: np.ndarray, light: np.ndarray, mean: np.ndarray, variance: np.ndarray, candidate: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The change from the mean, its brighter and darker parts by cell, and where it left the candidate."""
    height, width = candidate.shape
    change, moving = np.empty((height, width), np.float32), np.empty((height, width), np.uint8)
    drift = np.empty((height, width), np.uint8)
    gain, offset = light[0], light[1]
    for y in range(height):
        for x in range(width):
            change[y, x] = f32(picture[0, y, x]) - (gain * mean[0, y, x] + offset)
        for x in range(width):
            squared = _squared(change[y, x] - candidate[y, x]) / (variance[0, y, x] + _squared(DRIFT_FLOOR))
            drift[y, x] = np.int32(min(f32(40) / STILL_DRIFT * squared, f32(255)))
    columns = np.zeros(width + 4, np.uint16)
    for y in range(height):
        a, b = np.uint64(max(y - 2, 0)), np.uint64(max(y - 1, 0))
        c, d = np.uint64(min(y + 1, height - 1)), np.uint64(min(y + 2, height - 1))
        for x in range(width):
            columns[x + 2] = drift[a, x] + drift[b, x] + drift[y, x] + drift[c, x] + drift[d, x]
        for x in range(width):
            total = np.uint16(columns[x] + columns[x + 1] + columns[x + 2] + columns[x + 3] + columns[x + 4])
            moving[y, x] = total > 25 * 40
    cells = np.zeros((2, max(height // CELL, 1), max(width // CELL, 1)), np.float32)
    brighter, darker = np.empty(width, np.float32), np.empty(width, np.float32)
    for row in range(height // CELL):
        brighter[:] = darker[:] = 0
        for y in range(row * CELL, (row + 1) * CELL, 2):
            for x in range(width):
                most = f32(2) * abs(change[y, x] - candidate[y, x])  # what has stopped does not sway
                brighter[x] += min(max(change[y, x], f32(0)), most)
                darker[x] += min(max(-change[y, x], f32(0)), most)
        for x in range(0, width // CELL * CELL, 2):
            cells[0, row, x // CELL] += brighter[x] * f32(4 / CELL**2)
            cells[1, row, x // CELL] += darker[x] * f32(4 / CELL**2)
    return change, cells, moving


@kernel
def count_seconds(
    change: np.ndarray,
    moving: np.ndarray,
    near: np.ndarray,
    tracked: np.ndarray,
    seconds: f32,
    candidate: np.ndarray,
    still: np.ndarray,
    support: np.ndarray,
    shade: np.ndarray,
) -> None:
    """Bring the candidate, the seconds that speak for it and for the mean, and the shade up to date."""
    for i in range(len(change)):
        still[i] = f32(moving[i] == 0) * (still[i] + seconds)
        candidate[i] += (change[i] - candidate[i]) * seconds / (still[i] + seconds)
    for i in range(len(change)):
        support[i] = min(support[i] + f32((moving[i] | near[i]) == 0) * seconds, MOST_SUPPORT)
    step, kept = SHADE_SPEED * seconds, f32(1) - seconds / SHADE_SECONDS
    for i in range(len(change)):
        gradual = (min(abs(change[i] - shade[i]), abs(change[i])) < step) & ((near[i] | tracked[i]) == 0)
        shade[i] = change[i] if gradual else kept * shade[i] + f32(1e-6)


@inlined
def _towards(variance: f32, squared_error: f32, rate: f32, least: f32) -> f32:
    # Capped, so that one passing object cannot blind a pixel; floored, as denormal numbers are slow.
    return max(
        variance + rate * (min(squared_error, f32(6) * variance + f32(30)) - variance), least + f32(0.01)
    )


@kernel
def learn(
    picture: np.ndarray,
    change: np.ndarray,
    texture_errors: np.ndarray,
    light: np.ndarray,
    near: np.ndarray,
    tracked: np.ndarray,
    sway: np.ndarray,
    mean_rate: f32,
    variance_rate: f32,
    mean: np.ndarray,
    variance: np.ndarray,
    candidate: np.ndarray,
) -> None:
    """Move the mean and variance towards the picture, except `near` foreground that is `tracked`."""
    saturation, u_offset, v_offset = light[2], light[3], light[4]
    height, width = near.shape
    rates, spreads = np.empty(width, np.float32), np.empty(width, np.float32)
    least, swaying = np.empty(width, np.float32), np.empty(width, np.float32)
    for y in range(height):
        for x in range(width if y % CELL == 0 else 0):
            row, column = min(y // CELL, sway.shape[1] - 1), min(x // CELL, sway.shape[2] - 1)
            least[x], swaying[x] = sway[0, row, column], sway[1, row, column]
        for x in range(width):
            free, clear = f32(tracked[y, x] == 0), f32(near[y, x] == 0)
            share = max(max(free * UNTRACKED_SHARE, clear * max(free, BOXED_SHARE)), swaying[x])
            rates[x], spreads[x] = share * mean_rate, share * share * variance_rate
        for x in range(width):
            mean[0, y, x] += rates[x] * change[y, x]
            candidate[y, x] -= rates[x] * change[y, x]
        for x in range(width):
            variance[0, y, x] = _towards(variance[0, y, x], _squared(change[y, x]), spreads[x], least[x])
        for x in range(width):
            u = f32(picture[1, y, x]) - f32(128) - (saturation * (mean[1, y, x] - f32(128)) + u_offset)
            v = f32(picture[2, y, x]) - f32(128) - (saturation * (mean[2, y, x] - f32(128)) + v_offset)
            mean[1, y, x] += rates[x] * u
            mean[2, y, x] += rates[x] * v
            variance[1, y, x] = _towards(variance[1, y, x], u * u + v * v, spreads[x], CHROMA_SWAY * least[x])
        for x in range(width):
            variance[2, y, x] = _towards(
                variance[2, y, x], texture_errors[y, x], spreads[x], TEXTURE_SWAY * least[x]
            )


@kernel
def still_part(mask: np.ndarray, still: np.ndarray) -> np.ndarray:
    part = np.empty_like(mask)
    for y in range(mask.shape[0]):
        for x in range(mask.shape[1]):
            part[y, x] = mask[y, x] if still[y, x] >= LEAST_STILL else 0
    return part


@kernel
def outweighed(
    labels: np.ndarray,
    odds: np.ndarray,
    still: np.ndarray,
    support: np.ndarray,
    tracked: np.ndarray,
    patience: f32,
) -> np.ndarray:
    """Where the candidate's seconds, times the `odds` from its part's outline, are more than the mean's."""
    beaten = np.zeros_like(labels)
    for y in range(labels.shape[0]):
        busy = np.uint8(0)
        for x in range(labels.shape[1]):
            busy |= labels[y, x]
        for x in range(labels.shape[1] if busy else 0):
            if labels[y, x]:
                seconds = min(still[y, x], TRACKED_STILL) if tracked[y, x] else still[y, x]
                beaten[y, x] = 255 * (
                    seconds * odds[labels[y, x]] > support[y, x] + LEAST_SUPPORT or seconds > patience
                )
    return beaten
