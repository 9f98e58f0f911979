"""Accuracy on real footage must not drop. Floors lie a few points under docs/accuracy.md."""

import pytest

import vidtrack
from benchmarks.footage import mask_score, track_scores
from tests.tracking.stage import Story


@pytest.mark.parametrize(
    ("scene", "options", "floors"),
    [
        ("pets09-s2l1", {}, {"HOTA": 61, "MOTA": 80, "IDF1": 80}),
        ("pets09-s2l1", {"causal": True}, {"HOTA": 58, "MOTA": 76, "IDF1": 76}),
        ("caviar-corridor", {}, {"HOTA": 38, "MOTA": 25}),
        ("tud-stadtmitte", {}, {"HOTA": 38, "MOTA": 30}),
        ("kitti-17", {}, {"HOTA": 38, "MOTA": 25}),
        ("doorway-2", {}, {"HOTA": 25, "MOTA": 30}),
        ("pets09-s2l1", {"detections": True}, {"HOTA": 52}),
        ("tud-stadtmitte", {"detections": True}, {"HOTA": 55.8}),
        ("kitti-17", {"detections": True}, {"HOTA": 49}),
    ],
    ids=str,
)
def test_tracks(data, scene, options, floors):
    scores = track_scores(scene, **options)
    assert {name: scores[name] for name in floors if scores[name] < floors[name]} == {}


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
