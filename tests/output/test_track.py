import os
import pty
import shutil
import subprocess
import sys
from contextlib import suppress

import av
import numpy as np
import pytest

from tests.output.helpers import events_in, length_of, pictures_in, rows_in, running, summary_in
from vidtrack import Settings
from vidtrack.job import JobOptions, track_source
from vidtrack.output.drawing.palette import colour_of


@pytest.fixture(scope="module")
def everything(vidtrack, clip, tmp_path_factory):
    out = tmp_path_factory.mktemp("everything") / "new" / "folder"
    done = vidtrack("track", clip, "--out", out, "--masks", "--report")
    assert (done.returncode, done.stderr) == (0, "")
    return out, done.stdout


def test_the_summary_and_closing_words_say_what_was_read_and_written(everything):
    out, printed = everything
    summary = summary_in(out)
    expected = {"frames": 100, "seconds": 5, "expected_seconds": 5, "tracks": 1, "width": 320, "height": 240}
    expected |= {"complete": True, "ended": "finished", "warnings": [], "floor": "estimated"}
    assert {key: summary[key] for key in expected} == expected
    assert sorted(summary["files"]) == sorted(path.name for path in out.iterdir())
    assert {"total", "draw", "encode", "files"} < set(summary["timings"])
    assert "1 track in 100 frames: read 5.0 s of 5.0 s" in printed and "annotated.mp4" in printed


def test_the_files_agree_on_where_the_object_is(everything):
    out, _ = everything
    assert [event["type"] for event in events_in(out) if event["type"] != "run"] == ["new", "exit"]
    rows = np.loadtxt(out / "tracks.txt", delimiter=",")
    assert len(rows) == len(rows_in(out / "tracks.csv")) - 1, "the exit is only in the CSV"
    (box,) = rows[rows[:, 0] == 51, 2:6]
    assert box == pytest.approx((160, 100, 20, 40), abs=4)

    masks, pictures = list(pictures_in(out / "masks.mkv", "gray")), list(pictures_in(out / "annotated.mp4"))
    assert len(masks) == len(pictures) == 100
    assert masks[50].shape == (240, 320) and set(np.unique(masks[50])) == {0, 255}
    assert masks[50][103:137, 163:177].all() and not masks[50][:, :150].any()
    above_the_box = pictures[50][84:98, 160:205].reshape(-1, 3)
    assert np.median(above_the_box, axis=0) == pytest.approx(colour_of(1), abs=45)


def test_without_video_the_tracks_are_the_same_and_leftovers_are_named(vidtrack, clip, everything, tmp_path):
    (tmp_path / "annotated.mp4").write_text("earlier")
    done = vidtrack("track", clip, "--out", tmp_path, "--no-video")
    assert (tmp_path / "tracks.csv").read_text() == (everything[0] / "tracks.csv").read_text()
    assert (tmp_path / "annotated.mp4").read_text() == "earlier"
    assert done.returncode == 0 and "earlier run, and not part of this one: annotated.mp4" in done.stderr


def test_a_span_keeps_the_players_times(vidtrack, clip, tmp_path):
    assert vidtrack("track", clip, "--start", 0.5, "--duration", 2, "--causal", cwd=tmp_path).returncode == 0
    out = tmp_path / "out"
    last = rows_in(out / "tracks.csv")[-1]
    assert (last["time"], last["frame"]) == ("2.450", "50")
    assert length_of(out / "annotated.mp4") == 40
    assert summary_in(out)["settings"]["tracking"]["causal"]


def test_boxes_from_a_file_are_tracked_at_the_rate_given(vidtrack, clip, tmp_path):
    boxes = tmp_path / "boxes.txt"
    boxes.write_text("".join(f"{n},-1,{n},10,30,60,0.9\n" for n in range(1, 101)))
    done = vidtrack("track", clip, "--out", tmp_path, "--detections", boxes, "--fps", 10, "--no-video")
    assert done.returncode == 0
    (row,) = (row for row in rows_in(tmp_path / "tracks.csv") if row["frame"] == "51")
    assert (float(row["time"]), float(row["left"]), float(row["top"])) == pytest.approx((5, 51, 10), abs=1)


def test_a_private_zone_is_blank_in_the_video_and_the_masks(vidtrack, clip, tmp_path):
    scene = tmp_path / "scene.toml"
    scene.write_text(
        '[[zones]]\nname = "p"\nprivate = true\npolygon = [[0.5, 0], [1, 0], [1, 1], [0.5, 1]]\n'
    )
    assert vidtrack("track", clip, "--out", tmp_path, "--scene", scene, "--masks").returncode == 0
    masks = np.max(list(pictures_in(tmp_path / "masks.mkv", "gray")), axis=0)
    assert masks[:, :160].any() and not masks[:, 160:].any()
    assert list(pictures_in(tmp_path / "annotated.mp4"))[65][110:130, 245:255].max() < 60


def test_a_file_that_ends_early_gives_results_and_status_3(vidtrack, clip, tmp_path):
    cut = tmp_path / "cut.mkv"
    with av.open(str(clip)) as source, av.open(str(cut), "w") as target:
        stream = target.add_stream_from_template(source.streams.video[0])
        for packet in filter(lambda packet: packet.size, source.demux()):
            packet.stream = stream
            target.mux(packet)
    os.truncate(cut, cut.stat().st_size * 6 // 10)
    done = vidtrack("track", cut, "--out", tmp_path)
    summary = summary_in(tmp_path)
    assert (done.returncode, summary["complete"]) == (3, False)
    assert 0 < summary["seconds"] < summary["expected_seconds"] and summary["warnings"][0] in done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "name a source"),
        ("missing.mp4", "missing.mp4"),
        ("empty.mp4", "empty"),
        ("words.mp4", "words.mp4"),
        ("clip.mp4 --out words.mp4", "is a file"),
        ("clip.mp4 --out words.mp4/below", "cannot write"),
        ("clip.mp4 --out blocked", "cannot replace"),
        ("out/annotated.mp4", "overwrite the input"),
        ("clip.mp4 --detections out/tracks.txt", "overwrite the input"),
        ("clip.mp4 --detections out/tracks.txt --masks", "drop one"),
        ("clip.mp4 --scene missing.toml", "missing.toml"),
        ("clip.mp4 --routines missing.json", "missing.json"),
        ("clip.mp4 --start 60", "60"),
        ("clip.mp4 --fps 0", "frame rate"),
        ("clip.mp4 --size 720p", "1280x720"),
    ],
)
def test_unusable_input_gets_one_line_and_spoils_nothing(vidtrack, clip, tmp_path, arguments, cause):
    (tmp_path / "blocked" / "tracks.csv").mkdir(parents=True)
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "tracks.txt").write_text("1,1,5,5,20,20,1,-1,-1,-1\n")
    (tmp_path / "empty.mp4").touch()
    (tmp_path / "words.mp4").write_text("not a video\n" * 100)
    for copy in ("clip.mp4", "out/annotated.mp4"):
        shutil.copy(clip, tmp_path / copy)

    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before = contents()
    done = vidtrack("track", *arguments.split(), cwd=tmp_path)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 2 and cause in line
    assert contents() == before


def test_a_terminal_gets_a_progress_bar(long_clip, tmp_path):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with running(long_clip, "--out", tmp_path, "--duration", 60, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError), os.fdopen(ours, "rb", 0) as terminal:
            while more := terminal.read(4096):
                shown += more
        assert process.wait() == 0
    assert b"crossings.mp4" in shown and b"%" in shown


def test_a_caller_is_told_of_progress(long_clip, tmp_path):
    told = []
    options = JobOptions(duration=60)
    summary = track_source(
        long_clip, tmp_path, Settings(), options=options, progress=lambda *now: told.append(now)
    )
    assert summary == summary_in(tmp_path)
    assert told == sorted(told) and told[-1][1] == 60


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "vidtrack", "track", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--no-video" in done.stdout and "numpy" not in done.stderr
