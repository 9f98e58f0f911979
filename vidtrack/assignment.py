"""The one-to-one assignment that tracking and reasoning share."""

import numpy as np
from scipy.optimize import linear_sum_assignment


def best_pairs(gains: np.ndarray) -> list[tuple[int, int]]:
    """The (object, observation) pairs of the assignment that gains most, without those that gain nothing."""
    rows, columns = linear_sum_assignment(np.maximum(gains, 0), maximize=True)
    return [pair for pair in zip(rows.tolist(), columns.tolist(), strict=True) if gains[pair] > 0]
