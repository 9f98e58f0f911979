"""One frame's measurements, from the foreground or from a detector, and who owns each pixel."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vidtrack.compiled import brief_kernel, helper, indices
from vidtrack.records import Blob, Size
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.tracking.edges import Edges, area, centre, edges_of, extent, pixels_of, store, union
from vidtrack.tracking.model import Scorers, Tuning, Tunings

Measurement = Any  # a row of MEASUREMENT

MEASUREMENT = np.dtype(
    [
        ("box", float, 4),
        ("bounds", float, 4),  # of all its pixels
        ("area", float),  # in pixels; 0 for a row that is not in use
        ("visible", float),  # the pixels that no other target could explain
        ("blob", np.int64),  # the one that holds most of it
        ("shared", bool),  # another target is in that blob
        ("confidence", float),  # a detector's
    ],
    align=True,
)


@dataclass(slots=True, kw_only=True)
class Scan:
    measurements: np.ndarray
    detected: bool  # they are a detector's boxes
    owners: np.ndarray  # 0 for the background, and i + 1 for the pixels of measurement i
    picture: np.ndarray
    previous: np.ndarray  # the last frame's luma
    background: np.ndarray  # the empty scene's luma
    elapsed: float
    min_area: float  # of an object, in pixels
    sizes: np.ndarray  # `SizeModel.summary`
    places: np.ndarray  # see `places`
    scorers: Scorers  # for this kind of measurement
    tuning: Mapping[str, float]
    tunings: Tunings  # the same, for kernels
    settings: TrackingSettings


def measure_boxes(blobs: Sequence[Blob], size: Size, owners: np.ndarray) -> np.ndarray:
    """Each box, given in a picture of `size`, owns the ellipse within it that nearer boxes leave."""
    (height, width), rows = owners.shape, np.array([(*blob.box, blob.confidence) for blob in blobs], float)
    rows = rows.reshape(-1, 5)
    rows = rows[np.isfinite(rows).all(axis=1)]
    boxes = np.hstack([rows[:, :2], rows[:, :2] + rows[:, 2:4]])
    boxes = np.clip(boxes / (size * 2), 0, 1) * (width, height, width, height)
    usable = np.flatnonzero((boxes[:, 2:] > boxes[:, :2]).all(axis=1))
    farthest_first = usable[np.argsort(boxes[usable, 3], kind="stable")]
    measurements = np.zeros(len(usable), MEASUREMENT)
    measurements["box"] = measurements["bounds"] = boxes[farthest_first]
    measurements["confidence"] = rows[farthest_first, 4].clip(0, 1)
    _paint_ellipses(measurements, owners)
    return measurements


@brief_kernel
def _paint_ellipses(measurements: np.ndarray, owners: np.ndarray) -> None:
    for i, measurement in enumerate(measurements):
        box = edges_of(measurement.box)
        measurement.area = measurement.visible = area(box)
        measurement.blob = i
        left, top, right, bottom = pixels_of(box, owners.shape)
        (x0, y0), (width, height) = centre(box), extent(box)
        for y in range(top, bottom):
            for x in range(left, right):
                if ((x + 0.5 - x0) / width) ** 2 + ((y + 0.5 - y0) / height) ** 2 < 1 / 4:
                    owners[y, x] = i + 1


@helper
def profiles(owners: np.ndarray, measurement: int, bounds: Edges) -> tuple[np.ndarray, np.ndarray]:
    """How many of a measurement's pixels each column and each row of `bounds` holds."""
    left, top, right, bottom = pixels_of(bounds, owners.shape)
    columns, rows = np.zeros(right - left, np.int32), np.zeros(bottom - top, np.int32)
    owner = np.uint16(measurement + 1)
    for y in range(len(rows)):
        line, count = owners[top + y, left:right], 0
        for x in range(len(columns)):
            columns[x] += line[x] == owner
            count += line[x] == owner
        rows[y] = count
    return columns, rows


@helper
def outline_box(owners: np.ndarray, measurement: int, bounds: Edges, tuning: Tuning) -> tuple[Edges, float]:
    """The box and area of a measurement's pixels within `bounds`. A wire or a speck does not widen it."""
    columns, rows = profiles(owners, measurement, bounds)
    left, right, pixels = _span(columns, tuning.thin_column)
    top, bottom, _ = _span(rows, tuning.thin_row)
    return (bounds[0] + left, bounds[1] + top, bounds[0] + right, bounds[1] + bottom), pixels


@helper
def remeasure(measurements: np.ndarray, index: int, owners: np.ndarray, tuning: Tuning) -> None:
    measurement = measurements[index]
    box, measurement.area = outline_box(owners, index, edges_of(measurement.bounds), tuning)
    store(measurement.box, box)
    measurement.visible = min(measurement.visible, measurement.area)


@helper
def include(measurement: Measurement, bounds: Edges, pixels: float) -> None:
    store(measurement.bounds, union(edges_of(measurement.bounds), bounds) if measurement.area else bounds)
    measurement.area += pixels


@helper
def transfer(owners: np.ndarray, old: int, new: int, bounds: Edges) -> None:
    left, top, right, bottom = pixels_of(bounds, owners.shape)
    for y in indices(top, bottom):
        for x in indices(left, right):
            owners[y, x] = new + 1 if owners[y, x] == old + 1 else owners[y, x]


@helper
def _span(counts: np.ndarray, share: float) -> tuple[int, int, float]:
    """From the first to beyond the last count that exceeds this share of the largest, and their sum."""
    largest = total = 0.0
    for count in counts:
        largest, total = max(largest, count), total + count
    first, last = 0, len(counts)
    while first < last - 1 and counts[first] <= share * largest:
        first += 1
    while last > first + 1 and counts[last - 1] <= share * largest:
        last -= 1
    return first, last, total
