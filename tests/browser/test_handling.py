"""Dragging, painting and clicking on the figures themselves."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from serving import at_rest, settle
from using import centre, drag, figure

from gsvt_app.topics.completion.figures import FIGURE, puzzle_of
from gsvt_core import Logarithm


def test_a_chart_and_its_verdict_follow_lambda_before_it_is_let_go(visit):
    page = visit("proximal_operators")
    frame = figure(page, "one_number")
    expect(frame.get_by_text("x = 2.25")).to_be_visible()
    rail = frame.get_by_role("slider", name="Strength λ")
    drag(page, centre(rail), (-0.3 * rail.bounding_box()["width"], 0), release=False)
    lam = float(rail.input_value())
    expect(frame.get_by_text(f"x = {Logarithm(lam, 1.5).prox(3):.2f}")).to_be_visible()
    expect(frame.get_by_role("status")).to_contain_text(f"is {Logarithm(lam, 1.5).prox(3):.2f}")
    assert lam < 1 and "lam=" not in page.url
    page.mouse.up()
    expect(page).to_have_url(re.compile(f"lam={lam}$"))


@pytest.mark.parametrize(
    ("path", "name", "stroke", "key"),
    [
        ("?threshold=37.0", "The threshold line", (0, -40), "threshold"),
        ("intersections?b=2.75", "The line b − x", (25, -25), "b"),
        ("proximal_operators?input=3.05", "The point on the curve", (70, 0), "input"),
    ],
)
def test_handles_by_mouse_finger_and_keyboard(visit, path, name, stroke, key):
    page = visit(path)
    knob = page.get_by_role("slider", name=name)
    at_rest(page)

    def moved_up_from(value):
        expect(knob).not_to_have_attribute("aria-valuenow", value)
        page.wait_for_function(
            "([key, knob]) => Number(new URLSearchParams(location.search).get(key)) === "
            "Number(knob.ariaValueNow)",
            arg=[key, knob.element_handle()],
        )
        assert float(knob.get_attribute("aria-valuenow")) > float(value)
        at_rest(page)
        return knob.get_attribute("aria-valuenow")

    value = knob.get_attribute("aria-valuenow")
    drag(page, centre(knob), stroke)
    value, (x, y) = moved_up_from(value), centre(knob)

    finger = page.context.new_cdp_session(page)
    for kind, share in (("Start", 0), ("Move", 0.3), ("Move", 0.6), ("End", None)):
        at = [] if share is None else [{"x": x + share * stroke[0], "y": y + share * stroke[1]}]
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": at})
    value = moved_up_from(value)

    knob.press("ArrowUp")
    moved_up_from(value)


def test_bars_give_their_values_and_a_projector_enlarges_them(visit):
    page = visit("?projector=true&show=threshold")
    bar = page.locator(".bars .point").first
    expect(page.locator("[data-part=overview] .xtick text").first).to_have_css(
        "font-size", "16.9px"
    )
    at_rest(page)
    page.mouse.move(*centre(bar))
    expect(page.locator("[data-part=overview] .hoverlayer")).to_contain_text(
        re.compile(r"noisy ?: 10\d\.\d")
    )
    expect(page.get_by_role("slider", name="Strength λ")).to_be_in_viewport()


def test_completion_is_stepped_played_and_painted(visit):
    page = visit("completion")
    expect(page.get_by_text("Recovered.")).to_be_visible()
    step = page.get_by_role("button", name="Step", exact=True)
    step.click()
    expect(page.locator(".half.now")).to_contain_text("Pull")
    step.click()
    expect(page.locator(".half.now")).to_contain_text("Threshold")
    expect(page).to_have_url(re.compile("step=2"))
    expect(page.get_by_text("this is iteration 1 of")).to_be_visible()
    page.locator(".scrubber input").fill("150")
    page.get_by_role("button", name="Play").click()
    expect(page.get_by_text("0.1% of the truth's size")).to_be_visible()
    expect(page).not_to_have_url(re.compile("step="))  # the end is the default
    settle(page)

    step.click()  # a stroke takes the run to its end again, where its verdict is
    expect(page).to_have_url(re.compile("step=1"))
    settle(page)
    painter = page.get_by_role("application", name="Hole painter")
    box = painter.bounding_box()
    y = box["y"] + box["height"] * 6.5 / 20
    first = int(puzzle_of(FIGURE.at()).known[6].argmax())
    page.mouse.move(box["x"] + box["width"] * (first + 0.5) / 20, y)
    page.mouse.down()
    for x in (box["x"] - 5, box["x"] + box["width"] + 5):
        page.mouse.move(x, y)
    page.mouse.up()
    expect(page.get_by_text("Row 7 cannot come back.")).to_be_visible()
    expect(page).to_have_url(re.compile("holes=120-139"))
    expect(page.get_by_text("Iteration 1: pull")).to_have_count(0)
    painter.press("Space")
    expect(page.get_by_text("Row 7 is not pinned down.")).to_be_visible()


def test_a_cell_of_the_lab_is_chosen_pinned_and_sent(visit):
    page = visit("penalty_lab?task=Denoising")
    expect(page.get_by_text("At their best the")).to_be_visible()
    settle(page)
    page.mouse.move(*centre(page.locator(".st-key-maps .nsewdrag").nth(3)), steps=2)
    expect(page.locator(".st-key-maps .hoverlayer")).to_contain_text("error")
    page.mouse.down()
    page.mouse.up()
    expect(page).to_have_url(re.compile("map=Logarithm.*column=6"))
    page.get_by_role("application", name="The error by threshold").press("ArrowRight")
    expect(page).to_have_url(re.compile("column=7"))
    settle(page)
    page.get_by_role("button", name=re.compile("(^| )Pin$")).click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Pins").click()
    (pin,) = pd.read_csv(download.value.path()).itertuples()
    assert Logarithm(pin.lam, pin.gamma).b_star() == pytest.approx(pin.threshold, rel=1e-4)

    page.get_by_role("button", name="Send to Convergence").click()
    expect(race := page.locator("#figure-race")).to_be_focused()
    expect(race.locator("[data-part=race_chart]")).to_be_in_viewport()
    page.get_by_text("More about this run").last.click()
    row = page.get_by_role("row", name=re.compile("^GPG.*converged"))
    assert float(row.get_by_role("cell").nth(4).inner_text()) == pytest.approx(pin.error, rel=0.02)
    shown = page.get_by_role("slider", name="Strength λ").get_attribute("aria-valuetext")
    assert float(shown) == pytest.approx(pin.lam, rel=0.005)
    expect(page).to_have_url(re.compile(f"race_gamma={pin.gamma:g}"))
