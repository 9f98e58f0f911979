"""What an object looks like: a coarse template, its elliptical colour histogram and its colour patches.

`template[row, column]` is the chance that the object covers that cell of its box, then its Y, U and V.
"""

import math

import numpy as np

from vidtrack.compiled import brief_kernel, helper
from vidtrack.tracking.edges import Edges

ROWS, COLUMNS = 24, 12
TEMPLATE = np.float32, (ROWS, COLUMNS, 4)
MARGIN = 0.1  # of the box on each side, for the limbs that stick out of it
LEVELS, CHROMA_STEP = 5, 10.0  # bins for each colour plane, and their width in U and V
BANDS = 2  # upper and lower half: a red coat differs from red trousers
BINS = BANDS * LEVELS**3
SMOOTHING = 0.05  # the share of a histogram spread over all bins, so that no colour is impossible
PATCH = 4  # cells on a side


@helper
def grid_of(box: Edges) -> tuple[float, float, float, float]:
    """The left and top of the template's grid over a box, and the width and height of a cell."""
    width, height, padding = box[2] - box[0], box[3] - box[1], 1 + 2 * MARGIN
    return (
        box[0] - MARGIN * width,
        box[1] - MARGIN * height,
        padding * width / COLUMNS,
        padding * height / ROWS,
    )


@helper
def learn_template(
    template: np.ndarray, picture: np.ndarray, owners: np.ndarray, measurement: int, box: Edges, rate: float
) -> None:
    """Move towards the pixels of a measurement. A cell behind another object is left as it was."""
    left, top, cell_width, cell_height = grid_of(box)
    for row in range(ROWS):
        y = math.floor(top + (row + 0.5) * cell_height)
        for column in range(COLUMNS):
            x = math.floor(left + (column + 0.5) * cell_width)
            if not (0 <= y < owners.shape[0] and 0 <= x < owners.shape[1]):
                continue
            if owners[y, x] == 0:
                template[row, column, 0] *= 1 - rate
            elif owners[y, x] == measurement + 1:
                template[row, column, 0] += rate * (1 - template[row, column, 0])
                share = rate / max(template[row, column, 0], 1e-6)
                for plane in range(3):
                    change = picture[plane, y, x] - template[row, column, plane + 1]
                    template[row, column, plane + 1] += share * change


@helper
def share_explained(
    template: np.ndarray, box: Edges, owners: np.ndarray, measurement: int, pixels: float
) -> float:
    """How much of a measurement lies where a template, laid over `box`, expects its object."""
    left, top, cell_width, cell_height = grid_of(box)
    cover = 0.0
    for row in range(ROWS):
        y = math.floor(top + (row + 0.5) * cell_height)
        for column in range(COLUMNS):
            x = math.floor(left + (column + 0.5) * cell_width)
            if 0 <= y < owners.shape[0] and 0 <= x < owners.shape[1] and owners[y, x] == measurement + 1:
                cover += template[row, column, 0]
    return min(cover * cell_width * cell_height / pixels, 1.0)


@brief_kernel
def elliptical_histogram(template: np.ndarray) -> np.ndarray:
    """Cells count for less towards the ellipse's rim, and each is shared among its nearest bins."""
    bins = np.zeros(BINS, np.float32)
    top, total = LEVELS - 1 - 1e-3, 0.0
    for row in range(ROWS):
        for column in range(COLUMNS):
            radius = (2 * (row + 0.5) / ROWS - 1) ** 2 + (2 * (column + 0.5) / COLUMNS - 1) ** 2
            weight = template[row, column, 0] * (1 - radius)
            if weight <= 0:
                continue
            total += weight
            # The square root spends more bins on dark colours, which most clothes are.
            luma = min(math.sqrt(max(template[row, column, 1] - 16, 0) / 219) * top, top)
            u = min(max((template[row, column, 2] - 128) / CHROMA_STEP + LEVELS // 2, 0), top)
            v = min(max((template[row, column, 3] - 128) / CHROMA_STEP + LEVELS // 2, 0), top)
            for i in range(int(luma), int(luma) + 2):
                for j in range(int(u), int(u) + 2):
                    for k in range(int(v), int(v) + 2):
                        place = ((row * BANDS // ROWS * LEVELS + i) * LEVELS + j) * LEVELS + k
                        bins[place] += weight * (1 - abs(luma - i)) * (1 - abs(u - j)) * (1 - abs(v - k))
    for place in range(BINS):
        bins[place] = bins[place] / total if total > 0 else 1 / BINS
    return bins


@helper
def divergence(seen: np.ndarray, known: np.ndarray) -> float:
    """The smoothed Kullback-Leibler divergence between two histograms."""
    floor, total = SMOOTHING / BINS, 0.0
    for i in range(BINS):
        if seen[i]:
            total += seen[i] * math.log((seen[i] + floor) / (known[i] + floor))
    return max(total, 0.0)


@helper
def colour_patches(template: np.ndarray) -> np.ndarray:
    """A template of blocks: how much of each the object covers, then its mean colour there."""
    patches = np.zeros((ROWS // PATCH, COLUMNS // PATCH, 4))
    for row in range(ROWS):
        for column in range(COLUMNS):
            patch, cover = patches[row // PATCH, column // PATCH], template[row, column, 0]
            patch[0] += cover
            for plane in range(1, 4):
                patch[plane] += cover / max(patch[0], 1e-6) * (template[row, column, plane] - patch[plane])
    return patches


@helper
def patch_distance(seen: np.ndarray, known: np.ndarray) -> float:
    """The mean difference in colour between patches in the same place, in grey levels."""
    total = weight = 1e-6
    for row in range(len(seen)):
        for column in range(seen.shape[1]):
            a, b = seen[row, column], known[row, column]
            total += min(a[0], b[0]) * (abs(a[1] - b[1]) / 2 + abs(a[2] - b[2]) + abs(a[3] - b[3]))
            weight += min(a[0], b[0])
    return total / weight
