"""From a stroke to its repair on the screen, on a 12 MP photograph, in Chromium."""

import io
import tempfile
import time

import numpy as np
from common import outside_data, run_sections
from PIL import Image
from playwright.sync_api import sync_playwright
from serving import launch_chromium, serve
from using import open_photo, paint

from gsvt_core.files.pictures import read_picture

_SHOWN = "frame => frame.ariaBusy === 'false'"
_TRANSFERRED = """() => performance.getEntriesByType("resource")
  .filter(({ name }) => name.includes("piece.png"))
  .reduce((sum, each) => sum + each.transferSize, 0)"""


def blemishes():
    photo = read_picture((outside_data() / "formats/heif/arrow.heic").read_bytes(), "arrow").pixels
    Image.fromarray(photo).save(file := io.BytesIO(), "JPEG", quality=90)
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as (url, _),
        sync_playwright() as playwright,
    ):
        page = launch_chromium(playwright).new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{url}/inpainting?use=Repair my picture")
        open_photo(page, "photo.jpg", file.getvalue())
        page.get_by_text("3024×4032 pixels").wait_for()
        page.wait_for_timeout(2000)
        spots = iter(np.random.default_rng(0).uniform(300, 2700, (20, 2)).tolist())
        for width in (10, 30, 100):
            page.locator(".st-key-editor .size").fill(f"{np.log2(width):.2f}".rstrip("0"))
            seconds = []
            for _ in range(5):
                x, y = next(spots)
                page.evaluate("performance.clearResourceTimings()")
                paint(page, (x, y), (x + 40, y + 20))
                began = time.perf_counter()
                page.wait_for_function(
                    _SHOWN, arg=page.locator(".st-key-editor .frame").element_handle()
                )
                seconds.append(time.perf_counter() - began)
                page.wait_for_timeout(700)
            print(
                f"Brush {width}: {', '.join(f'{each:.2f}' for each in seconds)} s; "
                f"{page.evaluate(_TRANSFERRED) / 1e3:.0f} kB of picture sent for the last",
                flush=True,
            )
        page.locator(".st-key-editor .size").fill("9")
        paint(page, (1500, 1450), (1500, 2550))
        began = time.perf_counter()
        page.locator(".sketch img").wait_for(state="attached")
        rough = time.perf_counter() - began
        page.wait_for_function(_SHOWN, arg=page.locator(".st-key-editor .frame").element_handle())
        print(
            f"A person, 512×1612: a rough fill in {rough:.1f} s, all in "
            f"{time.perf_counter() - began:.1f} s"
        )
        with page.expect_download() as download:
            page.get_by_role("button", name="Save JPEG").click()
        ratio = download.value.path().stat().st_size / file.tell()
        print(f"The download is {ratio:.2f} of the upload in size")


if __name__ == "__main__":
    run_sections(blemishes)
