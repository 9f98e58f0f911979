"""The exported video and masks: timing, sound, and what is left after a kill or a full disk."""

import subprocess
import sys

import av
import cv2
import numpy as np
import pytest

from benchmarks.measure import PROJECT
from tests.video.clips import COLOUR, RATE, beep, convert, index_of, picture, read, write_clip
from vidtrack import InputError, open_video
from vidtrack.video.writer import MaskWriter, VideoWriter


def export(path, target, **options):
    with open_video(path, **options) as source, VideoWriter(target, sound=source.sound) as writer:
        for frame in source:
            writer.write(frame.picture.bgr(), frame.time)
    return target


def tones(path):
    """The times at which the sound starts and stops, and at which it ends."""
    with av.open(str(path)) as container:
        frames = list(container.decode(audio=0))
    loud = np.array([abs(frame.to_ndarray()).max() > 0.1 for frame in frames])
    return [frames[index].time for index in np.flatnonzero(np.diff(loud)) + 1], frames[-1].time


@pytest.mark.parametrize("live", [False, True])
def test_times_colours_and_format(tmp_path, live):
    times = [0, 0.04, 0.08, 0.5, 0.51, 3, 3.1, 100_000]
    with VideoWriter(tmp_path / "10:30 %d.mp4", live=live) as writer:
        for index, time in enumerate(times):
            writer.write(picture(index), 7 + time)
    frames, report = read(writer.path)
    found = {index_of(frame.picture): frame.time for frame in frames}
    assert found == pytest.approx(dict(enumerate(times)), abs=0.001) and report.complete
    assert frames[0].picture.bgr()[100, 15].tolist() == pytest.approx(COLOUR, abs=5)
    with av.open(str(writer.path)) as container:
        assert (container.streams[0].name, container.streams[0].codec_context.pix_fmt) == ("h264", "yuv420p")


def test_odd_and_changing_sizes(tmp_path):
    with VideoWriter(tmp_path / "a.mp4") as writer:
        for index, size in enumerate([(161, 121), (320, 240), (320, 120)]):
            writer.write(picture(5, size), index)
    first, larger, wider = (frame.picture for frame in read(writer.path)[0])
    assert first.size == (162, 122) and index_of(first) == index_of(larger) == 5
    assert wider.bgr()[:25].max() < 20 < wider.bgr()[70].min()


@pytest.mark.parametrize(
    ("name", "codec"),
    [
        ("a.mkv", "pcm_alaw"),
        ("a.mp4", "aac -ac 6"),
        ("a.ts", "mp2 -ar 32000"),
        ("a.avi", "pcm_mulaw -c:v mpeg4"),
    ],
)
@pytest.mark.parametrize("start", [0, 1.6])
def test_sound_stays_in_step(base, tmp_path, name, codec, start):
    path = convert(base, tmp_path / name, f"{beep(2, 2.5, length=3)} -c:v copy -c:a {codec}")
    target = export(path, tmp_path / "out.mp4", start=start)
    changes, end = tones(target)
    assert changes == pytest.approx([2 - start, 2.5 - start], abs=0.07)
    assert end == pytest.approx(4 - start, abs=0.1)
    with av.open(str(target)) as container:
        assert next(container.decode(video=0)).time == 0


def test_sound_carries_on_over_a_restarted_clock(base, tmp_path):
    part = convert(base, tmp_path / "a.ts", f"{beep(2, 2.5)} -c:v copy -c:a aac -ar 48000").read_bytes()
    (tmp_path / "a.ts").write_bytes(2 * part)
    changes, _ = tones(export(tmp_path / "a.ts", tmp_path / "out.mp4"))
    assert changes == pytest.approx([2, 2.5, 6, 6.5], abs=0.1)


def test_sound_stays_in_step_after_hours_without_recording(base, tmp_path):
    options = f"{beep(2, 2.5)} -c:v copy -c:a aac -ar 48000 -output_ts_offset"
    parts = [convert(base, tmp_path / "a.ts", f"{options} {offset}").read_bytes() for offset in (10, 20_010)]
    (tmp_path / "a.ts").write_bytes(b"".join(parts))
    changes, _ = tones(export(tmp_path / "a.ts", tmp_path / "out.mp4"))
    assert changes == pytest.approx([2, 2.5, 20_002, 20_002.5], abs=0.1)


def test_masks_are_lossless(tmp_path):
    masks = np.random.default_rng(1).integers(0, 2, (5, 31, 41), np.uint8) * 255
    with MaskWriter(tmp_path / "a.mkv") as same, MaskWriter(tmp_path / "b.mkv") as larger:
        for index, mask in enumerate(masks):
            same.write(mask, index / 7)
            larger.write(mask, index / 7, (123, 93))
    for writer, step in ((same, 1), (larger, 3)):
        capture = cv2.VideoCapture(str(writer.path))
        found = np.array([capture.read()[1][..., 0] for _ in masks])
        assert set(np.unique(found)) == {0, 255} and not capture.read()[0]
        assert (found[:, step // 2 :: step, step // 2 :: step] == masks).all()


def test_an_unwritable_place_is_named(tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        VideoWriter(tmp_path / "missing" / "a.mp4")


WRITING = """
import os, resource, signal, sys
from vidtrack import InputError, open_video
from vidtrack.video.writer import MaskWriter, VideoWriter

def copy(target, ending=lambda: None):
    with open_video(sys.argv[1]) as source:
        masks = target.endswith("mkv")
        with MaskWriter(target) if masks else VideoWriter(target, sound=source.sound) as writer:
            for frame in source:
                image = frame.picture.bgr()
                writer.write(image[..., 0].copy() if masks else image, frame.time)
            ending()
"""


def run_writing(code, *arguments):
    command = [sys.executable, "-c", WRITING + code, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=PROJECT)


@pytest.mark.parametrize(("name", "rate"), [("out.mp4", RATE), ("out.mp4", 1), ("out.mkv", RATE)])
def test_a_kill_loses_under_two_seconds(tmp_path, name, rate):
    silent = write_clip(tmp_path / "a.mkv", np.arange(8 * rate) / rate)
    source = convert(silent, tmp_path / "b.mkv", f"{beep(0, 1, length=2)} -c:v copy -c:a pcm_alaw")
    run = run_writing(
        "copy(sys.argv[2], lambda: os.kill(os.getpid(), signal.SIGKILL))", source, tmp_path / name
    )
    assert run.returncode == -9
    frames, _ = read(tmp_path / name)
    assert len(frames) >= 6 * rate
    assert [index_of(frame.picture) for frame in frames] == list(range(len(frames)))


FILLING = """
copy(sys.argv[2])
size = os.path.getsize(sys.argv[2])
for limit in [*range(size // 2, size, size // 25), size - 1]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        copy(f"{sys.argv[2]}-{limit}{sys.argv[2][-4:]}")
    except InputError as error:
        print(error)
"""


@pytest.mark.parametrize("name", ["out.mp4", "out.mkv"])
def test_a_disk_that_fills_at_any_point_leaves_a_clean_file(base, tmp_path, name):
    source = convert(base, tmp_path / "a.mkv", f"{beep(0, 1)} -c:v copy -c:a pcm_alaw")
    run = run_writing(FILLING, source, tmp_path / name)
    cut = sorted(tmp_path.glob(f"{name}-*"), key=lambda path: path.stat().st_size)
    assert not run.stderr and run.stdout.count("cannot write") == len(cut) > 10
    for path in cut:
        frames, report = read(path)
        assert [index_of(frame.picture) for frame in frames] == list(range(len(frames)))
        assert not report.warnings
    assert len(frames) > 45
