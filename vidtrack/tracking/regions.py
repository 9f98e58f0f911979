"""Who owns each pixel of one frame, and the measurements of each owner's region."""

import numpy as np

from vidtrack.compiled import brief_kernel, helper, indices
from vidtrack.detection.blobs import Bounds
from vidtrack.tracking.appearance import Appearance
from vidtrack.tracking.edges import Edges, area
from vidtrack.tracking.figures import find_parting
from vidtrack.tracking.parts import CLOSE_UP

SPARE = 65535  # foreground that nobody owns
THIN_COLUMN, THIN_ROW = 0.15, 0.1  # of the fullest: a wire or a swinging arm does not widen a box
THIN_IN_CLOSE_UP = 0.04


class Regions:
    def __init__(self, picture: np.ndarray) -> None:
        self.picture = picture
        self.owners = np.zeros(picture.shape[1:], np.uint16)
        self.size = picture.shape[2], picture.shape[1]
        self._count = 0

    def new_owner(self) -> int:
        self._count += 1
        return self._count

    def give_blob(self, labels: np.ndarray, blob: int, bounds: Bounds, owner: int) -> None:
        _rename(labels, blob + 1, bounds, self.owners, owner)

    def transfer(self, old: int, new: int, bounds: Bounds | None = None) -> None:
        _rename(self.owners, old, bounds or (0, 0, *self.size), self.owners, new)

    def measure(self, owner: int, bounds: Bounds) -> tuple[Edges, float]:
        """The box and area of a region."""
        if area(bounds) > CLOSE_UP * self.owners.size:
            return _measure(self.owners, owner, bounds, THIN_IN_CLOSE_UP, THIN_IN_CLOSE_UP)
        return _measure(self.owners, owner, bounds, THIN_COLUMN, THIN_ROW)

    def halves(self, owner: int, bounds: Bounds) -> tuple[Bounds, Bounds] | None:
        """The bounds on either side of where a region parts into figures, if it does."""
        left, top, right, bottom = bounds
        width, height = self.size
        # Seen from so close that heads are out of view, two legs would pass for two people.
        if (top == 0 and bottom > height / 4) or (
            bottom == height and bottom - top > 0.3 * height and right - left > 0.4 * width
        ):
            return None
        parting = left + _parting(self.owners, owner, bounds)
        return ((left, top, parting, bottom), (parting, top, right, bottom)) if parting > left else None

    def appearance(self, owner: int, edges: Edges) -> Appearance:
        return Appearance.of(self.picture, self.owners, owner, edges)


@brief_kernel
def _rename(source: np.ndarray, old: int, bounds: Bounds, target: np.ndarray, new: int) -> None:
    for y in indices(bounds[1], bounds[3]):
        for x in indices(bounds[0], bounds[2]):
            target[y, x] = new if source[y, x] == old else target[y, x]


@helper
def _columns(owners: np.ndarray, owner: int, bounds: Bounds) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each column's count of pixels, its first row, and the row after its last."""
    left, top, right, bottom = bounds
    masses, tops, bottoms = np.zeros(right - left), np.zeros(right - left), np.zeros(right - left)
    for x in range(right - left):
        tops[x] = bottoms[x] = bottom
        for y in range(top, bottom):
            if owners[y, left + x] == owner:
                masses[x] += 1
                tops[x], bottoms[x] = min(tops[x], y), y + 1
    return masses, tops, bottoms


@brief_kernel
def _parting(owners: np.ndarray, owner: int, bounds: Bounds) -> int:
    masses, tops, bottoms = _columns(owners, owner, bounds)
    return find_parting(masses, tops, bottoms)


@helper
def _span(masses: np.ndarray, share: float) -> tuple[int, int]:
    """From the first to beyond the last entry that exceeds this share of the largest."""
    largest = 0.0
    for mass in masses:
        largest = max(largest, mass)
    first, last = 0, len(masses)
    while first < last - 1 and masses[first] <= share * largest:
        first += 1
    while last > first + 1 and masses[last - 1] <= share * largest:
        last -= 1
    return first, last


@brief_kernel
def _measure(
    owners: np.ndarray, owner: int, bounds: Bounds, thin_column: float, thin_row: float
) -> tuple[Edges, float]:
    columns = np.zeros(bounds[2] - bounds[0], np.int32)
    for y in indices(bounds[1], bounds[3]):
        for x in range(len(columns)):
            columns[x] += owners[y, np.uint64(bounds[0] + x)] == owner
    first, last = _span(columns, thin_column)
    left, right, top = bounds[0] + first, bounds[0] + last, bounds[1]
    rows, area = np.empty(bounds[3] - top, np.int32), 0.0
    for row in range(len(rows)):
        mass = 0
        for x in indices(left, right):
            mass += owners[np.uint64(top + row), x] == owner
        rows[row], area = mass, area + mass
    first, last = _span(rows, thin_row)
    return (float(left), float(top + first), float(right), float(top + last)), area
