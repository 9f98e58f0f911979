"""Colour patches say where each colour is, and the matching weight prefers the nearer arrangement."""

import numpy as np
import pytest

from vidtrack.tracking.appearance import COLUMNS, ROWS, colour_patches, patch_distance
from vidtrack.tracking.association import MatchingCues
from vidtrack.tracking.model import Hypotheses, shipped

CRIMSON, NAVY = (90, 100, 200), (70, 190, 110)  # Y, U, V


def patches_of(left, right):
    template = np.ones((ROWS, COLUMNS, 4), np.float32)
    template[:, : COLUMNS // 2, 1:], template[:, COLUMNS // 2 :, 1:] = left, right
    return colour_patches.py_func(template)


def test_the_same_colours_in_other_places_are_far_apart_and_match_worse():
    known = patches_of(CRIMSON, NAVY)
    same, half, mirrored = (
        patch_distance.py_func(patches_of(*sides), known)
        for sides in [(CRIMSON, NAVY), (CRIMSON, CRIMSON), (NAVY, CRIMSON)]
    )
    assert same == pytest.approx(0, abs=1e-3)
    assert 30 < half < mirrored

    cues = np.zeros((2, len(MatchingCues._fields)))
    for name in ("patches", "relative_patches"):
        cues[:, MatchingCues._fields.index(name)] = same, mirrored
    alike, unlike = shipped().foreground.matching(Hypotheses(None, None, cues))
    assert alike > unlike
