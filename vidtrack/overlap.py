"""How much boxes overlap. A box is a row of left, top, width and height."""

import numpy as np
from numpy.typing import ArrayLike


def overlaps(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """Intersection over union of each of `first` with each of `second`."""
    shared, a, b = _areas(first, second)
    return shared / np.maximum(a + b - shared, 1e-9)


def shares_inside(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """The share of each of `first` that lies in each of `second`."""
    shared, a, _ = _areas(first, second)
    return shared / np.maximum(a, 1e-9)


def boxes_of(edges: np.ndarray) -> np.ndarray:
    """From left, top, right and bottom."""
    return np.concatenate([edges[..., :2], edges[..., 2:] - edges[..., :2]], axis=-1)


def _areas(first: ArrayLike, second: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    a, b = np.asarray(first, float).reshape(-1, 1, 4), np.asarray(second, float).reshape(1, -1, 4)
    sides = np.minimum(a[..., :2] + a[..., 2:], b[..., :2] + b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])
    sides = np.maximum(sides, 0)
    return sides[..., 0] * sides[..., 1], a[..., 2] * a[..., 3], b[..., 2] * b[..., 3]
