"""Drawing a scene on a recording."""

import re
import signal
import subprocess

import cv2
import httpx
import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks.measure import VIDTRACK
from benchmarks.watching import PATIENCE
from tests.inputs.footage import crossing
from tests.needs import program
from vidtrack import load_scene

PRIVATE = """# the neighbour's window
[[zones]]
name = "window"
private = true
polygon = [[0, 0], [0.3, 0], [0.3, 0.2], [0, 0.2]]
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drawing")
    crossing(folder / "<b>.mkv")
    (folder / "scene.toml").write_text(PRIVATE)
    return folder


@pytest.fixture(scope="module")
def http(folder):
    with subprocess.Popen(
        [*VIDTRACK, "draw", folder / "<b>.mkv", "--scene", folder / "scene.toml"], stdout=subprocess.PIPE
    ) as run:
        address = re.search(rb"http://\S+", run.stdout.readline())[0].decode()
        with httpx.Client(base_url=address, timeout=PATIENCE, trust_env=False) as client:
            yield client
        run.send_signal(signal.SIGINT)
    assert run.returncode == 0


def picture(http):
    return cv2.imdecode(np.frombuffer(http.get("/api/picture").content, np.uint8), cv2.IMREAD_COLOR)


def test_a_line_and_a_zone_are_drawn_on_a_chosen_picture_and_saved(folder, http):
    assert picture(http)[:20, :40].max() < 60 and picture(http)[56, 52, 2] < 150
    with sync_playwright() as playwright:
        tab, faults = playwright.chromium.launch(executable_path=program("chromium")).new_page(), []
        tab.set_default_timeout(PATIENCE * 1000)
        tab.on("pageerror", lambda error: faults.append(error))
        tab.goto(str(http.base_url))
        tab.get_by_role("heading", name="<b>.mkv").wait_for()
        with tab.expect_response("**/api/time*"):
            tab.get_by_role("slider").fill("2")
        tab.wait_for_selector("#board-picture[src]")
        for tool, points in {
            "Add line": [(0.5, 0.9), (0.5, 0.3)],
            "Add zone": [(0.6, 0.4), (0.9, 0.4), (0.9, 0.8), (0.6, 0.4)],
        }.items():
            tab.get_by_role("button", name=tool).click()
            box = tab.locator("#board").bounding_box()
            for x, y in points:
                tab.mouse.click(box["x"] + x * box["width"], box["y"] + y * box["height"])
        tab.get_by_role("button", name="Save").click()
        expect(tab.locator("#saved")).to_be_visible(timeout=PATIENCE * 1000)
    assert faults == [] and picture(http)[56, 52, 2] > 200
    scene = load_scene(folder / "scene.toml")
    assert (*scene.lines[0].start, *scene.lines[0].end) == pytest.approx((0.5, 0.9, 0.5, 0.3), abs=0.01)
    assert [(len(zone.polygon), zone.private) for zone in scene.zones] == [(4, True), (3, False)]
    assert "# the neighbour's window" in (folder / "scene.toml").read_text()


def test_other_sites_and_stale_drawings_change_nothing(folder, http):
    before, empty = (folder / "scene.toml").read_text(), {"version": http.get("/api/scene").json()["version"]}
    assert http.put("/api/scene", json=empty, headers={"Origin": "http://example.org"}).status_code == 403
    assert http.put("/api/scene", json={"version": "old"}).status_code == 409
    assert (folder / "scene.toml").read_text() == before


@pytest.mark.parametrize(
    ("arguments", "cause"), [(["0"], "takes a recording"), (["<b>.mkv", "--scene", "<b>.mkv"], "<b>.mkv")]
)
def test_refusals(vidtrack, folder, arguments, cause):
    run = vidtrack("draw", *arguments, cwd=folder)
    assert (run.returncode, run.stderr.count("\n"), cause in run.stderr) == (2, 1, True)
