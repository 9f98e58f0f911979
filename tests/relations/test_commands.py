import csv
import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from benchmarks.relations.walkers import results_of, write_tracks
from tests.relations.scenes import rendezvous
from vidtrack.errors import InputError
from vidtrack.reasoning.relations.filter import RelationalFilter
from vidtrack.reasoning.relations.learning.agreement import Agreement
from vidtrack.reasoning.relations.learning.examples import examples_of
from vidtrack.reasoning.relations.learning.fit import Recording, fit, read_recording
from vidtrack.reasoning.relations.model import SHIPPED, RelationModel, load_model, model_path, model_text
from vidtrack.relate_job import RelateOptions, relate_tracks
from vidtrack.scene import Scene
from vidtrack.settings import Settings
from vidtrack.settings.relations import RelationSettings

LABELS = "start,end,label,side_a,side_b\n0,7,approach,1,2\n7,14,meet,1 2,\n14,20,part,1,2\n"


@pytest.fixture
def tracks(tmp_path):
    return write_tracks(tmp_path / "walk.csv", rendezvous())


def lasting_relations(folder):
    with (folder / "relations.csv").open() as file:
        return [
            row["relation"] for row in csv.DictReader(file) if float(row["end"]) - float(row["start"]) > 2
        ]


def test_relate_writes_relations_events_and_plots(vidtrack, tracks, tmp_path):
    done = vidtrack("relate", tracks, "--out", tmp_path / "out")
    assert (done.returncode, done.stderr) == (0, "")
    assert lasting_relations(tmp_path / "out") == ["approach", "meet", "part"]
    assert '"relation_end"' in (tmp_path / "out" / "events.jsonl").read_text()
    for name in ("tracks.png", "relations.png"):
        assert (tmp_path / "out" / name).read_bytes().startswith(b"\x89PNG")


def test_relate_finds_ids_for_a_file_that_has_none(vidtrack, tmp_path):
    rows = [f"{r.time},{t.position[0]},{t.position[1]}\n" for r in rendezvous() for t in r.tracks]
    (tmp_path / "points.csv").write_text("time,x,y\n" + "".join(rows))
    assert vidtrack("relate", tmp_path / "points.csv", "--out", tmp_path, "--no-plots").returncode == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["ids"], summary["tracks"]) == ("inferred", 2)
    assert lasting_relations(tmp_path) == ["approach", "meet", "part"]


@pytest.mark.parametrize(("seconds", "metres", "remedy"), [(1, 100, "in metres"), (1000, 1, "in seconds")])
def test_other_units_get_a_warning(tmp_path, seconds, metres, remedy):
    times = np.arange(0, 4, 0.2)
    tracks = write_tracks(tmp_path / "walk.csv", results_of(seconds * times, {1: metres * times + 0j}))
    settings = Settings().changed(relations={"enabled": True})
    (warning,) = relate_tracks(tracks, tmp_path, settings, Scene(), RelateOptions(plots=False))["warnings"]
    assert remedy in warning


def test_a_learned_model_is_used_by_relate(vidtrack, tracks, tmp_path):
    (tmp_path / "labels.csv").write_text(LABELS)
    done = vidtrack("learn", "relations", tracks, "--out", tmp_path / "mine.toml")
    assert "Phases refitted: approach, meet, part" in done.stdout, done.stderr
    vidtrack("relate", tracks, "--model", tmp_path / "mine.toml", "--out", tmp_path / "out", "--no-plots")
    assert lasting_relations(tmp_path / "out") == ["approach", "meet", "part"]


def test_each_kinds_acceleration_is_recovered():
    rng, times = np.random.default_rng(0), np.arange(0, 8, 0.1)
    spreads, recordings = {"cart": 0.1, "dog": 0.5}, []
    for kind in list(spreads) * 60:
        velocity = 1.2 + np.cumsum(rng.normal(0, spreads[kind] * np.sqrt(0.1), (len(times), 2)) @ (1, 1j))
        recordings.append(Recording(results_of(times, {1: np.cumsum(velocity) * 0.1}, {1: kind})))
    kinds = fit(load_model("pedestrians"), recordings).kinds
    for kind, spread in spreads.items():
        assert np.interp(1.2, kinds[kind].speeds, kinds[kind].spread) == pytest.approx(spread, rel=0.15)


def test_a_kinds_table_widens_its_own_estimates():
    values = load_model("pedestrians").model_dump()
    values["kinds"]["dog"] = {"speeds": [0], "slowing": [0], "spread": [2]}
    running, times = RelationalFilter(RelationModel(**values), RelationSettings()), np.arange(0, 6, 0.2)
    for result in results_of(times, {1: times + 0j, 2: times + 50j}, {2: "Dog"}):
        running.observe(result if result.time < 4 else replace(result, tracks=()))
    person, dog = running.objects.table["covariance"][:, 0, 0]
    assert dog > 10 * person


def test_the_gradient_of_the_transition_fit_is_right(tracks, tmp_path):
    (tmp_path / "labels.csv").write_text(LABELS)
    model = load_model("pedestrians")
    loss = Agreement(
        model, examples_of(model, *read_recording(tracks, tmp_path / "labels.csv", model, Scene()))
    )
    shifts = np.random.default_rng(0).normal(0, 0.003, loss.count)
    numeric = (
        approx_fprime(shifts, lambda x: loss(x)[0], 1e-3) + approx_fprime(shifts, lambda x: loss(x)[0], -1e-3)
    ) / 2
    assert loss(shifts)[1] == pytest.approx(numeric, abs=0.02)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_model_is_written_as_it_was_read(name):
    model = load_model(name)
    assert RelationModel(**tomllib.loads(model_text(model))) == model


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format"),
        ("{ alone =", "{ aloen =", "comes after aloen"),
        ("[kinds.default]", "[kinds.adult]", "kinds.default"),
        ("speeds = [0.0,", "speeds = [", "equally long"),
        ("closing =", "closeing =", "closeing"),
        ("step = 0.2", "step = nan", "step"),
    ],
)
def test_a_faulty_model_is_named_in_one_line(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(model_path("pedestrians").read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message) as caught:
        load_model(tmp_path / "bad.toml")
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("labels.csv", LABELS.replace("meet", "meat"), "line 3.*did you mean .meet"),
        ("labels.csv", LABELS.replace("7,14", "14,7"), "no earlier than start"),
        ("groups.txt", "1 2\n1 bob\n", "line 2.*bob"),
    ],
)
def test_faulty_labels_are_named(tracks, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        read_recording(tracks, tmp_path / name, load_model("pedestrians"), Scene())


def test_tracks_too_short_to_learn_from_are_refused():
    with pytest.raises(InputError, match="no motion to learn"):
        fit(load_model("pedestrians"), [Recording(rendezvous()[:3])])
