"""The spatial mapping matrix: how the known objects (rows) lie on this frame's blobs (columns).

Counting links reads the paper's four events off it. An empty column is a new object and an empty row
an exit; several links in a column are an occlusion, and several in a row are a split, unless they are
the pieces of one object.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vidtrack.compiled import brief_kernel, indices
from vidtrack.detection.blobs import Foreground
from vidtrack.tracking.edges import Edges, around, centre, extent, gaps, is_upright, share_inside, union
from vidtrack.tracking.parts import FIGURE, adjoins, stands_alone
from vidtrack.tracking.target import Target

# Overlap over area: either of these makes a link.
OF_OBJECT, OF_BLOB = 0.15, 0.3
SCRAP_AREA, SCRAP_REACH = 0.5, (1.4, 1.5)  # of the object's area, and of its width and height
STRAY_AREA, STRAY_GAP = 0.1, 0.7  # of the body's area, and of the speck's own height
RIVAL_AREA = 0.28  # an unproved object smaller than this beside another has no claim


@dataclass(frozen=True, slots=True)
class Links:
    claimants: list[list[Target]]  # per blob
    main_blobs: dict[Target, int]


def link(targets: Sequence[Target], foreground: Foreground) -> Links:
    links = Links([[] for _ in foreground.bounds], {})
    if not targets or not foreground.bounds:
        return links
    boxes = np.array([target.edges for target in targets])
    matrix = overlaps(foreground.labels, len(foreground.bounds), boxes).tolist()
    for target, row in zip(targets, matrix, strict=True):
        _link_row(target, row, foreground, links)
    for blob, claimants in enumerate(links.claimants):
        if len(claimants) > 1:
            least = RIVAL_AREA * max(target.area for target in claimants)
            claimants[:] = [target for target in claimants if target.id or target.area > least]
        elif not claimants:
            claimants += _hosts_of_scrap(blob, foreground, links)[:1]
    return links


def _link_row(target: Target, row: list[float], foreground: Foreground, links: Links) -> None:
    linked = [
        blob
        for blob, shared in enumerate(row)
        if shared > OF_OBJECT * target.area or shared > OF_BLOB * foreground.areas[blob]
    ]
    if not linked:
        return
    main, *others = sorted(linked, key=lambda blob: -row[blob])
    links.main_blobs[target] = main
    links.claimants[main].append(target)
    whole: Edges = foreground.bounds[main]
    for blob in others:
        piece = foreground.bounds[blob]
        if _is_stray(blob, main, whole, foreground):
            continue
        if (adjoins(whole, piece) or _completes(piece, whole, target)) and not _leaves(
            piece, whole, foreground
        ):
            links.claimants[blob].append(target)
            whole = union(whole, piece) if gaps(whole, piece)[0] < 0 else whole


def _is_stray(blob: int, main: int, whole: Edges, foreground: Foreground) -> bool:
    """A speck may be a head or a foot only if it is in line with the body, and within its own size of it."""
    speck = foreground.bounds[blob]
    height = extent(speck)[1]
    if foreground.areas[blob] > STRAY_AREA * foreground.areas[main] or height > extent(whole)[1] / 2:
        return False
    across, down = gaps(speck, whole)
    return across > 0 or down > STRAY_GAP * height


def _completes(piece: Edges, whole: Edges, target: Target) -> bool:
    """Whether a piece is where the rest of a figure is expected, as legs below a rail are."""
    across, down = gaps(piece, whole)
    near = across < 0 and down < (0.6 if target.typical else 0.3) * extent(target.edges)[1]
    return near and is_upright(target.edges, FIGURE[0]) and share_inside(piece, target.edges) > 0.7


def _leaves(piece: Edges, whole: Edges, foreground: Foreground) -> bool:
    # Figures side by side stay linked: the survey parts them once they have stayed apart.
    beside = is_upright(piece, FIGURE[0]) and -gaps(piece, whole)[1] > extent(piece)[1] / 2
    return not beside and stands_alone(piece, whole, foreground.labels.shape[::-1])


def _hosts_of_scrap(blob: int, foreground: Foreground, links: Links) -> list[Target]:
    """The objects of which an unlinked blob could be the head or a foot."""
    scrap, hosts = foreground.bounds[blob], []
    for target, main in links.main_blobs.items():
        body, small = foreground.bounds[main], foreground.areas[blob] < SCRAP_AREA * target.area
        if small and adjoins(body, scrap) and not _is_stray(blob, main, body, foreground):
            width, height = extent(target.edges)
            reach = around(centre(target.edges), (SCRAP_REACH[0] * width, SCRAP_REACH[1] * height))
            if share_inside(scrap, reach) > 0.7 and not stands_alone(
                scrap, target.edges, foreground.labels.shape[::-1]
            ):
                hosts.append(target)
    return hosts


@brief_kernel
def overlaps(labels: np.ndarray, count: int, boxes: np.ndarray) -> np.ndarray:
    """The pixels of each blob (column) inside each box (row)."""
    height, width = labels.shape
    shared = np.zeros((len(boxes), count))
    for row in range(len(boxes)):
        left, right = int(boxes[row, 0]), min(int(boxes[row, 2]) + 1, width)
        tally = np.zeros(count + 1, np.int64)
        for y in indices(int(boxes[row, 1]), min(int(boxes[row, 3]) + 1, height)):
            for x in indices(left, right):
                tally[labels[y, x]] += 1
        for blob in range(count):
            shared[row, blob] = tally[blob + 1]
    return shared
