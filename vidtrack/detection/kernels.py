"""The per-pixel work of background subtraction.

The inner loops have no branches and only float32 arithmetic, so that they compile to vector code.
Planes are Y, U, V for pictures and means, and luma, chroma, texture for variances.
"""

import numpy as np
from numpy import float32 as f32

from vidtrack.compiled import brief_kernel, inlined, kernel

# Each cue is a difference over its usual spread, which is never taken to be below a floor (in grey
# levels). It counts fully at its limit (in standard deviations).
LUMA_FLOOR, LUMA_LIMIT = f32(4.5), f32(2.7)
CHROMA_FLOOR, CHROMA_LIMIT, CHROMA_WEIGHT = f32(2.25), f32(5), f32(0.6)
TEXTURE_FLOOR, TEXTURE_LIMIT, TEXTURE_WEIGHT = f32(6), f32(7.5), f32(0.5)
MOTION_LIMIT, MOTION_WEIGHT = f32(3.3), f32(0.18)
EDGE_SLACK = f32(0.07)  # the share of a background edge's contrast that may flicker

# Between these ratios to the background, light alone could be the cause, and brightness counts less.
DARKEST_SHADOW, BRIGHTEST_GLOW, LIGHT_WEIGHT = f32(0.62), f32(1.18), f32(0.35)

# Flags for the shadow tests that follow.
SOFT, DARK = 1, 2
SOFT_RATIOS, DARK_RATIO = (f32(0.4), f32(1.5)), f32(0.87)
# Allowances: grey levels, plus a share of the change in brightness.
SOFT_TEXTURE, SOFT_TINT, DARK_TINT = (f32(4), f32(0.15)), (f32(11), f32(0.3)), (f32(9), f32(0.13))

STILL_WITHIN = f32(11)  # grey levels
FAR_SWING = f32(2.5)  # variances
RESTLESS_RATE = f32(0.3)  # per lesson; above any ordinary rate


@inlined
def _ramp(share_of_limit: f32) -> f32:
    """0 up to a fifth, rising to 1 at 1."""
    return min(max(f32(1.25) * share_of_limit - f32(0.25), f32(0)), f32(1))


@inlined
def _squares(a: f32, b: f32) -> f32:
    return a * a + b * b


@inlined
def _within(squared: f32, allowance: tuple[f32, f32], change: f32) -> np.bool:
    limit = allowance[0] + allowance[1] * abs(change)
    return squared < limit * limit


@kernel
def weigh(
    picture: np.ndarray,
    previous: np.ndarray,
    width: int,
    spans: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
    light: np.ndarray,
    keenness: f32,
    fused: f32,
    evidence: np.ndarray,
    flags: np.ndarray,
    texture_errors: np.ndarray,
) -> None:
    """Fill `evidence` (0 to 255) that each pixel is foreground. With `fused` 0, colour alone counts.

    Each plane comes as one long row, since the odd pixels at the end of every short one would cost a
    third of the time. Only `spans` of it are weighed, and the results on the picture's rim mean nothing.
    """
    gain, offset, saturation, u_offset, v_offset = light[0], light[1], light[2], light[3], light[4]
    for span in range(len(spans)):
        first = np.uint64(spans[span, 0])  # unsigned, or every index would be checked for being negative
        for along_span in range(spans[span, 1] - spans[span, 0]):
            i, one, row = first + np.uint64(along_span), np.uint64(1), np.uint64(width)
            left, right, up, down = i - one, i + one, i - row, i + row
            luma, expected = f32(picture[0, i]), gain * mean[0, i] + offset
            ratio = max(luma - f32(8), f32(8)) / max(expected - f32(8), f32(8))
            lit = min(ratio, f32(1.5))

            # Light scales the background's gradients; an object replaces them.
            across = gain * (mean[0, right] - mean[0, left])
            along = gain * (mean[0, down] - mean[0, up])
            slack = EDGE_SLACK * EDGE_SLACK * _squares(across, along)
            texture = _squares(
                f32(picture[0, right]) - f32(picture[0, left]) - lit * across,
                f32(picture[0, down]) - f32(picture[0, up]) - lit * along,
            )
            texture_noise = variance[2, i] + slack

            u, v = f32(picture[1, i]) - f32(128), f32(picture[2, i]) - f32(128)
            usual_u = saturation * (mean[1, i] - f32(128)) + u_offset
            usual_v = saturation * (mean[2, i] - f32(128)) + v_offset
            tint = min(_squares(u - usual_u, v - usual_v), _squares(u - lit * usual_u, v - lit * usual_v))

            change, step = luma - expected, luma - f32(previous[i])
            precision = keenness / (variance[0, i] + slack + LUMA_FLOOR * LUMA_FLOOR)
            differs = _ramp(change * change * precision / (LUMA_LIMIT * LUMA_LIMIT))
            moves = _ramp(step * step * precision / (MOTION_LIMIT * MOTION_LIMIT))
            tinted = _ramp(keenness * tint / ((variance[1, i] + CHROMA_FLOOR**2) * CHROMA_LIMIT**2))
            textured = _ramp(keenness * texture / ((texture_noise + TEXTURE_FLOOR**2) * TEXTURE_LIMIT**2))
            excess = max(DARKEST_SHADOW - ratio, ratio / BRIGHTEST_GLOW - f32(1))
            beyond_light = min(max(f32(5) * excess + f32(0.5), f32(1) - fused), f32(1))
            total = differs * (LIGHT_WEIGHT + beyond_light + fused * MOTION_WEIGHT * moves)
            total += CHROMA_WEIGHT * tinted + fused * TEXTURE_WEIGHT * textured

            soft = (ratio > SOFT_RATIOS[0]) & (ratio < SOFT_RATIOS[1]) & _within(tint, SOFT_TINT, change)
            soft &= _within(texture - texture_noise, SOFT_TEXTURE, change)
            dark = (ratio < DARK_RATIO) & _within(tint, DARK_TINT, change)
            evidence[i] = np.int32(f32(255) * min(total, f32(1)))
            flags[i] = SOFT * soft + DARK * dark
            texture_errors[i] = texture


@brief_kernel
def copy_to_rim(plane: np.ndarray) -> None:
    """Give the outermost pixels the values of their inner neighbours."""
    height, width = plane.shape
    for y in range(height if width > 2 else 0):
        plane[y, 0], plane[y, width - 1] = plane[y, 1], plane[y, width - 2]
    for x in range(width if height > 2 else 0):
        plane[0, x], plane[height - 1, x] = plane[1, x], plane[height - 2, x]


@inlined
def _towards(variance: f32, squared_error: f32, rate: f32) -> f32:
    # Capped, so that one passing object cannot blind a pixel; floored, as denormal numbers are slow.
    cap = f32(6) * variance + (f32(30) if rate < RESTLESS_RATE else f32(3000))
    return variance + rate * (min(squared_error, cap) + f32(0.01) - variance)


@kernel
def learn(
    picture: np.ndarray,
    texture_errors: np.ndarray,
    light: np.ndarray,
    openness: np.ndarray,
    mean_rate: f32,
    variance_rate: f32,
    mean: np.ndarray,
    variance: np.ndarray,
    changes: np.ndarray,
    swings: np.ndarray,
    stillness: np.ndarray,
) -> None:
    """Move the model towards the picture, each pixel at `openness / 255` of the given rates.

    A pixel that swings to either side of its mean is water or leaves, not an object, and learns its
    spread even under a track. `swings` has a bit for each recent lesson in which it swung far;
    `stillness` counts the lessons for which a covered pixel has not changed.
    """
    gain, offset, saturation, u_offset, v_offset = light[0], light[1], light[2], light[3], light[4]
    height, width = openness.shape
    rates, latest = np.empty(width, np.float32), np.empty(width, np.float32)
    for y in range(height):
        for x in range(width):
            latest[x] = f32(picture[0, y, x]) - (gain * mean[0, y, x] + offset)
        for x in range(width):
            step = latest[x] - changes[y, x]
            still = (step * step < STILL_WITHIN**2 + f32(4) * variance[0, y, x]) & (openness[y, x] < 255)
            stillness[y, x] = min(np.int32(stillness[y, x]) + 1, 255) * still
        for x in range(width):
            share, change, earlier = f32(openness[y, x]) * f32(1 / 255), latest[x], swings[y, x]
            swung = change * changes[y, x] < f32(-0.1) * change * change
            far = swung & (change * change > FAR_SWING * (variance[0, y, x] + LUMA_FLOOR**2))
            restless = far & (np.uint8(earlier & (earlier - 1)) != 0) & (share > 0)
            swings[y, x] = 2 * earlier + far
            rates[x] = RESTLESS_RATE if restless else variance_rate * (f32(1) if swung else share * share)
        for x in range(width):
            share = f32(openness[y, x]) * f32(1 / 255)
            changes[y, x] = latest[x]
            mean[0, y, x] += (rates[x] if rates[x] >= RESTLESS_RATE else share * mean_rate) * latest[x]
            variance[0, y, x] = _towards(variance[0, y, x], latest[x] * latest[x], rates[x])
        for x in range(width):
            share = f32(openness[y, x]) * f32(1 / 255)
            u = f32(picture[1, y, x]) - f32(128) - (saturation * (mean[1, y, x] - f32(128)) + u_offset)
            v = f32(picture[2, y, x]) - f32(128) - (saturation * (mean[2, y, x] - f32(128)) + v_offset)
            mean[1, y, x] += share * mean_rate * u
            mean[2, y, x] += share * mean_rate * v
            variance[1, y, x] = _towards(variance[1, y, x], _squares(u, v), rates[x])
        for x in range(width):
            variance[2, y, x] = _towards(variance[2, y, x], texture_errors[y, x], rates[x])
