"""The fitted model: its file, the scorers that read it, and the regression that writes it."""

import tomllib

import numpy as np
import pytest
from scipy.special import expit

from benchmarks.tracker.curves import Curves
from benchmarks.tracker.examples import Examples
from vidtrack.detection.size_model import SizeModel
from vidtrack.shipped import shipped_model
from vidtrack.tracking.association import MatchingCues
from vidtrack.tracking.existence import ExistenceCues
from vidtrack.tracking.grouping import JoiningCues, PartingCues, RegionCues
from vidtrack.tracking.model import Hypotheses, Scorer
from vidtrack.tracking.updating import EdgeCues

TABLES = tomllib.loads(shipped_model("tracker.toml").read_text("utf-8"))
CUES = {
    "existence": ExistenceCues._fields,
    "matching": MatchingCues._fields,
    "edges": EdgeCues._fields,
    "joining": RegionCues._fields + JoiningCues._fields,
    "parting": RegionCues._fields + PartingCues._fields,
}


def scored(table, names, cues):
    return Scorer(table, names)(Hypotheses(None, None, cues))


@pytest.mark.parametrize("question", CUES)
def test_the_file_lists_the_cues_in_the_order_of_their_columns(question):
    assert tuple(TABLES["foreground"][question]["cues"]) == CUES[question]


@pytest.mark.parametrize(("kind", "question"), [("foreground", "existence"), ("boxes", "matching")])
def test_a_scorer_adds_up_its_curves(kind, question):
    table, names = TABLES[kind][question], CUES[question]
    cues = np.random.default_rng(0).normal(0, 2, (200, len(names)))
    terms = [np.interp(cues[:, names.index(name)], c["at"], c["adds"]) for name, c in table["cues"].items()]
    np.testing.assert_allclose(scored(table, names, cues), table["prior"] + sum(terms), atol=1e-9)


def test_the_fit_finds_a_bent_curve_keeps_a_trend_and_sees_only_what_is_chosen():
    cues = np.random.default_rng(0).uniform(-1, 1, (6000, 2))
    chosen = np.arange(6000) < 4000
    answers = np.where(chosen, expit(1 - 2 * np.abs(cues[:, 0]) - cues[:, 1]), 1)
    names = {"bent": 0, "held": 1}
    table = Curves(Examples(cues, answers, np.ones(6000)), names, {"bent": None, "held": "rises"}).fit(chosen)
    assert not any(table["cues"]["held"]["adds"])
    assert np.abs(scored(table, names, cues) - (1 - 2 * np.abs(cues[:, 0]))).mean() < 0.15


@pytest.mark.parametrize(
    ("objects", "height", "expected"),
    [
        pytest.param(5, lambda who, row: 10 + 0.2 * row, 40, id="people"),
        pytest.param(5, lambda who, row: 25 if who == 0 else 10 + 0.2 * row, 40, id="people and a dog"),
        pytest.param(2, lambda who, row: 10 + 0.2 * row, None, id="too few to trust"),
        pytest.param(5, lambda who, row: 15 * 1.5**who, None, id="no usual size"),
    ],
)
def test_the_size_model_speaks_only_once_proved(objects, height, expected):
    model = SizeModel()
    for second, row in enumerate(range(100, 260, 8)):
        for who in range(objects):
            model.observe(who, second, row, 12, height(who, row))
    assert (model.line and np.polyval(model.line, 150)) == (expected and pytest.approx(expected, rel=0.05))
