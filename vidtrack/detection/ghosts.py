"""Ghosts: places where the background model holds an object that is not there.

Where picture and model differ, the one that holds the object has an edge along the outline of the
difference, and the other runs on smoothly.
"""

import numpy as np
from numpy import float32 as f32

from vidtrack.compiled import helper, kernel
from vidtrack.detection.components import label_parts

FAINT_OUTLINE = f32(10)  # grey levels


def outline_scores(
    picture: np.ndarray, model: np.ndarray, differs: np.ndarray, still: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Labels for the parts of `still`, and for each a score from -1 (an object) to 1 (a ghost)."""
    labels = np.zeros_like(still)
    parts = label_parts(still, 1.0, labels)
    areas = parts[:, 4]
    votes = np.zeros(len(areas) + 1, np.float32)
    if len(areas):
        _vote(picture, model, differs, labels, votes)
        votes[1:] /= 4 * areas
        votes[0] = -1
    return labels, votes


@kernel
def _vote(
    picture: np.ndarray, model: np.ndarray, differs: np.ndarray, labels: np.ndarray, votes: np.ndarray
) -> None:
    """Each labelled pixel looks four ways, to the end of what differs as it does, and the edges there vote.

    Counting by pixel, not by outline, tells the sliver behind a slow walker from the one in front.
    """
    height, width = labels.shape
    sides = np.empty((height, width), np.uint8)
    for y in range(height):
        for x in range(width):
            sides[y, x] = differs[y, x] & (1 + (picture[0, y, x] > model[0, y, x]))
    pictures, models = picture.reshape(3, -1), model.reshape(3, -1)
    flat_sides, flat_labels = sides.ravel(), labels.ravel()
    done = np.zeros(labels.size, np.uint8)
    for i in range(labels.size):
        if not flat_labels[i] or not flat_sides[i]:
            continue
        y, x = divmod(i, width)
        for way, step, first, last in (
            (1, 1, i - x, i - x + width - 1),
            (2, width, x, labels.size - width + x),
        ):
            if done[i] & way:
                continue
            start = stop = i
            while start > first and flat_sides[start - step] == flat_sides[i]:
                start -= step
            while stop < last and flat_sides[stop + step] == flat_sides[i]:
                stop += step
            vote = f32(0)
            if start - 2 * step >= first and not flat_sides[start - 2 * step]:
                vote += _edge(pictures, models, min(start + step, stop), start - 2 * step)
            if stop + 2 * step <= last and not flat_sides[stop + 2 * step]:
                vote += _edge(pictures, models, max(stop - step, start), stop + 2 * step)
            for j in range(start, stop + 1, step):
                votes[flat_labels[j]] += vote
                done[j] |= way


@helper
def _edge(picture: np.ndarray, model: np.ndarray, inside: int, outside: int) -> f32:
    """Near 1 if only the model changes between these two pixels, and near -1 if only the picture does."""
    seen = held = f32(0)
    for plane in range(3):
        seen += abs(f32(picture[plane, inside]) - f32(picture[plane, outside]))
        held += abs(f32(model[plane, inside]) - f32(model[plane, outside]))
    return (held - seen) / (held + seen + FAINT_OUTLINE)
