"""The F-measure of foreground masks, by the rules of the CDnet benchmark."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from pathlib import Path

import cv2
import numpy as np

from vidtrack.errors import InputError
from vidtrack.evaluation.counts import Counts
from vidtrack.video.source import open_video

Masks = Iterable[np.ndarray] | Path | str  # grey pictures, or a video or folder of them

# The truth has 0 for background, 50 for shadow, 85 and 170 for unscored, and 255 for an object.
_BACKGROUND_UP_TO = 67
_OBJECT_ABOVE = 212


def score_masks(found: Masks, truth: Masks) -> dict[str, float | None]:
    """F1, precision and recall over the pixels of all frames. Masks are scaled to the truth's size."""
    counts = Counts()
    for frames, (mask, true_mask) in enumerate(zip_longest(_pictures(found), _pictures(truth))):
        if mask is None or true_mask is None:
            ended, other = ("results", "truth") if mask is None else ("truth", "results")
            raise InputError(f"the {ended} ran out of masks after {frames} frames, before the {other} did")
        counts += _count_pixels(mask, true_mask)
    return counts.scores()


def _count_pixels(mask: np.ndarray, truth: np.ndarray) -> Counts:
    foreground = cv2.resize(mask, (truth.shape[1], truth.shape[0])) > 127
    is_object, covered = truth > _OBJECT_ABOVE, truth[foreground]
    right = int(np.count_nonzero(covered > _OBJECT_ABOVE))
    false = int(np.count_nonzero(covered <= _BACKGROUND_UP_TO))
    return Counts(right, false, int(np.count_nonzero(is_object)) - right)


def _pictures(masks: Masks) -> Iterator[np.ndarray]:
    if isinstance(masks, Path | str):
        with open_video(masks) as source:
            yield from (cv2.extractChannel(frame.picture.bgr(), 0) for frame in source)
    else:
        yield from masks
