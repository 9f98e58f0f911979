"""From blobs to measurements: each pixel goes to the linked target that explains it best, if any does."""

import math

import numpy as np

from vidtrack.compiled import helper, kernel
from vidtrack.detection.blobs import Bounds
from vidtrack.tracking.edges import edges_of, scale
from vidtrack.tracking.fitting import COVERS, claims_of, colour_terms, within
from vidtrack.tracking.model import Tuning, Tunings
from vidtrack.tracking.motion import X, Y
from vidtrack.tracking.scan import MEASUREMENT, include, remeasure, transfer
from vidtrack.tracking.targets import NONE, Target

MOST_UNMATCHED = 100  # measurements in one frame
_SPARE = 65535  # as an owner: foreground that nobody explains


@kernel
def carve(
    targets: np.ndarray,
    links: np.ndarray,
    picture: np.ndarray,
    labels: np.ndarray,
    bounds: np.ndarray,
    least_area: float,
    owners: np.ndarray,
    tunings: Tunings,
) -> np.ndarray:
    """Fill `owners`. Measurement i is target i's; the parts that no target explains come after those."""
    tuning = tunings[0]
    measurements, count = np.zeros(2 * len(targets) + MOST_UNMATCHED, MEASUREMENT), len(targets)
    most = np.zeros(len(targets))
    for blob in range(len(bounds)):
        window = bounds[blob, 0], bounds[blob, 1], bounds[blob, 2], bounds[blob, 3]
        won = _share_out(targets, links[:, blob], picture, labels, blob, window, owners, measurements, tuning)
        inside = 0
        for row in range(len(targets)):
            inside += won[row] > 0
        for row in range(len(targets)):
            if won[row] > most[row]:
                most[row], measurements[row].blob, measurements[row].shared = won[row], blob, inside > 1
        for y in range(window[1], window[3]):
            for x in range(window[0], window[2]):
                if owners[y, x] == _SPARE and count < len(targets) + MOST_UNMATCHED:
                    _flood(owners, y, x, window, measurements, count)
                    part = measurements[count]
                    part.blob, part.shared, part.visible = blob, inside > 0, part.area
                    count += part.area >= least_area
                    if part.area < least_area:
                        _erase(owners, measurements, count)
    for row in range(count):
        if measurements[row].area:
            remeasure(measurements, row, owners, tuning)
    for row, target in enumerate(targets):
        target.measurement = row if measurements[row].area else NONE
    return measurements[: count + len(targets)]  # with a spare row for each target that may be cut in two


@helper
def _reach(target: Target, links: np.ndarray, tuning: Tuning) -> float:
    """How far beyond its grid a target may own pixels."""
    if np.count_nonzero(links) == 1:
        return tuning.lone_reach * scale(edges_of(target.box))
    sigma = math.sqrt(target.covariance[X, X] + target.covariance[Y, Y])
    return tuning.outskirts * scale(edges_of(target.box)) + tuning.outskirts_per_sigma * sigma


@helper
def _share_out(
    targets: np.ndarray,
    links: np.ndarray,
    picture: np.ndarray,
    labels: np.ndarray,
    blob: int,
    window: Bounds,
    owners: np.ndarray,
    measurements: np.ndarray,
    tuning: Tuning,
) -> np.ndarray:
    """Give out the pixels of one blob, and return how many each target won."""
    left, top, right, bottom = window
    best = np.full((bottom - top, right - left), -1e9, np.float32)
    contenders = np.zeros(best.shape, np.uint8)
    for y in range(top, bottom):
        for x in range(left, right):
            owners[y, x] = _SPARE if labels[y, x] == blob + 1 else owners[y, x]
    for row, target in enumerate(targets):
        if not links[row]:
            continue
        near = within(window, target, _reach(target, links, tuning), labels.shape)
        claims = claims_of(target, picture, labels, near, colour_terms(tuning))
        for y in range(near[1], near[3]):
            for x in range(near[0], near[2]):
                claim = claims[y - near[1], x - near[0]]
                contenders[y - top, x - left] += claim > COVERS
                if labels[y, x] == blob + 1 and claim > best[y - top, x - left]:
                    best[y - top, x - left], owners[y, x] = claim, row + 1
    won = np.zeros(len(targets))
    for y in range(top, bottom):
        for x in range(left, right):
            if labels[y, x] == blob + 1 and owners[y, x] != _SPARE:
                row = owners[y, x] - 1
                won[row] += 1
                measurements[row].visible += contenders[y - top, x - left] <= 1
    for row, target in enumerate(targets):
        if won[row]:
            x0, y0, x1, y1 = within(window, target, _reach(target, links, tuning), labels.shape)
            include(measurements[row], (float(x0), float(y0), float(x1), float(y1)), won[row])
    return won


@helper
def _flood(owners: np.ndarray, y: int, x: int, window: Bounds, measurements: np.ndarray, index: int) -> None:
    """Give a measurement the spare pixels that are connected to this one."""
    left, top, right, bottom = window
    owners[y, x], waiting, pixels = index + 1, [(y, x)], 0.0
    x0, y0, x1, y1 = x, y, x, y
    while waiting:
        y, x = waiting.pop()
        pixels, x0, y0, x1, y1 = pixels + 1, min(x0, x), min(y0, y), max(x1, x), max(y1, y)
        for row in range(max(y - 1, top), min(y + 2, bottom)):
            for column in range(max(x - 1, left), min(x + 2, right)):
                if owners[row, column] == _SPARE:
                    owners[row, column] = index + 1
                    waiting.append((row, column))
    include(measurements[index], (float(x0), float(y0), x1 + 1.0, y1 + 1.0), pixels)


@helper
def _erase(owners: np.ndarray, measurements: np.ndarray, index: int) -> None:
    transfer(owners, index, NONE, edges_of(measurements[index].bounds))
    measurements[index].area = measurements[index].visible = 0
