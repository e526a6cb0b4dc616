"""The lesson's figures in the hand: grips, the pen, exercises, Reset, a projector and a phone."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect
from relay import relayed
from serving import settle
from using import centre, click

LESSON = (Path(__file__).parents[2] / "docs/teaching.md").read_text("utf-8").split("## Serving")[0]
LINKS = [each for each in re.findall(r"localhost:8501/([^)]*)", LESSON) if "inpainting" not in each]
# Where each line, point and bar of a chart is drawn, to the pixel.
DRAWN = """(chart) => [...chart.querySelectorAll(".cartesianlayer .trace")].map((trace) => {
  const boxes = [...trace.querySelectorAll(".js-line, .point:not(.spare)")]
    .map((each) => each.getBoundingClientRect()).filter((box) => box.width || box.height);
  return ["left", "top", "right", "bottom"].map((side, at) =>
    (at < 2 ? Math.min : Math.max)(...boxes.map((box) => box[side]), at < 2 ? 1e4 : -1e4));
}).flat()"""


def drag(page, start, by, release=True):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + by[0], start[1] + by[1], steps=4)
    if release:
        page.mouse.up()


def ready(page, figure):
    settle(page)
    expect(page.locator(".chart:not(:has(.main-svg))")).to_have_count(0)
    expect(frame := page.locator(f".st-key-figure_{figure}")).to_be_in_viewport(ratio=0.8)
    expect(frame.locator(".main-svg").first).to_be_visible()
    return frame


@pytest.mark.parametrize(
    ("path", "figure", "by", "setting"),
    [
        ("", "patterns", (60, 0), "kept_patterns"),
        ("", "counting", (0, -40), "bend"),
        ("thresholding", "order", (150, 0), "b1"),
        ("thresholding", "vectors", (40, 60), "turn_by"),
        ("why_nonconvex", "two_holes", (60, 90), "start_y"),
        ("convergence", "bounds", (120, 0), "now"),
    ],
)
def test_a_grip_moves_its_figure_by_mouse_and_key_until_reset(visit, path, figure, by, setting):
    page = visit(f"{path}?show={figure}")
    frame = ready(page, figure)
    verdict, knob = frame.locator("[class*=st-key-derived]"), frame.locator(".knob").first
    said, start = verdict.inner_text(), centre(knob)
    drag(page, start, by)
    expect(page).to_have_url(re.compile(f"{setting}="))
    expect(verdict).not_to_have_text(said, use_inner_text=True)
    settle(page)
    address = page.url
    knob.press("ArrowUp")
    expect(page).not_to_have_url(address)
    settle(page)
    frame.get_by_role("button", name="Reset").click()
    expect(verdict).to_have_text(said, use_inner_text=True)
    expect(page).not_to_have_url(re.compile(f"{setting}="))
    page.wait_for_function(
        "([knob, x]) => Math.abs(knob.getBoundingClientRect().x + 20 - x) < 2",
        arg=[knob.element_handle(), start[0]],
    )


def test_the_missing_entry_is_dragged_to_rank_1(visit):
    page = visit("why_nonconvex?guess=3.9")
    knob = ready(page, "one_hole").get_by_role("slider").first
    knob.press("ArrowRight")
    knob.press("ArrowRight")
    expect(page.locator(".readout")).to_contain_text("σ₁ = 5.00, σ₂ = 0.00rank 1")


def test_a_level_penalty_is_drawn_and_shrinks_nothing(visit):
    page = visit("thresholding")
    pen = ready(page, "order").get_by_role("application", name="Your penalty")
    box = pen.bounding_box()
    drag(page, (box["x"] + 1, box["y"] + box["height"] / 2), (box["width"] + 20, 0))
    expect(page.get_by_text("b₁ = 2.20 goes to 2.20, and b₂ = 4.40 goes to 4.40")).to_be_visible()
    pen.press("ArrowUp")
    expect(page).to_have_url(re.compile("drawn=(20_){30}22"))


@pytest.mark.parametrize(("path", "figure"), [("", "threshold"), ("intersections", "crossings")])
def test_a_picture_in_mid_drag_is_the_one_that_plotly_draws_even_with_latency(
    visit, server, path, figure
):
    with relayed(server, latency=0.1) as relay:
        page = visit(f"{path}?show={figure}", url=relay.url)
        frame = ready(page, figure)
        chart, rail = frame.locator(".plot").first, frame.get_by_role("group", name="Shape γ")
        at_rest = chart.evaluate(DRAWN)
        drag(page, centre(rail), (-30, 0), release=False)
        page.wait_for_timeout(1000)  # for the last of the frames that are on their way
        patched = chart.evaluate(DRAWN)
        page.mouse.up()
        expect(page).to_have_url(re.compile("gamma="))
        settle(page)
        page.reload()
        ready(page, figure)
        assert patched == pytest.approx(chart.evaluate(DRAWN), abs=1.5) and patched != at_rest
        page.close()


def test_an_exercise_does_not_follow_the_visitor_but_their_own_settings_do(visit):
    page = visit("?lam=3.0")
    settle(page)
    page.get_by_role("button", name="Set it up").last.click()
    expect(page).to_have_url(re.compile("gamma=0.1"))
    settle(page)
    page.get_by_role("link", name="Next:").click()
    expect(page.get_by_text("it jumps")).to_be_visible()
    expect(page).to_have_url(re.compile(r"proximal_operators\?lam=3(\.0)?$"))


def test_a_second_view_of_a_slider_moves_both_figures(visit):
    page = visit("proximal_operators?show=comparison")
    ready(page, "comparison").get_by_role("slider", name="Strength λ").press("Home")
    expect(page.get_by_role("slider", name="Strength λ").first).to_have_value("0.1")
    expect(page).to_have_url(re.compile("lam=0.1"))


def test_the_glossary_opens_over_the_page(visit):
    page = visit("completion")
    page.get_by_role("button", name="Glossary").first.click()
    expect(page.get_by_role("dialog")).to_contain_text("Peak signal-to-noise ratio")


@pytest.mark.exhaustive
@pytest.mark.parametrize("link", LINKS)
def test_each_link_of_the_lesson_fits_a_projector(visit, link):
    page = visit(f"{link}{'&' if '?' in link else '?'}projector=true", width=1280, height=720)
    expect(figure := page.locator("[class*=st-key-figure_]:focus")).to_be_visible()
    settle(page)
    expect(page.locator(".chart:not(:has(.main-svg))")).to_have_count(0)
    expect(figure).to_be_in_viewport(ratio=0.99)


def test_on_a_phone_a_step_and_a_tapped_cell_change_what_is_in_sight(visit):
    page = visit("completion", width=390)
    settle(page)
    click(page, "Step")
    expect(page.get_by_text("Iteration 1: pull")).to_be_in_viewport()
    for part in (page.locator(".matrix").nth(2), page.locator(".half.now")):
        expect(part).to_be_in_viewport(ratio=0.9)

    page = visit("penalty_lab", width=390)
    page.wait_for_function("document.querySelector('.plot')?.layout?.grid.columns === 2")
    settle(page)
    page.locator(".st-key-maps .nsewdrag").nth(1).click(force=True)
    expect(page.locator(".st-key-lab_cell")).to_contain_text("ℓp, λ")
    expect(page.locator(".st-key-lab_pictures")).to_be_in_viewport(ratio=0.9)
