"""Running the program in the background, and reading back what it wrote."""

import csv
import json
import subprocess
import sys
import time
from contextlib import contextmanager

import av

from benchmarks.measure import PROJECT

DEMO = PROJECT / "videos" / "demo.mp4"
PATIENCE = 120  # seconds: a loaded machine, compiling kernels


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


@contextmanager
def running(*arguments, program=("-m", "vidtrack", "track"), **options):
    command = [sys.executable, *map(str, (*program, *arguments))]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def summary_in(folder):
    path = folder / "summary.json"
    return json.loads(path.read_text()) if path.exists() else {}


def rows_in(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def events_in(folder):
    path = folder / "events.jsonl"
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def pictures_in(path, form="bgr24"):
    with av.open(str(path)) as container:
        for frame in container.decode(video=0):
            yield frame.to_ndarray(format=form)


def length_of(path):
    """In frames that decode."""
    with av.open(str(path)) as container:
        return sum(1 for _ in container.decode(video=0))


def assert_text_parses(folder):
    assert all(len(line.split(",")) == 10 for line in (folder / "tracks.txt").read_text().splitlines())
    assert all(row["heading"] for row in rows_in(folder / "tracks.csv"))
    assert all("type" in event for event in events_in(folder))
    assert summary_in(folder)["format"] == 1
