"""What tells a person from a vehicle at a fixed camera, whichever way up they are in the picture."""

import math
from typing import NamedTuple

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.records import Box, Point, Size

CELLS = 28  # along the longer side of a box, at most
LEAST_CELLS = 3
LEAST_FILL = 0.1
NOISE = 2.0  # grey levels of gradient that say nothing
CREEPING = 0.22  # sizes a second: slower than this, the direction of motion says little


class Cues(NamedTuple):
    fill: float  # of the box by the foreground: limbs leave gaps
    level_edges: float  # 1 if all edges are horizontal, as of bumpers and roofs; -1 if all are upright
    crosswise_edges: float  # 1 if edges run across the long axis of the outline; -1 if along, like limbs
    square_edges: float  # 1 if all edges are parallel or at right angles
    lengthwise_motion: float  # 1 for a long outline that moves along itself; -1 across, like a walker


def cues_of(box: Box, velocity: Point, size: Size, luma: np.ndarray, mask: np.ndarray) -> Cues | None:
    """`velocity` is in the object's sizes a second. None where too little of it is in the foreground."""
    rows, columns = mask.shape
    x, y = columns / size[0], rows / size[1]
    left, right = max(round(box.left * x), 0), min(round((box.left + box.width) * x), columns)
    top, bottom = max(round(box.top * y), 0), min(round((box.top + box.height) * y), rows)
    step = max(1, math.ceil(max(right - left, bottom - top) / CELLS))
    shape = (bottom - top) // step, (right - left) // step
    if min(shape) < LEAST_CELLS:
        return None
    cues = Cues(*_measure(luma, mask, left, top, step, shape, complex(*velocity)))
    return cues if cues.fill >= LEAST_FILL else None


@brief_kernel
def _measure(
    luma: np.ndarray, mask: np.ndarray, left: int, top: int, step: int, shape: Size, velocity: complex
) -> tuple[float, float, float, float, float]:
    """Directions are complex numbers with their angles doubled, so that opposite ones agree."""
    grey, inside = np.empty(shape), np.empty(shape)
    _average(luma, left, top, step, grey)
    _average(mask, left, top, step, inside)
    fill, axis = _outline(inside)
    across, square = _gradients(grey, inside)
    motion = velocity * velocity / (abs(velocity) ** 2 + CREEPING**2)
    return fill, -across.real, (across * axis.conjugate()).real, abs(square), (motion * axis.conjugate()).real


@helper
def _average(image: np.ndarray, left: int, top: int, step: int, cells: np.ndarray) -> None:
    for row in range(cells.shape[0]):
        for column in range(cells.shape[1]):
            total = 0
            for y in range(top + row * step, top + (row + 1) * step):
                for x in range(left + column * step, left + (column + 1) * step):
                    total += image[y, x]
            cells[row, column] = total / step**2


@helper
def _outline(inside: np.ndarray) -> tuple[float, complex]:
    """The share of the cells that it fills, and its long axis, of length 0 for a disc and 1 for a line."""
    mass, centre, squares, spread = 1e-9, 0j, 0j, 0.0
    for y in range(inside.shape[0]):
        for x in range(inside.shape[1]):
            weight, place = inside[y, x] / 255, complex(x, y)
            mass, centre = mass + weight, centre + weight * place
            squares, spread = squares + weight * place * place, spread + weight * (x * x + y * y)
    centre /= mass
    return mass / inside.size, (squares / mass - centre * centre) / (spread / mass - abs(centre) ** 2 + 1 / 6)


@helper
def _gradients(grey: np.ndarray, inside: np.ndarray) -> tuple[complex, complex]:
    """Their mean direction within the outline, with the angle doubled and with it quadrupled."""
    total, doubled, quadrupled = 1e-9, 0j, 0j
    for y in range(grey.shape[0] - 1):
        for x in range(grey.shape[1] - 1):
            falling, rising = grey[y + 1, x + 1] - grey[y, x], grey[y, x + 1] - grey[y + 1, x]
            gradient = complex(falling + rising, falling - rising)
            weight, squared = (inside[y, x] + inside[y + 1, x + 1]) / 510, 2 * (falling**2 + rising**2) + 1e-6
            strength, direction = math.sqrt(squared), gradient * gradient * (1 / squared)
            total += weight * (strength + NOISE)
            doubled += weight * strength * direction
            quadrupled += weight * strength * direction * direction
    return doubled / total, quadrupled / total
