"""What an object looks like: a coarse picture of it, and the elliptical colour histogram of that."""

from typing import Self

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.edges import Edges

ANYONE = -1  # as an owner: all foreground
ROWS, COLUMNS = 24, 12
MARGIN = 0.1  # of the box on each side, for the limbs that stick out of it
LEVELS = 5  # per colour plane
CHROMA_STEP = 10.0
BANDS = 2  # upper and lower half: a red coat differs from red trousers


class Appearance:
    """`template[row, column]` is the chance that the object covers that cell, then its Y, U and V."""

    def __init__(self, template: np.ndarray) -> None:
        self.template = template
        self._histogram: np.ndarray | None = None

    @classmethod
    def of(cls, picture: np.ndarray, owners: np.ndarray, owner: int, edges: Edges) -> Self:
        """Of the pixels in a box that `owners` gives to `owner`."""
        appearance = cls(np.zeros((ROWS, COLUMNS, 4), np.float32))
        appearance.learn(picture, owners, owner, edges, 1.0)
        return appearance

    def learn(self, picture: np.ndarray, owners: np.ndarray, owner: int, edges: Edges, rate: float) -> None:
        _learn(self.template, picture, owners, owner, edges, rate)
        self._histogram = None

    @property
    def histogram(self) -> np.ndarray:
        if self._histogram is None:
            self._histogram = _elliptical_histogram(self.template)
        return self._histogram


@helper
def grid_of(edges: Edges) -> tuple[float, float, float, float]:
    """The left and top of the template's grid over a box, and the width and height of a cell."""
    width, height = edges[2] - edges[0], edges[3] - edges[1]
    padded = 1 + 2 * MARGIN
    return (
        edges[0] - MARGIN * width,
        edges[1] - MARGIN * height,
        padded * width / COLUMNS,
        padded * height / ROWS,
    )


@brief_kernel
def _learn(
    template: np.ndarray, picture: np.ndarray, owners: np.ndarray, owner: int, edges: Edges, rate: float
) -> None:
    left, top, cell_width, cell_height = grid_of(edges)
    for row in range(ROWS):
        y = int(np.floor(top + (row + 0.5) * cell_height))
        for column in range(COLUMNS):
            x = int(np.floor(left + (column + 0.5) * cell_width))
            if not (0 <= y < owners.shape[0] and 0 <= x < owners.shape[1]):
                continue
            # A cell behind another object is left as it was.
            if owners[y, x] == 0:
                template[row, column, 0] *= 1 - rate
            elif owners[y, x] == owner or owner == ANYONE:
                template[row, column, 0] += rate * (1 - template[row, column, 0])
                share = rate / max(template[row, column, 0], 1e-6)
                for plane in range(3):
                    template[row, column, plane + 1] += share * (
                        picture[plane, y, x] - template[row, column, plane + 1]
                    )


@brief_kernel
def _elliptical_histogram(template: np.ndarray) -> np.ndarray:
    """Cells count for less towards the ellipse's rim, and each is shared among its nearest bins."""
    bins = np.zeros(BANDS * LEVELS**3, np.float32)
    top = LEVELS - 1.001
    total = 0.0
    for row in range(ROWS):
        for column in range(COLUMNS):
            radius = (2 * (row + 0.5) / ROWS - 1) ** 2 + (2 * (column + 0.5) / COLUMNS - 1) ** 2
            weight = template[row, column, 0] * (1 - radius)
            if weight <= 0:
                continue
            total += weight
            # The square root spends more bins on dark colours, which most clothes are.
            luma = min(np.sqrt(max(template[row, column, 1] - 16, 0) / 219) * top, top)
            u = min(max((template[row, column, 2] - 128) / CHROMA_STEP + LEVELS // 2, 0), top)
            v = min(max((template[row, column, 3] - 128) / CHROMA_STEP + LEVELS // 2, 0), top)
            for i in range(int(luma), int(luma) + 2):
                for j in range(int(u), int(u) + 2):
                    for k in range(int(v), int(v) + 2):
                        place = ((row * BANDS // ROWS * LEVELS + i) * LEVELS + j) * LEVELS + k
                        bins[place] += weight * (1 - abs(luma - i)) * (1 - abs(u - j)) * (1 - abs(v - k))
    for place in range(len(bins)):
        bins[place] = bins[place] / total if total > 0 else 1 / len(bins)
    return bins
