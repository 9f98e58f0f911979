from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks import kitchen
from vidtrack.errors import InputError
from vidtrack.reasoning.routines.learn import learn_model
from vidtrack.reasoning.routines.model import model_text
from vidtrack.reasoning.routines.reasoner import RoutineReasoner
from vidtrack.records import Box, Result, State, Track
from vidtrack.scene import Floor, Scene
from vidtrack.settings.routines import RoutineSettings

SNACK = "door TV_chair stove TV_chair"


def path(way, seed=5):
    rng = np.random.default_rng(seed)
    return np.array(kitchen.walk([kitchen.walker(rng, way=way)], rng)[0].points)


def results(points, fps=5, start=0.0, number=7):
    times = np.arange(0, (len(points) - 1) * kitchen.TICK, 1 / fps)
    places = np.column_stack([np.interp(times / kitchen.TICK, range(len(points)), axis) for axis in points.T])
    return [
        Result(number=n, time=start + time, tracks=(Track(id=number, position=tuple(place)),))
        for n, (time, place) in enumerate(zip(times.tolist(), places.tolist(), strict=True), 1)
    ]


def changed(result, **fields):
    return replace(result, tracks=(replace(result.tracks[0], **fields),))


def run(model, given, scene=None, **settings):
    reasoner = RoutineReasoner(RoutineSettings(model=model, **settings), scene or Scene())
    return [reasoner.process(result) for result in given]


def announced(found, kind):
    return [e.details.get(kind, kind) for result in found for e in result.events if e.type == kind]


@pytest.mark.parametrize("name", ["exact", "jpdaf"])
@pytest.mark.parametrize("fps", [2, 5, 30])
def test_each_step_and_the_routine_are_announced_once_at_any_frame_rate(model_file, fps, name):
    found = run(model_file, results(path(SNACK), fps), filter=name)
    assert announced(found, "step") == ["door_to_TV_chair", "TV_chair_to_stove", "stove_to_TV_chair"]
    assert announced(found, "routine") == ["have_snack"]
    assert not announced(found, "unusual")
    assert {routine.id for result in found for routine in result.routines} == {7}


def test_nothing_is_announced_for_someone_who_has_not_moved(model_file):
    found = run(model_file, results(np.tile(kitchen.SPOTS["door"], (40, 1))), announce_at=0.51)
    assert not any(result.events for result in found)


def test_a_model_in_format_1_opens():
    found = run(Path(__file__).with_name("format-1.toml"), results(path("door TV_chair door")))
    assert announced(found, "step") == ["door_to_chair", "chair_to_door"]
    assert announced(found, "routine") == ["rest"]


def test_one_routine_follows_another(model_file):
    way = "door stove fridge stove cupboard stove door TV_chair stove TV_chair"
    said = announced(run(model_file, results(path(way))), "routine")
    assert (said[0], said[-1]) == ("cooking", "have_snack")


def test_running_in_circles_is_unusual_until_a_routine_resumes(model_file):
    angles = np.arange(90) * 0.35
    circles = np.column_stack([2.6 + 0.5 * np.sin(angles), 1.1 - 0.5 * np.cos(angles)])
    snack = path(SNACK)
    there = np.argmax(snack[:, 0] > 2.6)
    found = run(model_file, results(np.vstack([snack[:there], circles, snack[there:]])))
    assert announced(found, "unusual")
    assert np.mean([r.routines[0].routine == "unusual" for r in found[there + 45 : there + 90]]) > 0.8
    assert found[-1].routines[0].routine == "have_snack"


def test_a_step_that_nobody_ever_took_is_named_and_unusual(model_file):
    (last,) = run(model_file, results(path("cupboard door")))[-1].routines
    assert (last.step, last.routine) == ("cupboard_to_door", "unusual")


def test_a_pause_on_the_way_is_not_unusual(model_file):
    points = path(SNACK)
    found = run(model_file, results(np.insert(points, 12, np.tile(points[12], (50, 1)), axis=0)))
    assert not announced(found, "unusual")


def test_declared_routines_with_the_same_steps_differ_by_their_order(tmp_path):
    fridge, cupboard = ["stove_to_fridge", "fridge_to_stove"], ["stove_to_cupboard", "cupboard_to_stove"]
    declared = {
        "soup": [["door_to_stove", *fridge, *cupboard]],
        "tea": [["door_to_stove", *cupboard, *fridge]],
    }
    walks = [walk._replace(routine=None) for walk in kitchen.training_walks(each=4)]
    (tmp_path / "m.toml").write_text(model_text(learn_model(walks, kitchen.SCENE, declared).model))
    ways = {"soup": "door stove fridge stove cupboard stove", "tea": "door stove cupboard stove fridge stove"}
    for name, way in ways.items():
        assert announced(run(tmp_path / "m.toml", results(path(way))), "routine") == [name]
    (other,) = run(tmp_path / "m.toml", results(path("door TV_chair")))[-1].routines
    assert (other.step, other.routine) == ("door_to_TV_chair", None)


def test_the_estimated_place_of_a_hidden_track_is_not_evidence(model_file):
    given = results(path(SNACK))
    hidden = [changed(result, state=State.OCCLUDED, position=(0.5, 3.5)) for result in given[10:25]]
    found = run(model_file, given[:10] + hidden + given[25:])
    assert found[24].routines == found[9].routines
    assert found[-1].routines == run(model_file, given[:10] + given[25:])[-1].routines
    assert announced(found, "routine") == ["have_snack"]


@pytest.mark.parametrize("name", ["exact", "jpdaf"])
def test_people_come_and_go_hours_apart(model_file, name):
    first = results(path(SNACK))
    first[-1] = changed(first[-1], state=State.EXIT)
    second = results(path(kitchen.WAYS["have_meal"][0]), start=1e6, number=8)
    found = run(model_file, first + second, filter=name)
    assert announced(found, "routine") == ["have_snack", "have_meal"]
    assert [routine.id for routine in found[-1].routines] == [8]


def test_association_carries_a_routine_over_a_change_of_id(model_file):
    given = results(path("door TV_chair stove fridge"))
    given[-25:] = [changed(result, id=8) for result in given[-25:]]
    last = {name: run(model_file, given, filter=name)[-1].routines[0] for name in ("exact", "jpdaf")}
    assert (last["jpdaf"].id, last["jpdaf"].routine) == (8, "have_snack")
    assert last["exact"].chances["have_snack"] < 0.6 < last["jpdaf"].chances["have_snack"]


def test_boxes_are_placed_by_the_models_own_floor(learned, model_file, tmp_path):
    given = results(path(SNACK))
    boxed = [
        changed(r, position=(0, 0), box=Box(100 * x - 10, 100 * y - 50, 20, 50))
        for r in given
        for x, y in [r.tracks[0].position]
    ]
    with pytest.raises(InputError, match=r"give the scene a \[floor\]"):
        run(model_file, boxed)
    corners = np.array([(0, 0), (6, 0), (6, 4), (0, 4)])
    scene = kitchen.SCENE.model_copy(
        update={"floor": Floor(pixels=(100 * corners).tolist(), metres=corners.tolist())}
    )
    (tmp_path / "m.toml").write_text(model_text(learned.model.model_copy(update={"scene": scene})))
    assert announced(run(tmp_path / "m.toml", boxed), "routine") == ["have_snack"]


@pytest.mark.parametrize("name", ["exact", "jpdaf"])
def test_wild_positions_give_probabilities_all_the_same(model_file, name):
    points = path(SNACK)
    points[20], points[40:43] = (1e9, -1e9), np.nan
    found = run(model_file, results(points), filter=name)
    assert all(0 <= routine.step_probability <= 1 for result in found for routine in result.routines)
    assert found[-1].routines[0].routine == "have_snack"
