"""Record the README's animation from the running app. It needs the extra "test"."""

import io
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from serving import launch_chromium, serve  # noqa: E402
from using import centre  # noqa: E402

SHOWN_SIZE = (854, 480)
Frames = Iterator[tuple[Image.Image, int]]  # with milliseconds


def frame(page: Page, wait: int, shown: int) -> tuple[Image.Image, int]:
    page.wait_for_timeout(wait)
    whole = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return whole.resize(SHOWN_SIZE, Image.Resampling.LANCZOS), shown


def visit(page: Page, url: str) -> None:
    page.goto(f"{url}&projector=true")
    page.locator(".figure:focus .trace").first.wait_for(state="attached")
    page.wait_for_timeout(1500)


def dragging(page: Page, url: str, moves: Sequence[tuple[float, float]]) -> Frames:
    """Takes the figure's first ring through these offsets, in pixels."""
    visit(page, url)
    x, y = centre(page.locator(".figure:focus .knob").first)
    yield frame(page, 0, 600)
    page.mouse.move(x, y)
    page.mouse.down()
    for across, down in moves:
        page.mouse.move(x + across, y + down)
        yield frame(page, 150, 150)
    page.mouse.up()
    yield frame(page, 900, 1200)


def lesson(page: Page, url: str) -> Frames:
    ranks = [(2.2 * rank, 0) for rank in (1, 2, 3, 5, 7, 10, 14, 19, 25, 32, 40)]
    yield from dragging(page, f"{url}/?kept_patterns=1", ranks)
    yield from dragging(page, f"{url}/thresholding?show=order", [(24 * k, 0) for k in range(1, 13)])
    starts = [(9 * k, 16 * k) for k in range(1, 13)]
    yield from dragging(page, f"{url}/why_nonconvex?show=two_holes", starts)
    yield from completing(page, url)


def completing(page: Page, url: str) -> Frames:
    visit(page, f"{url}/completion?show=filling")
    yield frame(page, 0, 900)
    page.get_by_role("button", name="Play").click()
    for _ in range(12):
        yield frame(page, 200, 220)
    yield frame(page, 5000, 1500)


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as (url, _),
        sync_playwright() as playwright,
    ):
        page = launch_chromium(playwright).new_page(viewport={"width": 1280, "height": 720})
        frames, durations = zip(*lesson(page, url), strict=True)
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
