"""Where objects went, in fractions of the picture: thinning a path, and finding where it meets a shape."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from vidtrack.records import Box, Point, Size
from vidtrack.scene.polygons import contains

Waypoint = tuple[float, float, float]  # seconds, x, y
TOLERANCE = 0.008  # of the picture's sides


def fractions_of(box: Box, size: Size) -> Box:
    return Box(*(round(float(value) / side, 3) for value, side in zip(box, size * 2, strict=True)))


def foot_of(box: Box, size: Size) -> Point:
    left, top, width, height = map(float, box)
    return round((left + width / 2) / size[0], 3), round((top + height) / size[1], 3)


def thinned(path: Sequence[Waypoint]) -> list[Waypoint]:
    """Douglas-Peucker by the distance at equal times, so that a pause is kept as well as a bend."""
    points = np.array(path)
    kept, spans = {0, len(path) - 1}, [(0, len(path) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        inner, whole = points[first + 1 : last] - points[first], points[last] - points[first]
        errors = np.hypot(*(inner[:, 1:] - inner[:, :1] / max(whole[0], 1e-9) * whole[1:]).T)
        if errors.max() > TOLERANCE:
            kept.add(worst := first + 1 + int(errors.argmax()))
            spans += [(first, worst), (worst, last)]
    return [(round(path[place][0], 2), path[place][1], path[place][2]) for place in sorted(kept)]


def bounds(points: Sequence[Point]) -> tuple[float, float, float, float]:
    """The least x and y, and the greatest."""
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def first_meeting(path: Sequence[Waypoint], shape: Sequence[Point]) -> float | None:
    """When the path first meets a line of two points, or a region of more."""
    if len(shape) > 2 and contains(shape, path[0][1:]):
        return path[0][0]
    edges = list(pairwise([*shape, shape[0]] if len(shape) > 2 else shape))
    for (began, x0, y0), (ended, x1, y1) in pairwise(path):
        shares = [share for edge in edges if (share := _crossing((x0, y0), (x1, y1), *edge)) is not None]
        if shares:
            return began + min(shares) * (ended - began)
    return None


def _crossing(a: Point, b: Point, c: Point, d: Point) -> float | None:
    """How far from a to b the way crosses the edge from c to d."""
    way, edge, apart = (b[0] - a[0], b[1] - a[1]), (d[0] - c[0], d[1] - c[1]), (c[0] - a[0], c[1] - a[1])
    if not (turn := way[0] * edge[1] - way[1] * edge[0]):
        return None
    along_way = (apart[0] * edge[1] - apart[1] * edge[0]) / turn
    along_edge = (apart[0] * way[1] - apart[1] * way[0]) / turn
    return along_way if 0 <= along_way <= 1 and 0 <= along_edge <= 1 else None
