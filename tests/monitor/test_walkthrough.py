"""The manual's "Watch my door and tell my phone", in Chromium, from an empty folder with no file edited."""

import base64

import cv2
import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.watching import Watch, until, write_walker
from tests.monitor.browsing import DESKTOP, PHONE, PLAYING, chromium, fits, opened, spot, visit
from tests.monitor.scripts import filmed
from tests.servers.rtsp import RtspServer


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def test_watch_my_door_and_tell_my_phone(tmp_path, browser, receiver):
    nobody = write_walker(tmp_path / "nobody.mp4", seconds=30, enters=99)
    camera = RtspServer(nobody, credentials=("admin", "p@ss/hunter2"))
    with camera, Watch(tmp_path / "empty") as watch, opened(browser, watch, PHONE) as page:
        expect(page.get_by_role("heading", name="Add your first camera")).to_be_visible()
        page.get_by_label("Name", exact=True).fill("Front door")
        page.get_by_label("Address, or webcam").fill(camera.url)
        page.get_by_label("User name").fill("admin")
        page.get_by_label("Password").fill("p@ss/hunter2")
        page.get_by_role("button", name="Test").tap()
        expect(page.get_by_alt_text("first picture")).to_have_js_property("naturalWidth", 320)
        assert fits(page)
        page.get_by_role("button", name="Add camera").tap()

        page.get_by_role("link", name="Draw zones").tap()
        page.get_by_role("button", name="Add zone").tap()
        for corner in [(0.3, 0.5), (0.8, 0.5), (0.8, 0.9), (0.3, 0.9), (0.3, 0.5)]:
            page.touchscreen.tap(*spot(page, *corner))
        page.get_by_label("Name", exact=True).fill("Doorstep")
        page.get_by_role("button", name="Save", exact=True).tap()
        expect(page.locator("#outcome")).to_contain_text("Saved.")

        visit(page, "Setup")
        page.get_by_role("button", name="Add an alert").tap()
        page.get_by_label("Phone, chat or mail").fill(receiver.notify)
        page.get_by_label("Doorstep").check()
        page.get_by_role("button", name="Only at certain hours").tap()
        page.get_by_label("Until").fill("18:00")  # from 18:00, so all day
        page.get_by_role("button", name="Send a test").tap()
        expect(page.locator(".outcome")).to_have_text("A test was sent.")
        assert fits(page)
        page.get_by_role("button", name="Add alert").tap()
        expect(page.locator(".entry").nth(1)).to_contain_text(
            "Anything at Doorstep · 18:00-18:00 · while armed"
        )
        page.get_by_role("button", name="Change Alert 1").tap()  # saving it again must keep its secret
        assert "hunter2" not in page.content()
        page.get_by_role("button", name="Save alert").tap()
        expect(page.get_by_role("button", name="Change Alert 1")).to_be_visible()

        camera.stop()
        camera.video = write_walker(tmp_path / "somebody.mp4", seconds=120, enters=4)
        camera.start()
        until(lambda: watch.every("visits", open=False))
        [_, message] = until(lambda: receiver.bodies[1:] and receiver.bodies)
        words, link = message["message"].splitlines()
        assert " at Doorstep (Front door), " in words
        [attached] = message["attachments"]
        picture = cv2.imdecode(
            np.frombuffer(base64.b64decode(attached["base64"]), np.uint8), cv2.IMREAD_COLOR
        )
        assert (picture[130, :, 0] < 90).sum() > 15  # the figure is in it
        page.goto(link)
        until(lambda: page.locator("video").evaluate(PLAYING))
        assert fits(page)
        page.get_by_role("button", name="Close").tap()
        page.get_by_role("switch", name="Armed").tap()
        until(lambda: not watch.cameras()[0]["armed"])
    assert "hunter2" not in watch.log()


def test_a_clip_that_the_browser_cannot_play_is_converted(tmp_path, browser, walker):
    with RtspServer(filmed(walker, tmp_path, "h265"), codec="h265", sound="alaw") as camera:
        watch = Watch(tmp_path, cameras=[{"name": "a", "source": camera.url}], clips={"longest": 1})
        with watch, opened(browser, watch, DESKTOP) as page:
            if page.evaluate("""MediaSource.isTypeSupported('video/mp4; codecs="hvc1.1.6.L93.B0"')"""):
                pytest.skip("this Chromium plays H.265")
            until(lambda: watch.every("clips"))
            page.locator(".visit").last.click()
            until(lambda: page.locator("video").evaluate(PLAYING))
            assert "convert=true" in page.locator("video").get_attribute("src")
