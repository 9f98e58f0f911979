import numpy as np
import pytest

from tests.output.test_overlay import GROUND, drawn, painted, result_of
from vidtrack import Box, Event, Relation, State, Track
from vidtrack.output.drawing.wording import company, headcount, labels

WALKER = {"kind": "person", "activity": "walking"}


@pytest.mark.parametrize(
    ("fields", "relation", "expected"),
    [
        (WALKER, Relation("together", 3, 5, 0.9), "person 3 walking, with 5"),
        (WALKER, Relation("follow", 5, 3, 0.9), "person 3 walking, following 5"),
        (WALKER | {"state": State.OVERLAPER}, None, "person 3 walking"),
        (WALKER | {"state": State.OCCLUDED}, None, "person 3 occluded"),
        ({"kind": "vehicle", "label": "truck", "activity": "stopped"}, None, "truck 3 stopped"),
        ({}, None, "3"),
    ],
)
def test_labels_read_as_a_person_would_say_them(fields, relation, expected):
    texts = labels(Track(id=3, **fields), company([relation] if relation else []).get(3))
    assert (texts[0], texts[-1]) == (expected, "3")


def test_every_state_shows_on_request():
    assert labels(Track(id=3, **WALKER), None, every_state=True)[0] == "person 3 walking (normal)"


def test_the_headcount_names_kinds():
    tracks = [Track(id=n, kind=kind) for n, kind in enumerate(["person", "car", "person"])]
    assert headcount(tracks) == ["2 people, 1 vehicle", "3 objects"]


def test_in_a_crowd_everyone_has_a_label_and_the_scene_still_shows():
    crowd = [Track(id=n + 1, box=Box(100 + 18 * n, 100 + n % 3 * 6, 14, 50), **WALKER) for n in range(12)]
    image = drawn(result_of(*crowd, size=(384, 288)), panel=False, trails=False)
    outline = 2 * (14 + 50)
    assert all(painted(image, track.id).sum() > outline + 60 for track in crowd)
    assert (image != GROUND).any(axis=2).mean() < 0.08


@pytest.mark.parametrize("size", [(320, 240), (384, 288), (640, 480), (1920, 1080)])
def test_the_panel_covers_under_a_tenth_of_the_picture(size):
    crowd = [Track(id=n, position=(n, n), **WALKER) for n in range(40)]
    events = (Event(0, 1, "split", (1, 2)),) * 3
    image = drawn(result_of(*crowd, size=size, notes=("door: 1 in, 2 out",) * 5, events=events))
    assert 0.01 < np.any(image != GROUND, axis=2).mean() < 0.1
