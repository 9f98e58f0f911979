"""Floors for the subtractor's masks on real footage, from a cold start and without a tracker."""

import pytest

import vidtrack
from vidtrack.detection.subtractor import Subtractor
from vidtrack.evaluation.masks import score_masks
from vidtrack.settings.detection import DetectionSettings
from vidtrack.video.picture import reduced_size


def masks_of(video):
    settings, subtractor = DetectionSettings(), None
    for frame in vidtrack.open_video(video):
        picture = frame.picture.reduced(reduced_size(frame.picture.size, settings.pixels))
        subtractor = subtractor or Subtractor(settings, picture, frame.time)
        mask = subtractor.find(picture, frame.time).mask
        subtractor.learn(mask, [], frame.time)
        yield mask


@pytest.mark.parametrize(("scene", "floor"), [("trees-in-wind", 0.85), ("ibm-lobby", 0.9)])
def test_mask_floors(data, scene, floor):
    folder = data / "masks" / scene
    assert score_masks(masks_of(folder / "video.mp4"), folder / "truth.mkv")["F1"] >= floor
