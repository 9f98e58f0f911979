"""The spatial mapping matrix: how the targets (rows) lie on this frame's blobs (columns).

Its link counts are the paper's events. An empty column is a new object and an empty row a missing one.
Several links in a column are an occlusion, and the blob is carved up. Several in a row are a split, or the
pieces of one object, which grouping decides.
"""

import numpy as np

from vidtrack.assignment import best_pairs
from vidtrack.compiled import brief_kernel, indices
from vidtrack.tracking.edges import edges_of, iou, pixels_of, share_inside
from vidtrack.tracking.model import Tunings
from vidtrack.tracking.targets import NONE


@brief_kernel
def spatial_mapping(
    targets: np.ndarray, labels: np.ndarray, areas: np.ndarray, tunings: Tunings
) -> np.ndarray:
    """The pixels of each blob inside each target's box, or 0 where they are too few to make a link.

    A target that has been lost for a while has no links: it must be recognised first. Nor has a blob that
    is no target's main one: it must be found to be a piece, or a wide box would keep all that it covers.
    """
    tuning = tunings[0]
    links, is_main = np.zeros((len(targets), len(areas))), np.zeros(len(areas) + 1)
    for row, target in enumerate(targets):
        if target.unseen > tuning.relink_seconds:
            continue
        left, top, right, bottom = pixels_of(edges_of(target.box), labels.shape)
        tally = np.zeros(len(areas) + 1, np.int32)
        for y in indices(top, bottom):
            for x in indices(left, right):
                tally[labels[y, x]] += 1
        main, tally[0] = 0, 0
        for blob in range(len(areas)):
            if not target.confirmed and target.area < tuning.least_claim * areas[blob]:
                continue  # a scrap may not carve up what has swallowed it
            if tally[blob + 1] > min(tuning.link_of_target * target.area, tuning.link_of_blob * areas[blob]):
                links[row, blob] = tally[blob + 1]
                main = blob + 1 if tally[blob + 1] > tally[main] else main
        is_main[main] = 1
    for row in range(len(targets)):
        for blob in range(len(areas)):
            links[row, blob] *= is_main[blob + 1]
    return links


def map_boxes(targets: np.ndarray, measurements: np.ndarray, tunings: Tunings) -> None:
    """A detector's box cannot be carved up, so it goes whole to one target, by overlap."""
    targets["measurement"] = NONE
    for row, column in best_pairs(_overlaps(targets, measurements, tunings)):
        targets["measurement"][row] = column
    _note_covered(targets, measurements, tunings)


@brief_kernel
def _overlaps(targets: np.ndarray, measurements: np.ndarray, tunings: Tunings) -> np.ndarray:
    tuning, overlaps = tunings[0], np.zeros((len(targets), len(measurements)))
    for row, target in enumerate(targets):
        for column, measurement in enumerate(measurements):
            overlap = iou(edges_of(target.box), edges_of(measurement.box))
            if overlap > tuning.link_overlap:
                overlaps[row, column] = overlap * (1 + target.confirmed) / (1 + target.unseen)
    return overlaps


@brief_kernel
def _note_covered(targets: np.ndarray, measurements: np.ndarray, tunings: Tunings) -> None:
    for column, measurement in enumerate(measurements):
        covered = 0.0
        for target in targets:
            if (
                target.confirmed
                and target.measurement != column
                and target.unseen <= tunings[0].relink_seconds
            ):
                covered = max(covered, share_inside(edges_of(measurement.box), edges_of(target.box)))
        measurement.shared = covered > tunings[0].link_overlap
        measurement.visible *= max(1 - covered, 1e-3)
