"""The app under use: one visitor in Chromium, then thirty. It starts its own server on loopback."""

import io
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle

import numpy as np
import psutil
from common import run_sections
from PIL import Image
from playwright.sync_api import sync_playwright
from serving import launch_chromium, serve
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from gsvt_app.lesson import STOPS
from gsvt_app.samples import SAMPLES, load_sample

LEARNING = ["", *(stop.name for stop in STOPS[1:] if stop.section == "Learn")]
SECONDS, LEARNERS, SOLVERS = 30, 25, 5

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
        for _ in range(2):  # the first round warms the server
            waits = {}
            for stop in STOPS:
                page.goto(f"{url}/{'' if stop is STOPS[0] else stop.name}", wait_until="commit")
                shown = page.wait_for_function("document.querySelector('h1') && performance.now()")
                waits[stop.title] = round(shown.json_value())
                page.wait_for_timeout(2000)
        print(f"First content, in ms from loading the URL: {waits}")
        page.goto(f"{url}/inpainting")
        for _ in range(3):
            page.get_by_role("button", name="Result").wait_for()
            page.wait_for_timeout(1000)
            label, began = page.locator(".tag.second").element_handle(), time.perf_counter()
            page.get_by_role("slider", name="Amount").press("ArrowRight")
            page.wait_for_function("label => label.textContent.includes('preview:')", arg=label)
            print(f"Inpainting: first preview {time.perf_counter() - began:.2f} s after a change")


def _learner(url, number):
    """Speaks Streamlit's protocol, as thirty browsers would measure only the browsers."""
    rng, times, errors, slider = np.random.default_rng(number), [], 0, None
    time.sleep(rng.uniform(0, 3))
    with connect(
        f"{url.replace('http', 'ws')}/_stcore/stream",
        subprotocols=["streamlit"],
        max_size=None,
        proxy=None,
    ) as link:
        deadline = time.monotonic() + SECONDS
        while time.monotonic() < deadline:
            request, began = BackMsg(), time.perf_counter()
            request.rerun_script.page_name = LEARNING[number % len(LEARNING)]
            if slider:
                request.rerun_script.widget_states.widgets.add(
                    id=slider
                ).double_array_value.data.append(rng.uniform(0.1, 4))
            link.send(request.SerializeToString())
            while (reply := ForwardMsg.FromString(link.recv(30))).WhichOneof(
                "type"
            ) != "script_finished":
                element = reply.delta.new_element
                errors += element.HasField("exception")
                slider = element.slider.id if element.slider.id.endswith("-lam") else slider
            assert slider
            times.append(time.perf_counter() - began)
            time.sleep(rng.uniform(1, 3))
    return times, errors


def _one_class(url, browser):
    pictures = [load_sample(name).pixels for name in list(SAMPLES)[:SOLVERS]]
    pages = [_open(browser, f"{url}/inpainting?picture=Upload") for _ in pictures]
    for page, pixels in zip(pages, pictures, strict=True):
        Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
        page.locator("input[type=file]").set_input_files(
            {"name": "same.png", "mimeType": "image/png", "buffer": file.getvalue()}
        )
        page.get_by_text("256×256 pixels").wait_for()
    repairs = mixed_up = 0
    with ThreadPoolExecutor(LEARNERS) as pool:
        learners = [pool.submit(_learner, url, number) for number in range(LEARNERS)]
        for page in pages:
            page.get_by_role("button", name="Repair", exact=True).click()
        for page, pixels in cycle(zip(pages, pictures, strict=True)):
            if all(learner.done() for learner in learners):
                break
            with page.expect_download(timeout=120_000) as download:
                page.get_by_role("button", name="Result").click(timeout=120_000)
            result = np.array(Image.open(download.value.path()))
            mixed_up += result.shape != pixels.shape or np.mean(result == pixels) < 0.6
            repairs += 1
            page.get_by_role("button", name="Repair", exact=True).click()
    times = np.concatenate([learner.result()[0] for learner in learners])
    errors = sum(learner.result()[1] for learner in learners) + sum(
        page.get_by_test_id("stException").count() for page in pages
    )
    for page in pages:
        page.close()
    print(
        f"{len(times)} page runs: median {np.median(times):.2f} s, 95th percentile "
        f"{np.percentile(times, 95):.2f} s; {repairs} repairs, {mixed_up} of another's picture; "
        f"{errors} errors"
    )


def load():
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(folder) as (url, server),
        sync_playwright() as playwright,
    ):
        browser, process = launch_chromium(playwright), psutil.Process(server.pid)
        for _ in range(2):
            _one_class(url, browser)
            time.sleep(70)  # until the server has dropped the sessions
            workers = process.children(recursive=True)
            print(
                f"  after they leave: server {process.memory_info().rss / 1e6:.0f} MB, "
                f"{len(workers)} worker process(es)",
                flush=True,
            )


if __name__ == "__main__":
    run_sections(latency, load)
