"""What a visitor does on a page, in Chromium."""

import io
import re

from PIL import Image
from serving import at_rest

# The first bytes of each file that the browser keeps.
STORED_FILES = """() => new Promise((done) => {
  indexedDB.open("gsvt").onsuccess = ({ target }) => {
    target.result.transaction("files").objectStore("files").getAll().onsuccess = (found) =>
      done(found.target.result.map(({ content }) => [...new Uint8Array(content, 0, 16)]));
  };
})"""


def click(page, name):
    page.get_by_role("button", name=re.compile(f"(^| ){name}$")).click()


def upload(page, label, name, content):
    page.get_by_role("link", name=re.compile("Next:")).wait_for()  # laid out in full
    field = page.get_by_test_id("stFileUploader").filter(has_text=label).locator("input[type=file]")
    field.set_input_files({"name": name, "mimeType": "application/octet-stream", "buffer": content})


def open_photo(page, name, content):
    page.get_by_role("link", name=re.compile("Next:")).wait_for()
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.locator(".opener input").set_input_files(file)


def download(page, name):
    with page.expect_download() as started:
        click(page, name)
    return started.value.path()


def png(pixels):
    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def on_canvas(page, x, y):
    """Where a pixel of the editor's picture is on the screen."""
    return page.locator(".st-key-editor .sheet").evaluate(
        """(sheet, [x, y]) => {
          const box = sheet.getBoundingClientRect(), scale = box.width / sheet.offsetWidth;
          return [box.left + x * scale, box.top + y * scale];
        }""",
        [x, y],
    )


def paint(page, *points):
    for index, point in enumerate(points):
        page.mouse.move(*on_canvas(page, *point))
        if not index:
            page.mouse.down()
    page.mouse.up()


def drag(page, start, by, release=True):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + by[0], start[1] + by[1], steps=4)
    if release:
        page.mouse.up()


def figure(page, name):
    """A written page's figure, at rest and brought into view."""
    frame = at_rest(page).locator(f"#figure-{name}")
    frame.evaluate("frame => frame.scrollIntoView()")
    return frame


def follow_menu(page, title):
    at_rest(page).get_by_test_id("stSidebarNavLink").filter(has_text=title).click()
    page.wait_for_function("(title) => document.title.includes(title)", arg=title)
    page.locator("[data-stale=true]").first.wait_for(state="detached")
    at_rest(page)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
