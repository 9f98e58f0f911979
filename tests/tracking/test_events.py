from collections import Counter

import pytest

from tests.tracking.stage import BLUE, GREEN, RED, Actor, film, texture, walker, watch

NEAR = walker(RED, (1, -12), (7, 332), 160)
FAR = walker(BLUE, (1.5, 332), (7.5, -12), 150)
FARTHEST = walker(GREEN, (0.2, 48), (9, 298), 146)
PAIR = [
    Actor(RED, {1: (-10, 160), 3.5: (140, 160), 5.5: (260, 160), 6.5: (335, 160)}),
    Actor(BLUE, {1: (-22, 160), 3.5: (128, 160), 4: (128, 160), 6.5: (-15, 160)}),
]


def in_front(rows, columns):
    """Part of the scene that stands before the actors."""

    def effect(image, time):
        image[rows, columns] = texture(1)[rows, columns]

    return effect


POLE = in_front(slice(None), slice(157, 162))
PILLAR = in_front(slice(None), slice(140, 180))
RAIL = in_front(slice(126, 138), slice(80, 240))
CAR = walker(BLUE, (1, -40), (7, 360), 150, size=(80, 44), figure=False)


@pytest.mark.parametrize(
    ("actors", "effect", "expected"),
    [
        pytest.param([], None, "", id="nothing"),
        pytest.param([NEAR], None, "new exit", id="one comes and goes"),
        pytest.param([NEAR, walker(BLUE, (2, 332), (8, -12), 70)], None, "new new exit exit", id="two apart"),
        pytest.param([NEAR, FAR], None, "new new occlusion split exit exit", id="two cross"),
        pytest.param(PAIR, None, "new new split exit exit", id="a pair enters as one"),
        pytest.param([CAR], POLE, "new exit", id="a pole cuts a car in two"),
        pytest.param([NEAR], RAIL, "new exit", id="a rail cuts a walker in two"),
        pytest.param([NEAR], PILLAR, "new exit", id="a pillar hides a walker"),
    ],
)
def test_events(actors, effect, expected):
    story = watch(film(actors, 9, effect))
    assert [event.type for event in story.events] == expected.split()


@pytest.mark.parametrize(
    ("actors", "effect", "actor", "expected"),
    [
        pytest.param([NEAR], None, NEAR, "new normal exit", id="alone"),
        pytest.param([NEAR, FAR], None, NEAR, "new normal overlaper normal exit", id="in front"),
        pytest.param([NEAR, FAR], None, FAR, "new normal occluded reappear normal exit", id="behind"),
        pytest.param([NEAR], PILLAR, NEAR, "new normal occluded reappear normal exit", id="behind the scene"),
    ],
)
def test_states(actors, effect, actor, expected):
    story = watch(film(actors, 9, effect))
    assert story.states(story.on(actor, 3).id) == expected.split()


@pytest.mark.parametrize("fps", [5, 10, 30])
def test_a_hidden_object_is_its_overlapers_child_and_keeps_its_place_and_id(fps):
    story = watch(film([NEAR, FAR], 7, fps=fps))
    near, far = story.on(NEAR, 3).id, story.on(FAR, 3).id
    assert [track.parent for track in story.at(4.2).tracks if track.id == far] == [near]
    assert story.on(FAR, 4.4).id == far
    assert (story.on(NEAR, 6).id, story.on(FAR, 6).id) == (near, far)
    assert next(event.ids for event in story.events if event.type == "occlusion") == (near, far)


def test_three_in_one_blob_come_out_as_themselves():
    actors = [NEAR, FAR, FARTHEST]
    story = watch(film(actors, 9))
    assert Counter(str(track.state) for track in story.at(4.2).tracks) == {"overlaper": 1, "occluded": 2}
    assert len({story.on(actor, 6.6).id for actor in actors}) == len(story.tracks) == 3
    assert story.on(FAR, 3).id == story.on(FAR, 6.4).id
    assert story.on(NEAR, 1.8).id == story.on(NEAR, 6.4).id


def test_two_who_meet_and_turn_back_are_told_apart_by_colour():
    left = Actor(RED, {1: (-12, 160), 4: (160, 160), 4.5: (160, 160), 7: (20, 160)})
    right = Actor(BLUE, {1: (332, 157), 4: (162, 157), 4.5: (162, 157), 7: (300, 157)})
    story = watch(film([left, right], 7))
    for actor in left, right:
        assert story.on(actor, 2.5).id == story.on(actor, 6.5).id


def test_ids_are_never_used_again():
    story = watch(film([walker(RED, (start, -12), (start + 3, 332), 160) for start in (1, 5, 9)], 13))
    assert [event.ids for event in story.events if event.type == "new"] == [(1,), (2,), (3,)]
