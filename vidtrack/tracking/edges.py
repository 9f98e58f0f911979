"""Rectangles as the tracker holds them: left, top, right, bottom, in the reduced picture."""

import math

Edges = tuple[float, float, float, float]


def extent(edges: Edges) -> tuple[float, float]:
    return edges[2] - edges[0], edges[3] - edges[1]


def centre(edges: Edges) -> tuple[float, float]:
    return (edges[0] + edges[2]) / 2, (edges[1] + edges[3]) / 2


def area(edges: Edges) -> float:
    width, height = edges[2] - edges[0], edges[3] - edges[1]
    return width * height if width > 0 and height > 0 else 0.0


def scale(edges: Edges) -> float:
    """One length for a box of any shape: the unit of speeds and uncertainties."""
    pixels = area(edges)
    return math.sqrt(pixels) if pixels > 16 else 4.0


def intersection(a: Edges, b: Edges) -> Edges:
    # Written out, as min and max would make this the tracker's costliest function.
    return (
        a[0] if a[0] > b[0] else b[0],
        a[1] if a[1] > b[1] else b[1],
        a[2] if a[2] < b[2] else b[2],
        a[3] if a[3] < b[3] else b[3],
    )


def union(a: Edges, b: Edges) -> Edges:
    return min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])


def gaps(a: Edges, b: Edges) -> tuple[float, float]:
    """The space between two boxes, across and down; negative where they overlap."""
    left, top, right, bottom = intersection(a, b)
    return left - right, top - bottom


def share_inside(a: Edges, b: Edges) -> float:
    """Overlap over area: how much of `a` lies in `b`."""
    return area(intersection(a, b)) / max(area(a), 1e-9)


def iou(a: Edges, b: Edges) -> float:
    shared = area(intersection(a, b))
    return shared / max(area(a) + area(b) - shared, 1e-9)


def around(middle: tuple[float, float], size: tuple[float, float]) -> Edges:
    (x, y), (width, height) = middle, size
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def is_upright(edges: Edges, least: float) -> bool:
    """At least this many times as tall as wide."""
    return edges[3] - edges[1] >= least * (edges[2] - edges[0])


def at_border(edges: Edges, size: tuple[int, int]) -> bool:
    return edges[0] < 1.5 or edges[1] < 1.5 or edges[2] > size[0] - 1.5 or edges[3] > size[1] - 1.5
