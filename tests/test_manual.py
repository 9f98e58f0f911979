"""The README and the walkthroughs, run as they are printed. The door's clicks are in tests/monitor."""

import csv
import re
import shutil
import subprocess
from collections import Counter
from itertools import pairwise

import httpx
import numpy as np
import pytest

from benchmarks.watching import PATIENCE, frames_in, until
from docs import generate
from docs.examples import PROJECT, prepare, run, serving, words_of
from tests.output.desktop import open_desktop
from vidtrack import load_settings

DEMO_FRAMES, DEMO_WIDTH, DEMO_PEOPLE = 600, 960, 6


def get(address):
    return httpx.get(address, timeout=PATIENCE, trust_env=False).raise_for_status()


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_the_generated_pages_are_current():
    for page, text in generate.pages():
        assert page.read_text("utf-8") == text, "run: python -m docs.generate"


def test_the_example_of_settings_loads(tmp_path):
    page = (PROJECT / "docs/reference/settings.md").read_text("utf-8")
    (tmp_path / "settings.toml").write_text(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    assert load_settings(tmp_path / "settings.toml").detection.sensitivity == 1.5


@pytest.mark.parametrize("page", ["README.md", "CONTRIBUTING.md"])
def test_the_pages_outside_the_site_name_only_what_exists(page):
    text = (PROJECT / page).read_text("utf-8")
    links = re.findall(r"\]\(([^)#]+)", text)
    assert links and [link for link in links if not (PROJECT / link).exists()] == []
    files = [path.as_posix() for top in ("vidtrack", "models") for path in (PROJECT / top).rglob("*.*")]
    named = set(re.findall(r"`([\w/-]+\.(?:py|js|toml))`", text)) - {"pyproject.toml"}
    assert [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []
    targets = re.findall(r"^([\w-]+):", (PROJECT / "Makefile").read_text(), re.MULTILINE)
    assert set(re.findall(r"^make ([\w-]+)", text, re.MULTILINE)) <= set(targets)


@pytest.mark.slow
def test_the_readme(tmp_path):
    track, window, watch = prepare("README.md", tmp_path)
    run(track, tmp_path)
    assert frames_in(tmp_path / "out/annotated.mp4") == DEMO_FRAMES

    shutil.copy(PROJECT / "run_camera.py", tmp_path)
    with (
        open_desktop(tmp_path) as desktop,
        subprocess.Popen(words_of(window), cwd=tmp_path, env=desktop.environment) as shown,
    ):
        desktop.focus()
        desktop.press("q")
    assert shown.returncode == 0

    with serving(watch, tmp_path) as address:
        until(lambda: get(f"{address}api/visits?kind=person").json()["visits"])


@pytest.mark.slow
def test_watch_my_door_begins_with_a_page_without_cameras(tmp_path):
    [watch] = prepare("docs/walkthroughs/door.md", tmp_path)
    with serving(watch, tmp_path) as address:
        assert get(f"{address}api/status").json()["cameras"] == []


@pytest.mark.slow
def test_count_a_shops_visitors(tmp_path):
    for command in prepare("docs/walkthroughs/shop.md", tmp_path):
        if command.startswith("vidtrack draw"):
            with serving(command, tmp_path) as address:
                assert "door" in get(f"{address}api/scene").text
        else:
            run(command, tmp_path)
    truth, crossings = np.loadtxt(PROJECT / "videos/demo-truth.txt", delimiter=","), Counter()
    for person in np.unique(truth[:, 1]):
        boxes = truth[truth[:, 1] == person]
        feet = boxes[:, 2] + boxes[:, 4] / 2
        crossings.update(pairwise(feet > 0.2 * DEMO_WIDTH))
    true = crossings[False, True], crossings[True, False]
    counted = [(int(row["in"]), int(row["out"])) for row in rows(tmp_path / "counts/crossings.csv")]
    assert min(true) > 0 and counted == [true, true]
    assert (tmp_path / "counts/report.html").exists()


@pytest.mark.slow
def test_label_a_video_for_a_study(tmp_path):
    *_, scores = [run(command, tmp_path) for command in prepare("docs/walkthroughs/study.md", tmp_path)]
    assert frames_in(tmp_path / "study/annotated.mp4") == DEMO_FRAMES
    assert {"together", "meet"} <= {row["relation"] for row in rows(tmp_path / "study/relations.csv")}
    assert {"walking", "standing"} <= {row["activity"] for row in rows(tmp_path / "study/tracks.csv")}
    assert "HOTA" in scores


@pytest.mark.slow
def test_use_my_own_detector(tmp_path):
    [program] = prepare("docs/walkthroughs/python.md", tmp_path)
    events = Counter(line.split()[2] for line in run(program, tmp_path).splitlines())
    assert DEMO_PEOPLE <= events["new"] <= 2 * DEMO_PEOPLE and events["occlusion"] and events["exit"]
    assert frames_in(tmp_path / "detected/annotated.mp4") == DEMO_FRAMES
