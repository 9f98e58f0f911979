import gc
import sys
from dataclasses import replace

import pytest

from benchmarks import office
from tests.identities.scenes import (
    BACK,
    DOOR,
    HALL,
    PRINTER,
    RATE,
    identified,
    links,
    persons,
    recording,
    walk,
)
from vidtrack.errors import InputError
from vidtrack.reasoning.identities.reasoner import IdentityReasoner
from vidtrack.records import Event, State
from vidtrack.scene import Scene
from vidtrack.settings.identities import IdentitySettings

HALLWAY = 4 + 2j


def two_go_in(first_colour=None, second_colour=None):
    return walk(1, 0, DOOR, BACK, colour=first_colour), walk(2, 2, DOOR, BACK, colour=second_colour)


@pytest.mark.parametrize("away", [3, 30, 600])
def test_who_comes_out_of_the_back_room_is_who_went_in(away):
    results = identified(recording(walk(7, 0, DOOR, BACK), walk(9, 6 + away, BACK, DOOR)))
    assert {track.id for result in results for track in result.tracks} == {1}
    assert {event.ids for result in results for event in result.events} == {(1,)}
    link = links(results)[9].details
    assert link["returning"]
    assert 0.5 < link["probability"] <= 1


def test_who_comes_in_by_the_door_is_not_the_one_in_the_back_room():
    walks = walk(1, 0, DOOR, BACK), walk(2, 9, DOOR, PRINTER, DOOR), walk(3, 25, BACK, DOOR)
    assert persons(identified(recording(*walks))) == {1: 1, 2: 2, 3: 1}


def test_the_panel_lists_who_is_in_the_back_room():
    walks = *two_go_in(0, 1), walk(3, 15, BACK, DOOR, colour=0)
    results = identified(recording(*walks), people=[{"name": "Bo", "track": 2}])
    listed = [results[seconds * RATE].notes[0] for seconds in (3, 12, 20)]
    assert ["".join(word for word in note.split() if "%" not in word) for note in listed] == [
        "back:noone",
        "back:#1Bo",
        "back:Bo",
    ]


@pytest.mark.parametrize("scene", [HALL, Scene()], ids=["floor plan", "no scene"])
@pytest.mark.parametrize(("colour", "person"), [(0, 1), (1, 2), (5, 3)])
def test_colour_tells_who_is_back(scene, colour, person):
    results = identified(recording(*two_go_in(0, 1), walk(3, 15, BACK, DOOR, colour=colour)), scene)
    assert persons(results)[3] == person


@pytest.mark.parametrize("sent", [1, 2])
def test_a_goal_tells_apart_two_who_look_alike(sent):
    walks = (
        *two_go_in(),
        walk(3, 15, BACK, HALLWAY, PRINTER),
        walk(4, 18, BACK, HALLWAY, 3 + 1j, 7 + 1j, 3 + 3j),
    )
    results = recording(*walks)
    goal = {"zone": "printer", "time": 12}
    from_settings = identified(results, people=[{"name": "Ann", "track": sent, "goals": [goal]}])

    reasoner, from_calls = IdentityReasoner(IdentitySettings(), HALL), []
    for result in results:
        if result.time == 12:
            assert set(reasoner.hidden()["back"]) == {1, 2}
            reasoner.name(sent, "Ann")
            reasoner.head_for("Ann", "printer")
        from_calls.append(reasoner.process(result))

    for each in (from_settings, from_calls):
        assert persons(each) == {1: 1, 2: 2, 3: sent, 4: 3 - sent}
        assert links(each)[3].details["name"] == "Ann"


def test_an_unknown_person_or_zone_is_refused():
    with pytest.raises(InputError, match=r"unknown zone .printr.*printer"):
        IdentityReasoner(
            IdentitySettings(people=[{"name": "A", "track": 1, "goals": [{"zone": "printr"}]}]), HALL
        )
    with pytest.raises(InputError, match="no person 4"):
        IdentityReasoner(IdentitySettings(), HALL).head_for(4, "printer")


def test_a_spurious_track_takes_no_one_out_of_the_back_room():
    phantom = walk(3, 12, 0.2 + 0.5j, 1.5 + 0.5j, 0.2 + 1j)
    walks = walk(1, 0, DOOR, BACK), walk(2, 8, DOOR, PRINTER, DOOR), phantom, walk(4, 13, BACK, DOOR)
    results = identified(recording(*walks), population=2)
    assert persons(results) == {1: 1, 2: 2, 3: 3, 4: 1}
    assert links(results)[3].details["spurious"]


def test_a_weak_track_is_shown_but_is_no_evidence():
    weak = {index: replace(track, confidence=0.2) for index, track in walk(2, 9, BACK, DOOR).items()}
    results = identified(recording(walk(1, 0, DOOR, BACK), weak, walk(3, 20, BACK, DOOR)))
    assert persons(results) == {1: 1, 2: 2, 3: 1}


def test_a_track_handed_over_at_the_wall_is_cut():
    """The tracker sees one who turns round, where in truth the second went in and the first came out."""
    going = walk(2, 8, DOOR, BACK, colour=1)
    coming = walk(2, max(going) / RATE, BACK, DOOR, colour=0)
    one_track = going | coming | {max(going): replace(going[max(going)], state=State.NORMAL)}
    results = identified(recording(walk(1, 0, DOOR, BACK, colour=0), one_track))
    assert [results[seconds * RATE].tracks[0].id for seconds in (10, 17)] == [2, 1]
    assert [e.ids for result in results for e in result.events if e.type == "exit"] == [(1,), (2,), (1,)]


def test_parents_and_events_speak_of_persons():
    results = recording(walk(40, 0, DOOR, BACK), walk(50, 1, DOOR + 1j, BACK))
    front, behind = results[10].tracks
    hiding = Event(2.0, 11, "occlusion", (40, 50))
    results[10] = replace(
        results[10], tracks=(front, replace(behind, state=State.OCCLUDED, parent=40)), events=(hiding,)
    )
    result = identified(results)[10]
    assert [(track.id, track.parent) for track in result.tracks] == [(1, None), (2, 1)]
    assert [event.ids for event in result.events] == [(1, 2)]


def test_a_pause_of_days_in_the_input_forgets_everyone():
    results = recording(walk(1, 0, DOOR, BACK), after=0)
    later = [replace(result, time=result.time + 1e6) for result in recording(walk(2, 0, BACK, DOOR))]
    assert persons(identified(results + later)) == {1: 1, 2: 2}


def test_in_a_crowd_no_id_is_shown_twice_and_each_visit_ends_once():
    results = list(office.busy_hour(8, 90, seed=1))
    present = set()
    for given, result in zip(results, identified(results, office.SCENE), strict=True):
        ids = [track.id for track in result.tracks]
        assert len(ids) == len(set(ids))
        seen = [{t.position for t in r.tracks if t.state in ("new", "normal")} for r in (given, result)]
        assert seen[0] == seen[1]
        leaving = {track.id for track in result.tracks if track.state is State.EXIT}
        assert leaving <= present <= set(ids)
        present = set(ids) - leaving


def test_runs_are_repeatable():
    results = list(office.busy_hour(6, 40, seed=2))
    assert identified(results, office.SCENE, particles=5) == identified(results, office.SCENE, particles=5)


def test_memory_is_bounded():
    reasoner = IdentityReasoner(IdentitySettings(remember_people=3), HALL)
    blocks = []
    for visit in range(700):
        for result in recording(walk(visit, 0, DOOR, DOOR + 1, colour=visit % 8), after=0):
            reasoner.process(replace(result, time=result.time + 1.6 * visit))
        if visit in (299, 699):  # caches have filled by the first
            gc.collect()
            blocks.append(sys.getallocatedblocks())
    assert blocks[1] - blocks[0] < 300  # under one a visit


@pytest.mark.parametrize(("ours", "away", "person"), [(False, 0.4, 1), (True, 0.4, 2), (True, 2, 1)])
def test_a_prompt_return_that_our_tracker_refused_is_someone_else(ours, away, person):
    walks = walk(1, 0, 0j, 5 + 0j), walk(2, 4 + away, 5 + 1.25 * away + 0j, 12 + 0j)
    results = [
        replace(result, tracks=tuple(replace(track, serial=track.id * ours) for track in result.tracks))
        for result in recording(*walks)
    ]
    assert persons(identified(results, Scene()))[2] == person
