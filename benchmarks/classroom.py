"""The app under use: one visitor in Chromium, then thirty. It starts its own server on loopback."""

import io
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import psutil
from common import run_sections
from PIL import Image
from playwright.sync_api import sync_playwright
from serving import launch_chromium, serve
from visitor import visiting

from gsvt_app.samples import SAMPLES, load_sample
from gsvt_app.ui.path import STOPS

LEARNING = ["", *(stop.name for stop in STOPS[1:] if stop.section == "Learn")]
ROUNDS, SECONDS, LEARNERS, SOLVERS = 5, 30, 25, 5

# From the key press until every chart that changes has been drawn and painted.
_REDRAW = """() => {
  const app = document.querySelector("[data-testid=stApp]");
  const chart = document.querySelector(".chart");
  const before = chart.querySelector(".plot")._fullData;
  window.redrawn = new Promise((done) => document.addEventListener("keydown", (key) => {
    (function look() {
      const elapsed = () => performance.now() - key.timeStamp;
      const changed = chart.querySelector(".plot")._fullData !== before;
      const drawn = changed && !document.querySelector(".chart[aria-busy]");
      if (drawn && app.dataset.testScriptState == "notRunning") setTimeout(() => done(elapsed()));
      else if (elapsed() > 5000) done(5000);
      else requestAnimationFrame(look);
    })();
  }, { once: true, capture: true }));
}"""

_FIRST_CONTENT = """window.shown = [];
(function look() {
  ["h1", ".trace"].forEach((part, index) => {
    if (document.querySelector(part)) shown[index] ??= performance.now();
  });
  if (!shown[1]) requestAnimationFrame(look);
})()"""


def _open(browser, url):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.locator("h1").wait_for()
    return page


def latency():
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as (url, _),
        sync_playwright() as playwright,
    ):
        page = _open(launch_chromium(playwright), url)
        for name in LEARNING:
            page.goto(f"{url}/{name}")
            page.locator(".js-plotly-plot .trace").first.wait_for(state="attached")
            page.wait_for_timeout(2000)
            times = []
            for _ in range(15):  # each value is new, so no cache helps
                page.get_by_role("slider", name="Shape γ").focus()
                page.evaluate(_REDRAW)
                page.keyboard.press("ArrowRight")
                times.append(page.evaluate("window.redrawn"))
                page.wait_for_timeout(300)
            print(
                f"/{name}: a control change is drawn in {np.median(times):.0f} ms (median), "
                f"{max(times):.0f} at worst",
                flush=True,
            )
        page.add_init_script(_FIRST_CONTENT)
        for stop in STOPS:
            waits = []
            for _ in range(4):  # the first visit warms the server
                page.goto(f"{url}/{'' if stop is STOPS[0] else stop.name}")
                waits.append(page.wait_for_function("window.shown?.[1] && shown").json_value())
            text, chart = np.median(waits[1:], axis=0)
            print(f"{stop.title}: text {text:.0f} ms after loading the URL, a chart {chart:.0f} ms")
        page.goto(f"{url}/inpainting")
        for _ in range(3):
            page.get_by_role("button", name="Result").wait_for()
            page.wait_for_timeout(1000)
            label, began = page.locator(".tag.second").element_handle(), time.perf_counter()
            page.get_by_role("slider", name="Amount").press("ArrowRight")
            page.wait_for_function("label => label.textContent.includes('preview:')", arg=label)
            print(f"Inpainting: first preview {time.perf_counter() - began:.2f} s after a change")


def _learner(url, rng):
    """Opens a page, moves λ four times, and goes on to the next: (seconds for each, errors)."""
    times, first = [], rng.integers(len(LEARNING))
    time.sleep(rng.uniform(0, 3))
    deadline = time.monotonic() + SECONDS
    with visiting(url) as visitor:
        while time.monotonic() < deadline:
            began, (pages_seen, moves) = time.perf_counter(), divmod(len(times), 5)
            if moves:
                visitor.slide("Strength λ", rng.uniform(0.1, 4))
            else:
                visitor.open(LEARNING[(first + pages_seen) % len(LEARNING)])
            times.append(time.perf_counter() - began)
            time.sleep(rng.uniform(1, 3))
    return times, visitor.errors


def _solver(url, sample):
    """Repairs its own upload again and again: (whether each result was its own, errors)."""
    pixels, own, deadline = load_sample(sample).pixels, [], time.monotonic() + SECONDS + 3
    with visiting(url) as visitor:
        visitor.open("inpainting", "picture=Upload")
        visitor.upload("Your picture", "same.png", SAMPLES[sample].path.read_bytes())
        while time.monotonic() < deadline:
            visitor.click("Repair")
            visitor.watch()
            download, _ = visitor.find("download_button", "Result")
            result = np.array(Image.open(io.BytesIO(visitor.get(download.url))))
            own.append(result.shape == pixels.shape and np.mean(result == pixels) > 0.55)
    return own, visitor.errors


def _one_class(url, seed):
    with ThreadPoolExecutor(LEARNERS + SOLVERS) as pool:
        generators = np.random.default_rng(seed).spawn(LEARNERS)
        learning = pool.map(partial(_learner, url), generators)
        solving = pool.map(partial(_solver, url), list(SAMPLES)[:SOLVERS])
        learners, solvers = list(learning), list(solving)
    times, own = (np.concatenate([found for found, _ in part]) for part in (learners, solvers))
    print(
        f"{len(times)} answers: median {np.median(times):.2f} s, 95th percentile "
        f"{np.percentile(times, 95):.2f} s; {len(own)} repairs, {np.sum(~own)} of another's "
        f"picture; {sum(errors for _, errors in learners + solvers)} errors"
    )


def load():
    with tempfile.TemporaryDirectory() as folder, serve(folder) as (url, server):
        process = psutil.Process(server.pid)
        for seed in range(ROUNDS):  # new values each round, so that no cache helps
            _one_class(url, seed)
            time.sleep(70)  # until the server has dropped the sessions
            memory, workers = process.memory_info().rss, process.children(recursive=True)
            print(f"  afterwards: {memory / 1e6:.0f} MB, {len(workers)} worker(s)", flush=True)


if __name__ == "__main__":
    run_sections(latency, load)
