"""Using the page in Chromium."""

from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from benchmarks.watching import PATIENCE
from tests.needs import program

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
DESKTOP = {"viewport": {"width": 1280, "height": 900}}
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
PLAYING = "video => video.videoWidth == 320 && video.getVideoPlaybackQuality().totalVideoFrames > 3"

expect.set_options(timeout=PATIENCE * 1000)


@contextmanager
def chromium():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@contextmanager
def opened(browser, watch, device):
    """Fails the test on a script error, or on anything loaded from elsewhere."""
    page, faults = browser.new_page(**device), []
    page.set_default_timeout(PATIENCE * 1000)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
    page.on("request", lambda sent: watch.address in sent.url or faults.append(sent.url))
    page.goto(watch.address)
    yield page
    page.close()
    assert faults == []


def visit(page, view):
    page.get_by_role("link", name=view, exact=True).click()


def spot(page, x, y):
    page.locator("img[src]:visible + .sketch").scroll_into_view_if_needed()
    box = page.locator(".sketch:visible").bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def drag(page, start, end):
    page.mouse.move(*spot(page, *start))
    page.mouse.down()
    page.mouse.move(*spot(page, *end), steps=3)
    page.mouse.up()


def fits(page):
    """Whether nothing is wider than the screen, and no field's own words are cut off."""
    clipped = """[...document.querySelectorAll("button, .button, input[type^=date], input[type=time]")]
        .filter((it) => it.scrollWidth > it.clientWidth + 1).length"""
    return page.evaluate(f"[document.documentElement.scrollWidth, {clipped}]") == [
        page.viewport_size["width"],
        0,
    ]
