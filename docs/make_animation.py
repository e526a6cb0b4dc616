"""Record the README's animation from the running app. It needs the extra "test"."""

import io
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from serving import launch_chromium, serve  # noqa: E402

SHOWN_SIZE = (854, 480)
Frames = Iterator[tuple[Image.Image, int]]  # with milliseconds


def frame(page: Page, wait: int, shown: int) -> tuple[Image.Image, int]:
    page.wait_for_timeout(wait)
    whole = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return whole.resize(SHOWN_SIZE, Image.Resampling.LANCZOS), shown


def visit(page: Page, url: str) -> None:
    page.goto(url)
    page.locator(".js-plotly-plot .trace").first.wait_for(state="attached")
    page.wait_for_timeout(2500)


def dragging(page: Page, url: str) -> Frames:
    visit(page, f"{url}/intersections")
    rail = page.get_by_role("group", name="Strength λ").bounding_box()
    assert rail
    page.mouse.move(rail["x"] + 0.2 * rail["width"], y := rail["y"] + rail["height"] / 2)
    page.mouse.down()
    for share in (*range(8, 50, 4), *range(50, 20, -4)):
        page.mouse.move(rail["x"] + share / 100 * rail["width"], y)
        yield frame(page, 250, 130)
    page.mouse.up()
    yield frame(page, 600, 900)


def completing(page: Page, url: str) -> Frames:
    visit(page, f"{url}/completion")
    yield frame(page, 0, 900)
    page.get_by_role("button", name="Play").click()
    for _ in range(16):
        yield frame(page, 200, 220)
    yield frame(page, 5000, 1500)


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as (url, _),
        sync_playwright() as playwright,
    ):
        page = launch_chromium(playwright).new_page(viewport={"width": 1366, "height": 768})
        frames, durations = zip(*dragging(page, url), *completing(page, url), strict=True)
    frames[0].save(
        ROOT / "docs/animation.webp",
        save_all=True,
        append_images=frames[1:],
        duration=durations,
        loop=0,
        quality=75,
    )


if __name__ == "__main__":
    main()
