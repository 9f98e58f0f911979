import csv
import json

import cv2
import numpy as np
import pytest

from benchmarks import kitchen
from vidtrack.cli.main import main
from vidtrack.reasoning.routines.model import load_model

SCENE = 'units = "metres"\n' + "".join(
    f'[[zones]]\nname = "{zone.name}"\nlandmark = true\npolygon = {json.dumps(zone.polygon)}\n'
    for zone in kitchen.SCENE.zones
)
LEARN = ["learn", "routines", "tracks.csv", "--scene", "scene.toml", "--out", "model.toml"]


def write_tracks(path, walks):
    rows = [
        f"{100 * number + time:.2f},{number},{x:.3f},{y:.3f}\n"
        for number, walk in enumerate(walks, 1)
        for time, (x, y) in zip(walk.times, walk.points, strict=True)
    ]
    path.write_text("".join(["time,id,x,y\n", *rows]))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    walks = kitchen.training_walks(each=3)
    write_tracks(tmp_path / "tracks.csv", walks)
    labels = "".join(f"{number},{walk.routine}\n" for number, walk in enumerate(walks, 1))
    (tmp_path / "labels.csv").write_text(f"id,routine\n{labels}")
    (tmp_path / "scene.toml").write_text(SCENE)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def status(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    return stop.value.code


def test_from_labelled_tracks_to_results_without_a_scene(folder):
    assert status(*LEARN, "--labels", "labels.csv") == 0
    rng = np.random.default_rng(9)
    write_tracks(
        folder / "new.csv", [kitchen.lone_walk(kitchen.walker(rng, name), rng) for name in kitchen.WAYS]
    )
    assert status("relate", "new.csv", "--routines", "model.toml", "--no-relations", "--out", "out") == 0
    rows = csv.DictReader((folder / "out/routines.csv").read_text().splitlines())
    assert list({row["id"]: row["routine"] for row in rows}.values()) == list(kitchen.WAYS)
    events = [json.loads(line) for line in (folder / "out/events.jsonl").read_text().splitlines()]
    assert {"type": "routine", "ids": [2], "routine": "have_snack"}.items() <= next(
        event for event in events if event["type"] == "routine" and event["ids"] == [2]
    ).items()
    picture = cv2.imread(str(folder / "out/routines.png"))
    assert np.count_nonzero(np.ptp(picture, axis=2) > 100) > 3000  # the coloured lines


def test_labels_may_cover_parts_of_a_track(folder):
    (folder / "labels.csv").write_text("id,routine,start,end\n02.0,sit_down,200,206\n")
    assert status(*LEARN, "--labels", "labels.csv") == 0
    assert list(load_model(folder / "model.toml").routines["sit_down"].stages) == ["door_to_TV_chair"]


@pytest.mark.parametrize(
    ("name", "text", "more", "cause"),
    [
        ("scene.toml", SCENE.replace("true", "false"), [], "fewer than two landmarks"),
        ("scene.toml", SCENE.replace("metres", "pixels"), [], 'set units = "metres"'),
        ("tracks.csv", "time,id,x,y\n0,1,2,1\n1,1,2,1\n2,1,2,1\n", [], "no track moves"),
        ("tracks.csv", "time,id,x,y\n0,1,2,1\n1,1,3,1\n2,1,4,1\n", [], "no track goes from one landmark"),
        ("l.csv", "id,routine\n99,tea\n", ["--labels", "l.csv"], "line 2: tracks.csv has no track '99'"),
        ("l.csv", "id,routine\n1,unusual\n", ["--labels", "l.csv"], "another name"),
        ("l.csv", "id,routine\n", ["--labels", "l.csv"], "labels no track"),
        ("l.csv", "", ["--labels", "l.csv", "--labels", "l.csv"], "once for each"),
        ("d.toml", '[routines]\ntea = ["door_to_sink"]', ["--declare", "d.toml"], "'door_to_sink'"),
        ("d.toml", '[routines]\nt = ["door_to_stove", "fridge_to_door"]', ["--declare", "d.toml"], "between"),
        ("d.toml", "[routines]\ntea = []", ["--declare", "d.toml"], "at least 1"),
        ("x", "", ["--cell", "nan"], "--cell must be"),
        ("x", "", ["--cell", "0.001"], "larger --cell"),
        ("x", "", ["--cell", "0.1", "--tick", "5"], "shorter --tick"),
        ("x", "", ["--cell", "1000"], "smaller --cell"),
        ("x", "", ["--tick", "0"], "--tick must be"),
        ("x", "", ["--out", "scene.toml"], "overwrite the input"),
    ],
)
def test_bad_input_gets_one_line(folder, capsys, name, text, more, cause):
    (folder / name).write_text(text)
    assert status(*LEARN, *more) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not (folder / "model.toml").exists()
