"""The app in a frame on another site, and under a proxy's sub-path.

The course site is on 127.0.0.1 and the app on localhost, which a browser takes for two sites.
"""

import re
import threading
from contextlib import closing
from functools import partial
from http.client import HTTPConnection
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect
from proxying import DOCS, SUB_PATH_RECIPE, proxy
from serving import settle
from using import click, open_photo, png, upload

from gsvt_app.samples import load_sample, sample_table

(IFRAME,) = re.findall(r"(?s)```html\n(.*?)```", DOCS)
TABLE = sample_table().replace(b"Rain", b"Snow")


@pytest.fixture
def embed(context, server, tmp_path):
    """Opens the docs' iframe, less the permissions in `without`, and returns the app's frame."""
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    page, faults = context.new_page(), []
    page.set_viewport_size({"width": 1366, "height": 830})
    page.on("pageerror", lambda error: faults.append(error.stack))

    def open_frame(path, without=()):
        markup = re.sub(r'src=".*?"', f'src="{server}/{path}"', IFRAME)
        for permission in without:
            markup = markup.replace(permission, "")
        (tmp_path / "index.html").write_text(markup)
        page.goto(f"http://127.0.0.1:{site.server_port}/")
        settle(page.frames[1])
        return page.frames[1]

    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield open_frame
        page.close()
        site.shutdown()
    assert not faults


def repair_a_photo(frame):
    open_photo(frame, "mine.png", png(load_sample("Coffee").pixels[100:180, 60:180]))
    expect(frame.get_by_text("120×80 pixels")).to_be_visible()
    settle(frame)
    frame.locator(".st-key-editor .frame").click()
    expect(frame.locator(".repairs img")).to_be_visible()


def test_a_table_is_uploaded_and_a_failure_is_explained(embed):
    frame = embed("tables")
    assert frame.evaluate("document.cookie") == ""
    frame.page.route("**/upload_file/**", lambda route: route.fulfill(status=403), times=1)
    upload(frame, "A table", "mine.csv", TABLE)
    message = frame.locator(".failed-upload")
    expect(message).to_contain_text(re.compile("mine.csv was not uploaded.*a tab of its own"))
    upload(frame, "A table", "mine.exe", TABLE)
    expect(message.filter(has_text="files are not allowed")).to_contain_text("mine.exe")
    upload(frame, "A table", "mine.csv", TABLE)
    expect(frame.get_by_role("columnheader", name="Snow (mm)")).to_be_visible()
    expect(message).to_be_empty()


@pytest.mark.parametrize(
    ("headers", "admitted"),
    [
        ({"Sec-Fetch-Site": "same-origin"}, True),
        ({"Origin": "http://class.example:80"}, True),
        ({"Origin": "http://class.example:80", "Sec-Fetch-Site": "cross-site"}, False),
        ({"Sec-Fetch-Site": "same-site"}, False),
        ({"Origin": "http://class.example:81"}, False),
        ({"Origin": "null"}, False),
        ({}, False),
    ],
)
def test_only_the_apps_own_pages_upload_without_the_cookie(server, headers, admitted):
    with closing(HTTPConnection(server.removeprefix("http://"))) as link:
        link.request("PUT", "/_stcore/upload_file/a/b", b"", headers | {"Host": "class.example:80"})
        # A request that passes the check fails on the next, as there is no such visitor.
        assert link.getresponse().status == (400 if admitted else 403)


def test_an_allowed_download_counts_as_saved(embed):
    frame, downloads = embed("inpainting?use=Repair my picture"), []
    frame.page.on("download", lambda download: downloads.append(download.suggested_filename))
    repair_a_photo(frame)
    with frame.page.expect_download():
        click(frame, "Save PNG")
    click(frame, "Close photo")
    expect(frame.get_by_text("120×80 pixels")).to_be_hidden()
    assert downloads == ["mine-repaired.png"]


def test_a_blocked_download_shows_the_picture_and_stays_unsaved(embed):
    frame = embed("inpainting?use=Repair my picture", without=("allow-downloads", "allow-modals"))
    repair_a_photo(frame)
    click(frame, "Save PNG")
    dialog = frame.get_by_role("dialog")
    expect(dialog).to_contain_text("Nothing was downloaded")
    expect(dialog.get_by_role("img")).to_have_js_property("naturalWidth", 120)
    click(dialog, "Close")
    for answer, photos in (("Cancel", 1), ("Discard", 0)):
        click(frame, "Close photo")
        expect(dialog).to_contain_text("are not saved")
        click(dialog, answer)
        expect(frame.get_by_text("120×80 pixels")).to_have_count(photos)


def test_other_blocked_downloads_are_explained(embed):
    frame = embed("tables", without=("allow-downloads",))
    for button in ("Filled table", "SVG"):
        click(frame, button)
        expect(frame.get_by_role("dialog")).to_contain_text("Nothing was downloaded")
        click(frame.get_by_role("dialog"), "Close")


def test_a_browser_that_does_not_tell_asks_until_a_download_arrives(embed):
    frame = embed("tables")
    frame.evaluate("window.navigation = undefined")
    for answer in ("Close", "It was downloaded"):
        click(frame, "Intervals")
        click(frame.get_by_role("dialog"), answer)
    with frame.page.expect_download(lambda file: "filled" in file.suggested_filename):
        click(frame, "Filled table")
    expect(frame.get_by_role("dialog")).to_have_count(0)


def test_a_trailing_slash_stays_within_the_sub_path(visit, server, tmp_path):
    with proxy(SUB_PATH_RECIPE, server, tmp_path) as port:
        base = f"http://127.0.0.1:{port}/gsvt"
        page = visit("tables/?cells=Before", url=base)
        assert page.url == f"{base}/tables?cells=Before"
        upload(page, "A table", "mine.csv", TABLE)
        expect(page.get_by_role("columnheader", name="Snow (mm)")).to_be_visible()
        expect(page.locator(".js-plotly-plot")).to_be_visible()
        page.close()
