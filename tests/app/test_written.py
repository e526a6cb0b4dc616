"""What holds of every figure on a written page, whatever its controls."""

import json
import re
from dataclasses import replace
from itertools import islice, product
from urllib.parse import parse_qs, urlencode

import numpy as np
import plotly.graph_objects as go
import pytest
from lessons import FIGURES, WRITTEN, view_of, with_work_done
from public import assert_imports_are_documented
from visiting import reply_to

from gsvt_app.jobs.job import Job
from gsvt_app.lesson.charts import Chart
from gsvt_app.lesson.controls import Choice, Several, Slider, Steps, Text, Toggle
from gsvt_app.lesson.figure import Figure
from gsvt_app.lesson.penalties import FAMILIES, OWN
from gsvt_app.server.figures import encode
from gsvt_core.penalties import Formula

PAGE_OF = {name: entry.name for entry in WRITTEN for name in entry.written().figures}
WITH_A_PENALTY = [name for name, figure in FIGURES.items() if hasattr(figure.at(), "penalty")]
SMALL_RACE = {"size": 20, "rate": 0.3}
SHORT_RACE = SMALL_RACE | {"rank": 2, "observed": 80, "last_lam": 0.3, "penalty": "Logarithm"}
FORMULAS = [
    "lam*min(x, gamma)",
    "x**2",
    "sign(x)",
    "x + sin(30*x)",
    "1e90*x",
    "1e-90*x",
    "(x-3)^2",
    "0*x",
]
NOT_FORMULAS = ["9**9**9", "", "<b>"]
JUNK = ["inf", "-inf", "nan", "1e99", "-1e99", "9" * 5000, "<b>", "1,5", "\0", "٣x"]


def range_of(control):
    """From one extreme to the other."""
    if isinstance(control, Slider):
        low, high, step = control.span
        return [type(step)(round(each, 6)) for each in np.linspace(low, high, 21)]
    if isinstance(control, Steps):
        return list(control.steps)
    if isinstance(control, Several):
        return [tuple(control.options[:count]) for count in range(1, len(control.options) + 1)]
    if isinstance(control, Choice):
        return list(control.options)
    return [False, True] if isinstance(control, Toggle) else [control.default]


def sweep(figure, rng, count):
    """Its defaults, both extremes, and then by turns mixed extremes and anything at all."""
    ranges = {control.key: range_of(control) for control in figure.controls}
    yield {}
    for end in (0, -1):
        yield {key: values[end] for key, values in ranges.items()}
    for turn in range(count):
        yield {
            key: values[rng.integers(len(values)) if turn % 2 else -rng.integers(2)]
            for key, values in ranges.items()
        }


def sent(view):
    """Its parts, as the browser gets them."""
    return json.loads(encode({name: part.to_dict() for name, part in view.parts.items()}))


def assert_sound(figure, view, by_plotly=False):
    rows = [*figure.to_dict()["rows"], *figure.details]
    assert view.parts and set(view.parts) <= {name for row in rows for name in row}
    assert view.verdict and not re.search(r"\b(nan|inf|None)\b", view.verdict + view.caption)
    keys = {control.key for control in figure.controls}
    for name, spec in sent(view).items():
        if view.parts[name].kind in ("chart", "matrices", "gallery"):
            assert spec["alt"], name
        if isinstance(view.parts[name], Chart):
            assert spec["traces"]
            assert {move["setting"] for grip in spec["grips"] for move in grip["moves"]} <= keys
            for key, axis in spec["layout"].items():
                if re.match("[xy]axis", key) and axis.get("range"):
                    assert None not in axis["range"] and len(set(axis["range"])) == 2, (name, key)
            if by_plotly:
                assert go.Figure(spec["traces"], spec["layout"]).data


def test_no_two_figures_have_one_name():
    blocks = [block for entry in WRITTEN for block in entry.written().blocks]
    assert sum(isinstance(block, Figure) for block in blocks) == len(FIGURES)


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_opens_and_draws_at_any_settings(name, rng):
    figure = FIGURES[name]
    for turn, values in enumerate(sweep(figure, rng, 4)):
        view = view_of(figure, narrow=turn % 2 == 1, **values | (SMALL_RACE if figure.work else {}))
        assert_sound(figure, view, by_plotly=True)


@pytest.mark.parametrize("name", sorted(set(WITH_A_PENALTY) - {"formula", "race"}))
def test_every_penalty_at_the_extremes(name, rng):
    for family in FAMILIES:
        for values in sweep(FIGURES[name], rng, 4):
            assert_sound(FIGURES[name], view_of(name, **values | {"penalty": family}))


@pytest.mark.parametrize("name", WITH_A_PENALTY)
def test_awkward_formulas_draw_or_explain(name):
    for formula in FORMULAS + NOT_FORMULAS:
        reply = reply_to(PAGE_OF[name], name, {"penalty": [OWN], "formula": [formula]})
        assert reply["controls"] and encode(reply)
        if formula in NOT_FORMULAS:
            assert "formula" in reply["problem"]
        elif "problem" in reply:  # only a figure that moves the threshold may need there to be one
            assert Formula(formula).b_star() < 1e-9 and "zero" in reply["problem"], formula
        else:
            assert reply["parts"] and reply["verdict"]


def test_awkward_formulas_race():
    figure = FIGURES["race"]
    for formula in FORMULAS:
        settings = figure.at(penalty=OWN, formula=formula, size=20, rank=2)
        task, arguments = figure.work(settings)["now"]
        begun = Job(task, arguments, status="running", updates=[*islice(task(*arguments), 2)])
        assert_sound(figure, figure.draw(settings.changed(jobs={"now": begun})))


def test_a_race_needs_a_solver_and_can_have_all_four():
    assert "at least one solver" in reply_to("convergence", "race", {"solvers": [""]})["problem"]
    solvers = "GPG", "IRNN", "APGL", "Fast GPG"
    table = view_of("race", size=20, rank=2, solvers=solvers).parts["standings"].html
    assert all(f">{solver}<" in table for solver in solvers)


@pytest.mark.parametrize("name", FIGURES)
def test_settings_survive_their_link(name, rng):
    figure = FIGURES[name]
    for values in sweep(figure, rng, 20):
        settings = figure.at(**values)
        address = urlencode(figure.write(settings), doseq=True)
        assert figure.read(parse_qs(address, keep_blank_values=True)) == settings
    assert figure.write(figure.at()) == figure.to_dict()["opening"]


@pytest.mark.parametrize("name", FIGURES)
def test_a_mangled_link_falls_back_on_the_defaults(name):
    figure = FIGURES[name]
    texts = [control.key for control in figure.controls if isinstance(control, Text)]
    for junk in JUNK:
        link = {control.key: [junk] for control in figure.controls if control.key not in texts}
        assert figure.read(link) == figure.read({})
    for key, junk in product(texts, ["_".join(JUNK[::-1]), "_".join(JUNK), "1e99-٣_²"]):
        reply = reply_to(PAGE_OF[name], name, {key: [junk]})
        assert reply.get("verdict") or (key == "formula" and "formula" in reply["problem"])


def picture_of(figure, settings):
    """All that is seen, but for the rounding errors and a race's seconds."""
    parts = sent(figure.draw(with_work_done(figure, settings)))
    parts.pop("standings", None)
    return json.loads(json.dumps(parts), parse_float=lambda text: f"{float(text):.3g}")


def assert_shown_controls_matter(figure, settings):
    before = picture_of(figure, settings)
    for control in figure.controls:
        if isinstance(control, Text) or not control.shown(settings):
            continue
        values = range_of(control)
        others = (values[at] for at in (1, len(values) // 2, 0))
        changed = (settings.changed(**{control.key: value}) for value in others)
        assert any(picture_of(figure, each) != before for each in changed), control.key


@pytest.mark.parametrize("name", FIGURES)
def test_every_control_on_show_changes_the_view(name):
    figure = FIGURES[name]
    if name == "formula":  # its penalty is for the other pages
        figure = replace(figure, controls=figure.controls[1:])
    values = SHORT_RACE | {"continuation": True} if figure.work else {}
    assert_shown_controls_matter(figure, FIGURES[name].at(**values))


@pytest.mark.parametrize("name", ["threshold", "one_number", "crossings", "denoising"])
def test_a_penalty_shows_just_the_sliders_that_move_its_figure(name):
    figure = FIGURES[name]
    for family in FAMILIES:
        settings = figure.at(penalty=family)
        before = picture_of(figure, settings)
        for control in (each for each in figure.controls if each.key in ("lam", "gamma", "p")):
            moved = settings.changed(**{control.key: 0.9 if control.key == "p" else 3.0})
            is_shown = bool(control.describe(settings))
            assert (picture_of(figure, moved) != before) == is_shown, (family, control.key)


def words_of(view):
    """Not its coordinates, among which any number could be found."""
    words = [view.verdict, view.caption]
    for spec in sent(view).values():
        words += [spec.get("html"), *(trace.get("text") for trace in spec.get("traces", []))]
        words += [each["title"] + each["note"] for each in spec.get("pictures", [])]
    return str(words)


def as_worded(line):
    """A point that NumPy prints is written as a pair."""
    if not line.startswith("["):
        return line
    return "({:.1f}, {:.1f})".format(*map(float, line.strip("[]").split()))


@pytest.mark.parametrize("name", [name for name, figure in FIGURES.items() if figure.python])
def test_scripts_of_the_figures_print_the_numbers_on_show(name, rng, capsys):
    figure = FIGURES[name]
    opening, *_, anything = sweep(figure, rng, 2)
    # A script gives the end of a run.
    at_its_end = {key: anything[key] for key in anything.keys() - {"step", "turn", "race_step"}}
    for values in (opening, at_its_end):
        values = values | (SHORT_RACE if figure.work else {})
        script = figure.python(figure.at(**values))
        assert_imports_are_documented(script)
        exec(script, {})
        printed, shown = capsys.readouterr().out.splitlines(), words_of(view_of(name, **values))
        assert printed and [line for line in map(as_worded, printed) if line not in shown] == []
