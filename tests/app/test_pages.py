"""Every page, without a browser: its charts, questions, extreme settings and script."""

import contextlib
import io

import numpy as np
import plotly.graph_objects as go
import pytest
from public import assert_imports_are_documented
from streamlit.testing.v1.element_tree import Widget
from visiting import charts, finished, parts, problems, python_of, sound, visit

from gsvt_app.lesson.penalties import FAMILIES, OWN
from gsvt_app.ui import blocks as lesson
from gsvt_app.ui.navigation import PAGES, page_named
from gsvt_core.penalties import Formula

NAMES = [entry.name for entry in PAGES]
SMALLER = {"convergence": {"size": "30", "rank": "2"}, "penalty_lab": {"task": "Denoising"}}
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


def values_of(app):
    widgets = (each for each in app.main if isinstance(each, Widget) and each.key)
    return {each.key: each.value for each in widgets if each.type != "button"}


@pytest.mark.parametrize("name", NAMES)
def test_page_opens_on_valid_charts_and_its_script_gives_the_same_numbers(name):
    app = finished(visit(name, **SMALLER.get(name, {})))
    script = python_of(app)
    assert_imports_are_documented(script)
    assert charts(app) and not problems(app)
    for spec in charts(app):
        assert go.Figure(spec["traces"], spec["layout"]).data
    with contextlib.redirect_stdout(output := io.StringIO()):
        exec(script, {})
    shown = " ".join(each.value for each in [*app.markdown, *app.metric])
    shown += str([each.proto.body for each in app.get("html") if each.proto.body.startswith("<p>")])
    shown += str(
        [
            picture["title"] + picture["note"]
            for spec in parts(app, "matrices")
            for picture in spec["pictures"]
        ]
    )
    for spec in charts(app):  # its words only: among its coordinates, any number could be found
        now = spec.get("slider")
        frame = (
            now["frames"][np.abs(np.subtract(now["values"], now["start"])).argmin()] if now else []
        )
        shown += str([trace.get("text") for trace in frame])
    assert output.getvalue() or name == "experiments"
    for line in output.getvalue().splitlines():
        assert line in shown


@pytest.mark.parametrize("name", NAMES)
def test_questions_set_the_controls_until_they_are_left(name, monkeypatch):
    asked, footer = [], lesson.footer
    monkeypatch.setattr(lesson, "footer", lambda *given: asked.extend(given[1]) or footer(*given))
    app, changes = visit(name, **SMALLER.get(name, {})), 0
    first = values_of(app)
    assert 2 <= len(asked) <= 4
    for number, question in enumerate(list(asked)):
        before = app.session_state.to_dict()
        assert not problems(sound(app.button(key=f"try:{name}:{number}").click().run()))
        assert not app.warning
        controls = {each.key: each.value for each in app.main if isinstance(each, Widget)}
        for key, value in question.settings.items():
            assert controls[key] == value, key
            changes += before.get(key) != value
        assert f"**{question.ask}**" in [each.value for each in app.markdown]
    assert changes
    leave = next(each for each in app.button if each.label == "Leave the exercise")
    assert values_of(sound(leave.click().run())) == first


@pytest.mark.parametrize("name", [entry.name for entry in PAGES if entry.figures])
def test_each_figures_reset_restores_its_controls(name):
    app = visit(name)
    first = values_of(app)
    for figure in page_named(name).figures:
        keys = app.session_state["controls_of"][figure]
        for each in [*app.slider, *app.number_input]:
            if each.key in keys and not each.disabled:
                each.set_value(each.min if each.value != each.min else each.max)
        for each in app.segmented_control:
            if each.key in keys:
                each.set_value(
                    each.options[0] if each.value != each.options[0] else each.options[-1]
                )
        assert figure == "gain" or values_of(sound(app.run())) != first
        assert values_of(sound(app.button(key=f"reset_{figure}").click().run())) == first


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
    app = visit(name, penalty=OWN, **SMALLER.get(name, {}))
    for formula in FORMULAS:
        sound(app.text_input(key="formula").set_value(formula).run())
        if formula in ("9**9**9", ""):
            assert "formula" in problems(app)[0]
        elif problems(app):  # only a page that moves the threshold may need there to be one
            assert Formula(formula).b_star() < 1e-9 and "zero" in problems(app)[0], formula
        else:
            assert charts(app)


@pytest.mark.parametrize("end", ["min", "max"])
def test_race_at_the_extremes(end):
    app = visit("convergence", size="20", start="The data", rate="0.3")
    for slider in app.slider:
        slider.set_value(20 if slider.key == "size" else getattr(slider, end))
    for slider in app.select_slider:
        if not slider.key.endswith("_again"):
            slider.set_value(float(slider.options[0 if end == "min" else -1]))
    app.pills(key="solvers").set_value(app.pills(key="solvers").options).run()
    assert len(finished(app).session_state["race"].histories()) == 4


def test_a_mangled_link_falls_back_to_the_defaults():
    mangled = visit("intersections", penalty="<b>", lam="1e99", gamma="nan", b="x")
    assert charts(mangled) == charts(visit("intersections"))


def test_jumps_are_drawn_as_gaps_with_both_minimisers():
    app = visit("proximal_operators", penalty="ℓp", lam="1.0", p="0.5")
    curve, ends = (trace for trace in charts(app)[1]["traces"] if trace["name"] == "ℓp")
    assert curve["x"][curve["y"].index(None)] == 1.5
    assert (ends["x"], ends["y"]) == ([1.5, 1.5], [0, 1])


@pytest.mark.parametrize("figure", ["Recovery", "Noise", "Phase diagram"])
def test_stored_sweeps_say_how_they_were_made(figure):
    app = visit("experiments", figure=figure)
    assert any(
        "gsvt reproduce" in each.value and "20 trials a point" in each.value for each in app.caption
    )
    assert go.Figure(charts(app)[0]["traces"]).data


def test_a_failed_job_can_be_run_again():
    app = finished(visit("tables", table="Unrelated"))
    job = app.session_state["job:table"]
    job.status, job.error, job.updates, job.shared_as = "failed", "It broke.", [], None
    assert "It broke." in problems(app.run())[0]
    next(button for button in app.button if button.label == "Run again").click().run()
    assert not problems(finished(app)) and charts(app)


def test_the_script_for_a_chosen_penalty_is_valid():
    app = visit("inpainting", own_shape="true", penalty="MCP")
    script = python_of(app)
    assert "MCP" in compile(script, "script", "exec").co_names
