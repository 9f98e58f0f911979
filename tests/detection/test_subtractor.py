"""The subtractor on generated scenes, without a tracker."""

import cv2
import numpy as np
import pytest

from vidtrack.detection.subtractor import Subtractor
from vidtrack.settings.detection import DetectionSettings

HEIGHT, WIDTH, RATE = 120, 160, 10
ROWS, COLUMNS = np.mgrid[:HEIGHT, :WIDTH].astype(np.float32)


def scenery(seed=0):
    """Smooth shading, with tiles for edges."""
    random = np.random.default_rng(seed)
    shading = cv2.resize(random.uniform(80, 130, (5, 6)), (WIDTH, HEIGHT))
    return shading + np.kron(random.uniform(-14, 14, (HEIGHT // 5, WIDTH // 5)), np.ones((5, 5)))


def with_figure(luma, left):
    luma = luma.copy()
    luma[40:90, left : left + 20] = 25
    return luma


def blobs_of(luma_at, seconds, tracked=False):
    """For each frame, the bounds of its blobs. If `tracked`, all are shielded."""
    random, subtractor, found = np.random.default_rng(0), None, []
    for time in np.arange(seconds * RATE) / RATE:
        picture = np.full((3, HEIGHT, WIDTH), 128, np.uint8)
        picture[0] = np.clip(luma_at(time) + random.normal(0, 1, (HEIGHT, WIDTH)), 0, 255)
        subtractor = subtractor or Subtractor(DetectionSettings(), picture, time)
        foreground = subtractor.find(picture, time)
        subtractor.learn(foreground.mask, foreground.bounds if tracked else [], time)
        found.append(foreground.bounds)
    return found


def assert_is_figure(blobs, left):
    np.testing.assert_allclose(blobs, [(left, 40, left + 20, 90)], atol=1)


@pytest.mark.parametrize("tracked", [False, True])
def test_a_figure_in_the_first_frame_leaves_no_ghost(tracked):
    scene = scenery()
    found = blobs_of(lambda time: with_figure(scene, 10 + int(40 * max(time - 1, 0))), 4, tracked)
    assert_is_figure(found[25], 70)


def test_a_tracked_figure_that_stops_is_kept_and_leaves_no_ghost():
    scene = scenery()
    found = blobs_of(lambda time: with_figure(scene, 60) if 10 <= time < 40 else scene, 41, tracked=True)
    assert_is_figure(found[100], 60)
    assert_is_figure(found[399], 60)
    assert not any(found[400:])


def test_an_untracked_change_becomes_background():
    scene = scenery()
    found = blobs_of(lambda time: with_figure(scene, 60) if time >= 10 else scene, 25)
    assert_is_figure(found[120], 60)
    assert not found[-1]


def test_a_turned_camera_finds_a_figure_a_second_later():
    before, after = scenery(0), scenery(1)
    found = blobs_of(
        lambda time: before if time < 10 else with_figure(after, 60) if time >= 11 else after, 12
    )
    assert not any(found[:110])
    assert_is_figure(found[110], 60)


def test_a_beam_of_light_is_not_foreground_but_a_figure_beside_it_is():
    scene, beam = 0.5 * scenery(), 110 * np.exp(-((COLUMNS - 45) ** 2 + (ROWS - 60) ** 2) / 600)
    found = blobs_of(lambda time: scene if time < 10 else with_figure(scene + beam, 130), 11)
    for blobs in found[100:]:
        assert_is_figure(blobs, 130)


def test_refocusing_leaves_no_foreground():
    scene = 2 * scenery() - 90
    blurred = cv2.GaussianBlur(scene, (0, 0), 2.5)
    found = blobs_of(lambda time: blurred if 10 <= time < 12 else scene, 14)
    assert not any(found)


@pytest.mark.xfail(strict=True, reason="sway of moderate contrast takes more than ten seconds to learn")
def test_swaying_leaves_are_learned_and_a_figure_beside_them_is_found():
    scene, leaves = scenery(), 3 * scenery(1) - 200

    def luma_at(time):
        luma = np.where(COLUMNS < 60, np.roll(leaves, round(3 * np.sin(5 * time)), axis=1), scene)
        return with_figure(luma, 130) if time >= 6 else luma

    found = blobs_of(luma_at, 7)
    assert any(found[:5])
    assert not any(found[40:60])
    assert_is_figure(found[65], 130)
