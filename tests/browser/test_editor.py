import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from serving import settle, wait_until
from using import click, download, on_canvas, open_photo, paint, png, upload

from gsvt_app.samples import load_sample

EDITOR = "inpainting?use=Repair my picture"
MAGENTA = 255, 0, 255


def opened(visit, name, content, size):
    page = visit(EDITOR)
    open_photo(page, name, content)
    expect(page.get_by_text(f"{size} pixels")).to_be_visible()
    settle(page)
    return page


def on_screen(page, x, y):
    shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return shot.getpixel(tuple(map(int, on_canvas(page, x, y))))


def zoom(page):
    return int(page.locator(".st-key-editor .zoom").inner_text().rstrip("%"))


def test_each_stroke_is_repaired_on_the_result_so_far(visit):
    truth = load_sample("Coffee").pixels[100:180, 60:180]
    scratched = truth.copy()
    scratched[[20, 50], 20:100] = MAGENTA
    page = opened(visit, "mine.png", png(scratched), "120×80")

    paint(page, (20.5, 20.5), (99.5, 20.5))
    first = np.array(Image.open(download(page, "Save PNG")))
    assert np.array_equal(first[25:], scratched[25:])
    paint(page, (20.5, 50.5), (99.5, 50.5))
    second = np.array(Image.open(download(page, "Save PNG")))
    assert np.array_equal(second[:45], first[:45])
    assert np.abs(second[[20, 50], 20:100] - truth[[20, 50], 20:100].astype(int)).mean() < 15

    page.mouse.move(*on_canvas(page, 5, 5))
    assert on_screen(page, 60.5, 50.5) != MAGENTA
    page.keyboard.down("o")
    assert on_screen(page, 60.5, 50.5) == pytest.approx(MAGENTA, abs=60)
    page.keyboard.up("o")

    page.keyboard.press("Control+z")
    assert np.array_equal(Image.open(download(page, "Save PNG")), first)
    click(page, "Redo")
    page.get_by_role("radio", name="Damage and score").click()
    expect(page.get_by_role("columnheader", name="PSNR")).to_be_visible()
    page.get_by_role("radio", name="Repair my picture").click()
    assert np.array_equal(Image.open(download(page, "Save PNG")), second)
    expect(visit(EDITOR).get_by_text("Paint over what should go")).to_be_visible()


def test_dust_is_proposed_corrected_and_removed_in_one_step_that_survives_a_reload(visit):
    specks = {"light": (40, 30), "dark": (60, 40), "rubbed out": (100, 60), "outside": (180, 100)}
    dusty = np.tile(np.linspace(100, 150, 200).astype(np.uint8), (120, 1))
    for name, (x, y) in specks.items():
        dusty[y : y + 2, x : x + 2] = 0 if name == "dark" else 255
    page = opened(visit, "dusty.png", png(dusty), "200×120")
    frame, status = page.locator(".frame"), page.locator(".st-key-editor .status")

    def proposal_after(action):
        before = status.inner_text()
        action()
        expect(frame).to_have_attribute("aria-busy", "false")
        is_confining = page.locator(".st-key-editor .confine[aria-pressed=true]").count()
        expect(status).to_contain_text(f"is marked. {'Paint the' if is_confining else 'Rub out'}")
        assert status.inner_text() != before

    def remaining():
        pixels = np.array(Image.open(download(page, "Save PNG")))
        return [name for name, (x, y) in specks.items() if pixels[y, x] == dusty[y, x]]

    proposal_after(lambda: frame.press("f"))
    red, green, _ = on_screen(page, 40.5, 30.5)
    assert red > green + 100
    proposal_after(lambda: page.get_by_label("Kind of damage").select_option("light"))
    page.get_by_role("slider", name="Brush").press("End")
    page.mouse.move(*on_canvas(page, *specks["rubbed out"]))
    proposal_after(lambda: frame.press("Shift+ArrowRight"))
    click(page, "Only here")
    proposal_after(lambda: paint(page, (30, 25), (110, 65)))
    frame.press("Enter")
    assert remaining() == ["dark", "rubbed out", "outside"]

    page.reload()
    assert remaining() == ["dark", "rubbed out", "outside"]
    click(page, "Undo")
    assert remaining() == list(specks)
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    proposal_after(lambda: click(page, "Find dust and scratches"))
    expect(page.get_by_label("Kind of damage")).to_have_value("light")
    frame.press("Escape")
    click(page, "Redo")
    assert remaining() == ["dark", "rubbed out", "outside"]


def test_a_picture_is_pasted(visit, context):
    page = visit(EDITOR)
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    settle(page)
    page.evaluate("navigator.clipboard.writeText('words')")
    page.keyboard.press("Control+v")
    expect(page.get_by_role("alert")).to_contain_text("The clipboard holds no picture")
    page.evaluate(
        """(bytes) => navigator.clipboard.write([new ClipboardItem({
          "image/png": new Blob([Uint8Array.from(bytes)], { type: "image/png" }) })])""",
        list(png(np.zeros((30, 50), np.uint8))),
    )
    page.keyboard.press("Control+v")
    expect(page.get_by_text("50×30 pixels")).to_be_visible()


def test_a_large_jpeg_is_zoomed_repaired_in_pieces_and_stays_a_jpeg(visit):
    picture = Image.fromarray(load_sample("Coffee").pixels).resize((3000, 2000))
    picture.save(file := io.BytesIO(), "JPEG", quality=80)
    page = opened(visit, "large.jpg", file.getvalue(), "3000×2000")
    fitted, spot = zoom(page), on_canvas(page, 1200, 900)
    page.mouse.move(*spot)
    page.mouse.wheel(0, -600)
    wait_until(lambda: zoom(page) > fitted)
    assert on_canvas(page, 1200, 900) == pytest.approx(spot, abs=4)
    page.keyboard.press("1")
    expect(page.locator(".tiles img[data-loaded]").first).to_be_attached()
    assert zoom(page) == 100

    brush = page.locator(".st-key-editor output")
    before = brush.inner_text()
    page.keyboard.press("[")
    assert int(brush.inner_text().split()[0]) < int(before.split()[0])
    page.mouse.click(*spot)
    result = download(page, "Save JPEG")
    assert Image.open(result).format == "JPEG" and result.stat().st_size < 1.2 * file.tell()
    widths = page.locator(".repairs img").evaluate_all("all => all.map(each => each.naturalWidth)")
    assert widths and max(widths) < 150

    page.get_by_label("Other formats").click()
    changed = np.any(
        np.array(Image.open(download(page, "Lossless PNG"))) != Image.open(file), axis=2
    )
    assert changed.any() and not changed[np.array(Image.open(download(page, "Mask"))) == 0].any()


def test_on_a_phone_the_picture_fills_the_screen_and_a_pinch_does_not_paint(visit):
    page = visit(EDITOR, width=390)
    settle(page)
    frame = page.get_by_role("application", name="Picture editor").bounding_box()
    assert frame["width"] > 350 and 450 < frame["height"] <= 768 - frame["y"]
    fitted, touch = zoom(page), page.context.new_cdp_session(page)
    for kind, apart in (("touchStart", 20), ("touchMove", 50), ("touchMove", 90)):
        fingers = [{"x": 195 + side * apart, "y": frame["y"] + 200} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    wait_until(lambda: zoom(page) > 3 * fitted)
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()


def test_a_wide_hole_shows_a_rough_fill_and_then_its_repair(visit):
    page = visit(f"{EDITOR}&flawed=Fence")
    page.locator(".preview[data-loaded]").wait_for()
    settle(page)
    page.locator(".st-key-editor .size").fill("6.99")
    # The sketch may be gone again before a test could look for it.
    page.locator(".st-key-editor .repairs").evaluate(
        """(layers) => new MutationObserver(() => {
          window.sketched ??= layers.querySelector(".sketch img")?.style.width;
        }).observe(layers, { childList: true })"""
    )
    paint(page, (335, 185), (350, 205), (335, 225), (320, 205))
    expect(page.locator(".repairs img[data-loaded]").first).to_be_attached()
    assert 150 < float(page.evaluate("sketched").removesuffix("px")) < 165
    expect(page.locator(".sketch")).to_have_count(0)
    red, green, _ = np.array(Image.open(download(page, "Save JPEG")))[175, 335]
    assert green > 0.8 * red


def test_a_mask_file_leaves_the_repairs_alone_and_is_closed_with_the_photo(visit):
    page = opened(visit, "mine.png", png(load_sample("Coffee").pixels[:80, :120]), "120×80")
    paint(page, (20.5, 20.5), (99.5, 20.5))
    download(page, "Save PNG")
    click(page, "Options")
    page.get_by_role("radio", name="Mask file").click()
    page.keyboard.press("Escape")
    expect(page.get_by_text("The repairs that you painted are kept")).to_be_visible()
    upload(page, "Mask: white = fill", "secret.png", png(255 * np.eye(80, 120, dtype=np.uint8)))
    expect(page.get_by_text("0.8% of the picture")).to_be_visible()
    click(page, "Close photo")
    expect(page.get_by_text("Picture: Rachel Michetti")).to_be_visible()
    expect(page.get_by_text("secret.png")).to_have_count(0)
