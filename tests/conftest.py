import subprocess
import sys

import pytest
from hypothesis import settings

from tests.needs import shared_data

settings.register_profile("repeatable", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def data():
    """The folder of public research footage."""
    return shared_data()


@pytest.fixture(scope="session")
def vidtrack():
    """Runs the real program: `vidtrack("track", video, "--out", folder)`."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "vidtrack", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, **options)

    return run
