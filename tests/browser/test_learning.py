import os
import re
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect
from relay import relayed
from serving import at_rest, serve, settle, wait_until
from using import click, figure, follow_menu, upload

from gsvt_app.lesson.contents import PAGES
from gsvt_app.locations import ASSETS
from gsvt_app.samples import sample_table
from gsvt_app.server.scripts import script_url
from gsvt_core import Logarithm

LABEL = "#figure-crossings .textpoint:not(.spare)"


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


def test_b_is_marked_dragged_typed_and_played_without_running_the_script(visit):
    g = Logarithm(2, 1.5)
    page = visit(f"intersections?b={g.b_star():.2f}")
    frame = figure(page, "crossings")
    slider, typed = (
        frame.get_by_role("slider", name="b", exact=True),
        frame.get_by_role("spinbutton"),
    )
    page.evaluate(
        """() => {
          const send = WebSocket.prototype.send;
          window.sent = 0;
          WebSocket.prototype.send = function (message) { window.sent++; send.call(this, message) };
        }"""
    )

    def on_prox_curve():
        """Read from the dots on the screen, which move before Plotly's own data does."""
        return frame.locator(".plot").evaluate(
            """(plot) => {
              const { xaxis3, yaxis3 } = plot._fullLayout;
              const trace = [...plot.querySelectorAll(".x3y3 .trace")].at(-1);
              const dots = [...trace.querySelectorAll(".point:not(.spare)")]
                .map((dot) => dot.transform.baseVal[0].matrix);
              return [dots.map(({ e }) => xaxis3.p2c(e)), dots.map(({ f }) => yaxis3.p2c(f))];
            }"""
        )

    expect(page.locator(LABEL, has_text="tie")).to_have_count(2)
    b, x = on_prox_curve()
    assert b == pytest.approx([g.b_star()] * 2, abs=1e-3)
    assert x == pytest.approx([0, g.prox(g.b_star() + 1e-9)], abs=1e-3)
    click(frame, "Go to b̄")
    expect(page.locator(LABEL, has_text="tangent")).to_be_visible()
    expect(page).to_have_url(re.compile(f"b={g.b_bar():.2f}"))

    rail = slider.bounding_box()
    page.mouse.move(rail["x"] + 0.5 * rail["width"], rail["y"] + 15)
    page.mouse.down()
    page.mouse.move(rail["x"] + 0.92 * rail["width"], rail["y"] + 15, steps=5)
    held = float(slider.input_value())
    expect(frame.locator(".verdict")).to_contain_text(f"At b = {held:.2f}")
    expect(page.locator(LABEL, has_text=re.compile("tangent|local max"))).to_have_count(0)
    (b,), (x,) = on_prox_curve()
    assert b > 3.6 and (b, x) == pytest.approx((held, g.prox(held)), abs=1e-3)
    page.mouse.up()
    expect(typed).to_have_value(f"{held:g}")

    for value in ("2.75", "1.25"):
        typed.fill(value)
        typed.press("Enter")
        expect(slider).to_have_attribute("aria-valuetext", f"b = {value}")
    slider.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "b = 1.30")
    expect(typed).to_have_value("1.3")

    # Labels come back after there were none to draw.
    expect(page.locator(LABEL, has_text="min")).to_have_count(0)
    click(frame, "Play")
    expect(page.locator(LABEL, has_text="local min")).to_be_in_viewport()
    assert page.evaluate("window.sent") == 0


def test_a_control_in_a_shut_popover_takes_the_value_it_is_given(visit):
    page = at_rest(visit("penalty_lab"))
    click(page, "Seed")
    expect(seed := page.get_by_test_id("stPopoverBody").get_by_role("spinbutton")).to_be_visible()
    settle(page)
    seed.fill("3")
    seed.press("Enter")
    expect(page.get_by_text("Refining the maps")).to_be_visible()
    page.keyboard.press("Escape")
    expect(seed).to_be_hidden()
    settle(page)
    page.get_by_role("button", name="Set it up").first.press("Enter")
    question = page.locator(".st-key-question")
    expect(question).to_be_focused()
    for part in (question, page.locator(".st-key-maps")):
        expect(part).to_be_in_viewport(ratio=0.6)
    settle(page)
    page.get_by_role("application", name="The error by threshold").press("ArrowRight")
    expect(page).to_have_url(re.compile("column=6"))
    expect(page.get_by_text("At their best")).to_be_visible()
    click(at_rest(page), "Seed")
    expect(seed).to_have_value("0")


def test_a_running_chart_does_not_undo_a_button_on_a_slow_network(visit, server):
    # Several refreshes, each with the old settings, are under way when the button's answer leaves.
    with relayed(server, latency=0.6) as slow:
        page = visit("penalty_lab?lab_noise=0.9&lab_seed=77", url=slow.url)
        expect(page.get_by_text("Refining the maps")).to_be_visible()
        click(page, "Reset")
        expect(page.get_by_text("At their best")).to_be_visible()
        settle(page)
        expect(page.get_by_role("slider", name="Noise")).to_have_value("0.5")
        expect(page).to_have_url(re.compile("penalty_lab$"))
        page.close()


def test_a_typed_penalty_follows_the_visitor_to_the_lab_and_back(visit):
    page = visit("own_penalty")
    formula = page.get_by_role("textbox", name="Your penalty")

    def type_in(text):
        formula.fill(text)
        formula.press("Enter")

    expect(page.get_by_text("Algorithm 1 would be wrong")).to_be_visible()
    type_in("lam*x/(1+")
    expect(page.get_by_role("alert").first).to_contain_text("formula")
    type_in("lam*x/(1+x)")
    expect(page.get_by_text("holds, so Algorithm 1")).to_be_visible()
    click(page, "Use it on the other pages")
    expect(page.get_by_text("In use on the other pages")).to_be_visible()
    follow_menu(page, "Intersections")
    expect(page.get_by_text("At b* = 1.50")).to_be_visible()
    expect(page).to_have_url(re.compile("formula="))
    page.reload()
    expect(page.get_by_text("At b* = 1.50")).to_be_visible()

    follow_menu(page, "Penalty lab")
    expect(formula).to_have_value("lam*x/(1+x)")
    type_in("lam*x/(2+x)")
    expect(page).to_have_url(re.compile("2%2Bx"))
    follow_menu(page, "Proximal operators")
    expect(formula).to_have_value("lam*x/(2+x)")

    # Back at its default, it is in no link, and must follow all the same.
    click(figure(page, "one_number"), "Reset")
    expect(page).to_have_url(re.compile("operators$"))
    follow_menu(page, "Penalty lab")
    expect(formula).to_have_value("lam*min(x, gamma)")


def test_a_chart_is_played_redrawn_in_place_themed_and_exported(visit):
    page = visit("?threshold=71.0")
    frame = figure(page, "threshold")
    plot = frame.locator(".js-plotly-plot").first.element_handle()
    click(frame, "Play")
    expect(page).to_have_url(re.compile("threshold=81"))
    click(frame, "Reset")
    expect(frame.get_by_text("Error: SVT 49%, GSVT 33%")).to_be_visible()
    frame.get_by_role("slider", name="Shape γ").press("Home")
    expect(frame.get_by_text("GSVT 33%")).to_have_count(0)
    assert plot.evaluate("plot => plot.isConnected")

    page.get_by_text("Show the Python").last.click()
    expect(page.locator(".python[open] code")).to_contain_text("gamma=0.1")
    page.emulate_media(color_scheme="dark")
    expect(frame.locator(".xtick text").first).to_have_css("fill", "rgb(233, 237, 243)")
    with page.expect_download() as download:
        frame.get_by_role("button", name="Slide as SVG").first.click()
    assert "nuclear norm (SVT)" in Path(download.value.path()).read_text("utf-8")
    assert download.value.suggested_filename.endswith(".svg")
    with page.expect_download() as download:
        frame.get_by_role("button", name="Slide as PNG").first.click()
    slide = Image.open(download.value.path()).convert("RGB")
    assert slide.size == (1920, 1080) and slide.getpixel((0, 0)) == (255, 255, 255)


def test_on_a_phone_panels_stack_and_the_slider_stays_in_view(visit):
    page = visit("intersections", width=390)
    frame = figure(page, "crossings")
    assert frame.locator(".plot").evaluate("plot => plot.layout.grid.rows") == 3
    for title in ("the line b − x", "Prox(b)"):
        frame.locator(".annotation", has_text=title).scroll_into_view_if_needed()
        expect(frame.get_by_role("slider", name="b", exact=True)).to_be_in_viewport()
    toolbar, title = (frame.locator(part).bounding_box() for part in (".toolbar", ".x3title"))
    assert toolbar["y"] >= title["y"] + title["height"] - 2


def test_a_penalty_follows_from_page_to_page_and_back_returns_to_each_as_it_was(visit):
    page = visit("proximal_operators?penalty=MCP&gamma=1.0&input=2.0")
    for title, text in (("Intersections", "parallel to the line"), ("Overview", "MCP (GSVT)")):
        follow_menu(page, title)
        expect(page.get_by_text(text)).to_be_visible()
        expect(page).to_have_url(re.compile(r"\?penalty=MCP&gamma=1.0$"))
    for text in ("parallel to the line", "0 and 2.00 cost the same"):
        at_rest(page).go_back()
        expect(page.get_by_text(text)).to_be_visible()


def test_this_streamlit_has_the_markup_that_the_scripts_rely_on(visit):
    page = visit("tables")
    markup = page.evaluate(
        "async (url) => (await import(url)).MARKUP", f"/{script_url('streamlit-markup')}"
    )
    settle(page)
    page.evaluate(
        """(markup) => new MutationObserver(() => {
          for (const name in markup) if (document.querySelector(markup[name])) delete markup[name];
          window.unseen = Object.keys(markup);
        }).observe(document.body, { subtree: true, childList: true, attributes: true })""",
        markup,
    )
    upload(page, "A table with gaps", "mine.csv", sample_table())
    expect(page.get_by_text("mine.csv").first).to_be_visible()
    wait_until(lambda: page.evaluate("window.unseen?.length === 0"))


def test_this_streamlit_has_the_elements_that_the_style_sheets_name(visit):
    sheets = "".join(path.read_text("utf-8") for path in ASSETS.glob("*.css"))
    unseen = set(re.findall(r'data-testid="([^"]+)"', sheets))
    assert unseen
    for link in ("tables", "inpainting?use=Damage and score&projector=true"):
        settle(page := visit(link))
        unseen = {name for name in unseen if not page.get_by_test_id(name).count()}
    assert not unseen
