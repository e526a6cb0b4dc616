"""The static site beside the served app, in Chromium on loopback."""

import gzip
import statistics
import tempfile
from contextlib import contextmanager
from pathlib import Path

from classroom import _FIRST_CONTENT, DRAGS, _drag
from common import run_sections
from hosting import SUB_PATH, build_site, hosted
from playwright.sync_api import sync_playwright
from serving import launch_chromium, serve

PAGES = "", "intersections", "thresholding", "convergence"
_SCREEN = {"width": 1366, "height": 768}
# From a key on the page's first control until its figure has been drawn again.
_RESPONSE = """() => new Promise((done) => {
  const figure = document.querySelector(".figure"), began = performance.now();
  const held = figure.querySelector("input[type=range]");
  if (held) held.value = held.value === held.min ? held.max : held.min;
  if (held) held.dispatchEvent(new Event("input"));
  else figure.querySelector(".knob").dispatchEvent(new KeyboardEvent("keydown", { key: "End" }));
  (function look() {
    const isNew = figure.ariaBusy === "false" && performance.now() > began + 15;
    if (isNew) done([performance.now(), performance.now() - began]);
    else setTimeout(look, 10);
  })();
})"""


@contextmanager
def _both():
    """Yields Chromium, the site's address and folder, and the app's address."""
    with tempfile.TemporaryDirectory() as folder:
        build_site(folder).check_returncode()
        with hosted(folder) as site, serve(folder) as (app, _), sync_playwright() as playwright:
            yield launch_chromium(playwright), site, Path(folder, SUB_PATH), f"{app}/"


def _first_visit(browser, url):
    """Seconds until the prose, the first picture, and the first response to a control."""
    page = browser.new_page(viewport=_SCREEN)
    page.add_init_script(_FIRST_CONTENT)
    page.goto(url, wait_until="commit")
    text, picture = page.wait_for_function("window.shown?.[1] && shown").json_value()
    page.locator(".figure[aria-busy=false]").first.wait_for()
    response = page.evaluate(_RESPONSE)[0]
    return page, [each / 1e3 for each in (text, picture, response)]


def opening():
    with _both() as (browser, site, folder, app):
        sizes = [
            len(gzip.compress(path.read_bytes(), 6))
            for path in folder.rglob("*.*")
            if path.is_file()
        ]
        print(f"The whole site, compressed: {sum(sizes) / 1e6:.1f} MB")
        for name in PAGES:
            for host, url in (("site", site + f"{name}/" * bool(name)), ("app", app + name)):
                visits = []
                for _ in range(3):
                    page, times = _first_visit(browser, url)
                    visits.append(times)
                    page.close()
                text, picture, response = map(statistics.median, zip(*visits, strict=True))
                print(
                    f"{host} /{name}: prose {text:.2f} s, a picture {picture:.2f} s, a response "
                    f"{response:.2f} s",
                    flush=True,
                )
        page, _ = _first_visit(browser, site)
        for _ in range(6):
            title = page.title()
            page.get_by_role("link", name="Next:").click()
            page.wait_for_function("(title) => document.title !== title", arg=title)
            page.locator(".figure[aria-busy=false] .trace").first.wait_for(state="attached")
            print(f"After Next, {page.title()}: {page.evaluate(_RESPONSE)[1] / 1e3:.2f} s")


def dragging():
    """New pictures a second while a control crosses its range in 2 s. The site is offline."""
    with _both() as (browser, site, _, app):
        page = browser.new_page(viewport=_SCREEN)

        def go_offline():
            page.wait_for_function("document.documentElement.dataset.python === 'ready'")
            page.wait_for_timeout(1500)
            page.context.set_offline(True)

        for path, control in (each for each in DRAGS if not each[0].startswith("outliers")):
            ours = _drag(page, site + path.replace("?", "/?").lstrip("/"), control, go_offline)
            page.context.set_offline(False)
            theirs = _drag(page, app + path, control)
            print(f"/{path}, {control}: site {ours:.0f}, app {theirs:.0f}", flush=True)


if __name__ == "__main__":
    run_sections(opening, dragging)
