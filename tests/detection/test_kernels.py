"""The compiled kernels against the same formulas in plain NumPy or OpenCV."""

import cv2
import numpy as np
import pytest

from vidtrack.detection import kernels as k
from vidtrack.detection import spans, updating
from vidtrack.detection.components import MOST_PARTS, label_parts
from vidtrack.detection.light import UNCHANGED, fit_light, relit
from vidtrack.detection.masks import THRESHOLD, rough_mask
from vidtrack.detection.shadows import CLEAR, fade_soft_shadows
from vidtrack.video.shrinking import shrink

SHAPE = (37, 53)  # odd, so that the vector loops have a remainder
LIGHT = np.float32([0.9, 6, 0.8, 1, -2])


@pytest.fixture(params=range(3))
def scene(request):
    random = np.random.default_rng(request.param)
    mean = (random.uniform(-12, 12, (3, *SHAPE)) + np.reshape([120, 135, 118], (3, 1, 1))).astype(np.float32)
    spread = random.choice([2, 10, 45], SHAPE)
    picture, previous = np.clip(mean + spread * random.normal(size=(2, *mean.shape)), 0, 255).astype(np.uint8)
    return random, picture, previous[0], mean, random.uniform(1, 40, mean.shape).astype(np.float32)


def expected_colours(mean):
    return LIGHT[0] * mean[0] + LIGHT[1], LIGHT[2] * (mean[1:] - 128) + LIGHT[3:, None, None]


def gradients(plane):
    padded = np.pad(plane, 1, mode="edge")
    return np.stack([padded[1:-1, 2:] - padded[1:-1, :-2], padded[2:, 1:-1] - padded[:-2, 1:-1]])


@pytest.mark.parametrize("fused", [0, 1])
def test_weighing(scene, fused):
    random, picture, previous, mean, variance = scene
    shade = random.choice(np.float32([0, -9, 14]), SHAPE)
    evidence, flags = np.zeros((2, *SHAPE), np.uint8)
    errors = np.zeros(SHAPE, np.float32)
    model = mean.reshape(3, -1), variance.reshape(3, -1), shade.ravel(), LIGHT, *np.float32([0.1, 1.2, fused])
    where = SHAPE[1], spans.all_of(evidence.size, SHAPE[1])
    results = evidence.ravel(), flags.ravel(), errors.ravel()
    k.weigh(picture.reshape(3, -1), previous.ravel(), *where, *model, *results)

    def cue(squared, noise, floor, limit):
        return np.clip(1.25 * 1.2 * squared / ((noise + floor**2) * limit**2) - 0.25, 0, 1)

    luma, chroma = picture[0].astype(float), picture[1:] - 128.0
    usual_luma, usual_chroma = expected_colours(mean)
    lit = np.minimum(np.maximum(luma - 8, 8) / np.maximum(usual_luma - 8, 8), k.MOST_LIT)
    slack = 0.1**2 * (gradients(usual_luma) ** 2).sum(0)
    texture_noise = (variance[2] + slack) * np.maximum(lit, 1) ** 2
    texture = ((gradients(luma) - lit * gradients(usual_luma)) ** 2).sum(0)
    usual_luma = usual_luma + np.clip(luma - usual_luma, np.minimum(shade, 0), np.maximum(shade, 0))
    ratio = np.maximum(luma - 8, 8) / np.maximum(usual_luma - 8, 8)
    change = np.minimum(luma, k.WHITE) - usual_luma
    tint = np.minimum(((chroma - usual_chroma) ** 2).sum(0), ((chroma - lit * usual_chroma) ** 2).sum(0))
    beyond = np.clip(
        5 * np.maximum(k.DARKEST_SHADOW - ratio, ratio / k.BRIGHTEST_GLOW - 1) + 0.5, 1 - fused, 1
    )
    moves = cue((luma - previous) ** 2, variance[0] + slack, k.LUMA_FLOOR, k.MOTION_LIMIT)
    total = cue(change**2, variance[0] + slack, k.LUMA_FLOOR, k.LUMA_LIMIT)
    total *= k.LIGHT_WEIGHT + beyond + fused * k.MOTION_WEIGHT * moves
    total += k.CHROMA_WEIGHT * cue(tint, variance[1], k.CHROMA_FLOOR, k.CHROMA_LIMIT)
    total += fused * k.TEXTURE_WEIGHT * cue(texture, texture_noise, k.TEXTURE_FLOOR, k.TEXTURE_LIMIT)

    def within(squared, allowance, share):
        return squared < (allowance + share * abs(change)) ** 2

    soft = (
        within(tint, k.SOFT_TINT, k.SOFT_TINT_SHARE) & (ratio > k.SOFT_DARKEST) & (ratio < k.SOFT_BRIGHTEST)
    )
    soft &= within(texture - texture_noise, k.SOFT_TEXTURE, k.SOFT_TEXTURE_SHARE)
    dark = (ratio < k.DARK_RATIO) & within(tint, k.DARK_TINT, k.DARK_TINT_SHARE)

    inner = np.s_[1:-1, 1:-1]
    assert 0.1 < (evidence > 127).mean() < 0.9
    np.testing.assert_allclose(evidence[inner], 255 * np.minimum(total, 1)[inner], atol=1.01)
    np.testing.assert_allclose(errors[inner], texture[inner], rtol=1e-3, atol=1e-2)
    np.testing.assert_array_equal(flags[inner], (k.SOFT * soft + k.DARK * dark)[inner])


def test_learning(scene):
    random, picture, _, mean, variance = scene
    near, tracked = random.choice(np.uint8([0, 255]), (2, *SHAPE))
    errors, candidate = random.uniform(0, 400, (2, *SHAPE)).astype(np.float32)
    usual_luma, usual_chroma = expected_colours(mean)
    change, tint = picture[0] - usual_luma, picture[1:] - 128.0 - usual_chroma
    state, calm = [array.copy() for array in (mean, variance, candidate)], np.zeros((2, 4, 6), np.float32)
    updating.learn(picture, change, errors, LIGHT, near, tracked, calm, *np.float32([0.05, 0.02]), *state)

    share = np.array([[1, updating.BOXED_SHARE], [updating.UNTRACKED_SHARE, 0]])[near // 255, tracked // 255]
    squared = np.minimum([change**2, (tint**2).sum(0), errors], 6 * variance + 30)
    expected = [
        mean + 0.05 * share * np.array([change, *tint]),
        variance + 0.02 * share**2 * (squared - variance),
        candidate - 0.05 * share * change,
    ]
    for found, wanted in zip(state, expected, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=1e-4, atol=1e-3)


def test_light_is_found_in_spite_of_a_large_object():
    mean = np.random.default_rng(0).uniform(60, 190, (3, 120, 160)).astype(np.float32)
    picture = relit(mean, LIGHT)
    picture[:, :, :50] = 30
    found = fit_light(picture, mean, np.zeros((120, 160), np.uint8), UNCHANGED)
    np.testing.assert_allclose(relit(mean, found), relit(mean, LIGHT).astype(float), atol=2)


def test_light_is_found_behind_a_plain_object_that_fills_most_of_the_picture():
    coarse = np.random.default_rng(0).uniform(60, 190, (20, 27, 3)).astype(np.float32)
    mean = np.ascontiguousarray(cv2.resize(coarse, (160, 120)).transpose(2, 0, 1))
    picture = relit(mean, LIGHT)
    picture[:, :, :115] = np.uint8([70, 120, 130])[:, None, None]
    found = fit_light(picture, mean, np.zeros((120, 160), np.uint8), UNCHANGED)
    np.testing.assert_allclose(relit(mean, found), relit(mean, LIGHT).astype(float), atol=2)


def test_every_pixel_that_changed_is_in_a_span_and_most_others_are_not():
    random, (height, width) = np.random.default_rng(0), (90, 131)
    previous = random.integers(20, 200, (3, height * width), np.uint8)
    picture, evidence = previous + random.integers(0, 5, previous.shape, np.uint8), 0 * previous[0]
    places = random.integers(width, (height - 1) * width, (4, 6))
    for plane in range(3):
        picture[plane, places[plane]] -= 15
    evidence[places[3]] = 200
    weighed = np.zeros(height * width, bool)
    for start, stop in spans.changed(picture, previous, evidence, width):
        weighed[start:stop] = True
    assert weighed[places].all()
    assert weighed.mean() < 0.2


SHAPES = [(1, 1), (2, 9), (9, 2), (16, 24), SHAPE]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_rough_mask_is_opencvs(shape):
    evidence = np.random.default_rng(0).integers(0, 220, shape, np.uint8)
    sums = cv2.boxFilter(evidence, cv2.CV_16U, (3, 3), normalize=False, borderType=cv2.BORDER_REPLICATE)
    likely = np.uint8(255) * (np.rint(sums / 9) > THRESHOLD)
    wanted = cv2.morphologyEx(likely, cv2.MORPH_CLOSE, np.ones((7, 3), np.uint8))
    np.testing.assert_array_equal(rough_mask(evidence), wanted)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("density", [0, 0.15, 0.3, 0.4, 0.6, 1])
def test_parts_are_opencvs_filled_outlines(shape, density):
    for seed in range(20):
        mask, labels = (
            np.uint8(255) * (np.random.default_rng(seed).random(shape) < density),
            np.zeros(shape, np.uint8),
        )
        parts = label_parts(mask, -1000.0, labels)
        outlines = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
        assert len(parts) == len(outlines) == labels.max()
        for outline in outlines:
            filled, (x, y, width, height) = cv2.fillPoly(0 * mask, [outline], 1), cv2.boundingRect(outline)
            label = labels[tuple(outline[0, 0, ::-1])]
            np.testing.assert_array_equal(labels == label, filled)
            assert parts[label - 1].tolist() == [x, y, x + width, y + height, filled.sum()]


@pytest.mark.parametrize("shape", [SHAPE, (1, 9), (9, 1), (8, 8)])
def test_shade_fades_where_the_background_reaches_it_from_two_sides(shape):
    random = np.random.default_rng(0)
    evidence = random.choice(np.uint8([10, CLEAR + 10, 200]), shape, p=[0.2, 0.3, 0.5])
    soft = random.random(shape) < 0.8
    ways = np.zeros(shape, int)
    for turns in range(4):
        reached = True
        for clear, passable, count in zip(
            *(np.rot90(a, turns) for a in (evidence < CLEAR, soft, ways)), strict=True
        ):
            reached = clear | (reached & passable)
            count += reached
    suspect_rows = (soft & (evidence >= 2 * CLEAR)).any(axis=1, keepdims=True)
    expected = np.where(suspect_rows & soft & (ways >= 2), evidence // 4, evidence)
    assert (expected != evidence).any()
    fade_soft_shadows(evidence, soft * np.uint8(k.SOFT))
    np.testing.assert_array_equal(evidence, expected)


def test_of_too_many_parts_the_small_ones_go():
    mask = np.tile(np.pad(np.full((3, 3), 255, np.uint8), 1), (20, 20))
    mask[:10, :10] = 255
    parts = label_parts(mask, 1.0, np.zeros_like(mask))
    assert len(parts) <= MOST_PARTS
    assert parts[0].tolist() == [0, 0, 10, 10, 100]


@pytest.mark.parametrize(("across", "down"), [(1, 1), (2, 2), (4, 4), (3, 2), (1, 4), (16, 16)])
def test_shrinking_is_the_mean_of_each_block(across, down):
    large = np.random.default_rng(0).integers(200, 256, (3, 5 * down, 37 * across + 3), np.uint8)
    small = np.empty((3, 5, 37), np.uint8)
    shrink(*large, np.array([(across, down)] * 3), small)
    np.testing.assert_allclose(
        small, large[..., :-3].reshape(3, 5, down, 37, across).mean((2, 4)), atol=0.501
    )
