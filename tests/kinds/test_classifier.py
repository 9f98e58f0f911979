from collections import Counter

import cv2
import numpy as np
import pytest

import vidtrack
from benchmarks import kinds
from benchmarks.measure import PROJECT
from vidtrack import Blob, Box, Result, Track, frame_from_image
from vidtrack.classification.classifier import KindClassifier
from vidtrack.classification.cues import cues_of
from vidtrack.classification.model import shipped


def car(left):
    luma = np.zeros((120, 320), np.uint8)
    luma[40:64, left : left + 60] = np.repeat([200, 60, 180, 90], 6)[:, None]
    return luma, Box(left, 40, 60, 24)


def walker(left):
    luma = np.zeros((120, 320), np.uint8)
    for foot in (2, 22):
        cv2.line(luma, (left + 12, 60), (left + foot, 88), 90, 4)
    cv2.ellipse(luma, (left + 12, 46), (7, 16), 0, 0, 360, 170, cv2.FILLED)
    return luma, Box(left, 30, 24, 60)


def classified(figure, step=4, blob=None, foreground=True, frames=50, classifier=None, id=1):
    classifier, tracks = classifier or KindClassifier(), []
    for n in range(frames):
        luma, box = figure(10 + step * n)
        frame = frame_from_image(luma, n / 10, n)
        classifier.see(frame, luma[None], [Blob(box, **blob)] if blob else [])
        mask = cv2.compare(luma, 0, cv2.CMP_GT) if foreground else None
        result = Result(number=n, time=n / 10, size=(320, 120), tracks=(Track(id=id, box=box),), mask=mask)
        tracks += classifier.process(result).tracks
    return tracks


@pytest.mark.parametrize(
    ("figure", "step", "said"),
    [
        (walker, 4, ["person"]),
        (walker, 0, ["person"]),
        (car, 4, [None, "vehicle"]),
        (car, 0, [None, "other"]),
    ],
)
def test_shape_and_motion_give_the_kind(figure, step, said):
    tracks = classified(figure, step)
    assert list(dict.fromkeys(track.kind for track in tracks)) == said
    assert tracks[-1].kind_probability > 0.75


def test_a_car_among_many_people_is_still_a_car():
    classifier = KindClassifier()
    for id in range(2, 12):
        classified(walker, classifier=classifier, id=id)
    assert classified(car, classifier=classifier)[-1].kind == "vehicle"


@pytest.mark.parametrize("foreground", [True, False])
def test_a_detectors_word_outweighs_the_shape(foreground):
    last = classified(walker, blob={"confidence": 0.7, "label": "dog"}, foreground=foreground)[-1]
    assert (last.kind, last.label) == ("other", "dog")


def test_boxes_without_a_class_or_a_foreground_give_no_estimate():
    assert classified(car, blob={"confidence": 0.9}, foreground=False)[-1].kind_probability is None


@pytest.mark.parametrize(
    "box", [Box(-50, -50, 20, 20), Box(400, 10, 30, 30), Box(20, 45, 1, 1), Box(200, 80, 30, 30)]
)
def test_a_box_that_holds_nothing_has_no_cues(box):
    luma, _ = car(10)
    assert cues_of(box, (0, 0), (320, 120), luma, cv2.compare(luma, 0, cv2.CMP_GT)) is None


def test_the_demos_walkers_are_people():
    results = vidtrack.Pipeline().run(vidtrack.open_video(PROJECT / "videos/demo.mp4", duration=5), False)
    said = Counter((track.kind, track.activity) for result in results for track in result.tracks)
    assert said["person", "walking"] > 0.7 * said.total()


@pytest.mark.parametrize(("scene", "kind"), [("sbi-highway2", "vehicle"), ("caviar-walkbyshop", "person")])
def test_real_objects_get_their_kinds(data, scene, kind):
    right, mistaken, _ = kinds.shares(kinds.Recording(f"tracking/{scene}").said(shipped()), kind)
    assert right > 0.85 and mistaken < 0.03
