"""Colour patches: an object cut into regions of one colour each."""

from typing import NamedTuple

import numpy as np

from vidtrack.tracking.appearance import COLUMNS, ROWS, Appearance

_EMPTY = -1000.0  # a colour unlike any other, which keeps the background out of the patches
_CHROMA_EMPHASIS = np.array([1, 2.5, 2.5])


class Patches(NamedTuple):
    areas: np.ndarray  # shares of the object
    colours: np.ndarray  # mean U and V over brightness, which light does not change, then log brightness
    boxes: np.ndarray  # left, top, right, bottom, as shares of the object's grid


def patches_of(appearance: Appearance) -> Patches:
    from skimage.segmentation import felzenszwalb

    covered = appearance.template[..., 0] > 0.4
    colours = np.where(covered[..., None], appearance.template[..., 1:] * _CHROMA_EMPHASIS, _EMPTY)
    regions = felzenszwalb(colours / 255, scale=100, sigma=0, min_size=4)[covered]
    member = regions == np.unique(regions)[:, None]
    cells = member.sum(axis=1)
    means = member @ appearance.template[covered][:, 1:] / cells[:, None]
    brightness = means[:, :1] + 30
    places = np.argwhere(covered)[:, ::-1]
    low = np.where(member[..., None], places, ROWS).min(axis=1, initial=ROWS)
    high = np.where(member[..., None], places, 0).max(axis=1, initial=0) + 1
    return Patches(
        areas=cells / max(cells.sum(), 1),
        colours=np.hstack([3 * (means[:, 1:] - 128) / brightness, 0.6 * np.log(brightness)]),
        boxes=np.hstack([low, high]) / (COLUMNS, ROWS, COLUMNS, ROWS),
    )


def patch_prior(seen: Patches, known: Patches) -> float:
    """From 0 to 1: how much of each object has a patch of the same colour at the same height in the other."""
    if not len(seen.areas) or not len(known.areas):
        return 0.5
    colour = np.linalg.norm(seen.colours[:, None] - known.colours, axis=2)
    apart = np.maximum(seen.boxes[:, None, 1] - known.boxes[:, 3], known.boxes[:, 1] - seen.boxes[:, None, 3])
    squared = (colour + np.maximum(apart + 0.1, 0)) ** 2
    distance = np.sqrt((seen.areas @ squared.min(axis=1) + known.areas @ squared.min(axis=0)) / 2)
    return max(1 - float(distance), 0.05)
