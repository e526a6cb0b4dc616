"""The static site, built by its command and served by a plain host under a sub-path."""

import gzip
import json
import os
import re
import shutil
from importlib.resources import files
from urllib.parse import unquote, urljoin, urlsplit

import numpy as np
import pytest
import webdriver
from hosting import SUB_PATH, build_site, hosted
from lessons import values_of
from playwright.sync_api import expect
from using import centre

from gsvt_app.lesson.controls import Choice, Slider, as_link
from gsvt_app.publishing import browser as native
from gsvt_app.publishing.site import ENTRIES
from gsvt_core import Logarithm

pytestmark = pytest.mark.exhaustive

AXE = (files("axe_playwright_python") / "axe.min.js").read_text("utf-8")
DRAWN = """!document.querySelector(".figure[aria-busy=true], .chart:not(:has(.main-svg))")
  && [...document.querySelectorAll("main img")].every((each) => each.naturalWidth)"""
READY = "document.documentElement.dataset.python === 'ready'"
# Starts a Python of its own on a page that has none, and leaves its replies in `window.replies`.
ASK_PYTHON = """void (async (requests) => {
  const script = document.querySelector("script[type=module]").src;
  const python = new (await import(new URL("python.js", script))).Python(1), replies = [];
  for (const request of requests) {
    let reply;
    do reply = await python.ask(request).catch(({ message }) => ({ message }));
    while (reply.job && await new Promise((done) => setTimeout(done, 100, true)));
    replies.push(reply);
  }
  window.replies = JSON.stringify(replies);
})(arguments[0])"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    if not shutil.which("npm"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("npm is not installed")
    built = build_site(root := tmp_path_factory.mktemp("host"))
    assert built.returncode == 0, built.stderr
    return root


@pytest.fixture(scope="module")
def site(folder):
    with hosted(folder) as url:
        yield url


@pytest.fixture
def page(browser, site):
    """Afterwards: no script error, and no request beyond the site."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(90_000)
    context.on(
        "request",
        lambda sent: sent.url.startswith((site, "data:", "blob:")) or faults.append(sent.url),
    )
    opened = context.new_page()
    opened.on("pageerror", lambda error: faults.append(error.stack))
    yield opened
    context.close()
    assert not faults


def seeded_requests():
    """For every figure and every exercise. Races and hard completions are kept small."""
    rng = np.random.default_rng(0)
    small = {"size": 20, "rank": 2, "observed": 60, "mu": 1.1, "rate": 0.5, "race_step": 10_000}
    small |= {"against": "Iterations", "solvers": ["GPG", "IRNN", "APGL"], "patterns": 2}
    for entry in ENTRIES:
        for name, figure in entry.written().figures.items():
            for narrow in (False, True):
                drawn = {
                    each.key: rng.choice(values_of(each)).item()
                    for each in figure.controls
                    if isinstance(each, Slider | Choice)
                }
                link = as_link(drawn | small)
                yield {"page": entry.name, "figure": name, "link": link, "narrow": narrow}
        for at, task in enumerate(entry.written().exercises):
            link = as_link(getattr(task, "solution", {}))
            yield {"page": entry.name, "exercise": at, "link": link, "action": "check"}


@pytest.fixture(scope="module")
def expected():
    requests, replies = list(seeded_requests()), []
    for request in map(json.dumps, requests):
        native.reply(request)
        while native.advance():
            pass
        replies.append(json.loads(native.reply(request)))
    return requests, replies


def assert_alike(ours, theirs, where):
    if isinstance(theirs, dict):
        assert ours.keys() == theirs.keys(), (where, ours.get("message"))
        # A picture's bytes depend on its encoder, and the table of standings has seconds in it.
        for key in theirs.keys() - {"url", "source", "standings"}:
            assert_alike(ours[key], theirs[key], (*where, key))
    elif isinstance(theirs, list):
        assert len(ours) == len(theirs), where
        for one, other in zip(ours, theirs, strict=True):
            assert_alike(one, other, where)
    elif isinstance(theirs, float):
        # A matrix's values are sent with two decimals, where rounding may fall either way.
        assert abs(ours - theirs) <= (
            0.011 if where[-1] == "values" else 1e-4 * (1 + abs(theirs))
        ), where
    else:
        assert ours == theirs, where


def assert_same_as_native(replies, expected):
    for request, theirs, ours in zip(*expected, json.loads(replies), strict=True):
        assert_alike(ours, theirs, (request,))


def test_the_folder_is_complete_and_small(folder, site):
    root = folder / SUB_PATH
    contents = [path.read_bytes() for path in root.rglob("*") if path.is_file()]
    assert sum(len(gzip.compress(each, 6)) for each in contents) < 12e6
    for entry in ENTRIES:
        figures = (f"figure/{name}" for name in entry.written().figures)
        assert all((root / each / "index.html").exists() for each in (entry.name, *figures))
    for document in root.rglob("*.html"):
        html = document.read_text("utf-8")
        assert not re.search(r"\\(blue|grey|penalty)\{|:(blue|red|orange)\[|\*\*[A-Z]", html), (
            document
        )
        for target in re.findall(r'(?:href|src)="([^"#]+)', html):
            path = unquote(urlsplit(urljoin(document.as_uri(), target)).path)
            assert path.startswith(str(root)) and os.path.exists(path), (document, target)


def test_chromium_computes_what_native_python_does(page, site, expected):
    page.goto(f"{site}glossary/")
    page.evaluate(f"(requests) => (function () {{ {ASK_PYTHON} }})(requests)", expected[0])
    assert_same_as_native(
        page.wait_for_function("window.replies", timeout=180_000).json_value(), expected
    )


@pytest.mark.parametrize("name", ["firefox", "webkit"])
def test_another_engine_shows_every_page_and_computes_the_same(name, site, expected, tmp_path):
    if missing := webdriver.missing_programs(name):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"not installed: {missing}")
    with getattr(webdriver, name)(tmp_path) as engine:
        engine.goto(f"{site}glossary/")
        engine.evaluate(ASK_PYTHON, expected[0])
        for _ in range(3):  # each wait is for a minute
            try:
                replies = engine.wait_for("window.replies")
                break
            except AssertionError:
                replies = None
        assert_same_as_native(replies, expected)

        engine.goto(f"{site}?bend=0.8")
        engine.wait_for("document.body.innerText.includes('they charge 0.80')")
        engine.wait_for(DRAWN)
        left, top, width, height = engine.box("#figure-counting .knob")
        x, y = left + width / 2, top + height / 2
        engine.drag((x, y), (x, y + 20), (x, y + 40))
        assert float(engine.wait_for("/bend=(0\\.[2-7]\\d*)/.exec(location.search)?.[1]")) < 0.8
        for entry in ENTRIES[1:]:
            engine.click(".next a:last-of-type")
            engine.wait_for(f"document.title.startsWith(arguments[0]) && {DRAWN}", entry.title)
            assert not engine.evaluate("all('.problem:not(:empty), .katex-error').length")


def serious_findings(page):
    return page.evaluate(
        """async () => (await axe.run({ resultTypes: ["violations"] })).violations
          .filter(({ id, impact }) => /serious|critical/.test(impact) || id === "heading-order")
          .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`)"""
    )


def test_next_keeps_python_and_the_penalty_on_every_page_of_a_phone(page, site):
    page.set_viewport_size({"width": 390, "height": 844})
    page.emulate_media(color_scheme="dark")
    page.goto(f"{site}?penalty=MCP")
    expect(page.locator("#figure-threshold")).to_contain_text("MCP (GSVT)", timeout=90_000)
    page.evaluate(AXE)
    for entry in ENTRIES:
        expect(page).to_have_title(re.compile(re.escape(entry.title)))
        page.wait_for_function(DRAWN)
        assert not serious_findings(page)
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.evaluate(
            "[...document.querySelectorAll('.katex-display')]"
            ".every((each) => each.scrollWidth <= each.clientWidth + 1)"
        ), entry.name
        if entry.name == "intersections":
            expect(page).to_have_url(f"{site}intersections/?penalty=MCP")
        page.get_by_role("link", name="Next:").press("Enter")
    assert len(page.workers) == 1
    expect(page).to_have_title(re.compile("Overview"))
    page.go_back()
    expect(page.locator("h1")).to_have_text("Your own penalty")
    page.get_by_role("link", name="Glossary").click()
    expect(page.get_by_role("dialog")).to_contain_text("Peak signal-to-noise ratio")


def test_a_drag_and_a_race_work_with_the_network_off(page, site):
    page.goto(f"{site}convergence/?size=80&rank=6&start=The+data&continuation=false")
    page.wait_for_function(f"{READY} && {DRAWN}")
    page.context.set_offline(True)
    race, guarantee = page.locator("#figure-race"), page.locator("#figure-guarantee")
    race.get_by_role("radio", name="Zero").check()
    expect(race).to_contain_text("Solving…")

    slider = guarantee.get_by_role("slider")
    slider.scroll_into_view_if_needed()
    page.mouse.move(*centre(slider))
    page.mouse.down()
    page.mouse.move(slider.bounding_box()["x"] + 2, centre(slider)[1], steps=5)
    expect(guarantee.get_by_role("status")).to_contain_text("diverges")  # before it is let go
    page.mouse.up()
    expect(race.get_by_role("status")).to_contain_text("IRNN is stuck", timeout=90_000)
    expect(page).to_have_url(re.compile("risky_mu=0.3.*start=Zero|start=Zero.*risky_mu=0.3"))


def test_without_python_a_page_is_readable_and_a_link_gets_no_false_verdict(page, site):
    held = []
    page.context.route("**/numpy.zip", lambda route: held.append(route))
    page.goto(f"{site}?kept_patterns=40")
    linked, usual = page.locator("#figure-patterns"), page.locator("#figure-counting")
    expect(usual.get_by_role("status")).to_contain_text("they charge 0.55")
    expect(linked.get_by_role("status")).to_contain_text("as soon as Python has started")
    expect(linked.locator(".main-svg").first).to_be_attached()
    expect(page.locator("#python progress")).to_be_visible()

    usual.get_by_role("slider").press("ArrowUp")
    expect(usual.get_by_role("status")).to_contain_text("as soon as Python has started")
    held[0].abort()
    expect(page.locator("#python")).to_contain_text("numpy.zip could not be downloaded")
    expect(linked.get_by_role("status")).to_be_empty()
    linked.get_by_role("button", name="Reset").click()
    expect(linked.get_by_role("status")).to_contain_text("12 of the 256")
    expect(page.locator(".katex").first).to_be_visible()


def test_a_figure_is_embedded_with_its_settings_and_a_page_is_printed(page, site):
    page.goto(f"{site}proximal_operators/?lam=1.0&input=4.0&theme=dark")
    said = f"the cheapest x is {Logarithm(1, 1.5).prox(4):.2f}"
    expect(page.get_by_role("status").first).to_contain_text(said, timeout=90_000)
    page.get_by_text("Embed this figure").first.click()
    expect(code := page.locator(".embedding code").first).to_contain_text("<iframe")
    markup = code.inner_text()

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    expect(page.locator(".xtick text").first).to_have_css("fill", "rgb(26, 34, 48)")
    assert not page.locator("nav:visible, button:visible").count()
    assert all(each.bounding_box()["width"] <= 681 for each in page.locator(".figure").all())

    page.emulate_media(media="screen")
    page.goto(f"{site}licences/")
    page.locator("main").evaluate("(main, markup) => (main.innerHTML = markup)", markup)
    frame = page.frame_locator("iframe")
    expect(frame.locator(".verdict")).to_contain_text(said, timeout=90_000)
    assert frame.locator("html").evaluate("(root) => root.scrollHeight <= innerHeight")
