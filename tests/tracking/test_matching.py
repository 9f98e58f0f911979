"""Who is who: the assignment against brute force, and recognition by looks through the whole pipeline."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import vidtrack
from tests.tracking.stage import BLUE, RED, film, walker, watch
from vidtrack.tracking.appearance import COLUMNS, ROWS, divergence, elliptical_histogram
from vidtrack.tracking.association import assign, associate
from vidtrack.tracking.model import shipped

CRIMSON, NAVY, GREY = (90, 100, 200), (70, 190, 110), (120, 128, 128)  # Y, U, V


def histogram_of(*bands):
    template = np.ones((ROWS, COLUMNS, 4), np.float32)
    template[..., 1:] = np.repeat(bands, ROWS // len(bands), axis=0)[:, None]
    return elliptical_histogram(template)


def test_divergence_grows_with_unlikeness():
    known = histogram_of(CRIMSON, NAVY)
    same, half, upside_down = (
        divergence.py_func(histogram_of(*bands), known)
        for bands in [(CRIMSON, NAVY), (CRIMSON, GREY), (NAVY, CRIMSON)]
    )
    assert same == pytest.approx(0, abs=1e-6)
    assert 1 < half < upside_down


@given(arrays(float, st.tuples(st.integers(1, 4), st.integers(1, 4)), elements=st.floats(-3, 3)))
def test_the_assignment_is_the_best_of_all(log_odds):
    square = np.pad(np.maximum(log_odds, 0), [(0, 4 - length) for length in log_odds.shape])
    best = max(square[range(4), order].sum() for order in permutations(range(4)))
    chosen = assign(np.argwhere(np.isfinite(log_odds)), log_odds.ravel())
    assert len(set(chosen[:, 0])) == len(set(chosen[:, 1])) == len(chosen)
    assert log_odds[tuple(chosen.T)].sum() == pytest.approx(best)


def weights_given(monkeypatch, **switches):
    """The sum of all the matching weights that were assigned while two walkers crossed."""
    weights = []

    def noting(pairs, log_odds):
        weights.extend(log_odds)
        return assign(pairs, log_odds)

    monkeypatch.setattr("vidtrack.tracking.association.assign", noting)
    actors = [walker(RED, (1, -12), (7, 332), 160), walker(BLUE, (1, 332), (7, -12), 150)]
    watch(film(actors, 6), settings=vidtrack.Settings(tracking=switches))
    return sum(weights)


def test_colour_patches_count_in_the_matching_weight(monkeypatch):
    assert abs(weights_given(monkeypatch) - weights_given(monkeypatch, patches=False)) > 0.5


def test_without_axioms_nobody_is_occluded_by_another():
    actors = [walker(RED, (1, -12), (7, 332), 160), walker(BLUE, (1, 332), (7, -12), 150)]
    story = watch(film(actors, 6), settings=vidtrack.Settings(tracking={"axioms": False}))
    assert len(story.at(4).tracks) == 2
    assert not any(track.parent or track.state == "overlaper" for r in story.results for track in r.tracks)


def test_a_part_of_the_tracker_can_be_replaced():
    pipeline, scans = vidtrack.Pipeline(), []
    pipeline._tracker.associator = lambda targets, scan: scans.append(scan) or associate(targets, scan)
    pipeline._tracker.initiator = lambda targets, scan: targets
    results = [pipeline.process(frame) for frame in film([walker(RED, (1, -12), (7, 332), 160)], 4)]
    assert scans[-1].scorers is shipped().foreground
    assert not any(result.tracks for result in results)


@pytest.mark.parametrize("confidence", [0.35, 0.55, 1])
def test_steady_boxes_give_a_track_however_weak(confidence):
    actor = walker(RED, (0, 20), (6, 300), 160)
    story = watch(
        film([actor], 6), detector=lambda f: [vidtrack.Blob(vidtrack.Box(*actor.box(f.time)), confidence)]
    )
    assert len(story.tracks) == 1
    assert story.on(actor, 1).id == 1
