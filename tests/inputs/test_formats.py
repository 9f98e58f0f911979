"""Other tools' tables give what the plain table of the same motion gives."""

import json
import random
import re

import numpy as np
import pytest

import vidtrack
from tests.inputs.dialects import TABLE_FORMS, refusal, saved
from vidtrack.detection.boxes import BoxesFromFile
from vidtrack.evaluation.files import score_files
from vidtrack.tables.mot import read_mot
from vidtrack.tables.tracks import read_tracks

SIZE = (400, 200)
BOXES = [(2, 1, 40, 50, 20, 100, 0.75), (2, 3, 200, 0, 80, 50, 0.5), (10, 1, 44, 50, 20, 100, 0.25)]
PLACES = [(11, 1, 0.5, 3.25), (11, 2, -1.5, 4), (21, 1, 1.0, 3.5)]
SEQINFO = "[Sequence]\nimWidth=400\nimHeight=200\n"


def table(header, row, rows=BOXES):
    return header + "".join(",".join(map(str, row(*values))) + "\n" for values in rows)


def labels(folder, tail=lambda identity, confidence: (confidence, identity)):
    folder.mkdir(exist_ok=True)
    for frame, identity, x, y, w, h, confidence in BOXES:
        with (folder / f"cam_2_{frame}.txt").open("a") as file:
            print(
                0,
                (x + w / 2) / 400,
                (y + h / 2) / 200,
                w / 400,
                h / 200,
                *tail(identity, confidence),
                file=file,
            )
    return folder


def boxes_of(path, **options):
    return [(r.number, t.id, *t.box, t.confidence) for r in read_tracks(path, **options) for t in r.tracks]


def detected(path, size=SIZE):
    detector, image = BoxesFromFile(path), np.zeros(size[::-1], np.uint8)
    frames = [vidtrack.frame_from_image(image, number / 10, number) for number in range(1, 12)]
    return np.array([(f.number, *blob.box, blob.confidence) for f in frames for blob in detector(f)])


FRACTIONS = table("", lambda f, i, x, y, w, h, c: (f, i, x / 400, y / 200, w / 400, h / 200, c))
FORMS = {
    "corners": table(
        "frame,id,x1,y1,x2,y2,score\n", lambda f, i, x, y, w, h, c: (f, i, x, y, x + w, y + h, c)
    ),
    "centres": table(
        "frame,id,cx,cy,w,h,conf\n", lambda f, i, x, y, w, h, c: (f, i, x + w / 2, y + h / 2, w, h, c)
    ),
    "supervision": table(
        "x_min,y_min,x_max,y_max,class_id,confidence,tracker_id,class_name,frame_number\n",
        lambda f, i, x, y, w, h, c: (x, y, x + w, y + h, 0, c, i, "person", f),
    ),
    "fractions": FRACTIONS,
    "a tracker's classes": table("", lambda *row: (*row, row[1], 0)),
}


@pytest.mark.parametrize("form", FORMS)
def test_boxes_in_any_columns(tmp_path, form):
    path = saved(tmp_path, FORMS[form])
    assert boxes_of(path, size=SIZE) == pytest.approx(np.array(BOXES))
    assert detected(path) == pytest.approx(np.delete(BOXES, 1, axis=1))


def test_supervisions_class_name_is_the_kind_and_its_confidence_may_be_empty(tmp_path):
    track = next(read_tracks(saved(tmp_path, re.sub(r"0\.\d+", "", FORMS["supervision"])))).tracks[0]
    assert (track.kind, track.confidence) == ("person", 1)


@pytest.mark.parametrize("with_confidence", [False, True])
@pytest.mark.parametrize("with_id", [False, True])
def test_a_folder_of_yolo_labels(tmp_path, with_confidence, with_id):
    folder = labels(tmp_path / "labels", lambda i, c: [c] * with_confidence + [i] * with_id)
    saved(folder, "person\n", "classes.txt")
    expected = np.array([(*row[:6], row[6] if with_confidence else 1) for row in BOXES])
    assert detected(tmp_path) == pytest.approx(np.delete(expected, 1, axis=1))
    if with_id:
        saved(folder, "0 .5 .5 .1 .1" + " .3" * with_confidence, "cam_2_1.txt")  # not yet tracked
        assert boxes_of(folder, size=SIZE) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("yard_1.txt", "", "several videos"),
        ("cam_2_02.txt", "", "the same frame"),
        ("cam_2_5.txt", "\n0 .5 .5 .1 .1 .2 .2 .3 .3", "cam_2_5.txt, line 2: has 9 cells"),
        ("cam_2_5.txt", "0 50 50 10 10", "is not a YOLO box"),
        ("cam_2_5.txt", "0 .5 .5 -.1 .1", "cam_2_5.txt, line 1: width is -0.1"),
    ],
)
def test_labels_that_are_refused(tmp_path, name, text, cause):
    saved(labels(tmp_path), text, name)
    assert cause in refusal(read_mot, tmp_path)


def test_one_file_of_labels_has_no_frames(tmp_path):
    assert "give the folder" in refusal(read_tracks, labels(tmp_path) / "cam_2_2.txt")


def test_fractions_need_the_size_of_the_picture(tmp_path, vidtrack):
    path, truth = saved(tmp_path, FRACTIONS), saved(tmp_path, table("", lambda *row: row), "gt.txt")
    assert "no picture size" in refusal(read_tracks, path)
    assert "no picture size" in refusal(lambda found: score_files(found, truth), path)
    vidtrack("relate", path, "--size", "400x200", "--no-plots", "--out", tmp_path / "out", check=True)
    assert read_mot(tmp_path / "out/tracks.txt")[0] == pytest.approx(BOXES[0])
    saved(tmp_path, SEQINFO, "seqinfo.ini")
    assert boxes_of(path) == pytest.approx(np.array(BOXES))
    assert score_files(path, truth)["tracks"]["HOTA"] == 100


def test_detections_that_overflow_the_picture_are_scaled_from_their_stated_size(tmp_path):
    path = saved(tmp_path, FORMS["corners"])
    saved(tmp_path, SEQINFO, "seqinfo.ini")
    assert detected(path, (100, 50))[0, 1:5].tolist() == [10, 12.5, 5, 25]
    assert detected(path, (300, 150))[0, 1:5].tolist() == [40, 50, 20, 100]


@pytest.mark.parametrize(
    ("text", "form"),
    [
        (
            table("", lambda f, i, x, y: [f"{v:.7e}" for v in (f, i, x, 0, y, 1, 0, -1)], PLACES).replace(
                ",", "   "
            ),
            "ETH",
        ),
        (table("", lambda *row: map(float, row), PLACES).replace(",", "\t"), "UCY"),
    ],
    ids=["eth", "ucy"],
)
def test_places_without_a_header(tmp_path, text, form):
    notes = []
    results = list(read_tracks(path := saved(tmp_path, text), notes=notes))
    assert [(r.number, t.id, *t.position) for r in results for t in r.tracks] == PLACES
    assert [r.time for r in results] == [0.4, 0.8]
    assert form in notes[0]
    assert "--fps" in notes[1]
    assert "boxes are needed" in refusal(read_mot, path)


MOT17 = "1,1,5,5,9,20,1,1,1\n1,2,5,5,9,20,0,1,0.5\n1,3,5,5,9,20,1,3,1\n1,4,5,5,9,20,0,7,1\n"


@pytest.mark.parametrize("header", ["", "frame,id,left,top,width,height,flag,class,visibility\n"])
@pytest.mark.parametrize("form", TABLE_FORMS)
def test_only_the_counted_pedestrians_of_mot17_truth_are_tracks(tmp_path, form, header):
    notes = []
    (result,) = read_tracks(saved(tmp_path, TABLE_FORMS[form](header + MOT17)), fps=1, notes=notes)
    assert [(track.id, track.kind) for track in result.tracks] == [(1, None)]
    assert "3 rows were left out" in notes[0]


def test_classes_of_ones_own_are_all_kept(tmp_path):
    saved(tmp_path, "cat\ndog\n", "labels.txt")
    assert len(boxes_of(saved(tmp_path, MOT17))) == 4


def seconds_of(folder, rows):
    """Each row's time since the first, in the file's order."""
    text = "time;id;x;y\n" + "".join(f"{time};{one};{place};0\n" for place, (time, one) in enumerate(rows))
    results = list(read_tracks(saved(folder, text)))
    found = sorted((track.position, r.time - results[0].time) for r in results for track in r.tracks)
    return [time for _, time in found]


CLOCKS = {
    "midnight": ["23:59:59.5", "23:59:59.9", "00:00:00.3"],
    "over the hour": ["59:59,5", "59:59,9", "00:00,3"],
    "minutes past 59": ["59:59.5", "59:59.9", "60:00.3"],
    "noon": ["11:59:59.5 AM", "11:59:59.9 AM", "12:00:00.3 PM"],
    "midnight in twelve hours": ["11:59:59.5 PM", "11:59:59.9 PM", "12:00:00.3 AM"],
    "serial dates": [f"{45678.375 + s / 86400:.10f}" for s in (0, 0.4, 0.8)],
    "serial times": [f"{0.375 + s / 86400:.10f}" for s in (0, 0.4, 0.8)],
    "seconds since midnight": ["45678.375", "45678.775", "45679.175"],
    "day first": ["31.01.2025 23:59:59.5", "31.01.2025 23:59:59.9", "01.02.2025 00:00:00.3"],
    "month first": ["1/21/2025 11:59:59.5 PM", "1/21/2025 11:59:59.9 PM", "1/22/2025 12:00:00.3 AM"],
}


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (2, 0, 1)], ids=str)
@pytest.mark.parametrize("clock", CLOCKS)
def test_clocks_and_spreadsheet_dates(tmp_path, clock, order):
    rows = [(CLOCKS[clock][step], 1) for step in order]
    assert seconds_of(tmp_path, rows) == pytest.approx([0.4 * step for step in order], abs=1e-3)


@pytest.mark.parametrize(
    ("first", "minutes", "order"),
    [(40, 200, "time"), (0, 59, "time"), (0, 59, "id"), (2, 50, "none"), (50, 25, "id"), (50, 25, "none")],
)
def test_long_recordings_in_minutes_and_seconds(tmp_path, first, minutes, order):
    rows = [(minute, one) for minute in range(minutes) for one in (1, 2)]
    if order == "id":
        rows.sort(key=lambda row: row[1])
    elif order == "none":
        random.Random(0).shuffle(rows)
    written = [(f"{(first + minute) % 60:02}:00.0", one) for minute, one in rows]
    assert seconds_of(tmp_path, written) == [60 * minute for minute, _ in rows]


def test_a_quiet_day_is_not_taken_for_a_night(tmp_path):
    assert seconds_of(tmp_path, [("06:00:00", 1), ("22:00:00", 2)]) == [0, 16 * 3600]


def test_relate_says_what_it_inferred(tmp_path, vidtrack):
    path = saved(tmp_path, "time,id,x,y\n23:59:59,1,0,0\n00:00:01,1,2,0\n")
    assert "passes midnight" in vidtrack("relate", path, "--no-plots", "--out", tmp_path).stdout
    assert "passes midnight" in json.loads((tmp_path / "summary.json").read_text())["notes"][0]


@pytest.mark.parametrize("load", [vidtrack.load_scene, vidtrack.load_settings])
def test_a_format_in_quotes_is_not_taken_for_a_newer_one(tmp_path, load):
    assert "without quotes" in refusal(load, saved(tmp_path, 'format = "1"'))
    assert "upgrade" in refusal(load, saved(tmp_path, "format = 99"))
