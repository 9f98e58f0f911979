"""Labelled footage as the tracker sees it: reduced pictures, decoded once and kept in `build/`."""

import os
import pickle
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import takewhile
from typing import Self

import cv2
import numpy as np

import vidtrack
from benchmarks.footage import video_of
from benchmarks.measure import DATA, PROJECT
from benchmarks.scoring import ignored_regions, scene_truth
from vidtrack.records import Frame, Size
from vidtrack.video.picture import ReducedPicture, reduced_size

CACHE = PROJECT / "build" / "clips"
NO_REGIONS = np.empty((0, 4))
GRID = 40, 30  # of the map of what is unlabelled


@dataclass(frozen=True)
class Clip:
    """A recording that `Pipeline.run` can read, with its true boxes as MOT rows."""

    size: Size
    planes: np.ndarray
    times: np.ndarray
    truth: np.ndarray
    order: np.ndarray  # the row of `planes` for each frame
    ignored: np.ndarray = field(default_factory=lambda: NO_REGIONS)
    unlabelled: np.ndarray | None = None  # a GRID for each row of `planes`
    lead_in: int = 0  # frames that are not scored
    change: Callable[[np.ndarray], np.ndarray] = np.asarray
    live = False

    def __iter__(self) -> Iterator[Frame]:
        return (Frame(i + 1, time, self._picture(i)) for i, time in enumerate(self.times.tolist()))

    def samples(self, count: int, seconds: float) -> list[ReducedPicture]:
        last = np.count_nonzero(self.times <= seconds) - 1
        return [self._picture(i) for i in np.linspace(0, last, count).astype(int)]

    def opening(self, seconds: float) -> Iterator[Frame]:
        return takewhile(lambda frame: frame.time < seconds, self)

    def _picture(self, index: int) -> ReducedPicture:
        return ReducedPicture(self.size, np.ascontiguousarray(self.change(self.planes[self.order[index]])))

    def played(self, frames: np.ndarray, period: float = 1, lead_in: int = 0) -> Self:
        """These frames, counted from 0, each `period` of its own frames after the last."""
        rows = [self.truth[self.truth[:, 0] == frame + 1] for frame in frames]
        truth = np.vstack(rows)
        truth[:, 0] = np.repeat(np.arange(len(frames)) + 1, list(map(len, rows)))
        times = np.arange(len(frames)) * period * self.times[-1] / (len(self.times) - 1)
        return replace(self, times=times, truth=truth, order=self.order[frames], lead_in=lead_in)

    def warm(self) -> Self:
        """Backwards and then forwards, as from a camera that has been running."""
        frames = np.arange(len(self.order))
        return self.played(np.concatenate([frames[::-1], frames]), lead_in=len(frames))

    def reversed(self) -> Self:
        return self.played(np.arange(len(self.order))[::-1])

    def thinned(self, period: int = 2) -> Self:
        return self.played(np.arange(0, len(self.order), period), period)

    def mirrored(self) -> Self:
        truth, ignored = self.truth.copy(), self.ignored.copy()
        truth[:, 2] = self.size[0] - truth[:, 2] - truth[:, 4]
        ignored[:, 0] = self.size[0] - ignored[:, 0] - ignored[:, 2]
        unlabelled = None if self.unlabelled is None else self.unlabelled[..., ::-1]
        return replace(
            self, truth=truth, ignored=ignored, unlabelled=unlabelled, change=lambda p: p[..., ::-1]
        )

    def grey(self) -> Self:
        return replace(
            self, change=lambda planes: np.concatenate([planes[:1], np.full_like(planes[1:], 128)])
        )


def kept(name: str, make: Callable[[], tuple[Iterable[Frame], dict]]) -> Clip:
    """`make` gives the frames and the clip's labels, and is called only if `name` is not in the cache."""
    pictures, labels = CACHE / f"{name}.npy", CACHE / f"{name}.pickle"
    if not labels.exists():
        frames, known = make()
        pixels, planes, times = vidtrack.Settings().detection.pixels, [], []
        for frame in frames:
            planes.append(frame.picture.reduced(reduced_size(frame.picture.size, pixels)))
            times.append(frame.time)
        CACHE.mkdir(parents=True, exist_ok=True)
        draft = CACHE / f"{os.getpid()}.npy"  # another worker may be making the same clip, or reading it
        np.save(draft, planes)
        draft.replace(pictures)
        known |= {
            "size": frame.picture.size,
            "times": np.array(times) - times[0],
            "order": np.arange(len(times)),
        }
        draft.write_bytes(pickle.dumps(known))
        draft.replace(labels)
    return Clip(planes=np.asarray(np.load(pictures, mmap_mode="c")), **pickle.loads(labels.read_bytes()))


@cache
def tracking_clip(scene: str) -> Clip:
    folder = DATA / "tracking" / scene
    labels = {"truth": scene_truth(folder), "ignored": ignored_regions(folder)}
    return kept(scene, lambda: (vidtrack.open_video(video_of(scene)), labels))


@cache
def nuisance_clip(name: str) -> Clip:
    folder = DATA / "nuisances"
    truth = np.loadtxt(folder / "truth" / f"{name}.txt", delimiter=",")[:, :8]
    return kept(name, lambda: (vidtrack.open_video(folder / f"{name}.mp4"), {"truth": truth}))


@cache
def zoomed_clip(scene: str, zoom: float, turned: bool = False) -> Clip:
    """The busiest part of a scene, as a nearer camera would see it, and on its side if `turned`."""
    whole = tracking_clip(scene)
    size = np.array(whole.size)
    extent = (np.minimum(size, (size[1] * 4 // 3, size[1])) / zoom).astype(int)
    middle = np.median(whole.truth[:, 2:4] + whole.truth[:, 4:6] / 2, axis=0)
    left, top = corner = np.clip(middle - extent / 2, 0, size - extent).astype(int)
    factor = 384 / extent[0]

    def boxes(old: np.ndarray) -> np.ndarray:
        low, high = (
            np.clip(point - corner, 0, extent) * factor for point in (old[:, :2], old[:, :2] + old[:, 2:])
        )
        return np.hstack([low, high - low])[:, [1, 0, 3, 2] if turned else slice(None)]

    def frames() -> Iterator[Frame]:
        for frame in vidtrack.open_video(video_of(scene)):
            crop = frame.picture.bgr()[top : top + extent[1], left : left + extent[0]]
            image = cv2.resize(crop, None, fx=factor, fy=factor)
            yield vidtrack.frame_from_image(
                cv2.transpose(image) if turned else image, frame.time, frame.number
            )

    truth = whole.truth.copy()
    truth[:, 2:6] = boxes(truth[:, 2:6])
    labels = {"truth": truth[truth[:, 4:6].min(axis=1) > 3], "ignored": boxes(whole.ignored)}
    return kept(f"{scene}-{zoom}{'-turned' * turned}", lambda: (frames(), labels))


@cache
def rescaled_clip(scene: str, factor: float = 0.7) -> Clip:
    def frames() -> Iterator[Frame]:
        for frame in vidtrack.open_video(video_of(scene)):
            image = cv2.resize(frame.picture.bgr(), None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
            yield vidtrack.frame_from_image(image, frame.time, frame.number)

    whole = tracking_clip(scene)
    truth = whole.truth * (1, 1, factor, factor, factor, factor, 1, 1)
    return kept(f"{scene}-rescaled", lambda: (frames(), {"truth": truth, "ignored": whole.ignored * factor}))


@cache
def mask_clip(scene: str, last: int = 700) -> Clip:
    """The end of a scene that has true masks. Its boxes are their blobs, linked by overlap."""

    def make() -> tuple[list[Frame], dict]:
        frames = list(vidtrack.open_video(video_of(scene, "masks")))[-last:]
        capture, masks = cv2.VideoCapture(str(DATA / "masks" / scene / "truth.mkv")), []
        while (mask := capture.read()[1]) is not None:
            masks.append(mask[..., 0].copy())
        masks = masks[-last:]
        unlabelled = np.array(
            [cv2.resize(np.uint8(abs(m - 85.0) < 25), GRID, interpolation=0) for m in masks]
        )
        return frames, {"truth": _linked_blobs(masks), "unlabelled": unlabelled > 0}

    return kept(f"masks-{scene}", make)


def _linked_blobs(masks: list[np.ndarray]) -> np.ndarray:
    rows, before = [], np.zeros(masks[0].shape, int)
    for number, mask in enumerate(masks, 1):
        whole = cv2.morphologyEx(np.uint8(mask > 212), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
        count, labels, stats, _ = cv2.connectedComponentsWithStats(whole)
        ids = np.zeros(count, int)
        for label in sorted(range(1, count), key=lambda label: -stats[label, 4]):
            if stats[label, 4] > mask.size / 2000:
                earlier = np.bincount(before[labels == label], minlength=2)[1:]
                heir = earlier.any() and earlier.argmax() + 1 not in ids
                ids[label] = earlier.argmax() + 1 if heir else len(rows) + 1
                rows.append((number, ids[label], *stats[label, :4], 1, 1))
        before = ids[labels]
    return np.array(rows, float)
