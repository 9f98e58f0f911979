"""Damaged and unusable recordings: what can be read is read, and the rest is named."""

import errno
import os
import random
import shutil
from itertools import islice
from types import SimpleNamespace

import av
import numpy as np
import pytest

from tests.servers.mjpeg import MjpegServer
from tests.video.clips import (
    FRAMES,
    RATE,
    beep,
    convert,
    index_of,
    overwrite,
    packet_places,
    read,
    write_clip,
)
from vidtrack import InputError, open_video
from vidtrack.video.decoding import readable_packets


def spoil_packets(path, which):
    for place, _ in packet_places(path)[which]:
        overwrite(path, place, b"\x7f\xff\xff\xff")
    return path


def test_one_damaged_packet_costs_one_frame(base, tmp_path):
    frames, report = read(spoil_packets(shutil.copy(base, tmp_path / "a.mp4"), slice(29, 30)))
    assert len(frames) == FRAMES - 1 and frames[-1].time == pytest.approx((FRAMES - 1) / RATE)
    assert report.complete and report.warnings == ["damaged packets were skipped: 1"]


def test_a_damaged_stretch_makes_the_reading_incomplete(base, tmp_path):
    frames, report = read(spoil_packets(shutil.copy(base, tmp_path / "a.mp4"), slice(15, 45)))
    assert [round(frame.time * RATE) for frame in frames] == [*range(15), *range(45, 60)]
    assert not report.complete and "no pictures from 1.0 s to 3.0 s" in report.warnings[0]
    assert (report.read_seconds, report.expected_seconds) == pytest.approx((2, 4), abs=0.01)


@pytest.mark.parametrize("codec", ["mpeg2video", "libx264", "libx265 -x265-params log-level=none:pools=none"])
def test_lost_transport_packets_are_warned_of(base, tmp_path, codec):
    path = convert(base, tmp_path / "lossy.ts", f"-vf noise=alls=20:allf=t -g 15 -b:v 600k -c:v {codec}")
    data = path.read_bytes()
    path.write_bytes(
        b"".join(data[at : at + 188] for at in range(0, len(data), 188) if at // 188 % 300 != 299)
    )
    frames, report = read(path)
    assert len(frames) > 50 and frames[-1].time > 3.7 and report.warnings
    assert min(np.diff([frame.time for frame in frames])) > 0


def test_a_file_that_starts_between_keyframes_keeps_the_players_times(base, tmp_path):
    path = convert(base, tmp_path / "joined.ts", "-c:v libx264 -bf 0 -g 30")
    path.write_bytes(path.read_bytes()[packet_places(path)[6][0] :])
    frames, report = read(path)
    assert (index_of(frames[0].picture), frames[0].time) == (30, pytest.approx(24 / RATE))
    assert "no pictures from 0.0 s" in report.warnings[0]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", "-c copy -movflags faststart"),
        ("a.mkv", "-c copy"),
        ("a.avi", "-c:v mjpeg"),
        ("a.flv", "-c copy"),
    ],
)
def test_a_cut_file_gives_what_it_has(base, tmp_path, name, options):
    path = convert(base, tmp_path / name, options)
    path.write_bytes(path.read_bytes()[: packet_places(path)[31][0] + 5])
    frames, report = read(path)
    assert 25 <= len(frames) <= 32
    assert not report.complete and "ends early" in report.warnings[-1]
    assert (report.read_seconds, report.expected_seconds) == pytest.approx((2, 4), abs=0.35)
    assert read(path, duration=1)[1].complete


def test_a_failing_disk_is_not_taken_for_the_end_of_a_bare_stream(base, tmp_path, monkeypatch):
    def failing_after_thirty(container):
        packets = islice(container.demux(), 30)

        def demux():
            yield from packets
            raise av.error.OSError(errno.EIO, "Input/output error")

        return readable_packets(SimpleNamespace(demux=demux))

    monkeypatch.setattr("vidtrack.video.reader.readable_packets", failing_after_thirty)
    frames, report = read(convert(base, tmp_path / "a.h264", "-c copy"))
    assert len(frames) == 30 and not report.complete and "could not be read beyond" in report.warnings[0]


def test_a_playlist_cannot_reach_a_server(tmp_path):
    with MjpegServer() as server, pytest.raises(InputError):
        playlist = f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{server.url}.ts\n#EXT-X-ENDLIST\n"
        (tmp_path / "a.m3u8").write_text(playlist)
        open_video(tmp_path / "a.m3u8")
    assert server.requests == 0


def test_a_pause_in_a_recording_is_kept_and_told(tmp_path):
    times = np.r_[0:30, 330:360] / RATE
    frames, report = read(write_clip(tmp_path / "motion.mkv", times))
    assert [frame.time for frame in frames] == pytest.approx(times, abs=0.001)
    assert report.complete and report.warnings == ["there are no pictures from 2.0 s to 22.0 s"]


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv", "a.ts", "a.avi", "a.h264"])
def test_random_damage_never_escapes_as_another_error(base, tmp_path, name):
    sound = "" if name == "a.h264" else f"{beep(0, 4)} -c:a aac -b:a 8k"
    whole, chance = (
        convert(base, tmp_path / name, f"{sound} -c:v libx264 -g 15").read_bytes(),
        random.Random(1),
    )
    survived = 0
    for _ in range(25):
        data = bytearray(whole)
        for _ in range(12):
            data[chance.randrange(len(data))] = chance.randrange(256)
        (tmp_path / name).write_bytes(data)
        try:
            with open_video(tmp_path / name, start=chance.choice([0, 1.5])) as source:
                list(source.samples(5, 2))
                times = [frame.time for frame in source if frame.picture.reduced((40, 30)).size]
        except InputError:
            continue
        survived += 1
        assert times == sorted(set(times))
    assert survived > 10


def without_index(base, folder):
    (folder / "a.mp4").write_bytes(base.read_bytes().partition(b"moov")[0][:-4])
    return folder / "a.mp4"


def holding(name, content):
    def make(_, folder):
        (folder / name).write_bytes(content)
        return folder / name

    return make


UNUSABLE = {
    "does not exist": lambda _, folder: folder / "missing.mp4",
    "is empty": holding("a.mp4", b""),
    "not a video, or is damaged": holding("a.mp4", b"some words\n" * 500),
    "not a video: it has no picture": holding("notes.txt", b"some words\n" * 500),
    "no picture stream": lambda base, folder: convert(base, folder / "a.wav", f"{beep(0, 1)} -vn"),
    "no usable index": without_index,
    "no picture that can be decoded": lambda base, folder: spoil_packets(
        shutil.copy(base, folder / "a.mp4"), slice(None)
    ),
    "single picture": lambda base, folder: convert(base, folder / "a.png", "-frames 1"),
    "above the limit": holding("a.y4m", b"YUV4MPEG2 W9000 H9000 F25:1 C420\nFRAME\n"),
    "not an ordinary file": lambda _, folder: os.mkfifo(folder / "pipe") or folder / "pipe",
    "holds no pictures": lambda _, folder: folder,
    "cannot read": lambda _, folder: folder / ("long" * 100),
}


@pytest.mark.parametrize("cause", UNUSABLE)
def test_unusable_input_is_named_in_one_line(base, tmp_path, cause):
    path = UNUSABLE[cause](base, tmp_path)
    with pytest.raises(InputError, match=cause) as caught:
        open_video(path)
    assert str(path) in str(caught.value) and "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"start": 9}, "ends at 4.0 s"),
        ({"start": 1e30}, "ends at 4.0 s"),
        ({"start": -1}, "start must be"),
        ({"start": float("nan")}, "start must be"),
        ({"duration": 0}, "duration must be"),
        ({"fps": 0}, "rate must be"),
    ],
)
def test_unusable_options_are_named(base, options, cause):
    with pytest.raises(InputError, match=cause):
        open_video(base, **options)


def test_a_reading_that_is_closed_early_is_not_complete(base):
    with open_video(base) as source:
        numbers = [frame.number for frame in source if frame.number < 10 or source.close()]
    assert numbers == list(range(1, 10)) and not source.report.complete
