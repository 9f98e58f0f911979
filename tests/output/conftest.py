import pytest

from tests.servers.mjpeg import crossing_box
from vidtrack.video.writer import VideoWriter


def write_crossings(path, frames):
    with VideoWriter(path, preset="ultrafast") as video:
        for index in range(frames):
            video.write(crossing_box(index, (320, 240)), index / 20)
    return path


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """Five seconds at 20 fps: a 20x40 box crosses between 1 s and 4 s, with its top at y = 100."""
    return write_crossings(tmp_path_factory.mktemp("clips") / "crossing.mp4", 100)


@pytest.fixture(scope="session")
def long_clip(tmp_path_factory):
    """The same, over and over for five minutes."""
    return write_crossings(tmp_path_factory.mktemp("clips") / "crossings.mp4", 6000)
