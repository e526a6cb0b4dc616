"""Every page, without a browser: its charts, questions, extreme settings and script."""

import contextlib
import io

import plotly.graph_objects as go
import pytest
from visiting import charts, finished, problems, sound, visit

from gsvt_app.ui.path import STOPS
from gsvt_app.ui.penalty_controls import FAMILIES, OWN

NAMES = [stop.name for stop in STOPS]
PENALTY_PAGES = ["overview", "proximal_operators", "intersections", "thresholding"]
FORMULAS = [
    "lam*min(x, gamma)",
    "x**2",
    "sign(x)",
    "x + sin(30*x)",
    "1e90*x",
    "1e-90*x",
    "(x-3)^2",
    "0*x",
    "9**9**9",
    "",
]


@pytest.mark.parametrize("name", NAMES)
def test_page_opens_on_valid_charts_and_its_script_gives_the_same_numbers(name):
    app = finished(visit(name))
    assert charts(app) and not problems(app)
    for spec in charts(app):
        assert go.Figure(spec["traces"], spec["layout"]).data
    with contextlib.redirect_stdout(output := io.StringIO()):
        exec(next(code.value for code in app.code if code.language == "python"), {})
    shown = " ".join(each.value for each in [*app.markdown, *app.metric]) + str(charts(app))
    assert output.getvalue() or name == "experiments"
    for line in output.getvalue().splitlines():
        assert line in shown


@pytest.mark.parametrize("name", NAMES)
def test_questions_set_the_controls(name):
    app = visit(name)
    keys = [button.key for button in app.button if (button.key or "").startswith("try:")]
    assert len(keys) in (2, 3)
    for key in keys:
        assert not problems(sound(app.button(key=key).click().run()))
        assert not app.warning


@pytest.mark.parametrize("name", PENALTY_PAGES)
@pytest.mark.parametrize("family", FAMILIES)
def test_every_penalty_at_the_extremes(name, family, rng):
    app = visit(name, penalty=family)
    for share_high in (0, 1, 0.5, 0.5):
        for slider in (each for each in app.slider if not each.disabled):
            slider.set_value(slider.max if rng.random() < share_high else slider.min)
        for group in app.segmented_control:
            group.set_value(group.options[rng.integers(len(group.options))])
        assert charts(sound(app.run())) and not problems(app)
    assert app.selectbox(key="penalty").value == family


@pytest.mark.parametrize("name", [*PENALTY_PAGES, "own_penalty", "convergence"])
def test_awkward_formulas_draw_or_explain(name):
    app = visit(name, penalty=OWN)
    for formula in FORMULAS:
        sound(app.text_input(key="formula").set_value(formula).run())
        assert charts(app) or "notice" in str([each.proto.body for each in app.get("html")])


@pytest.mark.parametrize("end", ["min", "max"])
def test_race_at_the_extremes(end):
    app = visit("convergence", size="20", start="The data")
    for slider in app.slider:
        slider.set_value(20 if slider.key == "size" else getattr(slider, end))
    app.pills(key="solvers").set_value(app.pills(key="solvers").options).run()
    next(button for button in app.button if button.label == "Reset").click().run()
    assert len(finished(app).session_state["race"].histories()) == 4


def test_a_mangled_link_falls_back_to_the_defaults():
    mangled = visit("intersections", penalty="<b>", lam="1e99", gamma="nan", b="x")
    assert charts(mangled) == charts(visit("intersections"))


def test_jumps_are_drawn_as_gaps_with_both_minimisers():
    app = visit("proximal_operators", penalty="ℓp", lam="1.0", p="0.5")
    curve, ends = (trace for trace in charts(app)[0]["traces"] if trace["name"] == "ℓp")
    assert curve["x"][curve["y"].index(None)] == 1.5
    assert (ends["x"], ends["y"]) == ([1.5, 1.5], [0, 1])


@pytest.mark.parametrize("figure", ["Recovery", "Noise", "Phase diagram"])
def test_stored_sweeps_say_how_they_were_made(figure):
    app = visit("experiments", figure=figure)
    assert any(
        "gsvt reproduce" in each.value and "20 trials a point" in each.value for each in app.caption
    )
    assert go.Figure(charts(app)[0]["traces"]).data
