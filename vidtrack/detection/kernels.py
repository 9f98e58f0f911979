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
CHROMA_FLOOR, CHROMA_LIMIT, CHROMA_WEIGHT = f32(2.25), f32(5), f32(0.8)
TEXTURE_FLOOR, TEXTURE_LIMIT, TEXTURE_WEIGHT = f32(6), f32(7.5), f32(0.5)
MOTION_LIMIT, MOTION_WEIGHT = f32(3.3), f32(0.18)

# Between these ratios to the background, light alone could be the cause, and brightness counts less.
MOST_LIT = f32(4)
DARKEST_SHADOW, BRIGHTEST_GLOW, LIGHT_WEIGHT = f32(0.62), f32(1.18), f32(0.35)

# Flags for the shadow tests that follow.
SOFT, DARK = 1, 2
SOFT_DARKEST, SOFT_BRIGHTEST, DARK_RATIO = f32(0.4), f32(5), f32(0.87)
# Allowances: grey levels, plus a share of the change in brightness.
SOFT_TEXTURE, SOFT_TEXTURE_SHARE = f32(4), f32(0.15)
SOFT_TINT, SOFT_TINT_SHARE = f32(11), f32(0.3)
DARK_TINT, DARK_TINT_SHARE = f32(9), f32(0.13)

WHITE, BLACK, DIM_FLOOR = f32(235), f32(8), f32(0.1)


@inlined
def _ramp(share_of_limit: f32) -> f32:
    """0 up to a fifth, rising to 1 at 1."""
    return min(max(f32(1.25) * share_of_limit - f32(0.25), f32(0)), f32(1))


@inlined
def _squares(a: f32, b: f32) -> f32:
    return a * a + b * b


@inlined
def _within(squared: f32, limit: f32) -> np.bool:
    return squared < limit * limit


@kernel
def weigh(
    picture: np.ndarray,
    previous: np.ndarray,
    width: int,
    spans: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
    shade: np.ndarray,
    light: np.ndarray,
    edge_slack: f32,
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
            lit = min(max(luma - BLACK, f32(8)) / max(expected - BLACK, f32(8)), MOST_LIT)
            expected += min(max(luma - expected, min(shade[i], f32(0))), max(shade[i], f32(0)))
            ratio = max(luma - BLACK, f32(8)) / max(expected - BLACK, f32(8))

            # Light scales the background's gradients; an object replaces them.
            across = gain * (mean[0, right] - mean[0, left])
            along = gain * (mean[0, down] - mean[0, up])
            slack = edge_slack * edge_slack * _squares(across, along)
            texture = _squares(
                f32(picture[0, right]) - f32(picture[0, left]) - lit * across,
                f32(picture[0, down]) - f32(picture[0, up]) - lit * along,
            )
            texture_noise = (variance[2, i] + slack) * max(lit * lit, f32(1))

            u, v = f32(picture[1, i]) - f32(128), f32(picture[2, i]) - f32(128)
            usual_u = saturation * (mean[1, i] - f32(128)) + u_offset
            usual_v = saturation * (mean[2, i] - f32(128)) + v_offset
            tint = min(_squares(u - usual_u, v - usual_v), _squares(u - lit * usual_u, v - lit * usual_v))

            change, step = min(luma, WHITE) - min(expected, WHITE), luma - f32(previous[i])
            floor = min(LUMA_FLOOR, DIM_FLOOR * max(expected, f32(16)))
            precision = keenness / (variance[0, i] + slack + floor * floor)
            differs = _ramp(change * change * precision / (LUMA_LIMIT * LUMA_LIMIT))
            moves = _ramp(step * step * precision / (MOTION_LIMIT * MOTION_LIMIT))
            tinted = _ramp(
                keenness
                * tint
                / ((variance[1, i] + (CHROMA_FLOOR * CHROMA_FLOOR)) * (CHROMA_LIMIT * CHROMA_LIMIT))
            )
            textured = _ramp(
                keenness
                * texture
                / ((texture_noise + (TEXTURE_FLOOR * TEXTURE_FLOOR)) * (TEXTURE_LIMIT * TEXTURE_LIMIT))
            )
            excess = max(DARKEST_SHADOW - ratio, ratio / BRIGHTEST_GLOW - f32(1))
            beyond_light = min(max(f32(5) * excess + f32(0.5), f32(1) - fused), f32(1))
            total = differs * (LIGHT_WEIGHT + beyond_light + fused * MOTION_WEIGHT * moves)
            total += CHROMA_WEIGHT * tinted + fused * TEXTURE_WEIGHT * textured

            soft = (
                (ratio > SOFT_DARKEST)
                & (ratio < SOFT_BRIGHTEST)
                & _within(tint, SOFT_TINT + SOFT_TINT_SHARE * abs(change))
            )
            soft &= _within(texture - texture_noise, SOFT_TEXTURE + SOFT_TEXTURE_SHARE * abs(change))
            dark = (ratio < DARK_RATIO) & _within(tint, DARK_TINT + DARK_TINT_SHARE * abs(change))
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
