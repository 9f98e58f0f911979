import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vidtrack.reasoning.zones.reasoner import ZoneReasoner
from vidtrack.records import Box, Result, State, Track
from vidtrack.scene import Scene
from vidtrack.settings.zones import ZoneSettings

DOOR = {"name": "door", "from": [100, 200], "to": [300, 200]}
TILL = {"name": "till", "polygon": [[100, 100], [300, 100], [300, 300], [100, 300]]}


def standing(x, y, id=1, height=80, **fields):
    return Track(id=id, box=Box(x - height / 6, y - height, height / 3, height), **fields)


def walk(*corners, steps=10, **fields):
    """A frame for each step along the corners."""
    return [
        [standing(x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps, **fields)]
        for (x0, y0), (x1, y1) in zip(corners, (*corners[1:], corners[-1]), strict=True)
        for step in range(steps)
    ]


def run(frames, units="pixels", **scene):
    reasoner = ZoneReasoner(ZoneSettings(), Scene.model_validate({"units": units, **scene}))
    return [
        reasoner.process(Result(number=n + 1, time=n / 10, size=(400, 400), tracks=tuple(tracks)))
        for n, tracks in enumerate(frames)
    ]


def events(frames, **scene):
    return [event for result in run(frames, **scene) for event in result.events]


def directions(frames, **scene):
    return [event.details["direction"] for event in events(frames, **({"lines": [DOOR]} | scene))]


WOBBLE = [(200, 195), (200, 205)] * 5


@pytest.mark.parametrize(
    ("corners", "expected"),
    [
        pytest.param([(200, 100), (200, 300)], ["in"], id="down"),
        pytest.param([(200, 300), (200, 100)], ["out"], id="up"),
        pytest.param([(200, 100), (200, 300), (200, 100)], ["in", "out"], id="there and back"),
        pytest.param(WOBBLE, [], id="wobble"),
        pytest.param([(200, 100), *WOBBLE, (200, 100)], [], id="wobble and turn back"),
        pytest.param([(200, 100), *WOBBLE, (200, 300)], ["in"], id="wobble and go on"),
        pytest.param([(310, 100), (310, 300)], [], id="beyond the end"),
        pytest.param([(200, 150), (350, 150), (350, 250), (200, 250)], [], id="round the end"),
        pytest.param([(200, 100), (290, 203), (320, 203), (320, 100)], [], id="back round the end"),
        pytest.param([(350, 100), (350, 300), (200, 300), (200, 100)], ["out"], id="round, then through"),
    ],
)
def test_crossings(corners, expected):
    assert directions(walk(*corners)) == expected


def test_one_stride_may_clear_the_whole_line():
    assert directions(walk((200, 100), (200, 300), steps=1)) == ["in"]


@given(st.lists(st.tuples(st.floats(101, 299), st.floats(150, 250)), max_size=12))
def test_directions_alternate_whatever_the_path_between_the_ends(corners):
    found = directions(walk((200, 100), *corners, (200, 300), steps=3))
    assert found == ["in", "out"] * (len(found) // 2) + ["in"]


def test_a_guessed_place_counts_only_when_the_object_is_seen_again():
    hidden = walk((200, 150), (200, 300), state=State.OCCLUDED)
    assert directions(walk((200, 150)) + hidden + walk((200, 150))) == []
    assert directions(walk((200, 150)) + hidden + walk((200, 300))) == ["in"]


def test_a_box_that_loses_its_legs_for_a_moment_crosses_nothing():
    whole, head = walk((200, 230)), walk((200, 175), height=25)
    assert directions(whole + head[:4] + whole + head[:4]) == []
    assert directions(whole + head * 3) == ["out"]


@pytest.mark.parametrize("flip", [1, -1])
def test_in_is_the_same_way_in_the_picture_for_either_hand_of_floor_axes(flip):
    pixels = [[0, 0], [400, 0], [400, 400], [0, 400]]
    floor = {"pixels": pixels, "metres": [[x / 100, flip * y / 100] for x, y in pixels]}
    frames = [[Track(id=1, position=(2, flip * y / 10))] for y in range(10, 30)]
    line = {"name": "door", "from": [1, flip * 2], "to": [3, flip * 2]}
    assert directions(frames, units="metres", floor=floor, lines=[line]) == ["in"]


def test_fractions_of_the_picture_and_running_totals():
    line = {"name": "door", "from": [0.25, 0.5], "to": [0.75, 0.5]}
    results = run(walk((200, 100), (200, 300), (200, 100), (200, 300)), units="fraction", lines=[line])
    assert results[-1].notes == ("door: 2 in, 1 out",)


def test_a_visit_has_an_entry_one_loitering_and_a_dwell_time():
    frames = walk((0, 200), (200, 200), (200, 200), (200, 200), (400, 200))
    enter, loiter, leave = events(frames, zones=[TILL | {"loiter_after": 2}])
    assert (enter.type, enter.details) == ("enter", {"zone": "till", "occupancy": 1})
    assert (loiter.type, loiter.time) == ("loiter", 2.5)
    assert (leave.type, leave.details) == ("leave", {"zone": "till", "occupancy": 0, "dwell": 3.0})


def test_walking_along_the_edge_enters_once():
    frames = [[standing(110 + n, 100 + 6 * math.sin(n / 3))] for n in range(150)]
    assert [event.type for event in events(frames, zones=[TILL])] == ["enter"]


def test_one_stray_frame_neither_enters_nor_leaves():
    outside, inside = walk((50, 200)), walk((200, 200))
    assert events(outside + inside[:1] + outside, zones=[TILL]) == []
    assert [event.type for event in events(inside + outside[:1] + inside, zones=[TILL])] == ["enter"]


def test_occupancy_falls_when_a_track_exits_or_vanishes():
    both = [[standing(150, 200), standing(250, 200, id=2)]] * 5
    frames = [*both, [standing(150, 200, state=State.EXIT)], *[[]] * 400]
    found = [(event.type, *event.ids, event.details["occupancy"]) for event in events(frames, zones=[TILL])]
    assert found == [("enter", 1, 1), ("enter", 2, 2), ("leave", 1, 1), ("leave", 2, 0)]


@pytest.mark.parametrize("flag", ["ignore", "private"])
def test_an_ignored_or_private_zone_reports_nothing(flag):
    assert events(walk((200, 200)), zones=[TILL | {flag: True}]) == []


def beside(frames, *others):
    return [[*tracks, *others] for tracks in frames]


BAG = standing(200, 200, id=2, height=25)
ARRIVAL = walk((0, 200), (200, 200))


def test_a_bag_is_reported_once_after_its_owner_has_gone():
    [event] = [
        event
        for event in events(ARRIVAL + beside(walk((200, 200), (390, 200)) + [[]] * 400, BAG), zones=[TILL])
        if event.type == "left_behind"
    ]
    assert (event.ids, event.details) == ((2,), {"owner": 1, "zone": "till"})
    assert 12 < event.time < 13


def test_passers_by_do_not_keep_a_bag_attended():
    crowd = [frame for id in range(3, 9) for frame in walk((0, 210), (390, 210), steps=20, id=id)]
    assert [event.type for event in events(ARRIVAL + beside(crowd, BAG))] == ["left_behind"]


@pytest.mark.parametrize(
    "frames",
    [
        pytest.param(ARRIVAL + beside(walk((230, 200), steps=400), BAG), id="the owner stays"),
        pytest.param([[BAG]] * 400, id="nobody brought it"),
        pytest.param(ARRIVAL + [[standing(200, 200, id=2)]] * 400, id="a companion stands still"),
        pytest.param(ARRIVAL + walk((200, 200), (390, 200), steps=300, id=2, height=25), id="a dog strolls"),
    ],
)
def test_nothing_is_left_behind_when(frames):
    assert events(frames) == []
