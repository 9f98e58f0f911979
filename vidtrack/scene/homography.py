"""The projective map between the picture and a flat floor."""

from functools import lru_cache

import numpy as np

from vidtrack.records import Point

_FLAT = 0.005  # points this near a line, relative to their spread, say nothing about the plane
_NEAR_HORIZON = 1e-3  # relative to the control points, whose mean depth term is 1


@lru_cache(maxsize=64)
def fit(source: tuple[Point, ...], target: tuple[Point, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The matrices there and back, by the normalised direct linear transform.

    Raises ValueError if the points cannot be views of one plane.
    """
    from_source, from_target = _normaliser(source), _normaliser(target)
    a, b = _lifted(source) @ from_source.T, _lifted(target) @ from_target.T
    zeros = np.zeros_like(a)
    equations = np.block([[a, zeros, -b[:, :1] * a], [zeros, a, -b[:, 1:2] * a]])
    solution = np.linalg.eigh(equations.T @ equations)[1][:, 0].reshape(3, 3)
    depths = a @ solution[2]
    if depths.min() * depths.max() <= 0 or np.linalg.cond(solution) > 1e8:
        raise ValueError("the points fold the floor over; list pixels and metres in the same order")
    there = np.linalg.inv(from_target) @ solution @ from_source / depths.mean()
    back = np.linalg.inv(there)
    return there, back / (_lifted(target) @ back[2]).mean()


def project(matrix: np.ndarray, points: np.typing.ArrayLike) -> np.ndarray:
    """One point or (n, 2). Those at or beyond the horizon come out far away, not mirrored."""
    mapped = np.asarray(points, float).reshape(-1, 2) @ matrix[:, :2].T + matrix[:, 2]
    return (mapped[:, :2] / np.maximum(mapped[:, 2:], _NEAR_HORIZON)).reshape(np.shape(points))


def collinear(points: tuple[Point, ...]) -> bool:
    """Whether all the points, or all but one, lie on a line: then no four of them fix a plane."""
    distinct = np.unique(points, axis=0)
    if len(distinct) < 4:
        return True
    for left_out in range(len(distinct)):
        others = np.delete(distinct, left_out, axis=0)
        along, across = np.linalg.svd(others - others.mean(axis=0), compute_uv=False)
        if across <= _FLAT * along or along < 1e-9:
            return True
    return False


def _lifted(points: tuple[Point, ...]) -> np.ndarray:
    return np.column_stack([points, np.ones(len(points))])


def _normaliser(points: tuple[Point, ...]) -> np.ndarray:
    x, y = np.mean(points, axis=0)
    spread = np.std(points, axis=0).mean()
    return np.array([[1 / spread, 0, -x / spread], [0, 1 / spread, -y / spread], [0, 0, 1]])
