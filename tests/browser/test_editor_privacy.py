"""What is left of a photograph after Close photo, in a real profile and on the server."""

import io
import re
import struct
from contextlib import suppress

import numpy as np
from PIL import Image
from playwright.sync_api import expect
from serving import chromium_options, settle
from using import STORED_FILES, click, download, open_photo, paint, png

WIDTH, HEIGHT = 133, 101  # no picture of the app's own has this size
# How a PNG and a JPEG of that size begin, whatever has been done to its pixels.
HEADERS = (
    b"IHDR" + struct.pack(">II", WIDTH, HEIGHT),
    b"\xff\xc0\0\x11\x08" + struct.pack(">HH", HEIGHT, WIDTH),
)


def files_holding(profile, *marks):
    found = []
    for path in profile.rglob("*"):
        with suppress(OSError):  # a folder, or a link to the browser that has gone
            content = path.read_bytes()
            found += [path.relative_to(profile)] * any(mark in content for mark in marks)
    return found


def test_close_photo_leaves_no_copy_in_the_profile_or_on_the_server(browser, server, tmp_path, rng):
    content = png(rng.integers(256, size=(HEIGHT, WIDTH, 3), dtype=np.uint8))
    profile, addresses = tmp_path / "profile", set()
    context = browser.browser_type.launch_persistent_context(
        profile, downloads_path=tmp_path / "saved", reduced_motion="reduce", **chromium_options()
    )

    def addresses_serving_it():
        files = [each for each in addresses if re.match("http.*/(api/file|media)/", each)]
        bodies = {each: context.request.get(each).body() for each in files}
        return [each for each, body in bodies.items() if any(mark in body for mark in HEADERS)]

    try:
        page = context.pages[0]
        page.set_default_timeout(60_000)
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(f"{server}/inpainting?use=Repair my picture")
        open_photo(page, "mine.png", content)
        expect(page.get_by_text(f"{WIDTH}×{HEIGHT} pixels")).to_be_visible()
        page.on("request", lambda sent: sent.method == "GET" and addresses.add(sent.url))
        settle(page)
        paint(page, (20, 20), (60, 20))
        download(page, "Save PNG")
        (encrypted,) = page.evaluate(STORED_FILES)

        page.goto(f"{server}/inpainting?picture=Upload&damage=Blocks&amount=5")
        expect(page.get_by_text(f"{WIDTH}×{HEIGHT} pixels")).to_be_visible()
        click(page, "Repair")
        result = download(page, "Result").read_bytes()
        assert Image.open(io.BytesIO(result)).size == (WIDTH, HEIGHT)
        assert len(addresses_serving_it()) > 5

        page.reload()
        expect(page.get_by_text(f"{WIDTH}×{HEIGHT} pixels")).to_be_visible()
        click(page, "Close photo")
        expect(page.get_by_text("Picture: Stéfan")).to_be_visible()
        assert addresses_serving_it() == []
    finally:
        context.close()
    assert files_holding(profile, b"api/js/"), "the search should find what the browser may cache"
    assert files_holding(profile, *HEADERS, content[5000:5032], result[5000:5032]) == []
    assert files_holding(profile, bytes(encrypted)) == []  # its key lingers in Chromium's log


def test_a_filled_table_is_not_cached_either(visit):
    page = visit("tables")
    with page.expect_download() as started:
        click(page, "Filled table")
    assert page.request.get(started.value.url).headers["cache-control"] == "no-store"
