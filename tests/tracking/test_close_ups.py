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
@pytest.mark.parametrize(
    ("second", "ids"),
    [
        pytest.param((3.5, UP, RED), 1, id="the same colours come back"),
        pytest.param((3.5, UP, BLUE), 2, id="other colours come"),
        pytest.param((3.5, DOWN, RED), 2, id="the same colours follow from the far side"),
        pytest.param((5.05, UP, RED), 2, id="the same colours come too late"),
    ],
)
def test_who_steps_out_and_back_keeps_their_id(follow, second, ids):
    story = follow(doorway((1, DOWN, RED), second))
    assert sorted(news(story)) == [(kind, id) for kind in ("exit", "new") for id in range(1, ids + 1)]
    assert all(story.states(id).index("exit") == len(story.states(id)) - 1 for id in story.tracks)
    assert not story.at(2.5).tracks


def test_hindsight_shows_the_return_from_its_first_frame_and_nothing_of_the_absence():
    story = replay(doorway((1, DOWN, RED), (3.5, UP, RED)))
    assert story.states(1) == ["new", "normal", "reappear", "normal", "exit"]
    shown = [
        [result.time for result in run] for on, run in groupby(story.results, lambda r: bool(r.tracks)) if on
    ]
    np.testing.assert_allclose([(run[0], run[-1]) for run in shown[:2]], [(1.05, 1.7), (3.55, 4.2)], atol=0.1)


def test_the_box_holds_the_hand_that_lies_apart():
    (track,) = replay(doorway((1, DOWN, RED))).at(1.4).tracks
    assert track.box.left < 40
    assert track.box.left + track.box.width > WIDTH - 25


def test_waiting_for_them_can_be_switched_off():
    settings = vidtrack.Settings(tracking={"absent_seconds": 0})
    story = watch(doorway((1, DOWN, RED), (3.5, UP, RED)), settings=settings)
    assert news(story) == [("new", 1), ("exit", 1), ("new", 2), ("exit", 2)]
    assert story.events[1].time < 2
