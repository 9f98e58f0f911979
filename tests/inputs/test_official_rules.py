"""Track scores against TrackEval's own reading, preprocessing and metrics."""

import json

import numpy as np
import pytest
from trackeval.datasets import MotChallenge2DBox
from trackeval.metrics import CLEAR, HOTA, Identity

from benchmarks.scoring import score_scene
from vidtrack import InputError
from vidtrack.evaluation import tracking
from vidtrack.evaluation.files import score_files

QUIET = {"PRINT_CONFIG": False}


def official(benchmark, truth, found):
    """`found` must be TRACKERS/NAME/SEQUENCE.txt."""
    frames = max(int(np.loadtxt(path, delimiter=",")[:, 0].max()) for path in (truth, found))
    places = {
        "GT_LOC_FORMAT": str(truth),
        "TRACKERS_FOLDER": str(found.parent.parent),
        "SKIP_SPLIT_FOL": True,
    }
    names = {
        "TRACKERS_TO_EVAL": [found.parent.name],
        "TRACKER_SUB_FOLDER": "",
        "SEQ_INFO": {found.stem: frames},
    }
    dataset = MotChallenge2DBox(QUIET | places | names | {"BENCHMARK": benchmark})
    raw = dataset.get_raw_seq_data(found.parent.name, found.stem)
    sequence, scores = dataset.get_preprocessed_seq_data(raw, "pedestrian"), {}
    for metric in (HOTA, CLEAR, Identity):
        scores |= metric(dict(QUIET)).eval_sequence(sequence)
    shares = ("HOTA", "MOTA", "IDF1", "DetA", "AssA", "IDP", "IDR")
    counts = {"switches": scores["IDSW"], "false": scores["CLR_FP"], "missed": scores["CLR_FN"]}
    counts |= {"ids": sequence["num_tracker_ids"], "true_ids": sequence["num_gt_ids"], "rules": benchmark}
    return {name: round(100 * float(np.mean(scores[name])), 1) for name in shares} | counts


def crowd(path, seed=0, classes=True, width=300):
    """Forty walkers who often overlap: of every class, and with either flag."""
    random, rows = np.random.default_rng(seed), []
    for identity in range(1, 41):
        first, place, step = random.integers(1, 60), random.uniform(0, (width, 60)), random.normal(0, 2, 2)
        kind, flag = (identity % 13 + 1 if identity % 2 else 1), random.random() > 0.3
        tail = (kind, 0.5) if classes else (-1, -1, -1)
        rows += [(first + n, identity, *(place + n * step), 30, 80, flag, *tail) for n in range(25)]
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, rows, "%g", ",")
    return path


def imperfect(truth, folder, seed=0):
    """A tracker's file that follows every true box, with misses, noise and changes of id."""
    random, rows = np.random.default_rng(seed), np.loadtxt(truth, delimiter=",")[:, :6]
    rows = rows[random.random(len(rows)) > 0.2]
    rows[:, 2:4] += random.normal(0, 4, (len(rows), 2))
    rows[:, 1] += 100 * (rows[:, 0] // 30)
    (folder / "tracker").mkdir()
    np.savetxt(folder / "tracker/found.txt", [[*row, 1, -1, -1, -1] for row in rows], "%g", ",")
    return folder / "tracker/found.txt"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("benchmark", ["MOT15", "MOT17", "MOT20"])
def test_the_rules_are_told_from_the_truth_and_equal_trackevals(tmp_path, benchmark, seed):
    truth = crowd(tmp_path / f"{benchmark}-01/gt/gt.txt", seed, classes=benchmark != "MOT15")
    found = imperfect(truth, tmp_path, seed)
    assert score_files(found, truth.parent.parent)["tracks"] == official(benchmark, truth, found)


def test_the_rules_can_be_chosen(tmp_path, vidtrack):
    found = imperfect(truth := crowd(tmp_path / "gt.txt"), tmp_path)
    expected = {name: official(name, truth, found) for name in ("MOT15", "MOT16", "MOT20")}
    assert len({scores["false"] for scores in expected.values()}) == 3
    assert {name: score_files(found, truth, name)["tracks"] for name in expected} == expected
    printed = vidtrack("evaluate", found, truth, "--benchmark", "mot20", "--json").stdout
    assert json.loads(printed)["tracks"] == expected["MOT20"]
    with pytest.raises(InputError, match="use one of MOT15"):
        score_files(found, truth, "KITTI")
    with pytest.raises(InputError, match="needs truth with a class"):
        score_files(found, crowd(truth, classes=False), "MOT17")


@pytest.mark.parametrize("scene", ["pets09-s2l1", "kitti-17"])
def test_real_truth_is_scored_as_trackeval_scores_it(data, tmp_path, scene):
    truth = data / "tracking" / scene / "gt.txt"
    found = imperfect(truth, tmp_path)
    assert score_files(found, truth)["tracks"] == official("MOT15", truth, found)


def test_scoring_many_ids_in_parts_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(tracking, "_IDS_AT_ONCE", 5)
    found = imperfect(truth := crowd(tmp_path / "gt.txt", width=1500), tmp_path)
    assert score_files(found, truth)["tracks"] == official("MOT17", truth, found)


def test_a_scene_drops_boxes_that_lie_mostly_in_its_ignored_regions(tmp_path):
    (tmp_path / "gt.txt").write_text("1,1,0,0,10,10,1\n1,2,101,0,10,10,1\n")
    found = np.array([[1, 1, 0, 0, 10, 10, 1], [1, 2, 146, 0, 10, 10, 1], [1, 3, 144, 20, 10, 10, 1]], float)
    assert [score_scene(tmp_path, found)[name] for name in ("false", "missed")] == [2, 1]
    (tmp_path / "ignore.txt").write_text("100,0,50,50\n")
    assert [score_scene(tmp_path, found)[name] for name in ("false", "missed")] == [1, 0]
