"""Boxes that cannot give a track are explained, whether they come from a program or a file."""

import json
import math

import numpy as np
import pytest

import vidtrack
from tests.inputs.dialects import saved
from tests.inputs.footage import crossing
from vidtrack import Blob, Box, Pipeline

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def walker(scale=1.0, confidence=0.95, width=16):
    return lambda frame: [Blob(Box(*np.multiply((20 + frame.number, 40, width, 32), scale)), confidence)]


def follow(detector):
    pipeline, image = Pipeline(detector=detector), np.zeros((120, 160), np.uint8)
    return [pipeline.process(vidtrack.frame_from_image(image, n / 15, n)) for n in range(1, 76)]


@pytest.mark.parametrize(
    ("detector", "cause"),
    [
        (walker(scale=6), "outside the 160x120 picture"),
        (walker(scale=1 / 160), "fractions of the picture"),
        (walker(confidence=0.01), "confidence of at most 0.01"),
        (walker(width=0), "no area"),
        (walker(width=-16), "no area"),
        (walker(width=math.nan), "not a finite number"),
    ],
)
def test_a_program_is_warned_once(detector, cause):
    with pytest.warns(UserWarning, match=cause) as caught:
        follow(detector)
    assert len(caught) == 1


def test_good_boxes_and_an_empty_scene_give_no_warning():
    assert follow(walker())[-1].tracks
    assert not follow(lambda frame: [])[-1].tracks


def test_a_short_run_warns_at_its_end(tmp_path):
    source = vidtrack.open_video(crossing(tmp_path / "clip.mkv"), duration=0.5)
    with source, pytest.warns(UserWarning, match="outside"):
        list(Pipeline(detector=walker(scale=6)).run(source))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("{},-1,900,600,90,200,0.9", "another picture size"),
        ("90{:02},-1,20,40,16,32,0.9", "frames 9001 to 9059"),
        ("{0},-1,20,40,16,32,0.00{0}", "confidence"),
    ],
)
def test_the_command_warns_in_one_line_and_in_the_summary(tmp_path, vidtrack, row, cause):
    boxes = saved(tmp_path, "\n".join(map(row.format, range(1, 60))))
    video = crossing(tmp_path / "clip.mkv")
    run = vidtrack("track", video, "--detections", boxes, "--no-video", "--out", tmp_path, check=True)
    (warning,) = json.loads((tmp_path / "summary.json").read_text())["warnings"]
    assert cause in warning
    assert run.stderr == f"vidtrack: warning: {warning}\n"
