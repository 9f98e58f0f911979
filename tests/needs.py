"""What some tests need from the machine. Where it is absent they skip, except in CI, where they fail."""

import os
import shutil
from pathlib import Path

import pytest

from benchmarks.measure import DATA


def absent(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared_data():
    if not Path(DATA, "tracking").is_dir():
        absent("the research footage is absent: set VIDTRACK_DATA to its folder")
    return DATA


def program(name):
    return shutil.which(name) or absent(f"{name} is not installed")
