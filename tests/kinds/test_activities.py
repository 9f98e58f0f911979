from dataclasses import replace

import numpy as np
import pytest

from benchmarks import activities
from vidtrack import Box, Result, Scene, Settings, State, Track
from vidtrack.reasoning.chain import Reasoning


def reasoned(track_at, seconds, fps=25, **settings):
    reasoning = Reasoning(Settings(**settings), Scene())
    times = (np.arange(seconds * fps) / fps).tolist()
    return [
        reasoning.process(Result(number=n, time=time, size=(9000, 9000), tracks=(track_at(time),)))
        for n, time in enumerate(times)
    ]


def going(metres_a_second, height=100, **fields):
    pace = metres_a_second / 1.7 * height
    return lambda time: Track(id=1, box=Box(50 + pace * time, 50, height / 3, height), **fields)


def said(results):
    return {result.tracks[0].activity for result in results if result.time >= 1}


def events(results):
    return [event.type for result in results for event in result.events]


@pytest.mark.parametrize(("height", "fps"), [(30, 25), (400, 60), (100, 2)])
@pytest.mark.parametrize(("speed", "word"), [(0, "standing"), (1.4, "walking"), (3.5, "running")])
def test_the_activity_depends_on_neither_size_nor_frame_rate(speed, word, height, fps):
    results = reasoned(going(speed, height), 6, fps)
    assert said(results) == {word}
    assert events(results) == ["run"] * (word == "running")


@pytest.mark.parametrize("fields", [{"kind": "vehicle"}, {"kind": "Truck"}, {"kind_probability": 0.5}])
def test_only_people_walk_and_run(fields):
    assert said(reasoned(going(0, **fields), 3)) == {"stopped"}
    fast = reasoned(going(9, **fields), 3)
    assert said(fast) == {"moving"} and not events(fast)


def test_tracks_in_metres_have_activities_and_ships_do_not_run():
    def in_metres(time):
        return Track(id=1, position=(4 * time, 1))

    assert said(reasoned(in_metres, 3)) == {"running"}
    assert said(reasoned(in_metres, 3, relations={"model": "ships"})) == {"moving"}


def test_a_box_that_jumps_once_is_still_standing():
    assert said(reasoned(lambda time: Track(id=1, box=Box(50 + 90 * (time > 2), 50, 30, 100)), 5)) == {
        "standing"
    }


def test_a_pace_that_wavers_at_a_threshold_gives_one_activity():
    limit = activities.shipped().pace.running * np.hypot(30, 100)
    results = reasoned(
        lambda time: Track(id=1, box=Box(limit * (time + 0.08 * np.sin(time)), 50, 30, 100)), 20
    )
    assert len(said(results)) == 1


UPRIGHT, LYING = Box(200, 100, 35, 100), Box(170, 165, 100, 35)


@pytest.mark.parametrize(
    ("before", "after", "seconds_down", "fields", "falls"),
    [
        (UPRIGHT, LYING, 20, {}, 1),
        (UPRIGHT, LYING, 1, {}, 0),  # gets up at once
        (UPRIGHT, Box(200, 150, 45, 50), 20, {}, 0),  # sits down
        (UPRIGHT, Box(200, 100, 35, 25), 20, {}, 0),  # steps behind a counter
        (LYING, LYING, 20, {}, 0),  # was never seen upright
        (UPRIGHT, LYING, 20, {"kind": "vehicle"}, 0),  # turns, and parks
        (UPRIGHT, LYING, 20, {"state": State.OVERLAPER}, 0),
    ],
)
def test_a_fall_is_going_down_and_staying_down(before, after, seconds_down, fields, falls):
    def track_at(time):
        return (
            replace(Track(id=1, box=after), **fields)
            if 3 < time < 3 + seconds_down
            else Track(id=1, box=before)
        )

    assert events(reasoned(track_at, 15, 10)).count("fall") == falls


def test_caviars_labels_are_matched(data):
    names = ("fomdgt3", "rsfgt", "br1gt", "mws1gt")
    sequences = [activities.caviar_sequence(data / f"caviar-xml/lobby/{name}.xml.gz") for name in names]
    standing, walking, _ = activities.f1(sum(activities.confusion_of(results) for results, _ in sequences))
    assert standing > 0.8 and walking > 0.85
    falls = [activities.events_of(activities.reasoned(results), "fall") for results, _ in sequences]
    assert [[event.ids[0] for event in found] for found in falls] == [list(ids) for _, ids in sequences]
