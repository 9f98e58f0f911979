"""How much boxes overlap."""

import numpy as np
from numpy.typing import ArrayLike


def overlaps(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    """Intersection over union of each of `first` with each of `second`; rows are left, top, width, height."""
    a, b = np.asarray(first, float).reshape(-1, 1, 4), np.asarray(second, float).reshape(1, -1, 4)
    sides = np.minimum(a[..., :2] + a[..., 2:], b[..., :2] + b[..., 2:]) - np.maximum(a[..., :2], b[..., :2])
    shared = sides.clip(0).prod(axis=2)
    return shared / np.maximum(a[..., 2:].prod(axis=2) + b[..., 2:].prod(axis=2) - shared, 1e-9)
