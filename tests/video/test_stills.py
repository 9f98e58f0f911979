"""Folders of pictures."""

import cv2
import pytest

from tests.video.clips import COLOUR, SIZE, index_of, picture, read
from vidtrack import InputError, open_video


def write_stills(folder, numbers, name="{}.png"):
    folder.mkdir(exist_ok=True)
    for number in numbers:
        path = folder / name.format(number)
        path.write_bytes(cv2.imencode(path.suffix.lower(), picture(number))[1].tobytes())
    return folder


@pytest.mark.parametrize("name", ["{}.png", "cam2 {}.JPG", "вход_{:04}.bmp", "{}%.tif", "{}.webp", "{}.ppm"])
def test_pictures_come_in_number_order(tmp_path, name):
    (write_stills(tmp_path, range(1, 13), name) / "._1.png").write_bytes(b"left by macOS")
    frames, report = read(tmp_path, fps=4)
    assert [index_of(frame.picture) for frame in frames] == list(range(1, 13))
    assert (frames[-1].number, frames[-1].time, frames[-1].picture.size) == (12, 2.75, SIZE)
    assert frames[0].picture.bgr()[100, 15].tolist() == pytest.approx(COLOUR, abs=4)
    assert report.complete and not report.warnings and report.read_seconds == report.expected_seconds == 3


def test_missing_damaged_and_misnamed_pictures(tmp_path):
    write_stills(tmp_path, [1, 2, 3, 5, 6, 7])
    (tmp_path / "2.png").rename(tmp_path / "2.jpg")
    (tmp_path / "6.png").write_bytes(b"")
    frames, report = read(tmp_path)
    assert [index_of(frame.picture) for frame in frames] == [1, 2, 3, 5, 7]
    for warning, words in zip(report.warnings, ["25 a second", "3.png and 5.png", "6.png"], strict=True):
        assert words in warning


def test_names_that_hold_times_are_not_taken_for_gaps(tmp_path):
    assert not read(write_stills(tmp_path, range(0, 50, 5)), fps=1)[1].warnings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_motchallenge_sequence(tmp_path, encoding):
    write_stills(tmp_path / "frames", range(1, 21), "{:06}.jpg")
    info = "[Sequence]\r\nname=100%\r\nimDir=frames\r\nframeRate = 10\r\nseqLength=20\r\n"
    (tmp_path / "seqinfo.ini").write_bytes(info.encode(encoding))
    with open_video(tmp_path, start=0.7, duration=0.5) as source:
        assert [index_of(sample) for sample in source.samples(3, 60)] == [8, 10, 12]
        assert [index_of(frame.picture) for frame in source.opening(0.2)] == [8, 9]
        assert [(frame.number, index_of(frame.picture)) for frame in source] == [(n, n) for n in range(8, 13)]
    assert source.report.complete and not source.report.warnings


def test_a_sequence_shorter_than_declared_is_incomplete(tmp_path):
    write_stills(tmp_path / "img1", range(1, 6))
    (tmp_path / "seqinfo.ini").write_text("[Sequence]\nframeRate=5\nseqLength=50\n")
    _, report = read(tmp_path)
    assert not report.complete and report.warnings == ["only 1.0 s of 10.0 s could be read"]


def test_unusable_folders_are_named(tmp_path):
    write_stills(tmp_path, [1])
    with pytest.raises(InputError, match="ends at"):
        open_video(tmp_path, start=5)
    (tmp_path / "1.png").write_bytes(b"words")
    with pytest.raises(InputError, match="no picture in"):
        open_video(tmp_path)
    (tmp_path / "seqinfo.ini").write_text("frameRate=fast")
    with pytest.raises(InputError, match="framerate must be a number"):
        open_video(tmp_path)
