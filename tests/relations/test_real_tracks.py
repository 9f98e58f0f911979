"""Floors a little under the published figures: they fail when accuracy on real tracks drops."""

import json

import numpy as np
import pytest

from benchmarks.relations import pedestrians
from benchmarks.relations.walkers import hidden_error, hiding_places
from vidtrack.reasoning.relations.model import load_model

pytestmark = pytest.mark.usefixtures("data")


def test_the_shipped_model_finds_groups_and_interactions_and_leaves_strangers_alone():
    runs = pedestrians.runs_of(
        dict.fromkeys(pedestrians.GROUPS + pedestrians.INTERACTIONS, load_model("pedestrians"))
    )
    found = pedestrians.scores(runs)
    floors = {"eth": 0.77, "hotel": 0.79, "students03-first": 0.82, "zara01": 0.91, "macro_F1": 0.80}
    assert {name: found[name] for name, floor in floors.items() if found[name] < floor} == {}
    for scene in pedestrians.GROUPS:
        shares = pedestrians.stranger_shares(scene, runs[scene])
        assert shares["approach"] + shares["follow"] + shares["avoid"] < 0.05


def test_a_model_fitted_elsewhere_finds_groups_and_their_hidden_members(data):
    hotel = data / "groups" / "hotel"
    model, results = pedestrians.fitted_without(hotel), pedestrians.recording(hotel).results
    assert pedestrians.scores(pedestrians.runs_of({hotel: model}))["hotel"] >= 0.78
    hidden = hiding_places(results, pedestrians.groups_in(hotel), 0)
    errors = np.array(
        [hidden_error(chosen, results, hidden, 0) for chosen in (model, model.without_relations())]
    )
    assert errors[0] < 0.7 * errors[1]


def test_a_meeting_is_found_in_caviar_xml(vidtrack, data, tmp_path):
    assert (
        vidtrack(
            "relate",
            data / "caviar-xml" / "lobby" / "mwt1gt.xml.gz",
            "--scene",
            lobby(data, tmp_path),
            "--out",
            tmp_path,
            "--no-plots",
        ).returncode
        == 0
    )
    assert {"approach", "together"} <= json.loads((tmp_path / "summary.json").read_text())[
        "related_pairs"
    ].keys()


def lobby(data, folder):
    points = np.loadtxt(
        data / "caviar-xml" / "lobby" / "control_points.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3, 4)
    )
    path = folder / "lobby.toml"
    path.write_text(
        f"[floor]\npixels = {points[:, :2].tolist()}\nmetres = {(points[:, 2:] / 100).tolist()}\n"
    )
    return path
