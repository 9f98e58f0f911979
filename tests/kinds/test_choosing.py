"""Zones, lines, relations and the floor choose among kinds; zones and lines may be one-way."""

import pytest

from tests.zones.test_zones import DOOR, TILL, events, standing, walk
from vidtrack import Box, InputError, Result, Scene, Settings, Track, load_scene
from vidtrack.monitor.scene_editing import read_drawing, save_drawing
from vidtrack.reasoning.chain import Reasoning

DOWN = (200, 50), (200, 390)


def types(frames, **scene):
    return [event.type for event in events(frames, **scene)]


@pytest.mark.parametrize(
    ("fields", "counted"),
    [({"kind": "person"}, True), ({}, True), ({"kind": "car"}, False), ({"kind_probability": 0.5}, False)],
)
def test_a_place_counts_only_its_kinds(fields, counted):
    found = types(
        walk(*DOWN, steps=30, **fields),
        lines=[DOOR | {"kinds": ["person"]}],
        zones=[TILL | {"kinds": "Person"}],
    )
    assert found == ["enter", "cross", "leave"] * counted


@pytest.mark.parametrize(("kind", "expected"), [("person", ["cross"]), ("vehicle", [])])
def test_a_crossing_waits_until_the_kind_is_known(kind, expected):
    frames = [*walk(*DOWN, kind_probability=0.5), [standing(200, 390, kind=kind)]]
    assert types(frames, lines=[DOOR | {"kinds": ["person"]}]) == expected


def test_crossing_a_one_way_line_backwards_is_reported():
    found = events(walk(*DOWN, DOWN[0]), lines=[DOOR | {"one_way": "in"}])
    assert [(event.type, event.details["direction"]) for event in found] == [
        ("cross", "in"),
        ("cross", "out"),
        ("wrong_way", "out"),
    ]


@pytest.mark.parametrize(
    ("corners", "wrong"),
    [
        (DOWN, 0),
        (DOWN[::-1], 1),
        ([(50, 200), (350, 190)], 0),  # across it
        ([(200, 50), (200, 250), (200, 210), (200, 390)], 0),  # a step back
        ([(200, 50), (200, 290), (200, 50)], 1),  # turns round
    ],
)
def test_going_against_a_one_way_zone_is_reported_once(corners, wrong):
    assert types(walk(*corners, steps=30), zones=[TILL | {"one_way": [0, 1]}]).count("wrong_way") == wrong


@pytest.mark.parametrize("key", ['kinds = ["people"]', "kinds = []", 'one_way = "left"'])
def test_a_wrong_choice_is_refused_by_its_line(tmp_path, key):
    (tmp_path / "s.toml").write_text(f'[[lines]]\nname = "a"\nfrom = [0, 0]\nto = [1, 1]\n{key}\n')
    with pytest.raises(InputError, match="5"):
        load_scene(tmp_path / "s.toml")


def test_the_editor_keeps_the_choices(tmp_path):
    path = tmp_path / "s.toml"
    path.write_text('[[lines]]\nname = "a"\nfrom = [0, 0]\nto = [1, 1]\nkinds = ["person"]\none_way = "in"\n')
    before = load_scene(path)
    assert save_drawing(path, (64, 48), read_drawing(path, (64, 48))) == before


def side_by_side(kind_at):
    reasoning = Reasoning(Settings(relations={"enabled": True}), Scene())
    for n in range(100):
        tracks = tuple(Track(id=id, position=(n / 8, 0.7 * id), kind=kind_at(n)) for id in (1, 2))
        result = reasoning.process(Result(number=n, time=n / 10, tracks=tracks))
        assert [(track.id, track.state) for track in result.tracks] == [(1, "normal"), (2, "normal")]
    return [relation.relation for relation in result.relations]


def test_vehicles_have_no_pedestrian_relations():
    assert side_by_side(lambda n: "person") == ["together"]
    assert side_by_side(lambda n: "vehicle") == []
    assert side_by_side(lambda n: "vehicle" if n > 80 else None) == []


def test_the_floor_takes_its_scale_from_people_however_many_vehicles_pass():
    reasoning = Reasoning(Settings(), Scene())
    for n in range(200):
        people = [Track(id=id, box=Box(50 + 2 * n, 100 + id, 15, 40), kind="person") for id in range(4)]
        buses = [Track(id=id, box=Box(50 + 2 * n, 50 + id, 150, 80), kind="vehicle") for id in range(4, 16)]
        result = reasoning.process(Result(number=n, time=n / 10, size=(640, 480), tracks=(*people, *buses)))
    assert result.tracks[-1].speed == pytest.approx(20 / 40 * 1.7, rel=0.1)
