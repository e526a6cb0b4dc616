import os
import re
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect
from relay import relayed
from serving import serve, settle

from gsvt_app.ui.navigation import PAGES
from gsvt_core import Logarithm


def test_cold_deep_link_has_the_frame_and_the_theme(visit, tmp_path):
    with serve(tmp_path, command=os.environ.get("GSVT_WHEEL_COMMAND")) as (url, _):
        page = visit("intersections?penalty=Laplace&lam=1", url=url)
        expect(page.get_by_text("Proposition 3, first case")).to_be_visible()
        expect(page.get_by_test_id("stSidebarNavLink")).to_have_count(len(PAGES))
        expect(page.get_by_test_id("stSidebar")).to_have_css(
            "background-color", "rgb(242, 245, 249)"
        )
        expect(page.get_by_role("dialog")).to_have_count(0)
        page.get_by_test_id("stSidebarNavLink").filter(has_text="Tables").click()
        expect(page.locator(".js-plotly-plot .bars").first).to_be_attached()  # a worker ran
        page.close()


def test_dragging_b_moves_the_panels_without_the_server(visit):
    page = visit("intersections")
    expect(page.locator(".textpoint:not(.spare)", has_text="lowest")).to_be_visible()
    settle(page)

    def on_prox_curve():
        """Read from the dots on the screen, which move before Plotly's own data does."""
        return page.evaluate(
            """() => {
              const { xaxis3, yaxis3 } = document.querySelector(".js-plotly-plot")._fullLayout;
              const trace = [...document.querySelectorAll(".x3y3 .trace")].at(-1);
              const dots = [...trace.querySelectorAll(".point:not(.spare)")]
                .map((dot) => dot.transform.baseVal[0].matrix);
              return [dots.map(({ e }) => xaxis3.p2c(e)), dots.map(({ f }) => yaxis3.p2c(f))];
            }"""
        )

    g = Logarithm(2, 1.5)
    page.get_by_role("button", name="Go to b*").click()
    expect(page.locator(".textpoint:not(.spare)", has_text="tie")).to_have_count(2)
    b, x = on_prox_curve()
    assert b == pytest.approx([g.b_star()] * 2, abs=1e-3) and x == pytest.approx(
        [0, g.prox(b[0] + 1e-4)], abs=1e-3
    )
    page.get_by_role("button", name="Go to b̄").click()
    expect(page.locator(".textpoint:not(.spare)", has_text="tangent")).to_be_visible()

    expect(page).to_have_url(re.compile(f"b={g.b_bar():.2f}"))
    settle(page)

    rail = page.get_by_role("slider", name="b", exact=True).bounding_box()
    page.mouse.move(rail["x"] + 0.5 * rail["width"], rail["y"] + 15)
    page.mouse.down()
    page.evaluate(
        """() => {
          const send = WebSocket.prototype.send;
          window.sent = 0;
          WebSocket.prototype.send = function (message) { window.sent++; send.call(this, message) };
        }"""
    )
    page.mouse.move(rail["x"] + 0.92 * rail["width"], rail["y"] + 15, steps=5)
    (b,), (x,) = on_prox_curve()
    assert b > 3.6
    assert x == pytest.approx(g.prox(b), abs=1e-3) and page.evaluate("window.sent") == 0
    page.mouse.up()
    expect(
        page.locator(".textpoint:not(.spare)", has_text=re.compile("tangent|local max"))
    ).to_have_count(0)
    expect(page.get_by_role("spinbutton", name="Or type b")).to_have_value(f"{b:.2f}")


def test_labels_come_back_after_there_were_none_to_draw(visit):
    page = visit("intersections?b=1.26")
    page.get_by_role("button", name="Play").click()
    expect(page.locator(".textpoint:not(.spare)", has_text="local min")).to_be_in_viewport()


def test_a_control_in_a_shut_popover_takes_the_value_it_is_given(visit):
    page = visit("convergence?size=30&rank=2&start=Zero")
    page.get_by_role("button", name="More settings").click()
    page.get_by_test_id("stPopoverBody").get_by_role("slider", name="True rank").press("ArrowRight")
    expect(page.get_by_text("30×30, rank 3")).to_be_visible()
    page.keyboard.press("Escape")
    settle(page)
    page.get_by_role("button", name="Race this one").click()
    expect(page.get_by_text("40×40, rank 4")).to_be_visible()
    expect(page.locator(".st-key-figure_race")).to_be_focused()
    expect(page.get_by_text("IRNN is stuck at rank 0").first).to_be_visible()
    settle(page)
    page.locator(".st-key-mu input").press("ArrowRight")
    expect(page.get_by_text(re.compile("40×40, rank 4.*μ = 1.15"))).to_be_visible()


def test_a_running_chart_does_not_undo_a_button_on_a_slow_network(visit, server):
    # Several refreshes, each with the old settings, are under way when the button's answer leaves.
    with relayed(server, latency=0.6) as slow:
        page = visit("convergence?size=200&rank=50&start=Zero&last_lam=1e-07", url=slow.url)
        expect(page.get_by_text(re.compile(r"Iteration [1-9].*200×200"))).to_be_visible()
        page.get_by_role("button", name="Race this one").click()
        expect(page.get_by_role("button", name="History")).to_be_enabled()
        expect(page.get_by_text("40×40, rank 4")).to_be_visible()
        page.close()


def test_a_question_sets_the_controls_and_the_link_reproduces_them(visit):
    page = visit("proximal_operators")
    page.get_by_role("button", name="Set it up").nth(1).press("Enter")
    expect(page).to_have_url(re.compile("view=%E2%88%87g"))
    question = page.locator(".st-key-question")
    expect(question).to_be_focused()
    expect(question).to_contain_text("Which gradient is not a convex curve?")
    for part in (question, page.locator(".st-key-operators")):
        expect(part).to_be_in_viewport(ratio=0.6)
    page.get_by_role("button", name="Set it up").nth(2).click()
    expect(page.get_by_text("it jumps: 0.00 and 2.00")).to_be_visible()
    expect(page).to_have_url(re.compile("penalty=MCP"))
    copy = visit(page.url.split("/", 3)[3])
    expect(copy.get_by_text("it jumps: 0.00 and 2.00")).to_be_visible()


def test_a_typed_penalty_follows_the_visitor_and_stays_in_the_link(visit):
    page = visit("own_penalty")
    expect(page.get_by_text("Algorithm 1 would be wrong")).to_be_visible()
    page.get_by_role("textbox", name="Your penalty").fill("lam*x/(1+x)")
    page.keyboard.press("Enter")
    expect(page.get_by_text("holds, so Algorithm 1")).to_be_visible()
    page.get_by_role("button", name="Use it on the other pages").click()
    expect(page.get_by_text("In use on the other pages")).to_be_visible()
    page.get_by_test_id("stSidebarNavLink").filter(has_text="Intersections").click()
    for each in (page, None):
        each = each or visit(page.url.split("/", 3)[3])
        expect(each.get_by_text("At b* = 1.50")).to_be_visible()
        settle(each)


def test_thresholding_and_its_counterexample(visit):
    page = visit("thresholding")
    svt, gsvt = (
        float(re.search(r"[\d.]+", page.get_by_text(re.compile(f"^{name}: error")).inner_text())[0])
        for name in ("SVT", "GSVT")
    )
    assert gsvt < svt
    for cost in ("0.2393", "0.2262", "0.2141"):
        expect(page.get_by_role("cell", name=cost)).to_be_visible()


def test_charts_export_as_svg_and_as_a_light_slide(visit):
    page = visit("")
    page.emulate_media(color_scheme="dark")
    expect(page.get_by_text("Error: SVT")).to_be_visible()
    with page.expect_download() as download:
        page.locator(".st-key-overview").get_by_role("button", name="Slide as SVG").click()
    assert "nuclear norm (SVT)" in Path(download.value.path()).read_text("utf-8")
    assert download.value.suggested_filename.endswith(".svg")
    with page.expect_download() as download:
        page.locator(".st-key-overview").get_by_role("button", name="Slide as PNG").click()
    slide = Image.open(download.value.path()).convert("RGB")
    assert slide.size == (1920, 1080) and slide.getpixel((0, 0)) == (255, 255, 255)


def test_on_a_phone_panels_stack_and_sliders_stay_in_view(visit):
    page = visit("intersections", width=390)
    page.wait_for_function(
        "() => document.querySelector('.js-plotly-plot')?.layout?.grid.rows === 3"
    )
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390
    page.locator(".annotation", has_text="Prox(b)").scroll_into_view_if_needed()
    expect(page.get_by_role("group", name="Strength λ")).to_be_in_viewport()
    expect(page.get_by_role("slider", name="b", exact=True)).to_be_in_viewport()
    toolbar, title = (page.locator(part).first.bounding_box() for part in (".toolbar", ".x3title"))
    assert toolbar["y"] >= title["y"] + title["height"] - 2


def test_the_slider_under_a_chart_works_by_keyboard_and_follows_the_typed_value(visit):
    page = visit("intersections?b=2.76")
    slider, typed = page.get_by_role("slider", name="b", exact=True), page.get_by_role("spinbutton")
    expect(slider).to_have_attribute("aria-valuetext", "2.76")
    slider.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "2.82")
    expect(typed).to_have_value("2.82")
    for value in ("1.00", "2.82"):
        settle(page)
        typed.fill(value)
        typed.press("Enter")
        expect(slider).to_have_attribute("aria-valuetext", value)


def test_a_link_to_the_threshold_shows_the_tie(visit):
    page = visit(f"intersections?b={Logarithm(2, 1.5).b_star():.2f}")
    expect(page.locator(".textpoint:not(.spare)", has_text="tie")).to_have_count(2)


def test_playing_runs_to_the_end_and_the_link_keeps_the_position(visit):
    page = visit("?threshold=71.0")
    page.get_by_role("button", name="Play").click()
    expect(page).to_have_url(re.compile("threshold=81"))
    slider = visit(page.url.split("/", 3)[3]).get_by_role("slider", name="threshold", exact=True)
    expect(slider).to_have_attribute("aria-valuetext", "81")


def test_a_chart_is_redrawn_in_place_and_follows_the_theme(visit):
    page = visit("")
    expect(page.get_by_text("Error: SVT 49%, GSVT 33%")).to_be_visible()
    settle(page)
    plot = page.locator(".st-key-overview .js-plotly-plot").element_handle()
    page.get_by_role("slider", name="Shape γ").press("Home")
    expect(page.get_by_text("GSVT 33%")).to_have_count(0)
    assert plot.evaluate("plot => plot.isConnected")
    page.emulate_media(color_scheme="dark")
    expect(page.locator(".xtick text").first).to_have_css("fill", "rgb(233, 237, 243)")


def test_back_returns_to_the_previous_page_as_it_was(visit):
    page = visit("proximal_operators?penalty=MCP&gamma=1.0")
    for title, text in (("Intersections", "parallel to the line"), ("Overview", "MCP (GSVT)")):
        settle(page)
        page.get_by_test_id("stSidebarNavLink").filter(has_text=title).click()
        expect(page.get_by_text(text)).to_be_visible()
        expect(page).to_have_url(re.compile("penalty=MCP"))
    for text in ("parallel to the line", "it jumps: 0.00 and 2.00"):
        settle(page)
        page.go_back()
        expect(page.get_by_text(text)).to_be_visible()
