"""Dragging, painting and clicking on the figures themselves."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from serving import settle
from using import centre

from gsvt_core import Logarithm


def test_a_chart_follows_lambda_before_it_is_let_go(visit):
    page = visit("proximal_operators")
    expect(page.get_by_text("x = 2.25")).to_be_visible()
    settle(page)
    rail = page.get_by_role("group", name="Strength λ").first
    (x, y), width = centre(rail), rail.bounding_box()["width"]
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 0.3 * width, y, steps=4)
    lam = float(page.get_by_role("slider", name="Strength λ").first.input_value())
    expect(page.get_by_text(f"x = {Logarithm(lam, 1.5).prox(3):.2f}")).to_be_visible()
    assert lam < 1 and "lam=" not in page.url
    expect(page.locator(".st-key-derived_one_number")).to_have_css("opacity", "0.35")
    page.mouse.up()
    expect(page.get_by_text(f"b* = {Logarithm(lam, 1.5).b_star():.2f}")).to_be_visible()
    expect(page.locator(".st-key-derived_one_number")).to_have_css("opacity", "1")

    page.get_by_role("button", name="Set it up").first.click()  # which must win over the drag
    expect(page.get_by_text(f"x = {Logarithm(1, 1.5).prox(3):.2f}")).to_be_attached()


@pytest.mark.parametrize(
    ("path", "name", "stroke", "key"),
    [
        ("?threshold=37.0", "The threshold line", (0, -40), "threshold"),
        ("intersections?b=2.76", "The line b − x", (25, -25), "b"),
        ("proximal_operators?input=3.04", "The point on the curve", (70, 0), "input"),
    ],
)
def test_handles_by_mouse_finger_and_keyboard(visit, path, name, stroke, key):
    page = visit(path)
    knob = page.get_by_role("slider", name=name)
    expect(knob).to_have_attribute("aria-valuenow", re.compile(r"\d"))
    settle(page)

    def moved_up_from(value):
        expect(knob).not_to_have_attribute("aria-valuenow", value)
        page.wait_for_function(
            "([key, knob]) => Number(new URLSearchParams(location.search).get(key)) === "
            "Number(knob.ariaValueNow)",
            arg=[key, knob.element_handle()],
        )
        assert float(knob.get_attribute("aria-valuenow")) > float(value)
        settle(page)
        return knob.get_attribute("aria-valuenow")

    value, (x, y) = knob.get_attribute("aria-valuenow"), centre(knob)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + stroke[0], y + stroke[1], steps=3)
    page.mouse.up()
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
    expect(page.locator(".st-key-overview .xtick text").first).to_have_css("font-size", "16.9px")
    settle(page)
    page.mouse.move(*centre(bar))
    expect(page.locator(".st-key-overview .hoverlayer")).to_contain_text(
        re.compile(r"noisy ?: 10\d\.\d")
    )
    expect(page.get_by_role("group", name="Strength λ")).to_be_in_viewport()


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
    page.get_by_role("slider", name="Step").fill("150")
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
    known = page.evaluate(
        "document.querySelector('.matrices').parentElement.view.served.pictures[1].values"
    )
    first = next(column for column in range(20) if known[6 * 20 + column] is not None)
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
    row = page.get_by_role("row", name=re.compile("^GPG.*converged"))
    assert float(row.get_by_role("cell").nth(4).inner_text()) == pytest.approx(pin.error, rel=0.02)
    shown = page.get_by_role("slider", name="Strength λ").get_attribute("aria-valuetext")
    assert float(shown) == pytest.approx(pin.lam, rel=0.005)
    expect(page.locator(".st-key-race_chart")).to_be_in_viewport()
    expect(page).to_have_url(re.compile(f"race_gamma={pin.gamma:g}"))
