"""Accuracy on real footage must not drop. Floors lie a few points under docs/figures/tracking.md."""

from statistics import mean

import numpy as np
import pytest

import vidtrack
from benchmarks.footage import mask_score, track_scores
from benchmarks.scoring import score_rows
from benchmarks.tracker.cameras import NUISANCES, SCENES
from benchmarks.tracker.clips import NO_REGIONS
from tests.tracking.stage import Story
from vidtrack.evaluation.matching import mot_rows


def missed(scene, options, floors, reason):
    return pytest.param(scene, options, floors, marks=pytest.mark.xfail(reason=reason))


@pytest.mark.parametrize(
    ("scene", "options", "floors"),
    [
        ("pets09-s2l1", {}, {"HOTA": 61, "IDF1": 80}),
        ("pets09-s2l1", {"causal": True}, {"HOTA": 58, "MOTA": 76, "IDF1": 76}),
        ("caviar-corridor", {}, {"HOTA": 38, "MOTA": 25}),
        ("tud-stadtmitte", {}, {"HOTA": 38, "MOTA": 30}),
        ("kitti-17", {}, {"HOTA": 38, "MOTA": 25}),
        ("doorway-2", {}, {"HOTA": 32}),
        ("pets09-s2l1", {"detections": True, "causal": True}, {"HOTA": 44}),
        ("tud-stadtmitte", {"detections": True}, {"HOTA": 55.8}),
        ("kitti-17", {"detections": True}, {"HOTA": 49}),
        missed("pets09-s2l1", {}, {"MOTA": 80}, "79: three distant people are tracked but not labelled"),
        missed("doorway-2", {}, {"MOTA": 30}, "13: a box often holds only part of so near a person"),
        missed("pets09-s2l1", {"detections": True}, {"HOTA": 52}, "51: spare boxes take over identities"),
    ],
    ids=str,
)
def test_tracks(data, scene, options, floors):
    scores = track_scores(scene, **options)
    assert {name: scores[name] for name in floors if scores[name] < floors[name]} == {}


def test_the_mean_over_all_scenes_live(data):
    assert mean(track_scores(scene, causal=True)["HOTA"] for scene in SCENES) >= 43


@pytest.mark.parametrize("name", sorted(NUISANCES.keys() - {"tree_shadows"}))
def test_a_nuisance_hides_nobody(data, name):
    rows = mot_rows(story_of(data / "nuisances" / f"{name}.mp4", causal=True).results)
    truth = np.loadtxt(data / "nuisances" / "truth" / f"{name}.txt", delimiter=",")[:, :8]
    scores = score_rows(rows, truth, NO_REGIONS)
    assert scores["IDF1"] >= 60
    assert scores["ids"] - scores["true_ids"] <= {"insects": 1, "linger": 2}.get(name, 0)


def test_someone_at_the_door_from_the_first_frame_leaves_no_ghost(data):
    assert len(story_of(data / "clips" / "doorbell.mp4", causal=True).tracks) == 1


@pytest.mark.parametrize(
    ("scene", "floor"),
    [
        ("highway", 0.925),
        ("pedestrians", 0.95),
        ("pets2006", 0.935),
        ("shaking-camera", 0.83),
        ("water", 0.82),
        ("cast-shadows", 0.86),
        ("standing-still", 0.95),
    ],
)
def test_masks(data, scene, floor):
    assert mask_score(scene) >= floor


def story_of(path, causal=False):
    pipeline = vidtrack.Pipeline(vidtrack.Settings(tracking={"causal": causal}))
    return Story(list(pipeline.run(vidtrack.open_video(path), keep_pictures=False)))


FORMS = """base.mp4 vfr.mkv raw.h264 epoch.mkv ten.mp4 odd.mkv meta.mkv sar.mp4 rot.mp4 alaw.mkv badpkt.mp4
dim.mp4 ir.mp4 clock.mp4"""


@pytest.mark.parametrize("name", FORMS.split())
def test_an_awkward_file_gives_its_one_track_at_its_times(data, name):
    (appearances,) = story_of(data / "awkward" / name).tracks.values()
    assert (appearances[0][0], appearances[-1][0]) == pytest.approx((3, 8.7), abs=0.3)


@pytest.mark.parametrize("causal", [False, True])
@pytest.mark.parametrize(
    ("name", "tracks"),
    [
        ("dim.mp4", 1),
        ("ir.mp4", 1),
        ("clock.mp4", 1),
        ("park.mp4", 1),
        ("ghost.mp4", 1),
        ("reschange.ts", 2),
        ("stills", 0),
    ],
)
def test_an_awkward_scene_leaves_nothing_behind(data, name, tracks, causal):
    story = story_of(data / "awkward" / name, causal)
    assert len(story.tracks) == tracks
    assert not story.results[-1].tracks
