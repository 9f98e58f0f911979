"""Following targets from frame to frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from vidtrack.detection.blobs import Bounds, Foreground
from vidtrack.neural.detections import Detections
from vidtrack.records import Blob, Frame, Size
from vidtrack.scene import Scene
from vidtrack.settings.tracking import TrackingSettings
from vidtrack.tracking.association import associate
from vidtrack.tracking.companions import Companions, note_spreads
from vidtrack.tracking.deletion import delete
from vidtrack.tracking.estimates import Estimate, estimates_of
from vidtrack.tracking.existence import weigh_existence
from vidtrack.tracking.fusion import Fusion
from vidtrack.tracking.grouping import regroup
from vidtrack.tracking.ignored import in_ignored_zone
from vidtrack.tracking.initiation import initiate
from vidtrack.tracking.measuring import Measurer
from vidtrack.tracking.model import Model, shipped
from vidtrack.tracking.motion import advance, reverse
from vidtrack.tracking.occlusions import Occlusions
from vidtrack.tracking.scan import Scan
from vidtrack.tracking.targets import TARGET
from vidtrack.tracking.updating import update

LONGEST_STEP = 1.5  # seconds; beyond it, a prediction is worth no more than the last place
SHIELD_MARGIN = (-2, -2, 3, 3)  # pixels

Part = Callable[[np.ndarray, Scan], np.ndarray]  # takes the table of targets, and returns it changed


@dataclass
class Tracker:
    settings: TrackingSettings
    scene: Scene
    model: Model = field(default_factory=shipped)
    associator: Part = associate
    initiator: Part = initiate
    fuser: Fusion = field(default_factory=Fusion)
    grouper: Part = regroup
    updater: Part = update
    deleter: Part = delete
    with_appearance: bool = False  # only the reasoning about identities reads it
    companions: Companions | None = None  # only with the reasoning about relations

    def __post_init__(self) -> None:
        self._time, self._serials = 0.0, 0
        self._start((0, 0), (0, 0))

    def _start(self, size: Size, shape: tuple[int, ...]) -> None:
        self._size = size
        self.targets = np.zeros(0, TARGET)
        self._luma = np.zeros(shape, np.uint8)
        self._measurer = Measurer(shape)
        self._occlusions = Occlusions()

    def step(
        self,
        frame: Frame,
        picture: np.ndarray,
        found: Foreground | Sequence[Blob],
        detections: Detections | None = None,
    ) -> dict[int, Estimate]:
        """The estimate of each target after this frame, by its serial."""
        if (frame.picture.size, picture.shape[1:]) != (self._size, self._luma.shape):
            self._start(frame.picture.size, picture.shape[1:])
        elapsed, self._time = min(max(frame.time - self._time, 0.0), LONGEST_STEP), frame.time
        targets, previous, self._luma = self.targets, self._luma, picture[0]
        detected = detections and detections.current
        if (
            not detected
            and not len(targets)
            and not len(found.areas if isinstance(found, Foreground) else found)
        ):
            return {}
        if self.companions:
            self.companions.guide(targets, elapsed, self.settings.hidden_seconds)
        advance(targets, elapsed, picture.shape[1:], self.model.tunings)
        scan = self._measurer.measure(
            targets, frame, picture, previous, found, elapsed, self.model, self.settings
        )
        targets = self.associator(targets, scan)
        targets = self.initiator(targets, scan)
        if detections:
            targets = self.fuser(targets, scan, detections)
        self.targets = targets = self.grouper(targets, scan)
        self._number(targets)
        rivals = self._occlusions.update(targets, scan)
        targets = self.updater(targets, scan)
        weigh_existence(targets, scan)
        self._confirm(targets, scan)
        self._measurer.learn_sizes(targets, scan, frame.time)
        estimates = estimates_of(targets, scan, rivals, self._size, self.with_appearance)
        if self.companions:
            note_spreads(estimates, targets, self._size, picture.shape[1:])
        self.targets = self.deleter(targets, scan)
        return estimates

    def turn_round(self) -> None:
        """From now on the frames come in the opposite order."""
        self.targets = self.targets[self.targets["unseen"] == 0]
        self.targets["parted_from"] = 0
        reverse(self.targets)

    def shielded(self) -> list[Bounds]:
        """Where the background must not learn."""
        believed = (self.targets["unseen"] == 0) & (
            self.targets["existence"] > self.model.tuning["shield_at"]
        )
        return np.maximum(self.targets["box"][believed] + SHIELD_MARGIN, 0).astype(int).tolist()

    def _number(self, targets: np.ndarray) -> None:
        for row in np.flatnonzero(targets["serial"] == 0).tolist():
            targets["serial"][row] = self._serials = self._serials + 1

    def _confirm(self, targets: np.ndarray, scan: Scan) -> None:
        sure = (targets["existence"] > scan.tuning["confirm_box_at" if scan.detected else "confirm_at"]) & (
            targets["area"] >= scan.min_area
        )
        for row in np.flatnonzero(sure > targets["confirmed"]).tolist():
            ignored = in_ignored_zone(self.scene, self._size, scan.owners.shape[::-1], targets["box"][row])
            targets["confirmed"][row] = not (ignored or targets["absorbed_by"][row])
