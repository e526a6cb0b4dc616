import re
from pathlib import Path

import pytest
from playwright.sync_api import expect
from serving import serve

from gsvt_app.lesson import STOPS
from gsvt_core import Logarithm


def settle(page):
    expect(page.get_by_role("link", name=re.compile("Next:"))).to_be_visible()
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def test_cold_deep_link_has_the_frame_and_the_theme(visit, tmp_path):
    with serve(tmp_path) as (url, _):
        page = visit("intersections?penalty=Laplace&lam=1", url=url)
        expect(page.get_by_text("Proposition 3, first case")).to_be_visible()
        expect(page.get_by_test_id("stSidebarNavLink")).to_have_count(len(STOPS))
        expect(page.get_by_test_id("stSidebar")).to_have_css(
            "background-color", "rgb(242, 245, 249)"
        )
        expect(page.get_by_role("dialog")).to_have_count(0)
        page.close()


def test_dragging_b_moves_the_panels_without_the_server(visit):
    page = visit("intersections")
    settle(page)

    def on_prox_curve():
        return page.evaluate(
            "() => { const t = document.querySelector('.js-plotly-plot').data.at(-1); return "
            "[t.x, t.y] }"
        )

    g = Logarithm(2, 1.5)
    page.locator(".updatemenu-button", has_text="b*").click()
    expect(page.locator(".textpoint", has_text="tie")).to_have_count(2)
    b, x = on_prox_curve()
    assert b == pytest.approx([g.b_star()] * 2, abs=1e-3) and x == pytest.approx(
        [0, g.prox(b[0] + 1e-4)], abs=1e-3
    )
    page.locator(".updatemenu-button", has_text="b̄").click()
    expect(page.locator(".textpoint", has_text="tangent")).to_be_visible()

    expect(page).to_have_url(re.compile(f"b={g.b_bar():.2f}"))
    settle(page)

    page.locator(".slider-grip-rect").hover()
    page.mouse.down()
    page.evaluate(
        """() => {
          const send = WebSocket.prototype.send;
          window.sent = 0;
          WebSocket.prototype.send = function (message) { window.sent++; send.call(this, message) };
        }"""
    )
    rail = page.locator(".slider-rail-touch-rect").bounding_box()
    page.mouse.move(rail["x"] + 0.92 * rail["width"], rail["y"] + 5, steps=5)
    page.wait_for_function("() => document.querySelector('.js-plotly-plot').data.at(-1).x[0] > 3.6")
    (b,), (x,) = on_prox_curve()
    assert x == pytest.approx(g.prox(b), abs=1e-3) and page.evaluate("window.sent") == 0
    page.mouse.up()
    expect(page.locator(".textpoint", has_text=re.compile("tangent|local max"))).to_have_count(0)
    expect(page.get_by_role("spinbutton", name="Or type b")).to_have_value(f"{b:.2f}")


def test_a_question_sets_the_controls_and_the_link_reproduces_them(visit):
    page = visit("proximal_operators")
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
    expect(page.get_by_text("It holds, so Algorithm 1")).to_be_visible()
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


def test_charts_export_as_svg(visit):
    page = visit("")
    settle(page)
    page.locator(".js-plotly-plot").hover()
    with page.expect_download() as download:
        page.locator(".modebar-btn[data-title^='Download']").click()
    assert "nuclear norm (SVT)" in Path(download.value.path()).read_text("utf-8")
    assert download.value.suggested_filename.endswith(".svg")


def test_panels_stack_on_a_phone(visit):
    page = visit("intersections", width=390)
    page.wait_for_function(
        "() => document.querySelector('.js-plotly-plot')?.layout.grid.rows === 3"
    )
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390


def test_the_slider_under_a_chart_works_by_keyboard(visit):
    page = visit("intersections?b=2.76")
    expect(page.locator(".slider-label", has_text="b = 2.76")).to_be_visible()
    page.keyboard.press("Tab")
    page.get_by_role("slider", name="b", exact=True).press("ArrowRight")
    expect(page.locator(".slider-label", has_text="b = 2.79")).to_be_visible()
