from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vidtrack import Box, Event, Relation, Result, Routine, Scene, State, Track, frame_from_image
from vidtrack.output.drawing.overlay import Overlay
from vidtrack.output.drawing.palette import colour_of
from vidtrack.output.drawing.privacy import with_private_blanked
from vidtrack.settings.output import OutputSettings

GROUND = 100
A, B = Track(id=1, box=Box(300, 200, 40, 100)), Track(id=2, box=Box(500, 200, 40, 100))
SQUARE = [(0.5, 0.5), (0.9, 0.5), (0.9, 0.9), (0.5, 0.9)]


def result_of(*tracks, time=0.0, size=(640, 480), image=None, **contents):
    image = np.full((size[1], size[0], 3), GROUND, np.uint8) if image is None else image
    frame = frame_from_image(image, time, 1)
    return Result(number=1, time=time, size=size, tracks=tracks, frame=frame, **contents)


def drawn(result, scene=None, size=None, **settings):
    return Overlay(OutputSettings(**settings), scene).draw(result, size)


def painted(image, identity):
    return (image == colour_of(identity)).all(axis=-1)


def test_each_box_has_its_own_colour_and_the_frame_is_left_alone():
    result = result_of(A, B)
    image = drawn(result)
    assert painted(image, 1)[200:300, 300].all() and painted(image, 2)[200:300, 539].all()
    assert (result.frame.picture.bgr() == GROUND).all()


def test_a_hidden_object_is_dashed_and_one_that_left_is_not_drawn():
    image = drawn(result_of(replace(A, state=State.OCCLUDED), replace(B, state=State.EXIT)))
    assert 0.3 < painted(image, 1)[200:300, 300].mean() < 0.8
    assert (image[:, 450:] == GROUND).all()


def test_marks_follow_the_picture_to_another_size():
    assert painted(drawn(result_of(A), size=(1280, 960)), 1)[400:600, 600].all()


def test_labels_keep_clear_of_each_other_and_of_the_edge():
    alone = painted(drawn(result_of(B), panel=False), 2).sum()
    crowded = drawn(result_of(A, replace(B, box=A.box._replace(left=305))), panel=False)
    cornered = drawn(result_of(replace(B, box=Box(598, 1, 40, 100))), panel=False)
    assert painted(crowded, 2).sum() > 0.9 * alone
    assert painted(cornered, 2).sum() > 0.75 * alone


def test_a_trail_shows_the_last_seconds_only():
    overlay = Overlay(OutputSettings(trail_seconds=2))
    for step in range(60):
        result = result_of(replace(A, box=A.box._replace(left=10 * step)), time=step / 10)
        overlay.observe(result)
    along_the_feet = (overlay.draw(result)[298:303] != GROUND).any(axis=(0, 2))
    assert along_the_feet[450:600].all() and not along_the_feet[:400].any()


@pytest.mark.parametrize(
    ("contents", "switch", "region"),
    [
        ({"relations": (Relation("together", 1, 2, 0.9),)}, "links", np.s_[298:303, 360:480]),
        ({"routines": (Routine(1, "door_to_till", 0.9, "buy", 0.8),)}, None, np.s_[305:340, 280:360]),
        ({"particles": {1: np.array([(400.0, 400.0), (-5, 1e9)])}}, "particles", np.s_[400, 400]),
        ({"notes": ("store room: 3, 5",)}, "panel", np.s_[:200, :200]),
        ({"events": (Event(0, 1, "split", (1, 2)),)}, "panel", np.s_[:200, :200]),
        ({"mask": np.full((120, 160), 255, np.uint8)}, "mask", np.s_[400:, :]),
    ],
)
def test_each_part_of_a_result_is_drawn_in_its_place_unless_switched_off(contents, switch, region):
    def differs(**settings):
        return (drawn(result_of(A, B, **contents), **settings) != drawn(result_of(A, B), **settings))[
            region
        ].any()

    assert differs(**{switch: True} if switch else {})
    assert switch is None or not differs(**{switch: False})


def test_zones_and_lines_are_drawn():
    lines = [{"name": "door", "from": (0.1, 0.8), "to": (0.4, 0.8)}]
    scene = Scene(zones=[{"name": "till", "polygon": SQUARE}], lines=lines)
    marked = (drawn(result_of(), scene) != GROUND).any(axis=2)
    assert marked[240:432, 576].all() and marked[384, 64:256].all()
    assert marked[396, 160] and not marked[372, 160], "the arrow points the way that counts as in"


@pytest.mark.parametrize("size", [None, (333, 250), (1280, 960)])
def test_nothing_of_a_private_zone_shows(size):
    scene = Scene(zones=[{"name": "window", "polygon": SQUARE, "private": True}])
    secrets = []
    for level in (0, 255):
        image, mask = np.full((480, 640, 3), GROUND, np.uint8), np.zeros((480, 640), np.uint8)
        image[240:432, 320:576] = mask[240:432, 320:576] = level
        secrets.append(result_of(image=image, mask=mask))
    assert (drawn(secrets[0], scene, size, mask=True) == drawn(secrets[1], scene, size, mask=True)).all()
    dark, light = (with_private_blanked(secret, scene).frame.picture for secret in secrets)
    assert (dark.bgr() == light.bgr()).all() and (dark.reduced((64, 48)) == light.reduced((64, 48))).all()


def test_a_crowd_does_not_grow_the_panel_over_the_picture():
    crowd = [Track(id=n, box=Box(350, 250, 10, 20)) for n in range(1, 200)]
    image = drawn(result_of(*crowd, size=(384, 288), notes=("a long note " * 9,) * 30))
    assert (image[150:, :150] == GROUND).all() and (image[:100, 160:] == GROUND).all()


places = st.floats(-1e7, 1e7) | st.floats(-50, 200)
boxes = st.builds(Box, places, places, places.map(abs), places.map(abs))


@given(
    st.lists(boxes, min_size=2, max_size=4), st.text(), st.tuples(st.integers(1, 200), st.integers(1, 200))
)
def test_any_box_and_any_text_can_be_drawn_on_any_picture(some_boxes, text, size):
    states = (State.NORMAL, State.OCCLUDED)
    result = result_of(
        *(Track(id=n, box=box, state=states[n % 2]) for n, box in enumerate(some_boxes)),
        size=size,
        notes=(text,),
        relations=(Relation(text, 0, 1, 1.0, (text, text)), Relation("with one unseen", 0, 9, 1.0)),
        events=(Event(0, 1, "enter", (1,), {"zone": text}),),
    )
    assert drawn(result).shape == (size[1], size[0], 3)


def test_the_panel_moves_off_an_object_that_stays_under_it_but_not_for_one_that_passes():
    def dark_corners(seconds):
        overlay = Overlay(OutputSettings())
        for step in range(round(seconds * 10)):
            image = overlay.draw(result_of(Track(id=1, box=Box(60, 10, 20, 50)), time=step / 10))
        return [bool(image[row, 8].max() < 60) for row in (8, -9)]

    assert dark_corners(1) == [True, False]
    assert dark_corners(4) == [False, True]


def test_only_the_likeliest_relation_of_an_object_is_drawn():
    third = Track(id=3, box=Box(500, 350, 40, 100))
    meeting, passing = Relation("meet", 1, 2, 0.9), Relation("approach", 1, 3, 0.6)
    alone, both = (drawn(result_of(A, B, third, relations=held)) for held in ((meeting,), (passing, meeting)))
    assert (alone == both).all()
