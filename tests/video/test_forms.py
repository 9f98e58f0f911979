"""Healthy recordings in the forms that users bring: every frame, at its time, as a player shows it."""

import shutil
import struct
from pathlib import Path

import av
import numpy as np
import pytest

from tests.video.clips import COLOUR, FRAMES, RATE, SIZE, beep, convert, index_of, picture, read, write_clip
from vidtrack import frame_from_image, open_video
from vidtrack.video.decoding import Decoder

TIMES = np.arange(FRAMES) / RATE
FORMS = {
    "plain.mp4": "-c copy",
    "fragments.mp4": "-c copy -movflags frag_keyframe+empty_moov",
    "bare.264": "-c copy -f h264",
    "bare.hevc": "-c:v libx265 -g 15 -x265-params log-level=none:pools=none",
    "recorder.ts": "-c copy",
    "recorder.dav": "-c copy -f mpegts",
    "flash.flv": "-c copy",
    "epoch.mkv": "-c copy -output_ts_offset 1660000000",
    "wrapping.ts": "-c copy -output_ts_offset 95440",
    "ten-bit.mp4": "-pix_fmt yuv420p10le -g 15",
    "hevc.mp4": "-c:v libx265 -g 15 -x265-params log-level=none:pools=none",
    "mjpeg.avi": "-c:v mjpeg -q:v 2",
    "reordered.avi": "-c:v mpeg4 -bf 2 -q:v 2",
    "h264.avi": "-c:v libx264 -g 15",
    "mpeg2.mpg": "-c:v mpeg2video -bf 2 -q:v 2",
    "windows.wmv": "-c:v wmv2 -q:v 2",
    "vp9.webm": "-c:v libvpx-vp9 -g 15 -deadline realtime",
    "rgb.mkv": "-c:v ffv1 -pix_fmt bgr0",
    "bottom-up.avi": "-c:v rawvideo -pix_fmt bgr24",
    "packed.avi": "-c:v rawvideo -pix_fmt yuyv422",
    "full-range.mp4": "-pix_fmt yuvj420p -g 15",
    "wide-pixels.mp4": "-vf scale=80:120,setsar=2 -g 15",
    "two-sounds.mkv": f"{beep(0, 1)} -map 1 -map 0 -map 1 -c:v copy -c:a pcm_alaw",
    "long-sound.flv": f"{beep(0, 1, length=9)} -c:v copy -c:a aac",
    "data-stream.mov": "-c copy -timecode 01:00:00:00",
}


def assert_is_base(frames, report):
    assert [index_of(frame.picture) for frame in frames] == list(range(FRAMES))
    assert [frame.number for frame in frames] == list(range(1, FRAMES + 1))
    assert [frame.time for frame in frames] == pytest.approx(TIMES, abs=0.002)
    assert report.complete and not report.warnings
    assert report.read_seconds == pytest.approx(4, abs=0.1)
    assert report.expected_seconds == pytest.approx(4, abs=0.2)


@pytest.fixture(scope="module", params=FORMS)
def form(request, base, tmp_path_factory):
    return convert(base, tmp_path_factory.mktemp("form") / request.param, FORMS[request.param])


def test_every_form_gives_the_same_frames(form):
    frames, report = read(form)
    assert_is_base(frames, report)
    found, true = frames[37].picture, frame_from_image(picture(37), 0, 1).picture
    assert found.size == SIZE
    assert found.bgr()[100, 15].tolist() == pytest.approx(COLOUR, abs=8)
    for size in ((80, 60), (53, 40), SIZE):
        planes = found.reduced(size)
        assert planes.shape == (3, size[1], size[0]) and planes.flags.c_contiguous
        assert np.median(abs(planes.astype(int) - true.reduced(size)), axis=(1, 2)).max() <= 2
        assert planes[:, -5, 3].tolist() == pytest.approx(true.reduced(size)[:, -5, 3].astype(int), abs=4)


@pytest.mark.parametrize("first", [1, 30, 44])
def test_every_form_gives_the_same_span(form, first):
    frames, report = read(form, start=first / RATE, duration=1)
    indices = list(range(first, first + RATE))
    assert [index_of(frame.picture) for frame in frames] == indices
    assert [frame.number - 1 for frame in frames] == indices
    assert [frame.time for frame in frames] == pytest.approx(TIMES[indices], abs=0.002)
    assert report.complete and not report.warnings
    assert (report.read_seconds, report.expected_seconds) == pytest.approx((1, 1), abs=0.01)


def test_every_form_gives_its_opening_apart_from_the_rest(form):
    with open_video(form, start=0.5) as source:
        opening = [(frame.number, frame.time, index_of(frame.picture)) for frame in source.opening(1)]
        assert opening == [(f.number, f.time, index_of(f.picture)) for f in source if f.time < 1.499]
    assert opening


def test_every_form_gives_spread_samples(form):
    with open_video(form, start=0.5) as source:
        indices = [index_of(sample) for sample in source.samples(10, 3)]
        assert indices == [index_of(sample) for sample in source.samples(10, 3)]
        assert index_of(next(source).picture) == 8
    assert 7 <= len(indices) <= 10 and indices == sorted(set(indices))
    assert 5 <= indices[0] <= 12 and 45 <= indices[-1] <= 57


@pytest.fixture
def decoded(monkeypatch):
    """The packets given to any decoder."""
    packets, decode = [], Decoder.decode
    monkeypatch.setattr(
        Decoder, "decode", lambda self, packet: packets.append(packet) or decode(self, packet)
    )
    return packets


@pytest.mark.parametrize("name", ["long.mp4", "long.mkv", "long.ts", "long.h264", "long.avi"])
def test_seeking_and_sampling_decode_little(tmp_path, name, decoded):
    path = write_clip(tmp_path / name, np.arange(600) / RATE)
    frames, _ = read(path, start=35.4, duration=0.2)
    assert [index_of(frame.picture) for frame in frames] == [531, 532, 533]
    with open_video(path) as source:
        assert len(list(source.samples(10, 60))) == 10
    assert len(decoded) < 60


@pytest.mark.parametrize(
    ("budget", "least", "most"), [(10**9, 590, 599), (180 * 160 * 120, 410, 420), (1, 400, 400)]
)
def test_samples_between_rare_keyframes_keep_to_a_budget(tmp_path, monkeypatch, budget, least, most):
    monkeypatch.setattr("vidtrack.video.sampling._PIXEL_BUDGET", budget)
    with open_video(write_clip(tmp_path / "rare.mp4", np.arange(600) / RATE, keyframe_every=200)) as source:
        indices = [index_of(sample) for sample in source.samples(12, 40)]
    assert indices[0] == 0 and least <= indices[-1] <= most


@pytest.mark.parametrize(
    ("keyframes", "seconds", "whole"),
    [("0,10,20,30", 40, False), ("0,10,20,30", 60, True), ("0,10,13,30", 40, True)],
    ids=["even keyframes", "a short recording", "keyframes at events"],
)
def test_more_is_decoded_for_samples_where_keyframes_will_not_do(
    tmp_path, monkeypatch, keyframes, seconds, whole
):
    monkeypatch.setattr("vidtrack.video.sampling._PIXEL_BUDGET", 250 * 160 * 120)
    plain = write_clip(tmp_path / "plain.mp4", np.arange(600) / RATE)
    path = convert(plain, tmp_path / "keyed.mp4", f"-g 999 -sc_threshold 0 -force_key_frames {keyframes}")
    with open_video(path) as source:
        assert (max(map(index_of, source.samples(12, seconds))) > 590) == whole


@pytest.mark.parametrize("form", ["-c:v rawvideo -pix_fmt bgr24", "-c:v mpeg4"])
def test_drawing_on_ones_own_copy_leaves_the_picture_alone(base, tmp_path, form):
    picture = read(convert(base, tmp_path / "a.nut", f"-t 0.2 {form}"))[0][0].picture
    for _ in range(2):
        picture.own_bgr()[:] = 7
        assert picture.bgr().std() > 1


@pytest.mark.parametrize(
    "name", ["cam-10:30.mp4", "a b 100%d.mp4", "入口 вход.mp4", "-x.mp4", "12", "a:b@c.mp4"]
)
def test_any_name_is_a_file(base, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    shutil.copy(base, tmp_path / name)
    assert_is_base(*read(name))


def test_a_tag_that_is_not_utf8(base, tmp_path):
    path = convert(base, tmp_path / "tag.mkv", "-c copy -write_crc32 0 -metadata title=cafXXX")
    path.write_bytes(path.read_bytes().replace(b"XXX", b"\xe9\xff\xfe"))
    assert_is_base(*read(path))


def test_mpeg1_and_bare_mjpeg(base, tmp_path):
    for name, options in (("a.mpg", "-c:v mpeg1video -f mpeg1video"), ("a.mjpeg", "-q:v 2")):
        frames, report = read(convert(base, tmp_path / name, f"-vf setpts=N/25/TB -r 25 {options}"))
        assert [index_of(frame.picture) for frame in frames] == list(range(FRAMES))
        assert [frame.time for frame in frames] == pytest.approx(np.arange(FRAMES) / 25)
        assert report.complete


def test_a_dahua_recorder_export(base, tmp_path):
    with av.open(str(convert(base, tmp_path / "a.h264", "-bf 0 -g 15"))) as container:
        packets = [(bytes(packet), packet.is_keyframe) for packet in container.demux() if packet.size]
    extension = bytes([0x80, 0, SIZE[0] // 8, SIZE[1] // 8, 0x81, 0, 8, RATE])
    with (tmp_path / "a.dav").open("wb") as file:
        for index, (data, is_keyframe) in enumerate(packets):
            length = 24 + len(extension) + len(data) + 8
            date = 24 << 26 | 1 << 22 | 1 << 17 | index // RATE
            kind, milliseconds = 0xFD if is_keyframe else 0xFC, round(1000 * index / RATE)
            file.write(struct.pack("<4sB3xIIIHBx", b"DHAV", kind, index, length, date, milliseconds, 8))
            file.write(extension + data + struct.pack("<4sI", b"dhav", length))
    assert_is_base(*read(tmp_path / "a.dav"))


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_rotation_is_that_of_a_player(base, tmp_path, turns):
    rotated = convert(base, tmp_path / "rotated.mp4", f"-c copy -metadata:s:v rotate={90 * turns}")
    shown = read(convert(rotated, tmp_path / "shown.mkv", "-c:v ffv1"))[0][5].picture
    found = read(rotated)[0][5].picture
    assert found.size == shown.size == (SIZE[::-1] if turns % 2 else SIZE)
    assert abs(found.bgr().astype(int) - shown.bgr()).mean() < 2
    assert abs(found.reduced((40, 30)).astype(int) - shown.reduced((40, 30))).mean() < 2
    assert abs(found.reduced((40, 30)).astype(int) - read(base)[0][5].picture.reduced((40, 30))).mean() > 10


def test_pictures_large_enough_for_several_decoding_threads(tmp_path):
    with open_video(write_clip(tmp_path / "large.avi", TIMES[:8], (2560, 1440))) as source:
        assert [index_of(sample) for sample in source.samples(8, 1)] == list(range(8))
        assert [(round(frame.time * RATE), index_of(frame.picture)) for frame in source] == [
            (n, n) for n in range(8)
        ]


def test_odd_sizes(base, tmp_path):
    frames, report = read(convert(base, tmp_path / "odd.mkv", "-vf scale=161:121,setsar=1 -c:v ffv1"))
    assert_is_base(frames, report)
    assert frames[0].picture.bgr().shape == (121, 161, 3)


@pytest.mark.parametrize("codec", ["mpeg2video -q:v 2", "libx264"])
def test_interlaced_video_shows_one_field(base, tmp_path, codec):
    path = convert(base, tmp_path / "fields.ts", f"-vf interlace=lowpass=0 -flags +ildct+ilme -c:v {codec}")
    frames, _ = read(path)
    assert [index_of(frame.picture) for frame in frames] == list(range(0, FRAMES, 2))
    for frame in frames:  # the first bar differs between the fields, and would be a comb
        assert frame.picture.bgr()[10:50, 8].max() < 60


def test_a_variable_rate_keeps_its_times(tmp_path):
    times = np.r_[0:30, 30:60:3] / RATE
    frames, report = read(write_clip(tmp_path / "variable.mkv", times))
    assert [frame.time for frame in frames] == pytest.approx(times, abs=0.001)
    assert report.complete and not report.warnings


def test_a_late_first_picture_keeps_the_players_time(base, tmp_path):
    options = f"{beep(0, 1)} -vf setpts=PTS+0.6/TB -fps_mode passthrough -c:a pcm_alaw"
    assert read(convert(base, tmp_path / "late.mkv", options))[0][0].time == pytest.approx(0.6, abs=0.01)


def test_a_change_of_size_format_and_clock(base, tmp_path):
    first = convert(base, tmp_path / "1.ts", "-c copy")
    second = convert(
        base, tmp_path / "2.ts", "-vf scale=240:136,setsar=1 -c:v libx264 -pix_fmt yuv422p10le -g 15"
    )
    path = tmp_path / "both.ts"
    path.write_bytes(first.read_bytes() + second.read_bytes())
    frames, report = read(path)
    assert [index_of(frame.picture) for frame in frames] == 2 * list(range(FRAMES))
    assert [frame.time for frame in frames] == pytest.approx(np.arange(2 * FRAMES) / RATE, abs=0.002)
    assert [frame.picture.size for frame in frames] == [SIZE] * FRAMES + [(240, 136)] * FRAMES
    assert report.complete and report.read_seconds == pytest.approx(8)
    later = read(path, start=6)[0][0]
    assert (later.time, index_of(later.picture)) == (6, 30)


def test_of_several_video_streams_the_largest_is_read(base, tmp_path):
    frames, report = read(convert(base, tmp_path / "two.mkv", "-map 0 -map 0 -filter:v:0 scale=80:60"))
    assert frames[0].picture.size == SIZE and "2 video streams" in report.warnings[0]


def test_fps_replaces_the_timing(base):
    frames, report = read(base, fps=5, start=4, duration=2)
    assert [index_of(frame.picture) for frame in frames] == list(range(20, 30))
    assert [frame.time for frame in frames] == pytest.approx(np.arange(20, 30) / 5)
    assert report.complete
    assert read(base, fps=5)[1].expected_seconds == pytest.approx(12)


AWKWARD = {  # frames, last time, last size, complete, warns
    "base.mp4": (150, 9.93, (320, 240), True, False),
    "vfr.mkv": (100, 9.8, (320, 240), True, False),
    "raw.h264": (150, 9.93, (320, 240), True, False),
    "epoch.mkv": (150, 9.93, (320, 240), True, False),
    "ten.mp4": (150, 9.93, (320, 240), True, False),
    "odd.mkv": (150, 9.93, (321, 241), True, False),
    "meta.mkv": (150, 9.93, (320, 240), True, False),
    "sar.mp4": (150, 9.93, (320, 240), True, False),
    "rot.mp4": (150, 9.93, (240, 320), True, False),
    "alaw.mkv": (150, 9.93, (320, 240), True, False),
    "reschange.ts": (300, 19.93, (480, 270), True, False),
    "badpkt.mp4": (149, 9.93, (320, 240), True, True),
    "cut.mp4": (87, 5.93, (320, 240), False, True),
    "stills": (19, 0.72, (320, 240), True, True),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_the_collection_of_awkward_files(data, name):
    frames, report = read(Path(data, "awkward", name))
    last = frames[-1]
    assert frames[0].time == 0
    found = len(frames), round(last.time, 2), last.picture.size, report.complete, bool(report.warnings)
    assert found == AWKWARD[name]
