"""A network that is asked sparingly, and whose boxes are carried along between its answers."""

import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from vidtrack.errors import InputError
from vidtrack.neural.detections import Detection, Detections, Interest, Search
from vidtrack.neural.flow import carried
from vidtrack.neural.schedule import Schedule
from vidtrack.overlap import shares_inside
from vidtrack.records import Blob, Box, Frame, Picture, Size
from vidtrack.settings.detector import DetectorSettings

SAME = 0.4  # the share of a carried box that a new one must cover to replace it
FADING = 0.5  # of a box's confidence, each time that it is sought and not found
FAINTEST = 0.3
LONGEST_CARRY = 1.0  # seconds of movement


class Searcher(Protocol):
    input_size: Size

    def search(self, picture: Picture, window: Sequence[int]) -> list[Blob]: ...


class _Answer(NamedTuple):
    blobs: list[Blob]
    window: np.ndarray
    luma: np.ndarray
    seconds: float  # of CPU time


class NeuralDetector:
    """On a file it answers at once, so that runs repeat. Live, it works beside the tracking, on a budget."""

    def __init__(self, network: Searcher, settings: DetectorSettings) -> None:
        self._network, self._budget = network, settings.budget
        self._schedule = Schedule(settings.rate, network.input_size)
        self._carried: list[Detection] = []
        self._luma, self._time = np.zeros((0, 0), np.uint8), 0.0
        self._worker = ThreadPoolExecutor(1, "detector")
        self._pending: Future[_Answer] | None = None
        self._asked_at = self._rested_at = 0.0  # by the clock

    def step(
        self, frame: Frame, luma: np.ndarray, moving: bool, interests: Sequence[Interest], live: bool
    ) -> Detections:
        if luma.shape != self._luma.shape:
            self._carried, self._pending = [], None
        self._carry(luma, max((frame.time - self._time) * moving, 1e-9))
        self._luma, self._time = luma, frame.time
        reduction = frame.picture.size[0] / luma.shape[1]
        answer = self._collect()
        if self._pending is None and answer is None and time.monotonic() >= self._rested_at:
            window = self._schedule.window(frame.time, frame.picture.size, reduction, interests, moving)
            if window is not None and live:
                frame.picture.bgr()  # converted here, as pictures are not shared between threads until then
                self._pending, self._asked_at = (
                    self._worker.submit(self._ask, frame, window, luma),
                    time.monotonic(),
                )
            elif window is not None:
                answer = self._ask(frame, window, luma)
        return self._merged(answer, reduction) if answer else Detections(self._carried)

    def _ask(self, frame: Frame, window: np.ndarray, luma: np.ndarray) -> _Answer:
        began = time.thread_time()
        blobs = self._network.search(frame.picture, window.tolist())
        return _Answer(blobs, window, luma, time.thread_time() - began)

    def _collect(self) -> _Answer | None:
        if self._pending is None or not self._pending.done():
            return None
        answer, self._pending = self._pending.result(), None
        self._rested_at = self._asked_at + answer.seconds / self._budget
        return answer

    def _carry(self, luma: np.ndarray, elapsed: float) -> None:
        for item, box in zip(self._carried, carried(self._boxes(), self._luma, luma), strict=True):
            item.box, item.age = box, item.age + elapsed
        self._carried = [item for item in self._carried if item.age < LONGEST_CARRY]

    def _merged(self, answer: _Answer, reduction: float) -> Detections:
        """A late answer's boxes first follow their objects from the picture that was asked about."""
        self._schedule.note(any(blob.confidence > 0.4 for blob in answer.blobs))
        window = answer.window / reduction
        zoom = float((self._network.input_size / window[2:]).min())
        boxes = np.array([blob.box for blob in answer.blobs]).reshape(-1, 4) / reduction
        boxes, old = carried(boxes, answer.luma, self._luma), self._boxes()
        replaced = shares_inside(old, boxes).max(axis=1, initial=0) > SAME
        sought = shares_inside(old, window)[:, 0] > 0.5
        for item, was_sought in zip(self._carried, sought, strict=True):
            item.confidence *= FADING if was_sought and zoom >= item.zoom else 1
        kept = [
            item
            for item, gone in zip(self._carried, replaced, strict=True)
            if not gone and item.confidence > FAINTEST
        ]
        found = list(zip(answer.blobs, boxes, strict=True))
        self._carried = kept + [
            Detection(box, blob.confidence, blob.kind == "person", zoom) for blob, box in found
        ]
        named = [replace(blob, box=Box(*(box * reduction).tolist())) for blob, box in found]
        return Detections(self._carried, Search(window, zoom), named)

    def _boxes(self) -> np.ndarray:
        return np.array([item.box for item in self._carried]).reshape(-1, 4)


def neural_detector(settings: DetectorSettings, replaced: bool) -> NeuralDetector | None:
    """`replaced`: the foreground, which it adds to, gives way to the user's own boxes."""
    if settings.model is None:
        return None
    if replaced:
        raise InputError(
            "--detector adds to background subtraction, which other detections replace; drop one"
        )
    from vidtrack.neural.network import Network

    return NeuralDetector(Network(settings.model), settings)
