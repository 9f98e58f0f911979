"""The conveniences of the Python interface."""

import json
import re
import sys
from types import SimpleNamespace

import numpy as np
import pandas
import pytest
import supervision

import vidtrack
from benchmarks.measure import PROJECT
from benchmarks.watching import frames_in
from vidtrack import Blob, Box, InputError, Result, Track
from vidtrack.detection.answers import as_blobs

BOX, CORNERS = Box(10, 20, 30, 60), [10, 20, 40, 80]


def detections(corners=CORNERS):
    names = {"class_name": np.array(["truck"])}
    return supervision.Detections(np.array([corners], float), confidence=np.array([0.75]), data=names)


@pytest.mark.parametrize(
    ("answer", "blobs"),
    [
        (iter([Blob(BOX, 0.5)]), [Blob(BOX, 0.5)]),
        ([BOX], [Blob(BOX)]),
        ([CORNERS], [Blob(BOX)]),
        (np.array([[*CORNERS, 0.5, 7]], np.float32), [Blob(BOX, 0.5)]),
        (detections(), [Blob(BOX, 0.75, "vehicle", "truck")]),
        (supervision.Detections.empty(), []),
        (np.empty((0, 4)), []),
    ],
)
def test_a_detector_may_answer_in_several_forms(answer, blobs):
    assert as_blobs(answer) == blobs


@pytest.mark.parametrize("answer", [None, "boxes", CORNERS, np.ones((2, 3)), [CORNERS, [1]]])
def test_any_other_answer_is_refused_with_the_forms(answer):
    with pytest.raises(InputError, match="left, top, right, bottom"):
        as_blobs(answer)


def driving(frames=20):
    pipeline = vidtrack.Pipeline(
        detector=lambda frame: detections(np.add(CORNERS, [4 * frame.number, 0] * 2))
    )
    image = np.full((120, 200), 100, np.uint8)
    return [pipeline.process(vidtrack.frame_from_image(image, n / 10, n + 1)) for n in range(frames)]


def test_a_detectors_class_names_the_track_and_the_picture_shows_it():
    last = driving()[-1]
    assert [(t.kind, t.label, t.activity) for t in last.tracks] == [("vehicle", "truck", "moving")]
    assert (vidtrack.Annotator().draw(last)[40:70, 80:130] != 100).any()
    assert (last.frame.picture.bgr() == 100).all()


def test_the_table_agrees_with_the_files(tmp_path):
    results = driving()
    with vidtrack.ResultWriter(tmp_path) as writer:
        for result in results:
            writer.write(result)
    written, table = pandas.read_csv(tmp_path / "tracks.csv"), vidtrack.to_dataframe(results)
    numbers = ["time", "id", "frame", "left", "top", "width", "height", "x", "y", "speed"]
    assert len(table) > 10 and np.allclose(table[numbers], written[numbers], atol=0.01)
    assert list(table.columns[:14]) == list(written.columns) and table["kind"].iloc[-1] == "vehicle"
    assert frames_in(tmp_path / "annotated.mp4") == 20
    assert json.loads((tmp_path / "summary.json").read_text())["complete"]


def test_a_writer_that_is_left_by_an_error_keeps_its_rows_and_says_so(tmp_path):
    with pytest.raises(InputError, match="video=False"), vidtrack.ResultWriter(tmp_path) as writer:
        writer.write(driving()[-1])
        writer.write(Result(number=21, time=2, tracks=(Track(id=1),)))
    assert len(pandas.read_csv(tmp_path / "tracks.csv")) == 1
    assert not json.loads((tmp_path / "summary.json").read_text())["complete"]


def test_the_example_with_a_users_yolo_runs(tmp_path, monkeypatch):
    """Ultralytics is stood in for, as its licence keeps it out of this project's dependencies."""
    page = (PROJECT / "docs/walkthroughs/python.md").read_text()
    program, yolo = re.findall(r"```py\w*\n(.*?)```", page, re.DOTALL)
    code = program.replace("pipeline = ", f"{yolo}\npipeline = ")
    monkeypatch.setitem(sys.modules, "ultralytics", SimpleNamespace(YOLO=lambda _: lambda *_, **__: [None]))
    monkeypatch.setattr(supervision.Detections, "from_ultralytics", lambda _: detections())
    monkeypatch.chdir(tmp_path)
    exec(code.replace('"videos/demo.mp4"', f"{str(PROJECT / 'videos/demo.mp4')!r}, duration=1"), {})
    assert "vehicle" in set(pandas.read_csv(tmp_path / "detected/tracks.csv")["kind"])
