"""What tells an object from a ghost or a change of light: it has an outline, and it hides the background."""

import math
from typing import NamedTuple

import numpy as np

from vidtrack.compiled import helper
from vidtrack.tracking.edges import Edges, pixels_of, scale

SAMPLES_ACROSS = 16
NOISE = 6.0  # grey levels


class Texture(NamedTuple):
    outline: float  # the log of the picture's mean step across it
    outline_ratio: float  # from -1, where the step is in the background alone, to 1
    kept: float  # the correlation of the picture's gradients with the background's
    contrast: float  # the log of the mean difference from the background
    changed: float  # the share of pixels that differ from the last frame


@helper
def texture_of(
    luma: np.ndarray,
    previous: np.ndarray,
    background: np.ndarray,
    owners: np.ndarray,
    measurement: int,
    box: Edges,
) -> Texture:
    height, width = owners.shape
    left, top, right, bottom = pixels_of(box, owners.shape)
    step = 1 + int(scale(box) / SAMPLES_ACROSS)
    pixels = rim = steps = votes = seen = known = both = contrast = changed = 1e-6
    for y in range(max(top, 2), min(bottom, height - 2), step):
        for x in range(max(left, 2), min(right, width - 2), step):
            if owners[y, x] != measurement + 1:
                continue
            pixels, inner = pixels + 1, True
            contrast += abs(float(luma[y, x]) - float(background[y, x]))
            changed += abs(float(luma[y, x]) - float(previous[y, x])) > NOISE
            for down, across in (0, 1), (0, -1), (1, 0), (-1, 0):
                row, column = y + down * (step + 1), x + across * (step + 1)
                if 0 <= row < height and 0 <= column < width and not owners[row, column]:
                    now = abs(float(luma[y - down, x - across]) - float(luma[row, column]))
                    then = abs(float(background[y - down, x - across]) - float(background[row, column]))
                    rim, steps, inner = rim + 1, steps + now, False
                    votes += (now - then) / (now + then + NOISE)
            if inner:
                (a, b), (c, d) = _gradient(luma, y, x), _gradient(background, y, x)
                seen, known, both = (
                    seen + a * a + b * b + NOISE,
                    known + c * c + d * d + NOISE,
                    both + a * c + b * d,
                )
    kept = both / math.sqrt((seen + NOISE**3) * (known + NOISE**3))
    return Texture(
        math.log(NOISE + steps / rim),
        votes / (rim + 1),
        kept,
        math.log(NOISE + contrast / pixels),
        changed / pixels,
    )


@helper
def _gradient(plane: np.ndarray, y: int, x: int) -> tuple[float, float]:
    return float(plane[y, x + 2]) - float(plane[y, x - 2]), float(plane[y + 2, x]) - float(plane[y - 2, x])
