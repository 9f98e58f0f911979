"""Plane geometry of zones. A polygon is its corners in order; the last joins the first."""

from collections.abc import Sequence

import numpy as np

from vidtrack.records import Point

Polygon = Sequence[Point]


def contains(polygon: Polygon, point: Point) -> bool:
    """The outline counts as inside. Plain Python: for one point and a few corners it beats NumPy."""
    x, y = point
    inside = False
    x0, y0 = polygon[-1]
    for x1, y1 in polygon:
        if y0 <= y <= y1 or y1 <= y <= y0:
            side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
            if side == 0 and min(x0, x1) <= x <= max(x0, x1):
                return True
            if (y0 > y) != (y1 > y) and (side > 0) == (y1 > y0):
                inside = not inside
        x0, y0 = x1, y1
    return inside


def area(polygon: Polygon) -> float:
    corners = np.subtract(polygon, polygon[0])
    return abs(float(_cross(corners, np.roll(corners, -1, axis=0)).sum())) / 2


def extent(points: Polygon) -> float:
    """The longer side of the bounding box."""
    return float(np.ptp(points, axis=0).max())


def crossing_edges(polygon: Polygon) -> tuple[int, int] | None:
    """The first corners of two edges that cross each other, if any do."""
    corners = np.array(polygon, float)
    pairs = np.argwhere(_edges_cross(corners, corners))
    return (int(pairs[0, 0]), int(pairs[0, 1])) if len(pairs) else None


def gap(first: Polygon, second: Polygon) -> float:
    """The distance between two polygons: 0 if they touch or overlap."""
    a, b = np.array(first, float), np.array(second, float)
    if contains(first, second[0]) or contains(second, first[0]) or _edges_cross(a, b).any():
        return 0.0
    return min(_distance_to_outline(a, b), _distance_to_outline(b, a))


def _cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _edges_cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _straddles(a, b) & _straddles(b, a).T


def _straddles(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """[i, j]: the ends of edge j of `b` lie on opposite sides of the line through edge i of `a`."""
    edges, offsets = (np.roll(a, -1, axis=0) - a)[:, None], b[None] - a[:, None]
    turn = _cross(edges, offsets)
    rounding = 1e-12 * np.abs(edges).sum(axis=2) * np.abs(offsets).sum(axis=2)
    sides = np.sign(turn) * (np.abs(turn) > rounding)
    return sides * np.roll(sides, -1, axis=1) < 0


def _distance_to_outline(points: np.ndarray, corners: np.ndarray) -> float:
    edges, offsets = np.roll(corners, -1, axis=0) - corners, points[:, None] - corners
    along = np.clip((offsets * edges).sum(axis=2) / np.maximum((edges**2).sum(axis=1), 1e-300), 0, 1)
    return float(np.linalg.norm(offsets - along[..., None] * edges, axis=2).min())
