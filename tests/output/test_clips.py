"""The active stretches of a recording, cut out."""

import csv
import json
import subprocess
from pathlib import Path

import av
import numpy as np
import pytest

from tests.inputs.footage import crossing
from tests.needs import program
from vidtrack import Box, Result, Scene, Settings, Track, open_video
from vidtrack.batch.recipe import Recipe
from vidtrack.batch.run import Batch
from vidtrack.batch.sources import Search
from vidtrack.job import JobOptions
from vidtrack.output.results.clips import Clips
from vidtrack.settings.output import OutputSettings

H264 = "-c:v libx264 -preset veryfast -x264-params keyint=20:scenecut=0"
ACTIVE = {1: (5.5, 6.5), 2: (7, 8), 3: (16.2, 17)}


def made(path, options, sound=False):
    inputs = "-f lavfi -i testsrc=size=96x64:rate=10:duration=20" + " -f lavfi -i sine=duration=20" * sound
    command = [program("ffmpeg"), "-v", "error", *f"{inputs} -pix_fmt yuv420p {options}".split(), path]
    subprocess.run(command, check=True)
    return path


def frames_of(path, **options):
    with open_video(path, **options) as source:
        frames = [(frame.time, frame.picture.bgr()) for frame in source]
    return frames, source.report.warnings


def cut(video, out, active=ACTIVE, scene=None, fps=None):
    """The rows of clips.csv, and the warnings."""
    clips = Clips(video, scene or Scene(), OutputSettings(clip_before=1, clip_after=1), fps)
    for number, (time, _) in enumerate(frames_of(video, fps=fps)[0], 1):
        ids = [identity for identity, (start, end) in active.items() if start <= round(time, 3) <= end]
        clips.write(
            Result(number=number, time=time, tracks=tuple(Track(id=i, box=Box(1, 1, 5, 5)) for i in ids))
        )
    warnings = []
    clips.cut(out, None, warnings.append, lambda _: None)
    with (out / "clips.csv").open() as file:
        return list(csv.DictReader(file)), warnings


@pytest.mark.parametrize(
    ("name", "options", "sound", "suffix"),
    [
        ("b-frames.mp4", f"{H264} -c:a aac", True, ".mp4"),
        ("open-gop.mp4", f"{H264}:open-gop=1:b-adapt=0", False, ".mp4"),
        ("hevc.mp4", "-c:v libx265 -x265-params keyint=20:scenecut=0:log-level=none", False, ".mp4"),
        ("late.ts", f"{H264} -c:a aac -output_ts_offset 5000", True, ".mp4"),
        ("g711.mov", f"{H264} -c:a pcm_alaw", True, ".mov"),
        ("g711.mkv", f"{H264} -c:a pcm_mulaw", True, ".mov"),
        ("b-frames.mkv", f"{H264} -c:a aac", True, ".mkv"),
        ("xvid.avi", "-c:v mpeg4 -g 20 -c:a pcm_s16le", True, ".avi"),
        ("bare.h264", f"{H264}:bframes=0", False, ".mp4"),
    ],
)
def test_clips_hold_the_very_same_pictures_and_the_sound(tmp_path, name, options, sound, suffix):
    video = made(tmp_path / name, options, sound)
    rows, warnings = cut(video, tmp_path)
    assert ([row["ids"] for row in rows], warnings) == (["1 2", "3"], [])
    original, _ = frames_of(video)
    for row, (first, last) in zip(rows, [(4.5, 9), (15.2, 18)], strict=True):
        start, end, path = float(row["start"]), float(row["end"]), tmp_path / "clips" / row["file"]
        assert first - 2 <= start <= first and last <= end <= last + 0.5 and path.suffix == suffix
        frames, damage = frames_of(path)
        wanted = [(time, image) for time, image in original if start - 0.01 <= time <= last]
        assert not damage and len(wanted) <= len(frames) <= len(wanted) + 5
        for (time, image), (then, same) in zip(frames, wanted, strict=False):
            assert np.array_equal(image, same) and time == pytest.approx(then - start, abs=0.02)
        with av.open(path) as clip:
            heard = sum(frame.samples / frame.rate for frame in clip.decode(audio=0)) if sound else 0
        assert heard == pytest.approx(sound * (end - start), abs=0.15)


def test_stretches_that_share_a_keyframe_share_a_clip(tmp_path):
    rows, _ = cut(made(tmp_path / "a.mp4", f"{H264}:keyint=1000"), tmp_path)
    assert [(row["file"], row["ids"]) for row in rows] == [("a_00h00m00s.mp4", "1 2 3")]


def test_a_bare_stream_takes_the_rate_that_was_given(tmp_path):
    rows, warnings = cut(made(tmp_path / "a.h264", f"{H264}:bframes=0"), tmp_path, {1: (11, 12)}, fps=5)
    frames, _ = frames_of(tmp_path / "clips" / rows[0]["file"])
    assert (rows[0]["start"], warnings) == ("8.000", [])
    assert [time for time, _ in frames] == pytest.approx(np.arange(26) / 5)


def test_packets_that_cannot_be_copied_are_encoded_with_a_warning(tmp_path):
    rows, (warning,) = cut(made(tmp_path / "a.h264", H264), tmp_path)
    assert "encoded again" in warning
    assert [len(frames_of(tmp_path / "clips" / row["file"])[0]) for row in rows] == [46, 29]


def test_private_zones_are_blanked(tmp_path):
    scene = Scene(zones=[{"name": "a", "private": True, "polygon": [[0, 0], [1, 0], [1, 0.5], [0, 0.5]]}])
    rows, _ = cut(made(tmp_path / "a.mp4", H264), tmp_path, scene=scene)
    images = np.array([image for row in rows for _, image in frames_of(tmp_path / "clips" / row["file"])[0]])
    assert images[:, :24].max() < 60 and images[:, 40:].max() > 200


def test_nothing_active_gives_no_clip_and_earlier_ones_are_named(tmp_path):
    video = made(tmp_path / "a.mp4", H264)
    cut(video, tmp_path)
    rows, (warning,) = cut(video, tmp_path, {})
    assert rows == [] and "earlier run" in warning and len(list(tmp_path.glob("clips/*"))) == 2


def test_the_command_names_clips_by_the_clock(tmp_path, vidtrack):
    video = crossing(tmp_path / "door_20260302_140000.mkv")
    assert vidtrack("track", video, "--clips", "--no-video", cwd=tmp_path).returncode == 0
    assert [path.name for path in tmp_path.glob("out/clips/*")] == ["door_2026-03-02_14-00-00.mkv"]
    assert "clips.csv" in json.loads((tmp_path / "out/summary.json").read_text())["files"]
    assert Search([str(tmp_path)]).sources == [video]


def test_a_batch_keeps_mends_and_withdraws_its_clips(tmp_path):
    def pending_done(clips):
        recipe = Recipe(Settings(), Scene(), JobOptions(video=False, report=True, clips=clips))
        batch = Batch(Search([str(video)]), tmp_path / "out", recipe)
        Path(tmp_path, "out/.unfinished").mkdir(exist_ok=True)
        return [task.run().error for task in batch.pending], len(list(tmp_path.glob("out/a.mkv/clips/*")))

    video = crossing(tmp_path / "a.mkv")
    assert [pending_done(clips) for clips in (False, True, True)] == [([""], 0), ([""], 1), ([], 1)]
    next(tmp_path.glob("out/a.mkv/clips/*")).unlink()
    assert [pending_done(clips) for clips in (True, False)] == [([""], 1), ([""], 0)]
