"""The editor through reloads, a failing network and a restarted server."""

import shutil
import subprocess
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from relay import relayed
from serving import free_port, serve, settle, wait_until
from using import STORED_FILES, click, download, open_photo, paint, png

from gsvt_app.samples import load_sample
from gsvt_app.server.scripts import script_url

pytestmark = pytest.mark.exhaustive

EDITOR = "inpainting?use=Repair my picture"
TRUTH = load_sample("Coffee").pixels[100:180, 60:180]
SCRATCHED = TRUTH.copy()
SCRATCHED[[20, 40, 60], 20:100] = 255, 0, 255
FORGETFUL = {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1", "GSVT_JOBS": "1"}


def with_photo(page):
    open_photo(page, "mine.png", png(SCRATCHED))
    expect(page.get_by_text("120×80 pixels")).to_be_visible()
    settle(page)
    return page


def paint_row(page, row):
    paint(page, (20.5, row + 0.5), (99.5, row + 0.5))


def expect_repairs(page, count):
    expect(page.locator(".repairs > div:not([hidden])")).to_have_count(count)
    expect(page.locator(".frame")).to_have_attribute("aria-busy", "false")


def saved(page):
    return np.array(Image.open(download(page, "Save PNG")))


def mended_rows(pixels):
    errors = np.abs(pixels[:, 20:100] - TRUTH[:, 20:100].astype(int)).mean(axis=(1, 2))
    return [row for row in (20, 40, 60) if errors[row] < 15]


def status_of(url):
    try:
        with build_opener(ProxyHandler({})).open(url) as reply:
            return reply.status
    except HTTPError as error:
        return error.code


def preview_url(page, server):
    return f"{server}/{page.locator('.root:has(.frame)').evaluate('r => r.editor.data.url')}preview"


def test_a_reload_keeps_the_photo_its_repairs_and_what_was_undone(visit):
    page = with_photo(visit(f"{EDITOR}&grow=2"))
    paint_row(page, 20)
    paint_row(page, 40)
    click(page, "Undo")
    before = saved(page)
    page.goto(page.url.replace("grow=2", "grow=0"))  # a stroke keeps the options it was made with
    expect_repairs(page, 1)
    assert np.array_equal(saved(page), before) and mended_rows(before) == [20]
    click(page, "Redo")
    assert mended_rows(saved(page)) == [20, 40]


def test_failed_requests_are_repeated_and_a_drop_is_explained(visit, server):
    with relayed(server) as relay:
        relay.spoil += [b"/open?", b"/preview"] * 3
        page = with_photo(visit(EDITOR, url=relay.url))
        relay.spoil += [b"piece.png", b"/repair", b"result.png"] * 4
        paint_row(page, 20)
        expect_repairs(page, 1)
        relay.go_down()
        paint_row(page, 40)
        expect(page.get_by_text("No connection to the server")).to_be_visible()
        relay.come_back()
        expect_repairs(page, 2)
        expect(page.get_by_role("dialog")).to_have_count(0)
        assert mended_rows(saved(page)) == [20, 40] and not relay.spoil
        page.close()


def test_a_request_that_is_never_answered_is_given_up_and_repeated(visit, server):
    with relayed(server) as relay:
        page = with_photo(visit(EDITOR, url=relay.url))
        # A sleeping laptop wakes to such connections. Here the wait is cut to a tenth.
        page.evaluate(
            "() => { const wait = setTimeout; "
            "window.setTimeout = (f, ms) => wait(f, ms > 10_000 ? ms / 10 : ms) }"
        )
        relay.swallow.append(b"/repair")
        paint_row(page, 20)
        expect_repairs(page, 1)
        assert not relay.swallow
        page.close()


def test_the_work_outlives_its_session_and_its_server_and_is_forgotten_after(visit, tmp_path):
    port = free_port()
    with relayed(f"http://localhost:{port}") as relay:
        with serve(tmp_path, port=port, **FORGETFUL) as (url, _):
            page = with_photo(visit(EDITOR, url=relay.url))
            paint_row(page, 20)
            first, preview = saved(page), preview_url(page, url)
            relay.go_down()
            paint_row(page, 40)
            wait_until(lambda: status_of(preview) == 404, pause=2)
            relay.come_back()
            expect_repairs(page, 2)
        paint_row(page, 60)
        with serve(tmp_path, port=port, **FORGETFUL):
            expect_repairs(page, 3)
            expect(page.get_by_role("dialog")).to_have_count(0)
            last = saved(page)
            assert mended_rows(last) == [20, 40, 60] and np.array_equal(last[:35], first[:35])

            preview = preview_url(page, url)
            assert status_of(preview) == 200
            page.close()
            wait_until(lambda: status_of(preview) == 404, pause=2)


def test_no_other_tab_finds_the_photo_and_closing_removes_it(visit, server):
    page = visit(EDITOR)
    settle(page)
    others = page.evaluate(STORED_FILES)
    with_photo(page)
    (stored,) = wait_until(lambda: [e for e in page.evaluate(STORED_FILES) if e not in others])
    assert bytes(stored) != png(SCRATCHED)[:16]
    expect(visit(EDITOR).get_by_text("Picture: Rachel Michetti")).to_be_visible()

    page.bring_to_front()
    paint_row(page, 20)
    preview, asked = preview_url(page, server), []
    page.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.accept()))
    click(page, "Close photo")
    expect(page.get_by_text("Picture: Rachel Michetti")).to_be_visible()
    assert "not saved" in asked[0] and status_of(preview) == 404
    assert stored not in page.evaluate(STORED_FILES) and "mine" not in page.evaluate(
        "JSON.stringify(sessionStorage)"
    )


def test_a_bad_file_or_stroke_is_explained_and_costs_nothing(visit):
    page = with_photo(visit(EDITOR))
    paint_row(page, 20)
    before = saved(page)
    open_photo(page, "<b>.jpg", b"not a picture")
    expect(page.get_by_role("alert")).to_contain_text("<b>.jpg is not a readable image")
    page.locator(".st-key-editor .size").press("End")
    paint(page, *[(x, y) for y in range(0, 81, 16) for x in ((0, 120) if y % 32 else (120, 0))] * 2)
    paint_row(page, 40)
    click(page, "Undo")
    expect(page.get_by_text("Every pixel is painted")).to_be_visible()
    expect(page.get_by_role("button", name="Try again")).to_be_visible()
    click(page, "Undo")
    assert np.array_equal(saved(page), before)


def test_a_browser_that_cannot_keep_the_photo_warns_before_leaving(visit):
    page = visit(EDITOR)
    page.evaluate("() => { IDBFactory.prototype.open = () => { throw new Error('forbidden') } }")
    paint_row(with_photo(page), 20)
    expect(page.get_by_text("This browser cannot keep your work")).to_be_visible()
    with page.expect_event("dialog") as warning:
        page.close(run_before_unload=True)
    assert warning.value.type == "beforeunload"
    with page.expect_event("close"):
        warning.value.accept()


def test_a_painted_mask_is_kept_too(visit):
    page = with_photo(visit(f"{EDITOR}&marking=Transparency"))
    page.get_by_role("application", name="Mask painter").click()
    expect(share := page.get_by_text("magenta pixels are missing")).not_to_contain_text(" 0.0%")
    before = share.inner_text()
    page.reload()
    expect(share).to_have_text(before)


@pytest.mark.skipif(not shutil.which("openssl"), reason="OpenSSL is the oracle")
def test_the_cipher_is_chacha20(visit, rng):
    key, plain = rng.bytes(32), rng.bytes(1000)
    ours = visit("").evaluate(
        """async ([url, key, plain]) => [...new Uint8Array((await import(url)).applyCipher(
          Uint8Array.from(plain).buffer, new Int32Array(Uint8Array.from(key).buffer)))]""",
        [f"/{script_url('cipher')}", list(key), list(plain)],
    )
    command = ["openssl", "enc", "-chacha20", "-K", key.hex(), "-iv", "00" * 16]
    assert bytes(ours) == subprocess.run(command, input=plain, capture_output=True).stdout
