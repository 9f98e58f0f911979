"""When a recording was made."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.inputs.footage import crossing
from tests.needs import program
from vidtrack import InputError
from vidtrack.clock_time.finding import find_clock

BERLIN = "Europe/Berlin"
TWO_PM = "2026-03-02T14:00:05.000+01:00"


def tagged(path, *options):
    picture = ["-f", "lavfi", "-i", "color=size=32x32:rate=1:duration=300"]
    subprocess.run([program("ffmpeg"), "-v", "error", *picture, *options, path], check=True)
    return path


def found(path, choice=None, zone=BERLIN, **options):
    clock = find_clock(Path(path), choice, zone, **options)
    return clock and (clock.text_at(0), clock.origin)


@pytest.mark.parametrize(
    "name",
    [
        "20260302_140005.mp4",
        "ch01_20260302140005.mp4",
        "192.168.1.64_01_20260302140005000.mp4",
        "NVR_ch1_main_20260302140005_20260302141000.dav",
        "RecM01_20260302_140005_141000_6D28808_1A468F9.mp4",
        "2026_0302_140005_001F.MP4",
        "door 2026-03-02 14.00.05.mkv",
        "door-2026-03-02T14:00:05",
        "2026-03-02_14h00m05s.mp4",
        "Screen Recording 2026-03-02 at 2.00.05\u202fPM.mov",
        "20260302T130005Z.mp4",
        "PXL_20260302_130005000.mp4",
        "door-1772456405.mp4",
        "Camera1/2026-03-02/14-00-05.mp4",
        "2026/03/02/door_140005.mp4",
        "2026-03-02/001/dav/14/14.00.05-14.10.00[M][0@0][0].dav",
    ],
)
def test_recorders_names(name):
    assert found(name) == (TWO_PM, "name")


@pytest.mark.parametrize(
    "name",
    [
        *("lobby.mp4", "MVI_1234.MOV", "GH010123.MP4", "00010000123000000.mp4", "1920x1080.mp4"),
        *("2026-03-02.mp4", "2026-03-02_1.mp4", "20261302_140005.mp4", "19700101_000012.mp4"),
        *("02-03-2026 14.00.05.mp4", "2026-03-02/IMG_1234.mov", "2026-03-02/GH010123.MP4"),
    ],
)
def test_other_digits_are_no_time(name):
    assert found(name) is None


@pytest.mark.parametrize(
    ("choice", "zone", "expected"),
    [
        ("2026-07-01 08:30", BERLIN, ("2026-07-01T08:30:00.000+02:00", "option")),
        ("2026-07-01T08:30-05:00", None, ("2026-07-01T08:30:00.000-05:00", "option")),
        ("2026-07-01T08:30Z", "+5:30", ("2026-07-01T14:00:00.000+05:30", "option")),
        ("%d-%m-%Y %H.%M.%S", BERLIN, ("2026-03-12T14:00:05.000+01:00", "name")),
    ],
)
def test_the_option(choice, zone, expected):
    assert found("cam 7 12-03-2026 14.00.05.mp4", choice, zone) == expected


@pytest.mark.parametrize(
    ("choice", "zone", "cause"),
    [
        ("yesterday", None, "--clock takes"),
        ("14:00", None, "--clock takes"),
        ("name", None, "no date and time in the name"),
        ("metadata", None, "no date and time in the metadata"),
        ("%Y%Y", None, "no date and time in the name"),
        (None, "Mars/Olympus", "--timezone takes"),
        (None, "../x", "--timezone takes"),
    ],
)
def test_refusals(choice, zone, cause):
    with pytest.raises(InputError, match=cause):
        found("lobby.mp4", choice, zone)


@pytest.mark.parametrize(
    ("name", "tags", "expected"),
    [
        ("a.mp4", ["creation_time=2026-03-02T13:00:05Z"], TWO_PM),
        ("a.mkv", ["creation_time=2026-03-02T13:00:05Z"], TWO_PM),
        ("a.avi", ["date=2026-03-02 14:00:05"], TWO_PM),
        ("android.mp4", ["creation_time=2026-03-02T13:05:05Z", "com.android.version=14"], TWO_PM),
        ("unset.mp4", ["creation_time=1970-01-02T00:00:00Z"], None),
        ("day only.mp4", ["date=2026-03-02"], None),
    ],
)
def test_metadata(tmp_path, name, tags, expected):
    options = [word for tag in tags for word in ("-metadata", tag)]
    path = tagged(tmp_path / name, *options, *["-movflags", "use_metadata_tags"] * ("android" in name))
    assert found(path) == (expected and (expected, "metadata"))


def test_apples_tag_keeps_the_offset_of_the_place(tmp_path):
    tag = "com.apple.quicktime.creationdate=2026-03-02T14:00:05+0100"
    path = tagged(tmp_path / "a.mov", "-metadata", tag, "-movflags", "use_metadata_tags")
    assert found(path, zone=None) == (TWO_PM, "metadata")


def test_packets_stamped_with_the_time(tmp_path):
    assert found(tagged(tmp_path / "a.mkv", "-output_ts_offset", "1772456405")) == (TWO_PM, "metadata")


@pytest.mark.parametrize(("tag", "warns"), [("02T13:00", False), ("02T14:00", False), ("09T10:00", True)])
def test_the_name_comes_first_and_a_disagreement_is_told(tmp_path, tag, warns):
    path = tagged(tmp_path / "20260302_140005.mp4", "-metadata", f"creation_time=2026-03-{tag}:00Z")
    warnings = []
    assert found(path, warn=warnings.append) == (TWO_PM, "name")
    assert bool(warnings) == warns
    assert found(path, "metadata")[1] == "metadata"


def test_track_says_which_clock_it_took_and_dates_its_events(tmp_path, vidtrack):
    video = crossing(tmp_path / "door_20260302_140005.mkv")
    run = vidtrack(
        "track", video, "--no-video", "--start", 0.5, cwd=tmp_path, env=os.environ | {"TZ": BERLIN}
    )
    assert "begins 2026-03-02 14:00:05 UTC+01:00, from the file's name" in run.stdout
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert (summary["clock"], summary["clock_from"], summary["epoch"]) == (TWO_PM, "name", 1772456405)
    event = json.loads((tmp_path / "out/events.jsonl").read_text().splitlines()[0])
    assert event["clock"] == f"2026-03-02T14:00:{5 + event['time']:06.3f}+01:00"
