import json
import subprocess
from dataclasses import replace

import cv2
import numpy as np
import pytest

from tests.needs import program
from vidtrack import Box, Event, InputError, Result, State, Track
from vidtrack.evaluation.behaviour import score_behaviour
from vidtrack.evaluation.counts import Counts
from vidtrack.evaluation.masks import score_masks
from vidtrack.evaluation.matching import mot_rows
from vidtrack.evaluation.tracking import score_tracks
from vidtrack.output.results.files import ResultFiles

FPS = 10


def passing():
    """1 walks behind 2, which stands. Their 20-pixel boxes share a quarter in frames 24 to 28."""
    walker = {1: "new", 29: "reappear", 50: "exit"} | dict.fromkeys(range(24, 29), "occluded")
    stander = {1: "new"} | dict.fromkeys(range(24, 29), "overlaper")
    events = [(1, "new", (1,)), (1, "new", (2,)), (24, "occlusion", (1, 2)), (29, "split", (2, 1))]
    events.append((50, "exit", (1,)))
    for n in range(1, 81):
        tracks = (
            Track(id=1, box=Box(6 * (n - 26) + 200, 98, 20, 40), state=State(walker.get(n, "normal"))),
            Track(id=2, box=Box(200, 100, 20, 40), state=State(stander.get(n, "normal"))),
        )
        now = tuple(Event(n / FPS, n, kind, ids) for frame, kind, ids in events if frame == n)
        yield Result(number=n, time=n / FPS, size=(400, 200), tracks=tracks[n > 50 :], events=now)


TRUTH = mot_rows(passing(), exits=True)


def test_scores_worked_out_by_hand():
    found = TRUTH.copy()
    found[(found[:, 1] == 2) & (found[:, 0] > 60), 1] = 9
    scores = score_tracks(found[found[:, 0] > 5], TRUTH)
    assert (scores["switches"], scores["missed"], scores["false"]) == (1, 10, 0)
    assert scores["MOTA"] == round(100 * (1 - 11 / 130), 1)
    assert scores["IDF1"] == round(100 * 2 * (45 + 55) / (120 + 130), 1)
    assert score_tracks(TRUTH, TRUTH)["HOTA"] == 100
    assert score_tracks(TRUTH[:0], TRUTH)["HOTA"] == 0


def test_a_true_box_with_the_flag_0_is_not_missed_and_excuses_nothing():
    truth = TRUTH.copy()
    truth[truth[:, 1] == 1, 6] = 0
    assert score_tracks(TRUTH[TRUTH[:, 1] == 2], truth)["MOTA"] == 100
    assert score_tracks(TRUTH, truth, "MOT15")["false"] == 50


def test_right_states_and_events_score_perfectly():
    behaviour = score_behaviour(passing(), TRUTH)
    shared = {"normal": Counts(115, 1), "new": Counts(2), "exit": Counts(1)}  # 1: the truth's last frame
    assert behaviour.events == shared | {"occlusion": Counts(1), "split": Counts(1)}
    assert behaviour.states == shared | {"overlaper": Counts(5), "occluded": Counts(5), "reappear": Counts(1)}


@pytest.mark.parametrize(
    ("events", "counts"),
    [
        ([(34, (1, 2))], Counts(right=1)),
        ([(35, (1, 2))], Counts(false=1, missed=1)),
        ([(24, (1, 7))], Counts(false=1, missed=1)),
        ([(23, (1, 2)), (25, (1, 2))], Counts(right=1, false=1)),
        ([], Counts(missed=1)),
    ],
    ids=["a second late", "too late", "wrong object", "twice", "never"],
)
def test_an_event_needs_the_right_time_and_objects(events, counts):
    results = [
        replace(r, events=tuple(Event(r.time, n, "occlusion", ids) for n, ids in events if n == r.number))
        for r in passing()
    ]
    assert score_behaviour(results, TRUTH).events["occlusion"] == counts


def test_swapped_roles_are_wrong():
    swap = {State.OCCLUDED: State.OVERLAPER, State.OVERLAPER: State.OCCLUDED}
    results = [
        replace(r, tracks=tuple(replace(t, state=swap.get(t.state, t.state)) for t in r.tracks))
        for r in passing()
    ]
    assert score_behaviour(results, TRUTH).states["occluded"] == Counts(0, 5, 5)


def test_a_flicker_in_the_truth_is_one_occlusion():
    truth = TRUTH.copy()
    truth[(truth[:, 0] == 26) & (truth[:, 1] == 1), 2] = 217
    assert score_behaviour(passing(), truth).events["occlusion"] == Counts(1)


def test_mask_pixels_worked_out_by_hand():
    truth = np.array([[255, 255, 255, 0, 50, 85, 170, 0]], np.uint8)
    found = np.array([[255, 255, 0, 255, 255, 255, 255, 0]], np.uint8)
    assert score_masks([found], [truth]) == Counts(2, 2, 1).scores()
    with pytest.raises(InputError, match="the results ran out of masks after 1 frames"):
        score_masks([found], [truth, truth])


def test_masks_of_another_size_are_scored_from_video(data, tmp_path, vidtrack):
    folder, masks = data / "masks/shaking-camera", tmp_path / "masks.mkv"
    blurred = ["-vf", "scale=100:75,gblur=sigma=2,lut=y='255*gt(val,70)'", "-c:v", "ffv1"]
    subprocess.run(
        [program("ffmpeg"), "-v", "error", "-i", folder / "truth.mkv", *blurred, masks], check=True
    )
    truth = np.array(list(grey_frames(folder / "truth.mkv")))
    found = np.array([cv2.resize(mask, truth.shape[:0:-1]) for mask in grey_frames(masks)]) > 127
    right, false, missed = (found & (truth > 212), found & (truth <= 50), ~found & (truth > 212))
    expected = Counts(right.sum(), false.sum(), missed.sum()).scores()
    assert 0.1 < expected["F1"] < 0.99
    assert json.loads(vidtrack("evaluate", tmp_path, folder, "--json").stdout)["masks"] == expected


def grey_frames(path):
    capture = cv2.VideoCapture(str(path))
    while capture.grab():
        yield capture.retrieve()[1][..., 0]


def test_the_command_scores_a_folder_of_results(tmp_path, vidtrack):
    with ResultFiles(tmp_path / "out") as files:
        for result in passing():
            files.write(result)
    np.savetxt(tmp_path / "gt.txt", mot_rows(passing()), "%g", ",")
    scores = json.loads(vidtrack("evaluate", tmp_path / "out", tmp_path, "--json").stdout)
    assert scores["tracks"]["HOTA"] == 100
    assert scores["states"]["occluded"]["recall"] == scores["events"]["split"]["precision"] == 1
    printed = vidtrack("evaluate", tmp_path / "out/tracks.txt", tmp_path / "gt.txt").stdout
    assert printed.split()[:3] == ["tracks", "HOTA", "100.0"]


def test_the_command_says_what_is_missing(tmp_path, vidtrack):
    (tmp_path / "truth.mkv").touch()
    run = vidtrack("evaluate", tmp_path, tmp_path)
    assert (run.returncode, run.stderr.count("\n")) == (2, 1)
    assert "--masks" in run.stderr
