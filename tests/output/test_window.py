"""The real window on a real display, worked with real keys."""

import signal
import time
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import psutil
import pytest

from benchmarks.measure import PROJECT
from tests.output.desktop import open_desktop
from tests.output.helpers import length_of, running, summary_in, wait_for
from tests.servers.mjpeg import MjpegServer
from vidtrack.output.drawing.palette import AMBER, RED, colour_of

RUN_CAMERA = (PROJECT / "run_camera.py",)
GREY, DIMMED_GREY = (120, 120, 120), (54, 54, 54)
BOX = (40, 40, 220)


@pytest.fixture(scope="module")
def desktop(tmp_path_factory):
    with open_desktop(tmp_path_factory.mktemp("desktop")) as desktop:
        yield desktop


@contextmanager
def watching(desktop, folder, *arguments, program=RUN_CAMERA):
    wait_for(lambda: not desktop.windows())
    with running(*arguments, program=program, cwd=folder, env=desktop.environment) as process:
        wait_for(lambda: desktop.windows() or process.poll() is not None)
        assert process.poll() is None, process.communicate()
        desktop.focus()
        wait_for(lambda: area_of(desktop, GREY) > 100_000)
        yield process


def area_of(desktop, colour, within=4):
    low, high = np.subtract(colour, within), np.add(colour, within)
    return cv2.countNonZero(cv2.inRange(np.ascontiguousarray(desktop.look()), low, high))


def ends_well(process):
    said, complaints = process.communicate()
    assert process.returncode == 0 and "Traceback" not in complaints, complaints
    return said


class Yard:
    """What the test's camera sees: nothing until `enter`, then a box that drives in and parks."""

    def __init__(self):
        self.entered = False
        self.parked_for = 0
        self._left = -30

    def __call__(self, index, size):
        image = np.full((size[1], size[0], 3), GREY, np.uint8)
        if self.entered:
            self._left = min(self._left + 4, 200)
            self.parked_for += self._left == 200
            image[130:190, max(self._left, 0) : max(self._left + 30, 0)] = BOX
        return image


def test_the_keys_switch_the_layers_and_relearn_the_background(desktop, tmp_path):
    yard = Yard()
    with MjpegServer(yard) as camera, watching(desktop, tmp_path, camera.url, "--out", tmp_path) as process:
        desktop.press("m")
        wait_for(lambda: area_of(desktop, DIMMED_GREY) > 100_000)
        desktop.press("m")
        wait_for(lambda: area_of(desktop, DIMMED_GREY) < 1000)
        with_panel = area_of(desktop, GREY)
        desktop.press("p")
        wait_for(lambda: area_of(desktop, GREY) > with_panel + 2000)

        yard.entered = True
        wait_for(lambda: yard.parked_for > 20 and area_of(desktop, colour_of(1), 0) > 1000)
        desktop.press("b")
        wait_for(lambda: area_of(desktop, BOX, 20) > 5000 and not area_of(desktop, colour_of(1), 0))

        desktop.press("r")
        wait_for(lambda: "relations" in summary_in(tmp_path)["timings"])
        desktop.press("q")
        ends_well(process)
    shown = summary_in(tmp_path)["window"]
    assert 0 < shown["shown"] <= summary_in(tmp_path)["frames"]
    assert 0 < shown["delay_ms_median"] <= shown["delay_ms_95"]


def test_pause_holds_a_recording_and_loses_no_frame(desktop, long_clip, tmp_path):
    def paused():
        return area_of(desktop, AMBER, 0) > 20

    with watching(desktop, tmp_path, long_clip, "--out", tmp_path) as process:
        # Whether a trail is on screen depends on the moment at which the key arrives.
        def pause_on_a_trail():
            wait_for(lambda: area_of(desktop, BOX, 20) > 3000)
            desktop.press("space")
            wait_for(paused)
            if not (found := trail_length(desktop) > 100):
                desktop.press("space")
                wait_for(lambda: not paused())
            return found

        wait_for(pause_on_a_trail)
        desktop.press("t")
        wait_for(lambda: trail_length(desktop) < 20)

        def later_summary():
            since = summary_in(tmp_path)["timings"]["total"]
            return wait_for(lambda: (now := summary_in(tmp_path))["timings"]["total"] > since and now)

        later_summary()
        held = later_summary()["frames"]
        assert later_summary()["frames"] == held
        desktop.press("space")
        wait_for(lambda: summary_in(tmp_path)["frames"] > held)
        desktop.press("Escape")
        ends_well(process)
    summary = summary_in(tmp_path)
    assert (summary["dropped"], summary["ended"]) == (0, "stopped")
    assert length_of(tmp_path / "annotated.mp4") == summary["frames"]


def trail_length(desktop):
    """How far anything but grey reaches to the left of the red box, along its lower edge."""
    screen = desktop.look().astype(int)
    rows, columns = np.nonzero((np.abs(screen - BOX) < 25).all(axis=2))
    if len(rows) < 3000:
        return 0
    bottom, left = int(np.percentile(rows, 99)), int(np.percentile(columns, 1))
    strip = screen[bottom - 8 : bottom + 14, :left]
    return int((np.ptp(strip, axis=2) > 30).any(axis=0).sum())


def test_snapshots_and_recordings_are_all_that_is_written_without_a_folder(desktop, tmp_path):
    out = tmp_path / "out"
    with MjpegServer() as camera, watching(desktop, tmp_path, camera.url) as process:
        assert not out.exists()
        desktop.press("s")
        wait_for(lambda: list(out.glob("snapshot-*.png")))
        desktop.press("v")
        wait_for(lambda: any(path.stat().st_size > 3000 for path in out.glob("recording-*.mp4")))
        desktop.press("v")
        wait_for(lambda: area_of(desktop, RED, 0) == 0)
        desktop.press("v")
        wait_for(lambda: len(list(out.glob("recording-*.mp4"))) == 2)
        process.send_signal(signal.SIGINT)
        said = ends_well(process)
    *recordings, snapshot = sorted(out.iterdir())
    assert sorted(map(length_of, recordings)) >= [1, 2] and len(recordings) == 2
    assert cv2.imread(str(snapshot)).shape == (240, 320, 3)
    assert all(path.name in said for path in out.iterdir())


def test_a_dead_camera_is_named_and_the_window_can_still_be_closed(desktop, tmp_path):
    with MjpegServer(Yard()) as camera, watching(desktop, tmp_path, camera.url) as process:
        camera.stop()
        wait_for(lambda: area_of(desktop, RED, 0) > 20)
        camera.start()
        wait_for(lambda: area_of(desktop, RED, 0) == 0)
        camera.stall()
        desktop.run("wmctrl", "-i", "-c", desktop.focus())
        assert "1 reconnection" in ends_well(process)


def test_a_recording_plays_at_its_own_speed_to_its_end_even_if_pyav_was_imported_first(
    desktop, clip, tmp_path
):
    program = ("-c", "import av; from vidtrack.cli.main import main; main()", "track", "--show")
    with running(clip, "--out", tmp_path, "--no-video", program=program, env=desktop.environment) as process:
        ends_well(process)
    summary = summary_in(tmp_path)
    assert (summary["frames"], summary["complete"]) == (100, True)
    assert summary["timings"]["total"] > 4.9 and summary["window"]["shown"] > 0


def test_other_keys_and_minimising_change_nothing(desktop, tmp_path):
    with MjpegServer(Yard()) as camera, watching(desktop, tmp_path, camera.url) as process:
        for key in ("Left", "Right", "Up", "Down", "Home", "Next", "Insert"):  # low bytes Q, S, R, T, P, V, c
            desktop.press(key)
            time.sleep(0.1)  # OpenCV keeps only the last key
        desktop.run("xdotool", "windowminimize", "--sync", desktop.focus())
        wait_for(lambda: area_of(desktop, GREY) < 1000)
        sent = camera.sent
        wait_for(lambda: camera.sent > sent + 10)
        desktop.focus()
        desktop.press("m")
        wait_for(lambda: area_of(desktop, DIMMED_GREY) > 100_000)
        desktop.press("Q")
        ends_well(process)
    assert not (tmp_path / "out").exists()


def test_the_window_does_not_outlive_a_killed_program(desktop, long_clip, tmp_path):
    with watching(desktop, tmp_path, long_clip) as process:
        assert psutil.Process(process.pid).children()
        process.kill()
        wait_for(lambda: not desktop.windows())


@pytest.mark.parametrize(("name", "value"), [("DISPLAY", ""), ("QT_QPA_PLATFORM", "absent")])
def test_without_a_usable_display_one_line_says_what_to_do(desktop, clip, tmp_path, name, value):
    environment = desktop.environment | {"WAYLAND_DISPLAY": "", name: value}
    with running(clip, "--out", "results", program=RUN_CAMERA, cwd=tmp_path, env=environment) as process:
        (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 2 and "cannot open a window" in line and "--out" in line
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(Path("/dev/video0").exists(), reason="this machine has a webcam")
def test_with_no_argument_it_asks_for_webcam_0(desktop, tmp_path):
    with running(program=RUN_CAMERA, cwd=tmp_path, env=desktop.environment) as process:
        (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 2 and "webcam 0" in line
