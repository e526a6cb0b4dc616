"""The settings of a race."""

import math
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gsvt_core.experiments.race import Problem, Settings

from ...lesson.penalties import OWN
from ...lesson.style import SOLVERS
from ...ui.controls import (
    choice,
    control,
    defaults,
    seed_input,
    set_controls,
    several,
    slider,
    stepped,
)
from ...ui.penalty_controls import (
    chosen_penalty,
    family_picker,
    formula_input,
    parameter_names,
    parameter_slider,
)
from .playback import Entry
from .task import largest_entry

_RACERS = {SOLVERS[name].label: name for name in ("gpg", "irnn", "apgl", "auto")}
_STARTS = ["Zero", "The data"]
_WEIGHTS = {"As published": "iterate", "Authors' code": "gradient_step"}
_LAMS = [1e-7, 9e-6, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.9, 1.0, 3.0, 10.0, 30.0, 100.0, 1e3, 1e5]
_GAMMAS = [1e-4, 1e-3, 0.01, 0.1, 0.2, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0, 1e3]
_KEYS = {
    "size", "rank", "observed", "noise", "seed", "solvers", "penalty", "formula", "race_gamma", "p",
    "mu", "start", "weights", "continuation", "rate", "first_lam", "last_lam",
}  # fmt: skip
_SHARED = {
    "size": 150, "observed": 50, "penalty": "Logarithm", "race_gamma": 10.0, "mu": 1.1, "rate": 0.9,
    "continuation": True, "start": "Zero", "weights": "As published",
}  # fmt: skip
_NOISY = _SHARED | {"rank": 15, "noise": 0.1, "first_lam": 10.0, "last_lam": 1.0}
_FAIR = {"start": "The data", "continuation": False}
PRESETS: dict[str, dict[str, Any]] = {
    "The paper's Figure 3c": _NOISY | _FAIR,
    "Its noisy test": _NOISY,
    "Its noise-free test": _SHARED | {"rank": 20, "noise": 0.0, "first_lam": 0.9, "last_lam": 9e-6},
}


def choose_first_race() -> None:
    """A bare link opens the fair race. In one that names any setting, no `start` means zero."""
    if st.session_state.get("start") is None:
        if not _KEYS & set(st.query_params):
            set_controls(_FAIR)
        elif st.query_params.get("start") not in _STARTS:
            set_controls({"start": "Zero"})


def race_settings(dials: DeltaGenerator, more: DeltaGenerator) -> Entry:
    """The usual controls go in `dials`, and the others in `more`."""
    with more:
        with st.container(horizontal=True, vertical_alignment="center"):
            for name, values in PRESETS.items():
                st.button(name, on_click=set_controls, args=(values,))
        problem_tab, solver_tab, schedule_tab = st.tabs(["Problem", "Solvers", "Schedule for λ"])
    with problem_tab, _grid():
        problem = _problem()
    with dials:
        family, shape = family_picker(), {}
        formula = formula_input() if family == OWN else ""
        last = _strength("Strength λ", "last_lam", 1.0, problem)
        if "gamma" in (names := parameter_names(family, formula)):
            shape["gamma"] = stepped("Shape γ", "race_gamma", 10.0, _GAMMAS)
        if "p" in names:
            shape["p"] = parameter_slider("p")
        mu = slider("Caution μ", "mu", 1.1, (0.4, 5.0, 0.05), help="Theorem 3 needs μ above 1.")
        # With no default, the start is always in the link, which a bare one can then be told from.
        start = st.segmented_control("Start from", _STARTS, required=True, **control("start", None))
    with solver_tab:
        labels = several("Solvers", list(_RACERS), "solvers", ["GPG", "IRNN"])
        weights = _weights()
    with schedule_tab, _grid():
        schedule = _schedule(last, problem)
    defaults().update(_FAIR)  # Reset gives the race that a bare link opens
    penalty = chosen_penalty(family, formula, **shape)
    settings = Settings(
        penalty=penalty,
        last_lam=last,
        mu=mu,
        check_mu=mu > 1,
        stage_tolerance=1e-5,
        start_from_data=start == "The data",
        weights=weights,
        **schedule,
    )
    return problem, settings, tuple(name for label, name in _RACERS.items() if label in labels)


def _strength(label: str, key: str, default: float, problem: Problem, **more: Any) -> float:
    """A link gives λ in multiples of the largest known entry, but the slider shows λ itself."""
    with st.container(key=f"unseen_{key}"):
        multiple = stepped(key, key, default, _LAMS)
    # Two steps with one label could not be told apart.
    steps = [each for each in _LAMS if not math.isclose(each, multiple, rel_tol=0.02)]
    unit = largest_entry(problem)
    st.select_slider(
        label,
        sorted([*steps, multiple]),
        format_func=lambda each: f"{each * unit:.3g}",
        **control(key, default, again=True),
        **more,
    )
    return multiple


def _grid() -> DeltaGenerator:
    return st.grid(2, min_column_width=220, gap=("small", "medium"))


def _problem() -> Problem:
    size = slider("Size n of the n×n matrix", "size", 150, (20, 200, 10))
    rank = slider("True rank", "rank", 15, (1, 50, 1))
    observed = slider("Entries observed", "observed", 50, (10, 100, 5), format="%d%%")
    noise = slider("Noise", "noise", 0.1, (0.0, 1.0, 0.05), help="Its standard deviation.")
    seed = seed_input("seed")
    if rank > size:
        st.caption(f"The rank cannot exceed the size, so it is {size}.")
    return Problem(size=size, rank=min(rank, size), observed=observed / 100, noise=noise, seed=seed)


def _weights() -> str:
    rules = "The tangent is taken at the current singular values, or at those after the pull."
    return _WEIGHTS[choice("Where IRNN takes its tangent", list(_WEIGHTS), "weights", help=rules)]


def _schedule(last: float, problem: Problem) -> dict[str, Any]:
    explained = "Start with a large λ and lower it in stages."
    fixed = not st.toggle("Continuation", True, help=explained, **control("continuation", True))
    rate = slider("Each stage multiplies λ by", "rate", 0.9, (0.3, 0.95, 0.05), disabled=fixed)
    first = _strength("First λ", "first_lam", 10.0, problem, disabled=fixed)
    return {"first_lam": last if fixed else max(first, last), "rate": rate}
