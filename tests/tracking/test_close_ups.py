"""A camera just above a doorway: whoever passes fills the picture for a fraction of a second."""

from itertools import groupby

import cv2
import numpy as np
import pytest

import vidtrack
from tests.tracking.stage import BLUE, DARK, HEIGHT, RED, WIDTH, film, replay, texture, watch

CROSSING_SECONDS = 0.8
DOWN, UP = 1, -1


def doorway(*crossings):
    """Each crossing is a start time, a direction and a colour. A shoe and a hand lie apart from the body."""

    def effect(image, time):
        image[:] = texture(1, 60, 200)
        for start, way, colour in crossings:
            y = round(HEIGHT / 2 + way * 520 * ((time - start) / CROSSING_SECONDS - 0.5))
            cv2.ellipse(image, (WIDTH // 2 - 20, y), (115, 80), 0, 0, 360, colour, -1)
            cv2.ellipse(image, (WIDTH // 2, y + way * 112), (16, 24), 0, 0, 360, DARK, -1)
            cv2.ellipse(image, (WIDTH - 30, y), (16, 22), 0, 0, 360, colour, -1)

    return film([], 9, effect, fps=30)


def news(story):
    return [(event.type, *event.ids) for event in story.events]


@pytest.mark.parametrize("follow", [watch, replay])
@pytest.mark.parametrize("second", [(3.5, UP, RED), (3.5, UP, BLUE), (3.5, DOWN, RED)], ids=str)
def test_each_crossing_is_one_track(follow, second):
    story = follow(doorway((1, DOWN, RED), second))
    assert news(story) == [("new", 1), ("exit", 1), ("new", 2), ("exit", 2)]
    assert not story.at(2.5).tracks


def test_a_recording_shows_each_crossing_from_its_first_frame_to_its_last():
    story = replay(doorway((1, DOWN, RED), (3.5, UP, RED)))
    shown = [
        [result.time for result in run] for on, run in groupby(story.results, lambda r: bool(r.tracks)) if on
    ]
    np.testing.assert_allclose([(run[0], run[-1]) for run in shown], [(1.05, 1.7), (3.55, 4.2)], atol=0.1)


def test_the_box_holds_the_hand_that_lies_apart():
    (track,) = replay(doorway((1, DOWN, RED))).at(1.4).tracks
    assert track.box.left < 40
    assert track.box.left + track.box.width > WIDTH - 25


def test_the_setting_that_waited_for_a_return_is_accepted_with_a_warning(caplog):
    vidtrack.Settings().changed(tracking={"causal": True})
    assert not caplog.text
    vidtrack.Settings(tracking={"absent_seconds": 0}).changed(tracking={"causal": True})
    assert caplog.text.count("absent_seconds has no effect") == 1
