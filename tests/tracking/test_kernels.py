"""The compiled kernels against the same formulas in plain NumPy."""

import numpy as np
import pytest

from vidtrack.detection import kernels as k
from vidtrack.detection.light import UNCHANGED, fit_light, relit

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
    _, picture, previous, mean, variance = scene
    evidence, flags = np.zeros((2, *SHAPE), np.uint8)
    errors = np.zeros(SHAPE, np.float32)
    k.weigh(
        picture, previous, mean, variance, LIGHT, np.float32(1.2), np.float32(fused), evidence, flags, errors
    )

    def cue(squared, noise, floor, limit):
        return np.clip(1.25 * 1.2 * squared / ((noise + floor**2) * limit**2) - 0.25, 0, 1)

    luma, chroma = picture[0].astype(float), picture[1:] - 128.0
    usual_luma, usual_chroma = expected_colours(mean)
    ratio = np.maximum(luma - 8, 8) / np.maximum(usual_luma - 8, 8)
    lit = np.minimum(ratio, 1.5)
    slack = k.EDGE_SLACK**2 * (gradients(usual_luma) ** 2).sum(0)
    texture = ((gradients(luma) - lit * gradients(usual_luma)) ** 2).sum(0)
    tint = np.minimum(((chroma - usual_chroma) ** 2).sum(0), ((chroma - lit * usual_chroma) ** 2).sum(0))
    beyond = np.clip(
        5 * np.maximum(k.DARKEST_SHADOW - ratio, ratio / k.BRIGHTEST_GLOW - 1) + 0.5, 1 - fused, 1
    )
    moves = cue((luma - previous) ** 2, variance[0] + slack, k.LUMA_FLOOR, k.MOTION_LIMIT)
    total = cue((luma - usual_luma) ** 2, variance[0] + slack, k.LUMA_FLOOR, k.LUMA_LIMIT)
    total *= k.LIGHT_WEIGHT + beyond + fused * k.MOTION_WEIGHT * moves
    total += k.CHROMA_WEIGHT * cue(tint, variance[1], k.CHROMA_FLOOR, k.CHROMA_LIMIT)
    total += fused * k.TEXTURE_WEIGHT * cue(texture, variance[2] + slack, k.TEXTURE_FLOOR, k.TEXTURE_LIMIT)

    def within(squared, allowance):
        return squared < (allowance[0] + allowance[1] * abs(luma - usual_luma)) ** 2

    soft = within(tint, k.SOFT_TINT) & within(texture - variance[2] - slack, k.SOFT_TEXTURE)
    soft &= (k.SOFT_RATIOS[0] < ratio) & (ratio < k.SOFT_RATIOS[1])
    dark = (ratio < k.DARK_RATIO) & within(tint, k.DARK_TINT)

    inner = np.s_[:, 1:-1]
    assert 0.1 < (evidence > 127).mean() < 0.9
    np.testing.assert_allclose(evidence[inner], 255 * np.minimum(total, 1)[inner], atol=1.01)
    np.testing.assert_allclose(errors[inner], texture[inner], rtol=1e-3, atol=1e-2)
    np.testing.assert_array_equal(flags[inner], (k.SOFT * soft + k.DARK * dark)[inner])


def test_learning(scene):
    random, picture, _, mean, variance = scene
    openness = random.choice(np.uint8([0, 63, 255]), SHAPE)
    errors = random.uniform(0, 400, SHAPE).astype(np.float32)
    changes = random.normal(0, 20, SHAPE).astype(np.float32)
    swings, stillness = random.integers(0, 256, (2, *SHAPE), np.uint8)
    state = [array.copy() for array in (mean, variance, changes, swings, stillness)]
    k.learn(picture, errors, LIGHT, openness, np.float32(0.05), np.float32(0.02), *state)

    usual_luma, usual_chroma = expected_colours(mean)
    change, tint, share = picture[0] - usual_luma, picture[1:] - 128.0 - usual_chroma, openness / 255
    swung = change * changes < -0.1 * change**2
    far = swung & (change**2 > k.FAR_SWING * (variance[0] + k.LUMA_FLOOR**2))
    restless = far & (np.bitwise_count(swings) >= 2) & (openness > 0)
    rate = np.where(restless, k.RESTLESS_RATE, 0.02 * np.where(swung, 1, share**2))
    squared = np.minimum([change**2, (tint**2).sum(0), errors], 6 * variance + np.where(restless, 3000, 30))
    still = ((change - changes) ** 2 < k.STILL_WITHIN**2 + 4 * variance[0]) & (openness < 255)
    expected = [
        mean + [np.where(restless, rate, 0.05 * share) * change, *(0.05 * share * tint)],  # noqa: RUF005
        variance + rate * (squared + 0.01 - variance),
        change,
        (2 * swings.astype(int) + far) % 256,
        np.minimum(stillness.astype(int) + 1, 255) * still,
    ]
    assert restless.any()
    for found, wanted in zip(state, expected, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=1e-4, atol=1e-3)


def test_light_is_found_in_spite_of_a_large_object():
    mean = np.random.default_rng(0).uniform(60, 190, (3, 120, 160)).astype(np.float32)
    picture = relit(mean, LIGHT)
    picture[:, :, :50] = 30
    found = fit_light(picture, mean, np.zeros((120, 160), np.uint8), UNCHANGED)
    np.testing.assert_allclose(relit(mean, found), relit(mean, LIGHT).astype(float), atol=2)
