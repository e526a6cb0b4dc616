"""Every page by keyboard alone, and as a screen reader meets it."""

import re
from importlib.resources import files
from itertools import pairwise

import pytest
from playwright.sync_api import expect
from serving import at_rest

from gsvt_app.lesson.contents import PAGES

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
    const shown = each.closest(".control, .chart, .scrubber")
      ?? (each.closest(".part") ? each : null)
      ?? each.closest("[data-testid=stSlider], [data-testid=stElementContainer]");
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
  `[data-testid=stMain] :is(.part button, .part input, .part select, .knob, .paintable, a[href],
    [role=application], [data-testid=stSlider] input, [data-testid=stButton] button, summary)`
)].filter((each) => each.checkVisibility() && !each.disabled && !reached.has(each)
  && !(each.type === "radio" && [...reached].some(({ name }) => name === each.name))
  && !each.closest("details:not([open]) > :not(summary)"))
  .map((each) => each.outerHTML.slice(0, 120))"""
CUT_OFF = """() => [...document.querySelectorAll(".katex-display")]
  .filter((each) => each.scrollWidth > each.clientWidth + 1
    || each.getBoundingClientRect().right > innerWidth)
  .map((each) => each.querySelector("annotation")?.textContent ?? each.innerText)"""


def opened(visit, path, **options):
    page = visit(path, **options)
    expect(page.locator(".main-svg, .exercise").first).to_be_attached()
    return at_rest(page)


def violations(page):
    """axe judges contrast only for what is in sight, so it looks at both ends of the page."""
    found = page.evaluate(
        """async (exempt) => {
          const main = document.querySelector("[data-testid=stMain]"), found = [];
          for (const [top, only] of [[1e6, {}], [0, { runOnly: ["color-contrast"] }]]) {
            main.scrollTop = top;
            found.push(...(await axe.run({ resultTypes: ["violations"], ...only })).violations);
          }
          return found
            .filter(({ id, impact }) => /serious|critical/.test(impact) || id === "heading-order")
            .flatMap(({ id, nodes }) => nodes.map((node) => ({ id, node })))
            .filter(({ id, node: { target } }) => !exempt.some(([rule, place]) => rule === id
              && document.querySelector(target.flat()[0]).matches(place)))
            .map(({ id, node }) => `${id}: ${node.html.slice(0, 200)} ${node.any[0]?.message}`);
        }""",
        NOT_OURS,
    )
    return "\n".join(found)


def assert_axe_finds_nothing_serious_in_light_or_dark(page):
    page.evaluate(AXE)
    assert not violations(page)
    page.emulate_media(color_scheme="dark")
    expect(page.get_by_test_id("stApp")).to_have_css("background-color", "rgb(17, 22, 31)")
    page.wait_for_function("!document.getAnimations().length")
    assert not violations(page)
    expect(page.locator("h1")).to_have_count(1)

    for chart in page.locator(".chart .plot").filter(visible=True).all():
        # A finding is a sentence, and nothing else in the chart is read out.
        spoken = chart.aria_snapshot()
        assert "\n" not in spoken and re.search(r"(\S+ ){7}\S+\.", spoken), spoken


def assert_tab_reaches_everything_in_the_order_it_is_drawn(page):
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


def open_the_exercises(page):
    """Each prediction is left at its first answer, and each of the others is solved."""
    for each in page.locator(".exercise").all():
        if each.locator(".answers").count():
            each.get_by_role("radio").first.press("Space")
            each.get_by_role("button", name="Commit").press("Enter")
        else:
            for name in ("Start", "Hint", "Show a solution", "Check"):
                each.locator(".buttons").get_by_role("button", name=name).press("Enter")
            expect(each.locator(".reply")).to_contain_text("Done.")
    at_rest(page)
    expect(page.locator(".problem:not(:empty)")).to_have_count(0)


@pytest.mark.parametrize("path", PATHS)
def test_a_page_suits_the_keyboard_a_screen_reader_and_a_phone(visit, path):
    page = opened(visit, path)
    assert_tab_reaches_everything_in_the_order_it_is_drawn(page)
    if "?" not in path:
        open_the_exercises(page)
    assert_axe_finds_nothing_serious_in_light_or_dark(page)

    page.set_viewport_size({"width": 390, "height": 768})
    main = page.get_by_test_id("stMain")
    expect(main).to_have_css("width", "390px")
    assert at_rest(page).evaluate(CUT_OFF) == []
    expect(main).to_have_js_property("scrollWidth", main.evaluate("main => main.clientWidth"))


def test_tab_keeps_to_the_order_on_a_phone(visit):
    assert_tab_reaches_everything_in_the_order_it_is_drawn(opened(visit, "", width=390))


def test_a_verdict_that_changes_is_announced(visit):
    page = opened(visit, "intersections")
    verdict = page.get_by_role("status").filter(has_text="violet staircase").element_handle()
    before = verdict.inner_text()
    page.get_by_role("slider", name="Strength λ").press("Home")
    page.wait_for_function(
        "([each, before]) => each.isConnected && each.innerText !== before", arg=[verdict, before]
    )
