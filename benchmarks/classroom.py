"""One visitor in Chromium, then a class. It starts its own server on loopback."""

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
from relay import relayed
from serving import launch_chromium, serve
from visitor import visiting

from gsvt_app.lesson.contents import PAGES
from gsvt_app.samples import SAMPLES, load_sample

LEARNING = [
    "",
    "proximal_operators",
    "intersections",
    "thresholding",
    "own_penalty",
]  # those with λ
# Each learning page's figures, and what is dragged in them: a slider's label, or else a selector.
DRAGS = [
    ("?show=patterns", "Rank"),
    ("?show=counting", ".knob"),
    ("?show=threshold", "Strength λ"),
    ("?show=threshold", "Shape γ"),
    ("proximal_operators?show=one_number", "Strength λ"),
    ("proximal_operators?show=one_number", "Shape γ"),
    ("proximal_operators?layout=Overlaid", "Strength λ"),
    ("proximal_operators?layout=Side+by+side", "Strength λ"),
    ("intersections?show=crossings", "Strength λ"),
    ("intersections?show=crossings", "Shape γ"),
    ("intersections?show=crossings&penalty=ℓp", "Power p"),
    ("intersections?show=crossings", ".scrubber input"),
    ("intersections?show=capped", "Input b"),
    ("thresholding?show=order", ".knob"),
    ("thresholding?show=vectors", "First length of X"),
    ("thresholding?show=denoising", "Strength λ"),
    ("thresholding?show=denoising", "Shape γ"),
    ("why_nonconvex?show=one_hole&guess=-1.0", ".knob"),
    ("why_nonconvex?show=two_holes&start_x=-6.0", ".knob"),
    ("completion?show=filling", ".scrubber input"),
    ("convergence?show=bounds", ".knob"),
    ("convergence?show=guarantee", "Caution μ"),
    ("own_penalty?show=formula", "Strength λ"),
    ("own_penalty?show=formula", "Shape γ"),
    ("outliers?show=split&corrupted=45", ".scrubber input"),
]
ROUNDS, SECONDS, DRAGGERS, SOLVERS = 3, 30, 5, 5

# From the key press until every chart that changes has been drawn and painted.
_REDRAW = """() => {
  let drawn = false;
  addEventListener("drawn", () => (drawn = true), { once: true });
  window.redrawn = new Promise((done) => document.addEventListener("keydown", (key) => {
    (function look() {
      const elapsed = () => performance.now() - key.timeStamp;
      if (drawn && !document.querySelector("[aria-busy=true]")) setTimeout(() => done(elapsed()));
      else if (elapsed() > 5000) done(5000);
      else requestAnimationFrame(look);
    })();
  }, { once: true, capture: true }));
}"""

_COUNT_PICTURES = """() => {
  window.pictures = new Map();
  addEventListener("drawn", ({ target }) => pictures.set(target, (pictures.get(target) ?? 0) + 1));
}"""

_FIRST_CONTENT = """window.shown = [];
(function look() {
  const inside = [...document.querySelectorAll("[data-testid=stBidiComponentIsolated]")];
  const pictures = inside.map((each) => each.shadowRoot?.querySelector("img.preview, img.after"));
  pictures.push(document.querySelector(".matrix img"));
  if (document.querySelector("h1")) shown[0] ??= performance.now();
  const drawn = document.querySelector(".trace, .hm, .cells");
  if (drawn || pictures.some((each) => each?.naturalWidth)) shown[1] = performance.now();
  if (!shown[1]) requestAnimationFrame(look);
})()"""


_NEW_MAPS = """() => {
  const maps = () => document.querySelector(".st-key-maps .plot").data.filter((each) => each.z);
  const before = maps().map(({ z }) => `${z}`);
  window.hasNewMaps = () => maps().every(({ z }, at) => z[0][0] !== null && `${z}` !== before[at]);
}"""


def _open(browser, url):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.locator("h1").wait_for()
    return page


def dragging():
    """New pictures a second while a control crosses its range in 2 s, in its busiest chart."""
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as (url, _),
        relayed(url, latency=0.1) as slow,
        sync_playwright() as playwright,
    ):
        page = _open(launch_chromium(playwright), url)
        for path, control in DRAGS:
            # The slow network goes first, so that it gains nothing from the server's cache.
            far, near = (_drag(page, f"{each}/{path}", control) for each in (slow.url, url))
            print(f"/{path}, {control}: {near:.0f}; with 100 ms added, {far:.0f}", flush=True)


def _drag(page, url, control, prepare=None):
    page.goto(url)
    figure = page.locator(".figure:focus")
    figure.locator(".trace").first.wait_for(state="attached")
    page.wait_for_timeout(1000)
    if prepare:
        prepare()
    is_selector = control.startswith(".")
    held = figure.locator(control) if is_selector else figure.get_by_role("slider", name=control)
    box = held.first.bounding_box()
    x, y, across, up = box["x"] + 8, box["y"] + box["height"] / 2, box["width"] - 16, 0
    if control == ".knob":
        x, across, up = x + 12, 260, 40 * ("counting" in url)
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate(_COUNT_PICTURES)
    began = time.perf_counter()
    while (share := (time.perf_counter() - began) / 2) < 1:
        page.mouse.move(x + share * across, y - up * np.sin(4 * np.pi * share))
        time.sleep(0.004)
    rate = page.evaluate("Math.max(...pictures.values(), 0)") / 2
    page.mouse.up()
    return rate


def latency():
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as (url, _),
        sync_playwright() as playwright,
    ):
        page = _open(launch_chromium(playwright), url)
        for name in LEARNING:
            page.goto(f"{url}/{name}?lam=2.05")
            page.locator(".js-plotly-plot .trace").first.wait_for(state="attached")
            page.wait_for_timeout(2000)
            times = []
            for _ in range(15):  # each value is new, so no cache helps
                page.get_by_role("slider", name="Shape γ").first.focus()
                page.evaluate(_REDRAW)
                page.keyboard.press("ArrowRight")
                times.append(page.evaluate("window.redrawn"))
                page.wait_for_timeout(300)
            print(
                f"/{name}: a control change is drawn in {np.median(times):.0f} ms (median), "
                f"{max(times):.0f} at worst",
                flush=True,
            )
        page.goto(f"{url}/inpainting")
        for _ in range(3):
            page.get_by_role("button", name="Result").wait_for()
            page.wait_for_timeout(1000)
            label, began = page.locator(".tag.second").element_handle(), time.perf_counter()
            page.get_by_role("slider", name="Amount").press("ArrowRight")
            page.wait_for_function("label => label.textContent.includes('preview:')", arg=label)
            print(f"Inpainting: first preview {time.perf_counter() - began:.2f} s after a change")


def lab():
    """From a change of the noise until every map has a first picture, and until all is done."""
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as (url, _),
        sync_playwright() as playwright,
    ):
        page = _open(launch_chromium(playwright), f"{url}/penalty_lab")
        finished = page.get_by_text("At their best")
        finished.wait_for(timeout=90_000)
        for _ in range(3):
            page.evaluate(_NEW_MAPS)
            began = time.perf_counter()
            page.get_by_role("slider", name="Noise").press("ArrowRight")
            page.wait_for_function("hasNewMaps()")
            coarse = time.perf_counter() - began
            finished.wait_for(state="hidden")
            finished.wait_for(timeout=90_000)
            print(f"Coarse maps in {coarse:.1f} s, full in {time.perf_counter() - began:.1f} s")


def _learner(url, rng):
    """Opens a page, moves λ four times, and goes on to the next: (seconds for each, errors)."""
    times, first = [], rng.integers(len(LEARNING))
    time.sleep(rng.uniform(0, 3))
    deadline = time.monotonic() + SECONDS
    with visiting(url) as visitor:
        while time.monotonic() < deadline:
            began, (pages_seen, moves) = time.perf_counter(), divmod(len(times), 5)
            if moves:
                visitor.slide(lam=round(rng.uniform(0.1, 4), 3))
            else:
                visitor.open_written(LEARNING[(first + pages_seen) % len(LEARNING)])
            times.append(time.perf_counter() - began)
            time.sleep(rng.uniform(1, 3))
    return times, visitor.errors


def _dragger(url, rng):
    """Drags λ for two seconds, again and again, with a second between: (rates, errors)."""
    rates, deadline = [], time.monotonic() + SECONDS
    with visiting(url) as visitor:
        while time.monotonic() < deadline:
            visitor.open_written(rng.choice(LEARNING).item())
            gamma = round(rng.uniform(1.1, 9), 2)
            for _ in range(2):
                values = np.linspace(*rng.uniform(0.1, 4, 2), 30).round(3).tolist()
                rates.append(visitor.drag("lam", values, gamma=gamma))
                time.sleep(1)
    return rates, visitor.errors


def _solver(url, sample):
    """Repairs its own upload again and again: (whether each result was its own, errors)."""
    pixels, own, deadline = load_sample(sample).pixels, [], time.monotonic() + SECONDS + 3
    with visiting(url) as visitor:
        visitor.open("inpainting", "picture=Upload")
        visitor.open_photo("same.png", SAMPLES[sample].path.read_bytes())
        while time.monotonic() < deadline:
            visitor.click("Repair")
            visitor.watch()
            result = np.array(Image.open(io.BytesIO(visitor.get(visitor.result_url))))
            own.append(result.shape == pixels.shape and np.mean(result == pixels) > 0.55)
    return own, visitor.errors


def _one_class(url, seed, size):
    with ThreadPoolExecutor(size) as pool:
        generators = np.random.default_rng(seed).spawn(size - SOLVERS)
        groups = [
            pool.map(partial(_learner, url), generators[DRAGGERS:]),
            pool.map(partial(_dragger, url), generators[:DRAGGERS]),
            pool.map(partial(_solver, url), list(SAMPLES)[:SOLVERS]),
        ]
        groups = [list(group) for group in groups]
    times, rates, own = (np.concatenate([found for found, _ in group]) for group in groups)
    print(
        f"{len(times)} answers: median {np.median(times):.2f} s, 95th percentile "
        f"{np.percentile(times, 95):.2f} s; dragging {np.median(rates):.1f} a second; {len(own)} "
        f"repairs, {np.sum(~own)} of another's picture; "
        f"{sum(errors for group in groups for _, errors in group)} errors"
    )


def _rounds(size, count):
    with tempfile.TemporaryDirectory() as folder, serve(folder) as (url, server):
        for seed in range(count):  # new values each round, so that no cache helps
            process, own = psutil.Process(server.pid), psutil.Process()
            for each in (process, own):
                each.cpu_percent()
            _one_class(url, seed, size)
            print(
                f"  the server took {process.cpu_percent():.0f}% of a core, and these visitors "
                f"{own.cpu_percent():.0f}%; it holds {process.memory_info().rss / 1e6:.0f} MB",
                flush=True,
            )


def load():
    _rounds(30, ROUNDS)


def sixty():
    _rounds(60, ROUNDS)


def opening():
    """From asking for a page until a chart or picture shows: a new server, and an empty cache."""
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        names = [entry.name for entry in PAGES[1:] if entry.name != "recap"]  # it has no figure
        for path in ["", *names, "inpainting?use=Repair my picture"]:
            with tempfile.TemporaryDirectory() as folder, serve(folder) as (url, _):
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.add_init_script(_FIRST_CONTENT)
                page.goto(f"{url}/{path}")
                text, figure = page.wait_for_function("shown[1] && shown").json_value()
                print(
                    f"/{path}: text {text / 1e3:.1f} s, a figure {figure / 1e3:.1f} s", flush=True
                )
                page.close()


if __name__ == "__main__":
    run_sections(dragging, latency, opening, lab, load, sixty)
