"""Where the background itself never keeps still: leaves, water, the shadow of a tree.

What sways only moves brightness about, so over a wide area as much gets brighter as gets darker, and it
goes on doing so. An object makes its place brighter or darker, and passes.
"""

import cv2
import numpy as np

CELL = 8  # pixels
MEMORY_SECONDS = 15.0
STEEPEST_RISE = 3.0  # times the present level, so that a passing object adds little
NOISE, SIGMAS = 1.7, 30.0  # grey levels of balanced change that are not sway; sigma for each one above that
MOST_SIGMA = 3.5  # times the spread of the background within the cell
FULL_SIGMA, EVEN = 15.0, 0.45  # the sigma, and the lesser change over the greater, of what is surely sway
AREA, MOST_OF_AREA = 13, 1.3  # cells; times the mean level there, so that someone who fidgets is not sway
_REACH = np.ones((3, 3), np.uint8)


class Sway:
    def __init__(self, shape: tuple[int, ...]) -> None:
        self._level = np.zeros((max(shape[0] // CELL, 1), max(shape[1] // CELL, 1)), np.float32)
        self._age = 0.0

    def update(self, changes: np.ndarray, luma: np.ndarray, seconds: float) -> np.ndarray:
        """For each cell, the least variance, and the share of the learning rate that holds under a track.

        `changes` has, for each cell, by how much its pixels are brighter and how much darker than the
        background's `luma`.
        """
        self._age += seconds
        brighter, darker = (cv2.blur(side, (3, 3)) for side in changes)
        less, more = np.minimum(brighter, darker), np.maximum(brighter, darker) + 0.01
        balanced = np.minimum(cv2.blur(less * less / more, (3, 3)), STEEPEST_RISE * (self._level + 1))
        rise, fall = seconds / min(MEMORY_SECONDS, self._age + 0.5), seconds / MEMORY_SECONDS
        self._level += np.where(balanced > self._level, rise, fall) * (balanced - self._level)
        level = np.minimum(
            cv2.dilate(self._level, _REACH), MOST_OF_AREA * cv2.blur(self._level, (AREA, AREA))
        )
        sigma = SIGMAS * np.maximum(level - NOISE, 0)
        if sigma.any():  # moving a plain background changes nothing, so a road beside a tree stays sensitive
            sigma = np.minimum(sigma, MOST_SIGMA * _spread(luma, sigma.shape))
        share = np.minimum(sigma / FULL_SIGMA, 1) * np.minimum(less / (EVEN * more), 1)
        return np.square([sigma, share])


def _spread(luma: np.ndarray, cells: tuple[int, ...]) -> np.ndarray:
    """The standard deviation within each cell."""
    whole = luma[: cells[0] * CELL, : cells[1] * CELL]
    mean, square = (cv2.resize(x, cells[::-1], interpolation=cv2.INTER_AREA) for x in (whole, whole * whole))
    return np.sqrt(np.maximum(square - mean * mean, 0))
