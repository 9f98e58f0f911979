"""The flow from frames to results."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from vidtrack import rewinding
from vidtrack.classification.classifier import KindClassifier
from vidtrack.detection import priming
from vidtrack.detection.subtractor import Subtractor
from vidtrack.detector_check import Blob, DetectorCheck
from vidtrack.neural.detections import Detections
from vidtrack.neural.detector import neural_detector
from vidtrack.reasoning.chain import Reasoning
from vidtrack.records import Detector, Frame, Picture, Result
from vidtrack.scene import Scene
from vidtrack.settings import Settings
from vidtrack.timing import Stopwatch
from vidtrack.tracking.companions import Companions
from vidtrack.tracking.estimates import Snapshot
from vidtrack.tracking.reporting import Reporter
from vidtrack.tracking.smoothing import smoothed
from vidtrack.tracking.tracker import Tracker
from vidtrack.video.picture import ReducedPicture, reduced_size
from vidtrack.video.threads import batched, read_ahead, read_far_ahead

if TYPE_CHECKING:
    from vidtrack.reasoning.identities.reasoner import IdentityReasoner
    from vidtrack.video.base import Source

_FRAMES_AT_A_STRETCH = 32


class Pipeline:
    """Tracks the objects in one video. With a `detector`, its boxes replace background subtraction."""

    def __init__(
        self,
        settings: Settings | None = None,
        *,
        scene: Scene | None = None,
        detector: Detector | None = None,
        live: bool = False,
    ) -> None:
        self.settings, self.scene = settings or Settings(), scene or Scene()
        self.stopwatch = Stopwatch()
        self._detector, self.detector_check = detector, DetectorCheck(detector)
        self._neural, self._live = neural_detector(self.settings.detector, replaced=bool(detector)), live
        self._subtractor: Subtractor | None = None
        self._samples: list[np.ndarray] = []
        self._tracker = Tracker(self.settings.tracking, self.scene)
        self._reporter, self._kinds = Reporter(), KindClassifier()
        self._reasoning = Reasoning(self.settings, self.scene, self.stopwatch)
        self.floor = self._reasoning.floor
        self.configure()

    def process(self, frame: Frame) -> Result:
        """The result for this frame, from it and earlier frames alone."""
        return self._report(self._track(frame))

    def run(self, source: Source, keep_pictures: bool = True) -> Generator[Result, None, None]:
        """A result for each frame. On a recording, later frames are used to improve them."""
        self._live |= source.live
        causal = self.settings.tracking.causal or source.live
        if not causal and not self._detector:
            with self.stopwatch("priming"):
                self._prime(source)
        with closing(
            self._frames(source, whole=keep_pictures or bool(self._detector or self._neural))
        ) as frames:
            snapshots: Iterator[Snapshot] = (self._track(frame, keep_pictures) for frame in frames)
            if not causal and not keep_pictures and not self._tracker.companions:  # they would hear late
                # The later stages take half as long when their code stays in the processor's cache.
                snapshots = chain.from_iterable(batched(snapshots, _FRAMES_AT_A_STRETCH))
            yield from map(self._report, snapshots if causal else smoothed(snapshots, self._tracker.model))
        self.detector_check.warn()

    def relearn(self) -> None:
        """Forget the background, and take the next frame for it."""
        self._subtractor = None

    def configure(self, settings: Settings | None = None, scene: Scene | None = None) -> None:
        """Change the settings or the scene from the next frame on."""
        if settings and settings.detection != self.settings.detection:
            self.relearn()
        if settings and settings.detector != self.settings.detector:
            self._neural = neural_detector(settings.detector, replaced=bool(self._detector))
        self.settings, self.scene = settings or self.settings, scene or self.scene
        self._tracker.settings, self._tracker.scene = self.settings.tracking, self.scene
        self._tracker.with_appearance = self.settings.identities.enabled
        self._tracker.companions = Companions() if self.settings.relations.enabled else None
        self._reasoning.configure(self.settings, self.scene)

    @property
    def identities(self) -> IdentityReasoner | None:
        """Where to tell the reasoning who is who and where they are heading; None while it is off."""
        return self._reasoning.identities

    def _prime(self, source: Source) -> None:
        """Learn the empty scene, the usual sizes and who is there at the start."""
        samples = read_ahead(source.samples(priming.PICTURES, priming.SECONDS), 4)
        self._samples = list(map(self._reduced, samples))
        for frame in rewinding.rewound(source.opening(rewinding.SECONDS), self.settings.detection.pixels):
            picture = self._reduced(frame.picture)
            subtractor = self._subtractor_for(picture, frame.time)
            foreground = subtractor.find(picture, frame.time)
            self._tracker.step(frame, picture, foreground)
            subtractor.learn(foreground.mask, self._tracker.shielded(), frame.time)
        self._tracker.turn_round()

    def _track(self, frame: Frame, keep_picture: bool = True) -> Snapshot:
        picture, mask = self._reduced(frame.picture), None
        blobs: Sequence[Blob] = ()
        if self._detector:
            with self.stopwatch("detection"):
                blobs = self.detector_check.checked(frame, self._detector(frame))
            with self.stopwatch("tracking"):
                estimates = self._tracker.step(frame, picture, blobs)
        else:
            with self.stopwatch("detection"):
                subtractor = self._subtractor_for(picture, frame.time)
                foreground = subtractor.find(picture, frame.time)
            detections = self._detect(frame, picture, moving=bool(foreground.areas))
            blobs = detections.named if detections else ()
            with self.stopwatch("tracking"):
                estimates = self._tracker.step(frame, picture, foreground, detections)
            with self.stopwatch("learning"):
                subtractor.learn(mask := foreground.mask, self._tracker.shielded(), frame.time)
        self._kinds.see(frame, picture, blobs)
        kept = frame if keep_picture else None
        return Snapshot(frame.number, frame.time, frame.picture.size, estimates, kept, mask)

    def _detect(self, frame: Frame, picture: np.ndarray, moving: bool) -> Detections | None:
        if self._neural is None:
            return None
        with self.stopwatch("detector"):
            return self._neural.step(frame, picture[0], moving, self._tracker.fuser.interests, self._live)

    def _report(self, snapshot: Snapshot) -> Result:
        with self.stopwatch("states"):
            result = self._reporter.report(snapshot)
        self.detector_check.note(result)
        with self.stopwatch("kinds"):
            result = self._kinds.process(result)
        result = self._reasoning.process(result)
        if self._tracker.companions:
            self._tracker.companions.hear(result)
        return result

    def _subtractor_for(self, picture: np.ndarray, time: float) -> Subtractor:
        if self._subtractor is None or self._subtractor.shape != picture.shape:
            samples = [sample for sample in self._samples if sample.shape == picture.shape]
            self._subtractor, self._samples = Subtractor(self.settings.detection, picture, time, samples), []
        return self._subtractor

    def _reduced(self, picture: Picture) -> np.ndarray:
        return picture.reduced(reduced_size(picture.size, self.settings.detection.pixels))

    def _frames(self, source: Source, whole: bool) -> Generator[Frame, None, None]:
        prepared = (self._prepared(frame, whole) for frame in source)
        if source.live:
            return prepared
        return read_ahead(prepared, 4) if whole else read_far_ahead(prepared, 16)

    def _prepared(self, frame: Frame, whole: bool) -> Frame:
        """Pictures remember their reduction, so it can be done here, on the decoding thread."""
        planes = self._reduced(frame.picture)
        return frame if whole else Frame(frame.number, frame.time, ReducedPicture(frame.picture.size, planes))
