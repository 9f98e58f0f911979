import numpy as np
import pytest

from benchmarks import kitchen
from vidtrack.errors import InputError
from vidtrack.reasoning.routines.hierarchy import Hierarchy
from vidtrack.reasoning.routines.learn import learn_model
from vidtrack.reasoning.routines.model import load_model, model_text, scene_for
from vidtrack.reasoning.routines.paths import Walk
from vidtrack.scene import Scene, Zone


def steps_of(ways):
    return {f"{a}_to_{b}" for way in ways for a, b in zip(way.split(), way.split()[1:], strict=False)}


def straight(*stops):
    """At a metre a second, without a pause."""
    corners = np.array([kitchen.SPOTS[stop] for stop in stops])
    reached = np.r_[0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum()]
    times = np.arange(0, reached[-1], 0.1)
    return Walk(times, np.column_stack([np.interp(times, reached, axis) for axis in corners.T]))


def test_the_thirteen_steps_are_found_though_one_passes_through_a_landmark(learned):
    found = {step.name for step in learned.model.steps if step.journeys}
    assert found == steps_of(way for ways in kitchen.WAYS.values() for way in ways)
    assert (len(found), learned.model.grid.count) == (13, 96)


def test_landmarks_where_nobody_stops_still_cut_tracks():
    model = learn_model([straight("door", "dining_table", "fridge")], kitchen.SCENE).model
    found = {step.name for step in model.steps if step.journeys}
    assert found == {"door_to_dining_table", "dining_table_to_fridge"}


def test_em_finds_each_routines_steps_from_its_name_alone(learned):
    for name, routine in learned.model.routines.items():
        assert set(routine.stages) == steps_of(kitchen.WAYS[name])
        assert min(np.diff(learned.log_likelihoods[name])) > -1e-6
    assert learned.model.routines["have_snack"].stages["stove_to_TV_chair"].end > 0.95


def test_labels_set_the_chances_of_a_declared_routines_ways():
    rng = np.random.default_rng(1)
    short, long = kitchen.WAYS["have_snack"]
    walks = [kitchen.lone_walk(kitchen.walker(rng, "have_snack", way), rng) for way in [short] * 3 + [long]]
    begin, end = ["door_to_TV_chair", "TV_chair_to_stove"], ["stove_to_TV_chair"]
    declared = {"have_snack": [begin + end, [*begin, "stove_to_fridge", "fridge_to_stove", *end]]}
    stages = learn_model(walks, kitchen.SCENE, declared).model.routines["have_snack"].stages
    expected = {"stove_to_TV_chair": 0.75, "stove_to_fridge": 0.25}
    assert stages["TV_chair_to_stove"].next == pytest.approx(expected, abs=0.02)


def test_a_model_from_one_track_is_a_proper_distribution():
    declared = {"errand": [["door_to_stove", "stove_to_door"]]}
    hhmm = Hierarchy(learn_model([straight("door", "cupboard")], kitchen.SCENE, declared).model).hhmm
    assert hhmm.first.sum() == pytest.approx(1)
    for sums in (hhmm.moves.sum(axis=1), hhmm.follow.sum(axis=1), hhmm.rejoin.sum(axis=1)):
        assert np.allclose(sums, 1)
    assert (hhmm.moves[hhmm.neighbours >= 0] > 0).all()


def test_the_file_holds_the_whole_model_whatever_the_names(tmp_path):
    names = {"door": 'the "door" \\ 门 🚪', "cupboard": "shelf #2"}
    zones = [
        Zone(name=names.get(z.name, z.name), polygon=z.polygon, landmark=True) for z in kitchen.SCENE.zones
    ]
    walks = [straight("door", "cupboard")._replace(routine="a.b = [c]")]
    model = learn_model(walks, Scene(units="metres", zones=zones)).model
    (tmp_path / "model.toml").write_text(model_text(model), encoding="utf-8")
    assert load_model(tmp_path / "model.toml").model_dump() == model.model_dump()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "upgrade vidtrack"),
        ('kind = "routines"', "", "is not a model of routines"),
        ("columns = 12", "columns = 11", "outside the grid"),
        ("columns = 12", "columns = 120000", "more than 10000 cells"),
        ('origin = "door"', 'origin = "porch"', "'porch' is no landmark"),
        ("\ndoor_to_stove = {", "\ndoor_to_moon = {", "unknown step 'door_to_moon'"),
        ("next = { TV_chair_to_stove", "next = { nap", "no stage 'nap'"),
        ("routines.cooking", "routines.unusual", "rename that routine"),
        ("tick = 0.2", "tick = nan", "finite"),
    ],
)
def test_a_damaged_model_is_refused(model_file, tmp_path, old, new, cause):
    (tmp_path / "bad.toml").write_text(model_file.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_model(tmp_path / "bad.toml")


def door_moved(by):
    door, *others = kitchen.SCENE.zones
    moved = Zone(name="door", polygon=np.add(door.polygon, by).tolist(), landmark=True)
    return Scene(units="metres", zones=[moved, *others])


SINK = Zone(name="sink", polygon=[(2, 0), (3, 0), (3, 1)], landmark=True)


@pytest.mark.parametrize(
    ("scene", "cause"),
    [
        (Scene(units="pixels", zones=kitchen.SCENE.zones), "its units are metres, not pixels"),
        (Scene(units="metres", zones=kitchen.SCENE.zones[1:]), "no landmark 'door'"),
        (Scene(units="metres", zones=[*kitchen.SCENE.zones, SINK]), "does not know the landmark 'sink'"),
        (door_moved(0.8), "'door' has moved"),
    ],
)
def test_a_model_of_another_scene_is_refused(learned, model_file, scene, cause):
    with pytest.raises(InputError, match=f"does not fit the scene: .*{cause}"):
        scene_for(learned.model, scene, model_file)


def test_a_slightly_redrawn_landmark_still_fits(learned, model_file):
    assert scene_for(learned.model, door_moved(0.05), model_file) == learned.model.scene
