from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from vidtrack.detection.size_model import SizeModel
from vidtrack.tracking.appearance import Appearance
from vidtrack.tracking.matching import LEAST_WEIGHT, assign, divergence, matching_weights
from vidtrack.tracking.motion import Motion, advance, correct
from vidtrack.tracking.patches import patch_prior, patches_of

RED, BLUE, GREY = (90, 100, 200), (70, 190, 110), (120, 128, 128)


def dressed(*bands):
    """An object of equal horizontal bands of these Y, U, V colours."""
    picture = np.repeat(np.uint8(bands).T, 48 // len(bands), axis=1)[..., None].repeat(20, axis=2)
    return Appearance.of(picture, np.ones((48, 20), np.uint16), 1, (0.0, 0.0, 20.0, 48.0))


def test_divergence_grows_with_unlikeness():
    known = dressed(RED, BLUE)
    same, half, upside_down = (
        divergence(dressed(*bands), known) for bands in [(RED, BLUE), (RED, GREY), (BLUE, RED)]
    )
    assert same == pytest.approx(0, abs=1e-6)
    assert 1 < half < upside_down


def test_patches_have_area_colour_and_box():
    patches = patches_of(dressed(RED, RED, RED, BLUE))
    assert patches.areas == pytest.approx([0.75, 0.25], abs=0.05)
    assert patches.colours[0, 1] > 0 > patches.colours[1, 1]
    assert patches.boxes[0, 3] == patches.boxes[1, 1]
    assert patch_prior(patches, patches) == 1


def test_patches_settle_what_the_histogram_leaves_close():
    known = [dressed(RED, BLUE, BLUE, GREY, GREY, GREY), dressed(BLUE, BLUE, RED, GREY, GREY, GREY)]
    priors = np.array([[0.9, 1], [1, 0.9]])
    plain = matching_weights(priors, known, dict(enumerate(known)), use_patches=False)
    patched = matching_weights(priors, known, dict(enumerate(known)), use_patches=True)
    assert patched[0, 1] < 0.9 * plain[0, 1]
    assert assign(patched) == [(0, 0), (1, 1)]


@given(arrays(float, st.tuples(st.integers(1, 4), st.integers(1, 4)), elements=st.floats(0, 1)))
def test_the_assignment_is_the_best_of_all(weights):
    gains = np.log(np.maximum(weights / LEAST_WEIGHT, 1))
    square = np.pad(gains, [(0, 4 - length) for length in gains.shape])
    best = max(square[range(4), order].sum() for order in permutations(range(4)))
    assert sum(gains[pair] for pair in assign(weights)) == pytest.approx(best)


@pytest.mark.parametrize("steps", [[0.2] * 10, [1 / 60] * 120, [0.03, 0.3, 0.07] * 5])
def test_velocity_is_per_second_at_any_rate(steps):
    motion = Motion((0, 0, 20, 50))
    for step, time in zip(steps, np.cumsum(steps), strict=True):
        advance([motion], step, [False])
        correct([motion], [(30 * time, -10 * time, 20 + 30 * time, 50 - 10 * time)], [(2, 2, 2, 2)])
    assert motion.velocity == pytest.approx((30, -10), abs=0.5)


def test_filters_that_step_together_do_not_affect_each_other():
    random = np.random.default_rng(0)
    boxes = (
        np.tile(random.uniform(0, 200, (9, 2)), 2) + np.array([0, 0, 20, 50]) + random.normal(0, 2, (5, 9, 4))
    ).tolist()
    together, apart = ([Motion(tuple(box)) for box in boxes[0]] for _ in range(2))
    for measured in boxes[1:]:
        doubts, at_border = random.uniform(1, 5, (9, 4)).tolist(), (random.random(9) < 0.3).tolist()
        advance(together, 0.1, at_border)
        correct(together, measured, doubts)
        for i, motion in enumerate(apart):
            advance([motion], 0.1, [at_border[i]])
            correct([motion], [measured[i]], [doubts[i]])
    np.testing.assert_allclose(
        *([(*m.edges, *m.velocity, *m.spread) for m in side] for side in (together, apart))
    )


@pytest.mark.parametrize(
    ("objects", "height", "expected"),
    [
        pytest.param(5, lambda who, row: 10 + 0.2 * row, 40, id="people"),
        pytest.param(5, lambda who, row: 25 if who == 0 else 10 + 0.2 * row, 40, id="people and a dog"),
        pytest.param(2, lambda who, row: 10 + 0.2 * row, None, id="too few to trust"),
        pytest.param(5, lambda who, row: 15 * 1.5**who, None, id="no usual size"),
    ],
)
def test_the_size_model_speaks_only_once_proved(objects, height, expected):
    model = SizeModel()
    for second, row in enumerate(range(100, 260, 8)):
        for who in range(objects):
            model.observe(who, second, row, 12, height(who, row))
    assert model.height_at(150) == (expected and pytest.approx(expected, rel=0.05))
