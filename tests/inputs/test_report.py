import base64
import shutil

import cv2
import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from tests.inputs.footage import crossing
from tests.needs import program
from vidtrack import Box, Result, Scene, Settings, Track
from vidtrack.job import JobOptions, track_source
from vidtrack.output.report import gathering, page
from vidtrack.output.report.digest import Digest
from vidtrack.output.report.outcome import Outcome

MARKUP = "<img src=x onerror=alert(1)> #50%&.mkv"


@pytest.fixture(scope="module")
def tab():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium")).new_page()


def tracked(video, out, scene=None):
    summary = track_source(video, out, Settings(), scene, options=JobOptions(video=False, report=True))
    return Outcome(out.name, str(video), summary), out


def digest_in(folder):
    return Digest.model_validate_json((folder / "report.json").read_bytes())


def pixels(jpeg):
    return cv2.imdecode(np.frombuffer(base64.b64decode(jpeg.base64), np.uint8), cv2.IMREAD_COLOR).astype(int)


def red_share(jpeg):
    blue, _, red = pixels(jpeg).T
    return np.mean(red - blue > 100)


def test_the_page_of_track_shows_everything_with_no_other_file(tmp_path, vidtrack, tab):
    video = crossing(tmp_path / MARKUP, passes=2)
    assert vidtrack("track", video, "--out", tmp_path / "out", "--report", "--no-video").returncode == 0
    alone = shutil.move(tmp_path / "out/report.html", tmp_path / "alone.html")
    tab.goto(alone.as_uri())
    assert tab.inner_text("h2") == f"{MARKUP} done"
    assert tab.locator("dd").all_inner_texts() == ["2", "1", "150", "0:10 of 0:10"]
    shown = tab.evaluate("[...document.images].map(image => [image.alt, image.naturalWidth > 0])")
    assert shown == [["Heat map of where objects stood", True], ["Track 1", True], ["Track 2", True]]
    assert tab.locator(".timeline rect").first.is_visible()


def test_the_pictures_and_the_timeline_show_what_happened(tmp_path):
    digest = digest_in(tracked(crossing(tmp_path / "a.mkv"), tmp_path / "out")[1])
    assert red_share(digest.visits[0].thumbnail) > 0.3
    coloured = np.ptp(pixels(digest.heat_map), axis=2).sum(axis=1)
    assert coloured.argmax() / len(coloured) == pytest.approx(72 / 120, abs=0.04)  # the row of its foot
    busy = np.flatnonzero(digest.timeline.objects) * digest.timeline.step
    assert (busy[0], busy[-1]) == pytest.approx((1, 4), abs=0.5)


def test_private_zones_are_blank_in_every_picture(tmp_path):
    scene = Scene(zones=[{"name": "a", "private": True, "polygon": [[0, 0], [1, 0], [1, 0.7], [0, 0.7]]}])
    digest = digest_in(tracked(crossing(tmp_path / "a.mkv"), tmp_path / "out", scene)[1])
    assert red_share(digest.visits[0].thumbnail) == 0
    heat_map = pixels(digest.heat_map)
    assert heat_map[:100].max() < 40 < heat_map[-50:].min()


def test_a_large_batch_links_to_the_reports_that_do_not_fit(tmp_path, tab, monkeypatch):
    monkeypatch.setattr(page, "MOST_DETAIL", 1)
    video = crossing(tmp_path / "a.mkv")
    failed = Outcome("bad.mp4", "bad.mp4", error=MARKUP), tmp_path / "bad.mp4"
    videos = [failed, tracked(video, tmp_path / "first"), tracked(video, tmp_path / MARKUP)]
    tab.goto(page.write_page(tmp_path, "batch", videos, Scene(), []).as_uri())
    assert tab.locator("tbody .status").all_inner_texts() == ["failed", "done", "done"]
    assert MARKUP in tab.locator("tbody tr").first.inner_text()
    assert tab.locator("section h2").all_inner_texts() == ["first done"]
    tab.get_by_role("link", name=MARKUP).click()
    tab.get_by_role("heading", name="a.mkv").wait_for()


def test_a_day_fits_the_timeline_and_keeps_its_one_busy_second(monkeypatch):
    monkeypatch.setattr(gathering, "MOST_VISITS", 2)
    activity, gallery = gathering.Activity(), gathering.Gallery()
    crowd = tuple(Track(id=number, box=Box(0, 0, 5, 5)) for number in range(3))
    for second in range(86_400):
        result = Result(number=second + 1, time=100 + second, tracks=crowd if second == 5000 else ())
        activity.add(result)
        gallery.add(result)
    timeline = activity.timeline
    assert len(timeline.objects) <= 300
    assert timeline.objects[int(5000 / timeline.step)] == max(timeline.objects) == 3
    assert (timeline.start, len(gallery.visits)) == (100, 2)
