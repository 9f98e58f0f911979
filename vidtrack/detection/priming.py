"""A first background from pictures spread over a recording, so that it need not start empty.

A median fails wherever people are more than half the time. But the background repeats exactly and
people never do, so each place takes the view of it that repeats best; ghosts are then cleared from that.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import cv2
import numpy as np

from vidtrack.detection.ghosts import outline_scores
from vidtrack.detection.light import UNCHANGED, fit_light, relit
from vidtrack.detection.shake import STEADY, Landmarks, shifted, undoing

PICTURES, SECONDS = 24, 60.0  # how many to ask for, and from how far ahead
CELL, PATCH = 4, 3  # what is chosen as one, in pixels; what is compared to choose it, in cells
GHOST_SCORE = 0.15
SWING, OFTEN = 6, 0.18  # grey levels, and a share of the pictures
SPREAD_PER_MEAN = 3.5  # a standard deviation over the mean excess on the lesser side
GHOST_CONTRAST = 14  # grey levels


class EmptyScene(NamedTuple):
    picture: np.ndarray
    swing: np.ndarray  # the variance in brightness of what never keeps still


def empty_scene(pictures: Sequence[np.ndarray], stabilise: bool) -> EmptyScene | None:
    """The scene without its objects, or None if there are too few pictures to tell."""
    samples = _in_one_light(pictures, stabilise)
    if len(samples) < 4:
        return None
    scene = _most_repeated(samples)
    for sample in [samples[-1], *samples[1:], samples[0]]:
        _clear_ghosts(scene, sample)
    return EmptyScene(scene, _swing(scene[0], [sample[0] for sample in samples]))


def _swing(luma: np.ndarray, samples: Sequence[np.ndarray]) -> np.ndarray:
    """The variance of water and leaves, which are often brighter and often darker. Elsewhere 0."""
    counts, sums = np.zeros((2, 2, *luma.shape), np.uint16)
    for sample in samples:
        for side, excess in enumerate((cv2.subtract(sample, luma), cv2.subtract(luma, sample))):
            counts[side] += excess > SWING
            sums[side] += excess
    restless = cv2.blur(counts.min(axis=0).astype(np.float32), (7, 7)) > OFTEN * len(samples)
    lesser_mean = cv2.blur(sums.min(axis=0).astype(np.float32), (3, 3)) / len(samples)
    return restless * (SPREAD_PER_MEAN * lesser_mean) ** 2


def _differs(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    luma, u, v = map(cv2.absdiff, a, b)
    # Capped before it is smoothed, or a strong difference would spread past its own edge.
    contrast = cv2.threshold(cv2.add(luma, cv2.add(u, v)), 2 * GHOST_CONTRAST, 0, cv2.THRESH_TRUNC)[1]
    return cv2.threshold(cv2.blur(contrast, (3, 3)), GHOST_CONTRAST, 255, cv2.THRESH_BINARY)[1]


def _clear_ghosts(scene: np.ndarray, sample: np.ndarray) -> None:
    differs = _differs(sample, scene)
    labels, scores = outline_scores(sample, scene, differs, differs)
    ghosts = cv2.dilate((scores > GHOST_SCORE).view(np.uint8)[labels], np.ones((3, 3), np.uint8))
    for plane, clear in zip(scene, sample, strict=True):
        cv2.copyTo(clear, ghosts, plane)


def _in_one_light(pictures: Sequence[np.ndarray], stabilise: bool) -> list[np.ndarray]:
    """The pictures, shifted and relit to match the most typical of them."""
    thumbnails = np.array([picture[0, ::8, ::8].ravel() for picture in pictures], np.float32)
    middle = np.sort(thumbnails, axis=0)[len(pictures) // 2]
    typical = pictures[np.abs(thumbnails - middle).mean(axis=1).argmin()].astype(np.float32)
    landmarks, uncovered = Landmarks(typical[0]), np.zeros_like(pictures[0][0])
    samples = []
    for picture in pictures:
        if stabilise:
            picture = shifted(picture, undoing(landmarks.find(picture[0], 1, uncovered) or STEADY))
        gain, offset, saturation, u, v = fit_light(picture, typical, uncovered, UNCHANGED)
        if saturation > 0.5:  # night mode has no colours to bring back
            undo = 1 / gain, -offset / gain, 1 / saturation, -u / saturation, -v / saturation
            samples.append(relit(picture.astype(np.float32), np.array(undo, np.float32)))
    return samples


def _most_repeated(samples: Sequence[np.ndarray]) -> np.ndarray:
    count, (height, width) = len(samples), samples[0].shape[1:]
    distances = _distances(samples)
    noise = float(np.median(distances[0, 1:])) + 0.5
    closeness = 1 / (1 + (np.arange(256, dtype=np.float32) / (1.5 * noise)) ** 2)
    support = np.zeros(distances.shape[1:], np.float32)
    for a, b in combinations(range(count), 2):
        if b > a + 1:  # someone slow is still there in the very next picture
            agreement = cv2.LUT(distances[a, b], closeness)
            support[a] += agreement
            support[b] += agreement
    best = np.stack([cv2.blur(plane, (3, 3)) for plane in support]).argmax(axis=0)
    from_best = np.take_along_axis(distances, best[None, None], axis=0)[0]
    alike = from_best <= 1.5 * np.sort(from_best, axis=0, kind="stable")[2] + noise
    total, weight = np.zeros((3, height, width), np.uint16), np.zeros((height, width), np.uint16)
    for sample, cells in zip(samples, alike.view(np.uint8), strict=True):
        chosen = cv2.resize(cells, (width, height), interpolation=cv2.INTER_NEAREST_EXACT)
        total += sample * chosen
        weight += chosen
    return ((total + weight // 2) // weight).astype(np.uint8)


def _distances(samples: Sequence[np.ndarray]) -> np.ndarray:
    """For each two samples and each cell, the mean difference in brightness around it."""
    height, width = samples[0].shape[1:]
    cells = max(width // CELL, 1), max(height // CELL, 1)
    distances = np.zeros((len(samples), len(samples), cells[1], cells[0]), np.uint8)
    halves = [
        cv2.resize(one[0], (2 * cells[0], 2 * cells[1]), interpolation=cv2.INTER_AREA) for one in samples
    ]
    for a, b in combinations(range(len(samples)), 2):
        apart = cv2.resize(cv2.absdiff(halves[a], halves[b]), cells)
        distances[a, b] = distances[b, a] = cv2.blur(apart, (PATCH, PATCH))
    return distances
