"""Remakes docs/pictures by following the walkthroughs on the demo. It needs FFmpeg and Chromium."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.watching import PATIENCE, until
from docs.examples import PROJECT, prepare, run, serving
from tests.monitor.browsing import chromium

PICTURES = PROJECT / "docs/pictures"
DOORSTEP = (0.5, 0.62), (0.8, 0.62), (0.9, 0.92), (0.5, 0.92), (0.5, 0.62)
ANIMATION = "-vf fps=10,scale=720:-1:flags=area -c:v libwebp_anim -q:v 50 -loop 0"


def shoot(page: Page, name: str) -> None:
    page.wait_for_function("() => [...document.images].every((it) => it.complete || it.src.includes('live'))")
    page.wait_for_timeout(500)
    page.screenshot(path=PICTURES / f"{name}.jpg", quality=70)


def still(folder: Path, video: str, seconds: float, name: str) -> None:
    run(f"ffmpeg -y -ss {seconds} -i {video} -frames:v 1 -q:v 7 {PICTURES / name}.jpg", folder)


def videos(folder: Path) -> None:
    for walkthrough in ("study", "python"):
        for command in prepare(f"docs/walkthroughs/{walkthrough}.md", folder):
            run(command, folder)
    still(folder, "study/annotated.mp4", 11, "study")
    still(folder, "detected/annotated.mp4", 11, "detector")
    run("vidtrack track videos/demo.mp4 --scene videos/demo-scene.toml --relations", folder)
    run(f"ffmpeg -y -ss 3 -t 8 -i out/annotated.mp4 {ANIMATION} {PICTURES}/demo.webp", folder)


def shop(folder: Path, page: Page) -> None:
    for command in prepare("docs/walkthroughs/shop.md", folder):
        if command.startswith("vidtrack draw"):
            with serving(command, folder) as address:
                page.goto(address)
                page.wait_for_selector("#board-picture[src]")
                shoot(page, "line")
        else:
            run(command, folder)
    page.goto((folder / "counts/report.html").as_uri())
    shoot(page, "report")


def door(folder: Path, page: Page) -> None:
    # Short visits, so that the demo fills the page soon.
    (folder / "watch.toml").write_text(
        'visits.longest = 6\n[[cameras]]\nname = "Front door"\nsource = "videos/demo.mp4"\nloop = true'
    )
    with serving("vidtrack watch --config watch.toml", folder) as address:
        page.goto(address)
        page.get_by_role("link", name="Zones", exact=True).click()
        page.get_by_role("button", name="Add zone").click()
        board = page.locator("img[src]:visible + .sketch").bounding_box()
        for x, y in DOORSTEP:
            page.mouse.click(board["x"] + x * board["width"], board["y"] + y * board["height"])
        page.get_by_label("Name", exact=True).fill("Doorstep")
        shoot(page, "doorstep")
        page.get_by_role("button", name="Save", exact=True).click()
        until(lambda: len(page.request.get(f"{address}api/visits?open=false").json()["visits"]) >= 7)
        page.goto(address)
        page.locator(".visit").first.wait_for()
        shoot(page, "visits")
        page.goto("about:blank")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        page = browser.new_page(viewport={"width": 1100, "height": 700})
        page.set_default_timeout(PATIENCE * 1000)
        videos(Path(scratch))
        shop(Path(scratch), page)
        door(Path(scratch), page)
