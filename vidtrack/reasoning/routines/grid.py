"""The lowest level of the hierarchy: square cells, and how a noisy position speaks of them."""

import math
from typing import NamedTuple, Self

import cv2
import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy.special import ndtr

from vidtrack.records import Point
from vidtrack.settings.section import Section

MOST_CELLS = 10_000
_SUBDIVISION = 8  # samples along a cell's side, when measuring how much of it a polygon covers


class Evidence(NamedTuple):
    """For each observation, the cells near it and its density given each. Other cells cannot give it."""

    cells: np.ndarray  # (observations, k)
    density: np.ndarray  # (observations, k), per cell of area


class Grid(Section):
    """Cells are numbered row by row. A *place* is a point in cells, whole at the centre of each."""

    corner: Point
    cell: float = Field(gt=0)
    columns: int = Field(ge=1)
    rows: int = Field(ge=1)

    @model_validator(mode="after")
    def _small_enough(self) -> Self:
        if self.count > MOST_CELLS:
            raise ValueError(f"has more than {MOST_CELLS} cells")
        return self

    @property
    def count(self) -> int:
        return self.columns * self.rows

    def places(self, points: ArrayLike) -> np.ndarray:
        return (np.asarray(points, float) - self.corner) / self.cell - 0.5

    def points(self, places: np.ndarray) -> np.ndarray:
        return (places + 0.5) * self.cell + self.corner

    def centres(self) -> np.ndarray:
        """The place of every cell."""
        row, column = np.divmod(np.arange(self.count), self.columns)
        return np.column_stack([column, row])

    def clamped(self, places: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(places, -0.5), (self.columns - 0.501, self.rows - 0.501))

    def cells_at(self, places: np.ndarray) -> np.ndarray:
        column, row = np.floor(self.clamped(places) + 0.5).astype(np.intp).T
        return row * self.columns + column

    def coverage(self, polygon: ArrayLike) -> np.ndarray:
        """How much of each cell is in the polygon, relative to the cell that it covers most."""
        fine = np.zeros((self.rows * _SUBDIVISION, self.columns * _SUBDIVISION), np.uint8)
        corners = np.clip((self.places(polygon) + 0.5) * _SUBDIVISION - 0.5, -1e6, 1e6)
        cv2.fillPoly(fine, [np.round(corners).astype(np.int32)], 1)
        covered = fine.reshape(self.rows, _SUBDIVISION, self.columns, _SUBDIVISION).sum(axis=(1, 3))
        return covered.ravel() / max(int(covered.max()), 1)

    def evidence(self, places: np.ndarray, noise: float) -> Evidence:
        """The observation model: a point anywhere in the cell, plus Gaussian noise, in cells."""
        places = self.clamped(places)
        columns, across = _along_axis(places[:, 0], self.columns, noise)
        rows, down = _along_axis(places[:, 1], self.rows, noise)
        shape = len(places), rows.shape[1] * columns.shape[1]
        cells = rows[:, :, None] * self.columns + columns[:, None, :]
        return Evidence(cells.reshape(shape), (down[:, :, None] * across[:, None, :]).reshape(shape))


def within_cells(centres: np.ndarray, place: np.ndarray, noise: float) -> np.ndarray:
    """Where in each of these cells a person is expected to be, having been observed at `place`."""
    gap = np.clip(place - centres, -5 * noise, 5 * noise)
    low, high = (-0.5 - gap) / noise, (0.5 - gap) / noise
    pull = (np.exp(-(low**2) / 2) - np.exp(-(high**2) / 2)) / math.sqrt(2 * math.pi)
    return centres + gap + noise * pull / (ndtr(high) - ndtr(low))


def _along_axis(seen: np.ndarray, length: int, noise: float) -> tuple[np.ndarray, np.ndarray]:
    width = min(2 * math.ceil(3 * noise) + 1, length)
    first = np.floor(seen + 0.5).astype(np.intp) - width // 2
    cells = np.minimum(np.maximum(first, 0), length - width)[:, None] + np.arange(width)
    gap = np.abs(seen[:, None] - cells)
    return cells, ndtr((0.5 - gap) / noise) - ndtr((-0.5 - gap) / noise)
