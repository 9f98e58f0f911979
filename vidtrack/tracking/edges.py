"""Rectangles as the tracker's kernels hold them: left, top, right, bottom, in the reduced picture."""

import math

import numpy as np

from vidtrack.compiled import helper

Edges = tuple[float, float, float, float]


@helper
def edges_of(row: np.ndarray) -> Edges:
    return float(row[0]), float(row[1]), float(row[2]), float(row[3])


@helper
def store(row: np.ndarray, values: tuple[float, ...]) -> None:
    """As `row[:] = values`, which takes far longer to compile."""
    for i in range(len(values)):
        row[i] = values[i]


@helper
def extent(box: Edges) -> tuple[float, float]:
    return max(box[2] - box[0], 1.0), max(box[3] - box[1], 1.0)


@helper
def centre(box: Edges) -> tuple[float, float]:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


@helper
def area(box: Edges) -> float:
    return max(box[2] - box[0], 0.0) * max(box[3] - box[1], 0.0)


@helper
def scale(box: Edges) -> float:
    """One length for a box of any shape: the unit of speeds and uncertainties."""
    return max(math.sqrt(area(box)), 4.0)


@helper
def log_aspect(box: Edges) -> float:
    width, height = extent(box)
    return math.log(width / height)


@helper
def log_size(box: Edges, shape: tuple[int, int]) -> float:
    """Against the picture's."""
    return math.log(scale(box) / math.sqrt(shape[0] * shape[1]))


@helper
def intersection(a: Edges, b: Edges) -> Edges:
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


@helper
def union(a: Edges, b: Edges) -> Edges:
    return min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])


@helper
def moved(box: Edges, right: float, down: float) -> Edges:
    return box[0] + right, box[1] + down, box[2] + right, box[3] + down


@helper
def padded(box: Edges, margin: float) -> Edges:
    return box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin


@helper
def pixels_of(box: Edges, shape: tuple[int, int]) -> tuple[int, int, int, int]:
    """The whole pixels of a picture that a box touches."""
    left, top = min(max(int(box[0]), 0), shape[1]), min(max(int(box[1]), 0), shape[0])
    return left, top, max(min(math.ceil(box[2]), shape[1]), left), max(min(math.ceil(box[3]), shape[0]), top)


@helper
def gaps(a: Edges, b: Edges) -> tuple[float, float]:
    """The space between two boxes, across and down; negative where they overlap."""
    left, top, right, bottom = intersection(a, b)
    return left - right, top - bottom


@helper
def share_inside(a: Edges, b: Edges) -> float:
    """Overlap over area: how much of `a` lies in `b`."""
    return area(intersection(a, b)) / max(area(a), 1.0)


@helper
def iou(a: Edges, b: Edges) -> float:
    shared = area(intersection(a, b))
    return shared / max(area(a) + area(b) - shared, 1.0)


@helper
def on_border(box: Edges, side: int, shape: tuple[int, int]) -> bool:
    return box[side] < 2 if side < 2 else box[side] > shape[3 - side] - 2


@helper
def at_border(box: Edges, shape: tuple[int, int]) -> bool:
    return min(box[0], box[1], shape[1] - box[2], shape[0] - box[3]) < 2
