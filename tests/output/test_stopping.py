"""However a run ends, what it wrote can be read."""

import signal

import pytest

from tests.output.helpers import (
    DEMO,
    assert_text_parses,
    events_in,
    length_of,
    rows_in,
    running,
    summary_in,
    wait_for,
)
from tests.servers.mjpeg import MjpegServer

resource = pytest.importorskip("resource")
STOP_SIGNALS = [signal.SIGINT, signal.SIGTERM]


def wait_for_frames(process, folder, count):
    wait_for(lambda: summary_in(folder).get("frames", 0) >= count or process.poll() is not None)
    assert process.poll() is None, process.communicate()


@pytest.mark.parametrize("number", STOP_SIGNALS)
def test_a_signal_finishes_the_files_of_a_recording(long_clip, tmp_path, number):
    with running(long_clip, "--out", tmp_path, "--masks") as process:
        wait_for_frames(process, tmp_path, 50)
        process.send_signal(number)
        _, complaints = process.communicate()
    summary = summary_in(tmp_path)
    assert (process.returncode, summary["complete"], summary["ended"]) == (3, False, "stopped")
    assert "stopped before the end" in complaints and "Traceback" not in complaints
    assert length_of(tmp_path / "annotated.mp4") == length_of(tmp_path / "masks.mkv") == summary["frames"]
    assert_text_parses(tmp_path)


@pytest.mark.parametrize("number", STOP_SIGNALS)
def test_a_signal_is_the_normal_end_of_a_camera_even_a_silent_one(tmp_path, number):
    with MjpegServer(credentials=("me", "s3cret")) as camera:
        url = camera.url.replace("//", "//me:s3cret@")
        with running(url, "--out", tmp_path) as process:
            wait_for_frames(process, tmp_path, 10)
            camera.stop()
            wait_for(lambda: "camera_offline" in [event["type"] for event in events_in(tmp_path)])
            process.send_signal(number)
            said = "".join(process.communicate())
    summary = summary_in(tmp_path)
    assert (process.returncode, summary["complete"], summary["live"]) == (0, True, True)
    assert length_of(tmp_path / "annotated.mp4") == summary["frames"]
    assert "s3cret" not in said and not any(b"s3cret" in path.read_bytes() for path in tmp_path.iterdir())


def test_after_a_kill_the_video_plays_and_is_at_most_two_seconds_short(long_clip, tmp_path):
    with running(long_clip, "--out", tmp_path, "--masks") as process:
        wait_for_frames(process, tmp_path, 200)
        process.kill()
    assert_text_parses(tmp_path)
    assert (summary_in(tmp_path)["complete"], summary_in(tmp_path)["ended"]) == (False, None)
    reached = max(int(rows_in(tmp_path / "tracks.csv")[-1]["frame"]), summary_in(tmp_path)["frames"])
    for name in ("annotated.mp4", "masks.mkv"):
        assert length_of(tmp_path / name) >= reached - 2 * 20


@pytest.mark.parametrize(("flags", "full"), [((), "annotated.mp4"), (("--no-video",), "tracks.csv")])
def test_a_disk_that_fills_is_named_and_the_files_stay_readable(tmp_path, flags, full):
    limit = 300_000 if full == "annotated.mp4" else 50_000

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    with running(DEMO, "--out", tmp_path, "--duration", 1, *flags) as compiling:
        assert compiling.wait() == 0
    with running(DEMO, "--out", tmp_path, *flags, preexec_fn=limit_file_size) as process:
        (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 2 and full in line and "space" in line
    assert_text_parses(tmp_path)
    assert (summary_in(tmp_path)["complete"], summary_in(tmp_path)["ended"]) == (False, "failed")
    assert length_of(tmp_path / full) if full == "annotated.mp4" else rows_in(tmp_path / full)
