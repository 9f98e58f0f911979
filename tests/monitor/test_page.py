import re

import pytest
from playwright.sync_api import expect

from benchmarks.watching import Watch, frames_in, until
from tests.monitor.browsing import DESKTOP, PHONE, PLAYING, chromium, drag, fits, opened, spot, visit
from vidtrack.scene import load_scene

CAMERA, LINE, PASSWORD = "<img src=x> & co", "<b>door</b>", "open sesame"
PAINTED = "it => it.getContext('2d').getImageData(0, 0, it.width, it.height).data.some(Boolean)"
REPLAY = "video => void (video.ended && video.play())"


@pytest.fixture(scope="module")
def watch(tmp_path_factory, walker):
    folder = tmp_path_factory.mktemp("page")
    (folder / "scene.toml").touch()
    camera = {"name": CAMERA, "source": walker, "loop": True, "scene": "scene.toml"}
    with Watch(
        folder,
        PASSWORD,
        cameras=[camera],
        web={"password": PASSWORD},
        clips={"longest": 4},
        visits={"gap": 0.5},
    ) as watch:
        yield watch


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(request, browser, watch):
    with opened(browser, watch, request.param) as page:
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        yield page


def save(page, watch):
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#outcome")).to_contain_text("Saved.")
    return load_scene(watch.folder / "scene.toml")


@pytest.mark.parametrize("page", [DESKTOP], indirect=True)
def test_draw_a_line_see_a_crossing_counted_and_play_its_clip(page, watch):
    visit(page, "Zones")
    page.get_by_role("button", name="Add line").click()
    drag(page, (0.4, 0.2), (0.5, 0.9))
    drag(page, (0.4, 0.2), (0.5, 0.2))
    page.get_by_label("Name").fill(LINE)
    page.get_by_role("button", name="Swap in and out").click()
    [line] = save(page, watch).lines
    assert (*line.start, *line.end) == pytest.approx((0.5, 0.9, 0.5, 0.2), abs=0.01)

    visit(page, "Live")
    expect(page.locator(".camera h2")).to_have_text(CAMERA)
    expect(page.locator(".camera img")).to_have_js_property("naturalWidth", 320)
    expect(page.locator(".camera footer")).to_contain_text(re.compile(rf"{LINE} today: [1-9]\d* in, 0 out"))
    visit(page, "Counts")
    expect(page.locator(".total").first).to_contain_text(re.compile(rf"{LINE}[1-9]\d* in"))

    # First, in all likelihood, while the clip is still being recorded; then once it is finished.
    for _ in range(2):
        visit(page, "Events")
        page.get_by_label("Where").select_option(LINE)
        expect(page).to_have_url(re.compile("zone="))
        expect(page.locator("#timeline")).not_to_contain_text("Came into view")
        page.locator("#timeline").get_by_role("button", name=f"Went in at {LINE}").last.click()
        until(lambda: page.locator("video").evaluate(PLAYING))
        with page.expect_download(timeout=30_000) as download:
            page.get_by_role("link", name="Download the clip").click()
        assert download.value.suggested_filename.endswith(".vidtrack.mp4")
        assert frames_in(download.value.path()) > 3
        page.get_by_role("button", name="Close").click()
        expect(page.locator("#player")).to_be_hidden()
        until(lambda: watch.every("events", type="cross")[0]["clip"]["ready"])
        page.reload()

    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    assert f"cross,{LINE},in" in download.value.path().read_text()


@pytest.mark.parametrize("page", [DESKTOP], indirect=True)
def test_a_visit_is_opened_kept_and_found_by_drawing_and_each_step_has_its_address(page, watch):
    id = until(lambda: watch.every("visits", open=False))[0]["id"]
    card = page.locator(f".visit[href$='visit={id}']")
    expect(card).to_contain_text("New")
    expect(card.locator("img")).to_have_js_property("naturalWidth", 320)
    card.click()
    until(lambda: page.locator("video").evaluate(PLAYING))
    until(lambda: page.locator("#player-boxes").evaluate(PAINTED) or page.locator("video").evaluate(REPLAY))
    page.get_by_role("switch", name="Boxes").click()
    assert not page.locator("#player-boxes").evaluate(PAINTED)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download with boxes").click()
    assert frames_in(download.value.path()) > 3
    page.get_by_role("button", name="Keep for ever").click()
    until(lambda: watch.every("visits", kept=True, seen=True))
    page.reload()
    expect(page.get_by_role("button", name="Kept for ever")).to_be_visible()
    page.get_by_role("link", name="Its events").click()
    expect(page.locator("#timeline")).to_contain_text("Came into view")
    page.go_back()
    page.get_by_role("button", name="Close").click()
    page.get_by_label("Show").select_option("kept")
    expect(page.locator(".visit")).to_have_count(1)
    expect(card).not_to_contain_text("New")

    page.get_by_role("button", name="Draw to search").click()
    for ends, found in ((((0.1, 0.1), (0.9, 0.1)), 0), (((0.6, 0.2), (0.6, 0.9)), 1)):
        page.get_by_role("button", name="Line", exact=True).click()
        expect(page).not_to_have_url(re.compile("through="))
        drag(page, *ends)
        expect(page).to_have_url(re.compile("through="))
        page.reload()
        expect(page.locator("#day-count")).to_contain_text(f"{found} visit")
    expect(card).to_contain_text("Here at")


@pytest.mark.parametrize("page", [DESKTOP], indirect=True)
def test_a_link_to_a_visit_outlasts_signing_in(page, watch):
    id = until(lambda: watch.every("visits"))[0]["id"]
    page.get_by_role("button", name="Sign out").click()
    page.goto(f"{watch.address}#visits?visit={id}")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("#player-note")).to_contain_text(CAMERA)


@pytest.mark.parametrize("page", [PHONE], indirect=True)
def test_on_a_phone_a_zone_and_the_floor_are_tapped_in_and_every_view_fits(page, watch):
    corners = [(0.1, 0.1), (0.4, 0.1), (0.4, 0.4), (0.1, 0.4)]
    visit(page, "Zones")
    page.get_by_role("button", name="Add zone").tap()
    for corner in [*corners, corners[0]]:
        page.touchscreen.tap(*spot(page, *corner))
    page.get_by_label("Private").check()
    page.get_by_role("button", name="Mark floor").tap()
    for corner in corners:
        page.touchscreen.tap(*spot(page, *corner))
    page.get_by_label("From 1 to 2").fill("3")
    page.get_by_label("From 2 to 3").fill("2")
    scene = save(page, watch)
    [zone] = scene.zones
    assert zone.private
    assert sum(zone.polygon, ()) == pytest.approx(sum(corners, ()), abs=0.01)
    assert scene.floor.to_metres((128, 96)) == pytest.approx((3, 2), abs=0.1)

    for view, content in (
        ("Visits", ".visit"),
        ("Live", ".chip"),
        ("Events", "#timeline .event"),
        ("Counts", ".column"),
    ):
        visit(page, view)
        expect(page.locator(content).first).to_be_visible()
        assert fits(page)


@pytest.mark.parametrize("page", [DESKTOP], indirect=True)
def test_a_broken_scene_takes_the_picture_off_the_page_until_it_is_mended(page, watch):
    scene = watch.folder / "scene.toml"
    sound = scene.read_text()
    for view, picture in (("Live", ".camera img"), ("Zones", "#board-picture")):
        visit(page, view)
        expect(page.locator(picture)).to_be_visible()
        scene.write_text("private = yes")
        expect(page.locator("#problems")).to_contain_text("shows and records no pictures")
        expect(page.locator(picture)).to_be_hidden()
        scene.write_text(sound)
        expect(page.locator(picture)).to_be_visible()
