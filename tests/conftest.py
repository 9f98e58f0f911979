import subprocess
import sys

import pytest
from hypothesis import settings

from tests.needs import shared_data

settings.register_profile("repeatable", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("repeatable")

# `make test` leaves out the tests that take one of these fixtures, the files that import one of these
# names, and these long files. `make test-slow` runs them.
SLOW_FIXTURES = {"data", "desktop", "detr"}
SLOW_IMPORTS = {"Watch", "chromium", "sync_playwright", "HlsServer", "RtspServer"}
SLOW_FILES = (
    "inputs/test_batch.py",
    "inputs/test_oversize.py",
    "inputs/test_workers.py",
    "monitor/test_migration.py",
    "output/test_demo.py",
    "output/test_stopping.py",
    "relations/test_commands.py",
    "routines/test_accuracy.py",
    "routines/test_example.py",
    "video/test_camera*.py",
    "video/test_own_window.py",
)


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    for item in items:
        if (
            SLOW_FIXTURES.intersection(item.fixturenames)
            or SLOW_IMPORTS.intersection(vars(item.module))
            or any(map(item.path.match, SLOW_FILES))
        ):
            item.add_marker(pytest.mark.slow)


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
