"""Every page by keyboard alone, and as a screen reader meets it."""

import re
from importlib.resources import files
from itertools import pairwise

import pytest
from playwright.sync_api import expect
from serving import settle

from gsvt_app.ui.navigation import PAGES

pytestmark = pytest.mark.exhaustive

PATHS = ["", *(entry.name for entry in PAGES[1:]), "inpainting?use=Repair my picture"]
AXE = (files("axe_playwright_python") / "axe.min.js").read_text("utf-8")
# Streamlit's own markup, which an app cannot change: (axe's rule, where).
NOT_OURS = [
    ("list", "[data-testid=stSidebarNav] ul"),
    ("listitem", "[data-testid=stSidebarNav] li"),
]

# Notes where the focus is after each Tab, in the page's own coordinates.
FOLLOW_FOCUS = """() => {
  const main = document.querySelector("[data-testid=stMain]");
  window.stops = [];
  window.reached = new Set();
  addEventListener("keyup", () => {
    let each = document.activeElement;
    if (!main.contains(each) || each === main) return;
    const shown = each.closest("[data-testid=stSlider], [data-testid=stElementContainer]");
    while (each.shadowRoot?.activeElement) each = each.shadowRoot.activeElement;
    reached.add(each);
    const box = (shown ?? each).getBoundingClientRect(), own = each.getBoundingClientRect();
    stops.push({
      name: each.ariaLabel || each.innerText || each.outerHTML.slice(0, 80),
      top: box.top + main.scrollTop, bottom: box.bottom + main.scrollTop,
      left: box.left, right: box.right, inSight: own.bottom > 0 && own.top < innerHeight,
    });
  });
}"""
UNREACHED = """() => [...document.querySelectorAll(
  `[data-testid=stMain] :is(.part button, .part input, .knob, .paintable, [role=application],
    [data-testid=stSlider] input, [data-testid=stButton] button, a[href], summary)`
)].filter((each) => each.checkVisibility() && !each.disabled && !reached.has(each)
  && !each.closest("details:not([open]) > :not(summary)"))
  .map((each) => each.outerHTML.slice(0, 120))"""


def opened(visit, path, **options):
    page = visit(path, **options)
    settle(page)
    expect(page.locator(".main-svg").first).to_be_attached()
    expect(page.locator(".chart:not(:has(.main-svg))")).to_have_count(0)
    return page


def violations(page):
    found = page.evaluate(
        """async (exempt) => (await axe.run({ resultTypes: ["violations"] })).violations
          .filter(({ id, impact }) => /serious|critical/.test(impact) || id === "heading-order")
          .flatMap(({ id, nodes }) => nodes.map((node) => ({ id, node })))
          .filter(({ id, node: { target } }) => !exempt.some(([rule, place]) => rule === id
            && document.querySelector(target.flat()[0]).matches(place)))
          .map(({ id, node }) => `${id}: ${node.html.slice(0, 200)} ${node.any[0]?.message}`)""",
        NOT_OURS,
    )
    return "\n".join(found)


@pytest.mark.parametrize("path", PATHS)
def test_axe_finds_nothing_serious_in_light_or_dark(visit, path):
    page = opened(visit, path)
    page.evaluate(AXE)
    assert not violations(page)
    page.emulate_media(color_scheme="dark")
    expect(page.get_by_test_id("stApp")).to_have_css("background-color", "rgb(17, 22, 31)")
    page.wait_for_function("!document.getAnimations().length")
    assert not violations(page)
    expect(page.locator("h1")).to_have_count(1)

    for chart in page.locator(".chart .plot").all():
        # A finding is a sentence, and nothing else in the chart is read out.
        spoken = chart.aria_snapshot()
        assert "\n" not in spoken and re.search(r"(\S+ ){7}\S+\.", spoken), spoken


@pytest.mark.parametrize(("path", "width"), [(each, 1366) for each in PATHS] + [("", 390)])
def test_tab_reaches_everything_in_the_order_it_is_drawn(visit, path, width):
    page = opened(visit, path, width=width)
    page.evaluate(FOLLOW_FOCUS)
    for _ in range(25):
        for _ in range(10):
            page.keyboard.press("Tab")
        if page.evaluate("stops.some(({ name }) => name.includes('Next:'))"):
            break
    stops = page.evaluate("stops")
    stops = stops[: 1 + next(at for at, each in enumerate(stops) if "Next:" in each["name"])]
    assert page.evaluate(UNREACHED) == []
    assert [each["name"] for each in stops if not each["inSight"]] == []
    for before, after in pairwise(stops):
        goes_up, new_column = after["bottom"] <= before["top"], after["left"] >= before["right"]
        assert new_column or not goes_up, (before, after)


def test_a_verdict_that_changes_is_announced(visit):
    page = opened(visit, "intersections")
    verdict = page.get_by_role("status").filter(has_text="Prox jumps").element_handle()
    before = verdict.inner_text()
    page.get_by_role("slider", name="Strength λ").press("Home")
    page.wait_for_function(
        "([each, before]) => each.isConnected && each.innerText !== before", arg=[verdict, before]
    )
