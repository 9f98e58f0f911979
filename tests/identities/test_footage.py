"""The whole program, on real footage and on track files."""

import csv
import json

import pytest

from benchmarks import identities_office as table
from tests.identities.scenes import BACK, DOOR, recording, walk
from tests.identities.walls import OPEN, WALL, idf1, paint_wall

SCENE = """
units = "metres"
zones = [
    {name = "hall", entrance = true, polygon = [[0, 0], [8, 0], [8, 4], [0, 4]]},
    {name = "back", hidden = true, polygon = [[8, 0], [12, 0], [12, 4], [8, 4]]},
]
"""


@pytest.mark.parametrize("moved", [None, (290, 430)], ids=["published wall", "moved wall"])
def test_people_keep_their_ids_behind_a_wall(data, tmp_path, moved):
    scene = paint_wall(*moved, tmp_path / "scene") if moved else WALL
    options = "--scene", scene / "scene.toml"
    linked = idf1(scene, tmp_path / "linked", *options, "--identities")
    assert linked >= 70
    assert linked >= idf1(scene, tmp_path / "plain", *options) + 10


def test_identities_do_no_harm_in_the_open(data, tmp_path):
    assert idf1(OPEN, tmp_path / "linked", "--identities") >= idf1(OPEN, tmp_path / "plain")


def test_each_part_of_the_papers_model_helps_in_the_simulated_office(tmp_path):
    made = list(table.recordings(2, 4))
    m, mo, mog = (
        sum(table.outcome(each, table.rules_of(model, tmp_path)).true_probability for each in made)
        / len(made)
        for model in ("M", "MO", "MOG")
    )
    assert m + 0.1 < mo < mog - 0.1


@pytest.mark.parametrize("flag", ["--identities", "--exact"])
def test_relate_writes_persons(vidtrack, tmp_path, flag):
    results = recording(walk(5, 0, DOOR, BACK), walk(6, 10, DOOR, 4 + 1j, DOOR), walk(8, 40, BACK, DOOR))
    rows = [f"{r.time},{t.id},{t.position[0]},{t.position[1]}\n" for r in results for t in r.tracks]
    (tmp_path / "in.csv").write_text("time,id,x,y\n" + "".join(rows))
    (tmp_path / "scene.toml").write_text(SCENE)
    out = tmp_path / "out"
    done = vidtrack(
        "relate",
        tmp_path / "in.csv",
        "--out",
        out,
        "--scene",
        tmp_path / "scene.toml",
        flag,
        "--no-relations",
    )
    assert done.returncode == 0, done.stderr

    events = map(json.loads, (out / "events.jsonl").read_text().splitlines())
    assert {event["track"]: event["ids"] for event in events if event["type"] == "identity"} == {
        5: [1],
        6: [2],
        8: [1],
    }
    assert {row["id"] for row in csv.DictReader((out / "tracks.csv").read_text().splitlines())} == {"1", "2"}
