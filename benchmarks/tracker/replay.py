"""Tracking on a foreground that was found once and kept, which takes half the time."""

import pickle
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import PROJECT
from benchmarks.tracker.cameras import Sample
from benchmarks.tracker.running import pipeline_with
from vidtrack.detection.blobs import Foreground
from vidtrack.records import Result
from vidtrack.tracking.estimates import Snapshot
from vidtrack.tracking.model import Model
from vidtrack.tracking.reporting import Reporter
from vidtrack.tracking.tracker import Tracker

CACHE = PROJECT / "build" / "foreground"


def record(sample: Sample, tables: dict) -> None:
    """The background learns by what this model tracks."""
    pipeline, pictures, blobs = pipeline_with(Model.of(tables)), [], []
    step = pipeline._tracker.step

    def noting(frame, picture, found: Foreground, detections):
        pictures.append((found.labels.copy(), found.background.copy()))
        blobs.append((found.bounds, found.areas, found.min_area))
        return step(frame, picture, found, detections)

    pipeline._tracker.step = noting
    for frame in sample.clip():
        pipeline.process(frame)
    CACHE.mkdir(parents=True, exist_ok=True)
    np.save(CACHE / f"{sample.name}.npy", pictures)
    (CACHE / f"{sample.name}.pickle").write_bytes(pickle.dumps(blobs))


def _foregrounds(name: str) -> Iterator[Foreground]:
    pictures = np.asarray(np.load(CACHE / f"{name}.npy", mmap_mode="c"))
    blobs = pickle.loads((CACHE / f"{name}.pickle").read_bytes())
    for (labels, background), rest in zip(pictures, blobs, strict=True):
        yield Foreground(labels, labels, *rest, background)


def replay(sample: Sample, tracker: Tracker) -> Iterator[Result]:
    clip, reporter = sample.clip(), Reporter()
    found = map(sample.detector(), clip) if sample.detector else _foregrounds(sample.name)
    for frame, measured in zip(clip, found, strict=True):
        estimates = tracker.step(frame, frame.picture.reduced(clip.planes.shape[:1:-1]), measured)
        yield reporter.report(Snapshot(frame.number, frame.time, clip.size, estimates, None, None))
