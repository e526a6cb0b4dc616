"""The lesson's figures in the hand: grips, the pen, exercises, Reset, a projector and a phone."""

import re
from pathlib import Path

import pytest
from lessons import exercise
from playwright.sync_api import expect
from relay import relayed
from serving import at_rest, settle
from using import centre, click, drag, figure, follow_menu

from gsvt_app.lesson.contents import page_named
from gsvt_app.lesson.exercises import Right
from gsvt_app.lesson.wording import plain
from gsvt_app.server.scripts import script_url

LESSON = (Path(__file__).parents[2] / "docs/teaching.md").read_text("utf-8").split("## Serving")[0]
LINKS = [each for each in re.findall(r"localhost:8501/([^)]*)", LESSON) if "inpainting" not in each]
# Where each line, point and bar of a chart is drawn, to the pixel.
DRAWN = """(chart) => [...chart.querySelectorAll(".cartesianlayer .trace")].map((trace) => {
  const boxes = [...trace.querySelectorAll(".js-line, .point:not(.spare)")]
    .map((each) => each.getBoundingClientRect()).filter((box) => box.width || box.height);
  return ["left", "top", "right", "bottom"].map((side, at) =>
    (at < 2 ? Math.min : Math.max)(...boxes.map((box) => box[side]), at < 2 ? 1e4 : -1e4));
}).flat()"""


@pytest.mark.parametrize(
    ("path", "drags"),
    [
        ("", [("patterns", (60, 0), "kept_patterns"), ("counting", (0, -40), "bend")]),
        ("thresholding", [("order", (150, 0), "b1"), ("vectors", (40, 60), "turn_by")]),
        ("why_nonconvex", [("one_hole", (-60, 0), "guess"), ("two_holes", (60, 90), "start_y")]),
        ("convergence", [("bounds", (120, 0), "now")]),
    ],
)
def test_a_grip_moves_its_figure_and_verdict_by_mouse_and_key_until_reset(visit, path, drags):
    page = visit(path)
    for name, by, setting in drags:
        frame = figure(page, name)
        verdict, knob = frame.get_by_role("status"), frame.locator(".knob").first
        said, start = verdict.inner_text(), centre(knob)
        drag(page, start, by, release=False)
        expect(verdict).not_to_have_text(said, use_inner_text=True)
        assert f"{setting}=" not in page.url
        page.mouse.up()
        expect(page).to_have_url(re.compile(f"{setting}="))
        address = at_rest(page).url
        knob.press("ArrowUp")
        expect(page).not_to_have_url(address)
        click(frame, "Reset")
        expect(verdict).to_have_text(said, use_inner_text=True)
        expect(page).not_to_have_url(re.compile(f"{setting}="))
        page.wait_for_function(
            "([knob, x]) => Math.abs(knob.getBoundingClientRect().x + 20 - x) < 2",
            arg=[knob.element_handle(), start[0]],
        )


def test_the_missing_entry_is_dragged_to_rank_1_and_the_glossary_opens(visit):
    page = visit("why_nonconvex?guess=3.9")
    knob = figure(page, "one_hole").locator(".knob").first
    knob.press("ArrowRight")
    knob.press("ArrowRight")
    expect(page.locator(".readout")).to_contain_text(re.compile(r"σ₁ = 5.00.*σ₂ = 0.00.*rank 1"))
    page.get_by_role("button", name="Glossary").first.click()
    expect(page.get_by_role("dialog")).to_contain_text("Peak signal-to-noise ratio")


def test_a_level_penalty_shrinks_nothing_and_thresholding_has_its_counterexample(visit):
    page = visit("thresholding")
    pen = figure(page, "order").get_by_role("application", name="Your penalty")
    box = pen.bounding_box()
    drag(page, (box["x"] + 1, box["y"] + box["height"] / 2), (box["width"] + 20, 0))
    expect(page.get_by_text("b₁ = 2.20 goes to 2.20, and b₂ = 4.40 goes to 4.40")).to_be_visible()
    pen.press("ArrowUp")
    expect(page).to_have_url(re.compile("drawn=(20_){30}22"))

    svt, gsvt = (
        float(re.search(r"[\d.]+", page.get_by_text(re.compile(f"^{name}: error")).inner_text())[0])
        for name in ("SVT", "GSVT")
    )
    assert gsvt < svt
    for cost in ("0.2393", "0.2262", "0.2141"):
        expect(page.get_by_role("cell", name=cost)).to_be_visible()


@pytest.mark.parametrize(("path", "name"), [("", "threshold"), ("intersections", "crossings")])
def test_a_picture_in_mid_drag_is_the_one_that_plotly_draws_even_with_latency(
    visit, server, path, name
):
    with relayed(server, latency=0.1) as relay:
        page = visit(f"{path}?show={name}", url=relay.url)
        frame = figure(page, name)
        chart, rail = frame.locator(".plot").first, frame.get_by_role("slider", name="Shape γ")
        before = chart.evaluate(DRAWN)
        drag(page, centre(rail), (-30, 0), release=False)
        at_rest(page)
        patched = chart.evaluate(DRAWN)
        page.mouse.up()
        expect(page).to_have_url(re.compile("gamma="))
        page.reload()
        figure(page, name)
        assert patched == pytest.approx(chart.evaluate(DRAWN), abs=1.5) and patched != before
        page.close()


def test_a_figure_says_when_the_server_does_not_answer_and_then_catches_up(visit):
    page = visit("proximal_operators")
    first, second = figure(page, "one_number"), figure(page, "comparison")
    page.route("**/api/figure/*", lambda route: route.abort())
    second.get_by_role("slider", name="Strength λ").press("Home")
    expect(second.get_by_role("alert")).to_contain_text("did not answer")
    page.unroute("**/api/figure/*")
    expect(second.get_by_role("alert")).to_be_hidden()
    # The figure above has the same slider.
    expect(first.get_by_role("slider", name="Strength λ")).to_have_value("0.1")
    expect(page).to_have_url(re.compile("lam=0.1"))


@pytest.mark.parametrize(("hand", "width"), [("mouse", 1366), ("keys", 1366), ("mouse", 390)])
def test_both_kinds_of_exercise_are_done_and_leave_the_page_alone(visit, hand, width):
    page = at_rest(visit("proximal_operators?lam=3.0", width=width))
    address, verdicts = page.url, page.locator(".figure[id] .verdict").all_inner_texts()
    predict, make = (page.locator(".exercise").nth(at) for at in (0, 2))

    def use(target, key="Enter", way="Tab"):
        if hand == "mouse":
            return target.click()
        for _ in range(25):
            if target.evaluate("each => each === document.activeElement"):
                break
            page.keyboard.press(way)
        expect(target).to_be_focused()
        page.keyboard.press(key)

    commit, answers = predict.get_by_role("button", name="Commit"), predict.get_by_role("radio")
    if hand == "keys":
        page.locator(".figure[id] button").filter(visible=True).last.focus()
    use(commit)
    expect(predict.locator(".reply")).to_have_text("Choose an answer first.")
    options = exercise("proximal_operators", 1).options
    for turn, at in enumerate(
        sorted(range(len(options)), key=lambda at: type(options[at]) is Right)
    ):
        if hand == "keys":
            page.keyboard.press("Shift+Tab")
            for _ in range(len(options) + 1):
                if not answers.nth(at).is_checked():
                    page.keyboard.press("ArrowDown")
        else:
            answers.nth(at).check()
        expect(predict.locator(".figure")).to_have_count(min(turn, 1))
        expect(predict.locator(".mark")).to_be_empty()
        use(commit)
        tone = "Right." if isinstance(options[at], Right) else "Not so."
        expect(predict.locator(".reply")).to_contain_text(f"{tone} {plain(options[at].why)}")
        expect(predict.locator(".main-svg").first).to_be_visible()
    expect(predict.locator(".mark")).to_have_text("✓ Done")
    use(predict.get_by_role("slider", name="Strength λ"), "Home")

    expect(make.locator(".figure")).to_have_count(0)
    use(make.get_by_role("button", name="Start"))
    at_rest(page)
    expect(make.get_by_role("slider")).to_have_count(1)
    expect(make.locator(".verdict")).to_be_hidden()
    check, reply = make.get_by_role("button", name="Check"), make.locator(".reply")
    use(check)
    expect(reply).to_contain_text("Not yet.")
    expect(reply).to_be_in_viewport()
    use(make.get_by_role("button", name="Hint"))
    expect(make.locator(".hint")).to_contain_text(plain(exercise("proximal_operators", 3).hint))
    use(make.get_by_role("button", name="Show a solution"))
    expect(gamma := make.get_by_role("slider", name="Shape γ")).to_have_value("2")
    expect(make.locator(".verdict")).to_be_visible()
    expect(make.locator(".mark")).to_be_empty()
    if hand == "keys":
        use(gamma, "ArrowRight", "Shift+Tab")
    else:
        gamma.fill("2.05")
    use(check)
    expect(reply).to_contain_text("Done.")

    assert at_rest(page).url == address
    assert page.locator(".figure[id] .verdict").all_inner_texts() == verdicts
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    if (hand, width) == ("mouse", 1366):
        follow_menu(page, "Intersections")
        expect(page).to_have_url(re.compile(r"intersections\?lam=3.0$"))
        expect(page.locator(".tally")).to_contain_text("done 0 of")
        follow_menu(page, "Proximal operators")
    else:
        page.reload()
    marks = ["✓ Done", "", "✓ Done, with the solution shown", ""]
    expect(page.locator(".exercise .mark")).to_have_text(marks)
    expect(page.locator(".tally")).to_contain_text("done 2 of these 4")


def test_a_link_opens_on_the_figure_that_it_is_about(visit):
    page = visit("?penalty=MCP")
    expect(page.locator("#figure-threshold")).to_be_focused()
    expect(at_rest(page).locator("#figure-threshold")).to_be_in_viewport(ratio=0.9)
    module = script_url("settings").replace("/ui/", "/lesson/")

    def opened(name, query):
        """The figure that a link lands on, and the settings that the page starts with."""
        figures = list(page_named(name).written().to_dict()["figures"].values())
        return page.evaluate(
            """async ([module, figures, query]) => {
              const { PageSettings } = await import(`${new URL(module, document.baseURI)}?afresh`);
              history.replaceState(null, "", `?${query}`);
              const settings = new PageSettings(figures);
              return [settings.landing() || null, settings.link];
            }""",
            [module, figures, query],
        )

    for name, query, landing in [
        ("overview", "penalty=MCP&bend=0.8", "counting"),
        ("thresholding", "lam=1&w1=0.3", "weights"),
        ("convergence", "start=Zero", "race"),
        ("convergence", "start=Zero&now=1&projector=true", "bounds"),
        ("intersections", "b=2", None),
    ]:
        assert opened(name, query)[0] == landing
    # Only a link that names none of its settings opens the fair race.
    assert opened("convergence", "show=race")[1] == {
        "start": ["The data"],
        "continuation": ["false"],
    }
    assert opened("convergence", "rank=3")[1] == {"rank": ["3"]}


@pytest.mark.parametrize("link", ["show=gain", "gain_cell=data_1_2"])
def test_an_old_link_lands_on_the_gains_and_a_cell_lands_on_its_race(visit, link):
    page = visit(f"convergence?{link}")
    expect(gains := page.locator(".st-key-figure_gain")).to_be_focused()
    expect(page).to_have_url(re.compile(rf"experiments\?.*{link}"))
    expect(gains).to_be_in_viewport(ratio=0.9)
    at_rest(page)
    click(gains, "Race this one")
    expect(race := page.locator("#figure-race")).to_be_focused()
    expect(race).to_contain_text("40×40, rank 4")
    ending = "IRNN is stuck at rank 0" if link == "show=gain" else "IRNN"
    expect(race.get_by_role("status")).to_contain_text(ending)
    expect(race).to_contain_text("from zero" if link == "show=gain" else "from the data")
    expect(race).to_be_in_viewport(ratio=0.9)


@pytest.mark.exhaustive
@pytest.mark.parametrize("link", LINKS)
def test_each_link_of_the_lesson_fits_a_projector(visit, link):
    page = visit(f"{link}{'&' if '?' in link else '?'}projector=true", width=1280, height=720)
    expect(shown := page.locator(":is(.figure, [class*=st-key-figure_]):focus")).to_be_visible()
    at_rest(page)
    expect(shown).to_be_in_viewport(ratio=0.99)


def test_on_a_phone_a_step_and_a_tapped_cell_change_what_is_in_sight(visit):
    page = at_rest(visit("completion", width=390))
    page.locator(".matrix").nth(2).evaluate(
        "estimate => { estimate.style.scrollMargin = '4rem'; estimate.scrollIntoView() }"
    )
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
