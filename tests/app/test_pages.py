"""The pages of Streamlit's own widgets, without a browser: their charts, questions and scripts."""

import contextlib
import io

import plotly.graph_objects as go
import pytest
from lessons import WRITTEN
from public import assert_imports_are_documented
from streamlit.testing.v1.element_tree import Widget
from visiting import charts, finished, parts, problems, python_of, sound, visit

from gsvt_app.lesson.contents import PAGES
from gsvt_app.lesson.penalties import OWN
from gsvt_app.ui import blocks as lesson

NAMES = [entry.name for entry in PAGES if not entry.is_written]
SMALLER = {"penalty_lab": {"task": "Denoising"}}


def values_of(app):
    widgets = (each for each in app.main if isinstance(each, Widget) and each.key)
    return {each.key: each.value for each in widgets if each.type != "button"}


@pytest.mark.parametrize("entry", WRITTEN, ids=lambda entry: entry.name)
def test_page_opens_with_a_place_for_each_figure_and_its_exercises(entry):
    app = visit(entry.name)
    places = [each.proto.component_name for each in app.get("bidi_component")]
    assert places.count("gsvt_written") == len(entry.written().figures) + 1
    assert not problems(app)


@pytest.mark.parametrize("name", [*NAMES, "inpainting"])
def test_page_opens_on_valid_charts_and_its_script_gives_the_same_numbers(name):
    app = finished(visit(name, **SMALLER.get(name, {})))
    script = python_of(app)
    assert_imports_are_documented(script)
    assert (charts(app) or name == "inpainting") and not problems(app)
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


@pytest.mark.parametrize("name", ["penalty_lab", "experiments", "inpainting"])
def test_each_figures_reset_restores_its_controls(name):
    app = visit(name)
    first = values_of(app)
    for figure in list(app.session_state["controls_of"]):
        keys = app.session_state["controls_of"][figure]
        for each in [*app.slider, *app.number_input]:
            if each.key in keys and not each.disabled:
                each.set_value(each.min if each.value != each.min else each.max)
        for each in app.segmented_control:
            if each.key in keys:
                each.set_value(
                    each.options[0] if each.value != each.options[0] else each.options[-1]
                )
        if figure == "gain":
            app.text_input(key="gain_cell").set_value("data_1_2")
        assert values_of(sound(app.run())) != first
        assert values_of(sound(app.button(key=f"reset_{figure}").click().run())) == first


@pytest.mark.parametrize("figure", ["Recovery", "Noise", "Phase diagram"])
def test_stored_sweeps_say_how_they_were_made(figure):
    app = visit("experiments", figure=figure)
    assert any(
        "gsvt reproduce" in each.value and "20 trials a point" in each.value for each in app.caption
    )
    assert go.Figure(charts(app)[0]["traces"]).data


def test_the_lab_sends_a_typed_penalty_to_the_race():
    app = finished(visit("penalty_lab", map=OWN, row="0", column="5"))
    sound(next(each for each in app.button if each.label == "Send to Convergence").click().run())
    assert app.session_state["page"] == "convergence" and app.query_params["penalty"] in (
        OWN,
        [OWN],
    )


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
