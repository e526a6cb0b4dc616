"""The settings of a race."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from gsvt_core.experiments.race import Problem, Settings

from ...ui.controls import IN_URL, choice, seed_input, several, slider
from ...ui.penalty_controls import (
    OWN,
    chosen_penalty,
    family_picker,
    formula_input,
    parameter_names,
    parameter_slider,
)
from ...ui.style import SOLVERS
from .playback import Entry

_RACERS = {SOLVERS[name].label: name for name in ("gpg", "irnn", "apgl", "auto")}
_WEIGHTS = {"As published": "iterate", "Authors' code": "gradient_step"}
_FIRST_LAMS = [0.1, 0.3, 0.9, 3.0, 10.0, 30.0]
_LAST_LAMS = [9e-6, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0]
_SHARED = {
    "size": 150, "observed": 50, "penalty": "Logarithm", "race_gamma": 10.0, "mu": 1.1, "rate": 0.9,
    "continuation": True, "start": "Zero", "weights": "As published",
}  # fmt: skip
PRESETS: dict[str, dict[str, Any]] = {
    "Paper: noisy": _SHARED | {"rank": 15, "noise": 0.1, "first_lam": 10.0, "last_lam": 1.0},
    "Paper: noise-free": _SHARED | {"rank": 20, "noise": 0.0, "first_lam": 0.9, "last_lam": 9e-6},
}


def race_settings() -> Entry:
    """Drawn inside whatever container is open."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("Presets", width="content")
        for name, values in PRESETS.items():
            st.button(name, on_click=st.session_state.update, args=(values,))
    problem_tab, solver_tab, schedule_tab = st.tabs(["Problem", "Solvers", "Schedule for λ"])
    with problem_tab, _grid():
        problem = _problem()
    with solver_tab:
        labels = several("Solvers", list(_RACERS), "solvers", ["GPG", "IRNN", "Fast GPG"])
        with _grid():
            method = _method()
    with schedule_tab, _grid():
        settings = Settings(**method, **_schedule(), stage_tolerance=1e-5)
    return problem, settings, tuple(name for label, name in _RACERS.items() if label in labels)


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


def _method() -> dict[str, Any]:
    family, shape = family_picker(), {}
    formula = formula_input() if family == OWN else ""
    if "gamma" in (names := parameter_names(family, formula)):
        shape["gamma"] = slider("Shape γ", "race_gamma", 10.0, (0.1, 100.0, 0.1))
    if "p" in names:
        shape["p"] = parameter_slider("p")
    caution = "The step is 1/μ. Above 1, F falls at every step while λ stays the same."
    rules = "∇g at the current singular values, or at those after the gradient step."
    return {
        "mu": slider("Caution μ", "mu", 1.1, (1.05, 5.0, 0.05), help=caution),
        "start_from_data": choice("Start from", ["Zero", "The data"], "start") == "The data",
        "weights": _WEIGHTS[choice("IRNN's weights", list(_WEIGHTS), "weights", help=rules)],
        "penalty": chosen_penalty(family, formula, **shape),
    }


def _schedule() -> dict[str, Any]:
    explained = "Start with a large λ and lower it in stages."
    fixed = not st.toggle("Continuation", True, key="continuation", help=explained, **IN_URL)
    rate = slider("Each stage multiplies λ by", "rate", 0.9, (0.3, 0.95, 0.05), disabled=fixed)
    scale = {"help": "In multiples of the largest observed entry.", **IN_URL}
    first = st.select_slider("First λ", _FIRST_LAMS, 10.0, key="first_lam", disabled=fixed, **scale)
    last = st.select_slider("Final λ", _LAST_LAMS, 1.0, key="last_lam", **scale)
    return {"first_lam": last if fixed else max(first, last), "last_lam": last, "rate": rate}
