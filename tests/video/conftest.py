import pytest

from tests.video.clips import write_clip


@pytest.fixture(scope="session")
def base(tmp_path_factory):
    """Four seconds of numbered pictures."""
    return write_clip(tmp_path_factory.mktemp("clips") / "base.mp4")
