"""From a frame's foreground, or a detector's boxes, to the scan that the tracker's parts read."""

from collections.abc import Sequence

import numpy as np

from vidtrack.detection.blobs import SPECK, Foreground
from vidtrack.detection.size_model import SAMPLE_SECONDS, UNKNOWN, SizeModel
from vidtrack.records import Blob, Frame
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.tracking.carving import carve
from vidtrack.tracking.fitting import fit_shapes
from vidtrack.tracking.mapping import map_boxes, spatial_mapping
from vidtrack.tracking.model import Model, Tunings
from vidtrack.tracking.places import blank_places
from vidtrack.tracking.scan import MEASUREMENT, Scan, measure_boxes
from vidtrack.tracking.targets import NONE

LEAST_CONFIDENCE = 0.5  # that a detector's best boxes are taken to have
WEAKEST = 0.1  # of the best confidence; below it, a detector only lists what it has rejected


class Measurer:
    """Holds what has been learned of the scene: the usual sizes, and the places of clutter and doors."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._owners = np.zeros(shape, np.uint16)
        self._sizes, self._places, self._sampled = SizeModel(), blank_places(), -np.inf
        self._best_confidence = LEAST_CONFIDENCE

    def measure(
        self,
        targets: np.ndarray,
        frame: Frame,
        picture: np.ndarray,
        previous: np.ndarray,
        found: Foreground | Sequence[Blob],
        elapsed: float,
        model: Model,
        settings: TrackingSettings,
    ) -> Scan:
        luma, owners = picture[0], self._owners
        owners.fill(0)
        if isinstance(found, Foreground):
            measurements = _carved(targets, picture, found, owners, model.tunings)
            scorers, background = model.foreground, found.background
        else:
            measurements = measure_boxes(self._calibrated(found), frame.picture.size, owners)
            map_boxes(targets, measurements, model.tunings)
            scorers, background = model.boxes, luma
        return Scan(
            measurements=measurements,
            detected=not isinstance(found, Foreground),
            owners=owners,
            picture=picture,
            previous=previous,
            background=background,
            elapsed=elapsed,
            min_area=found.min_area if isinstance(found, Foreground) else 0.0,
            sizes=self._sizes.summary if settings.size_model else UNKNOWN,
            places=self._places,
            scorers=scorers,
            tuning=model.tuning,
            tunings=model.tunings,
            settings=settings,
        )

    def learn_sizes(self, targets: np.ndarray, scan: Scan, time: float) -> None:
        """From the targets that have come some way, and are alone and wholly in view."""
        if time < self._sampled + SAMPLE_SECONDS:
            return
        self._sampled, (height, width) = time, scan.owners.shape
        alone = targets[(targets["measurement"] != NONE) & (targets["since_shared"] > 0)]
        sure = (alone["existence"] > scan.tuning["size_existence"]) & (
            alone["travel"] > scan.tuning["size_travel"]
        )
        boxes = scan.measurements["box"][alone["measurement"][sure]].tolist()
        for serial, (left, top, right, bottom) in zip(alone["serial"][sure].tolist(), boxes, strict=True):
            if min(left, top, width - right, height - bottom) > 2:
                self._sizes.add(serial, bottom, right - left, bottom - top)

    def _calibrated(self, blobs: Sequence[Blob]) -> list[Blob]:
        """Detectors differ in their scales, so a box is judged against the best that its own has given."""
        best = self._best_confidence = min(max([self._best_confidence, *(b.confidence for b in blobs)]), 1.0)
        return [Blob(b.box, b.confidence / best) for b in blobs if b.confidence >= WEAKEST * best]


def _carved(
    targets: np.ndarray, picture: np.ndarray, foreground: Foreground, owners: np.ndarray, tunings: Tunings
) -> np.ndarray:
    labels, bounds = foreground.labels, np.array(foreground.bounds, np.int64).reshape(-1, 4)
    links = spatial_mapping(targets, labels, np.array(foreground.areas, float), tunings)
    fit_shapes(targets, links, picture, labels, tunings)
    return carve(targets, links, picture, labels, bounds, SPECK * foreground.min_area, owners, tunings).view(
        MEASUREMENT
    )
