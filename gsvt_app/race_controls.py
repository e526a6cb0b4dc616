"""The settings of a race."""

from typing import Any

import streamlit as st

from gsvt_core.experiments.race import Problem, Settings

from .controls import (
    IN_URL,
    OWN,
    choice,
    chosen_penalty,
    family_picker,
    formula_input,
    parameter_names,
    parameter_slider,
    seed_input,
)
from .figures.style import SOLVERS
from .race import Entry

_RACERS = {SOLVERS[name].label: name for name in ("gpg", "irnn", "apgl", "auto")}
_WEIGHTS = {"As published": "iterate", "Authors' code": "gradient_step"}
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
    with st.container(horizontal=True):
        for name, values in PRESETS.items():
            st.button(name, on_click=st.session_state.update, args=(values,))
    with st.grid(4, min_column_width=190, gap="medium"):
        size = st.slider("Size n of the n×n matrix", 20, 200, 150, 10, key="size", **IN_URL)
        rank = st.slider("True rank", 1, 50, 15, key="rank", **IN_URL)
        observed = st.slider("Entries observed", 10, 100, 50, 5, "%d%%", key="observed", **IN_URL)
        noise = st.slider(
            "Noise", 0.0, 1.0, 0.1, 0.05, key="noise", help="Its standard deviation.", **IN_URL
        )

        family = family_picker()
        formula = formula_input() if family == OWN else ""
        shape = {}
        if "gamma" in (names := parameter_names(family, formula)):
            shape["gamma"] = st.slider("Shape γ", 0.1, 100.0, 10.0, 0.1, key="race_gamma", **IN_URL)
        if "p" in names:
            shape["p"] = parameter_slider("p")
        mu = st.slider(
            "Caution μ",
            1.05,
            5.0,
            1.1,
            0.05,
            key="mu",
            help="The step is 1/μ. Above 1, F falls at every step while λ stays the same.",
            **IN_URL,
        )
        seed = seed_input("seed")

        falling = st.toggle(
            "Continuation",
            True,
            key="continuation",
            help="Start with a large λ and lower it in stages.",
            **IN_URL,
        )
        scale = {"help": "In multiples of the largest observed entry.", **IN_URL}
        first = st.select_slider(
            "First λ",
            [0.1, 0.3, 0.9, 3.0, 10.0, 30.0],
            10.0,
            key="first_lam",
            disabled=not falling,
            **scale,
        )
        last = st.select_slider(
            "Final λ",
            [9e-6, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0],
            1.0,
            key="last_lam",
            **scale,
        )
        rate = st.slider(
            "Each stage multiplies λ by",
            0.3,
            0.95,
            0.9,
            0.05,
            key="rate",
            disabled=not falling,
            **IN_URL,
        )
    with st.container(horizontal=True, gap="medium"):
        labels = st.pills(
            "Solvers",
            _RACERS,
            selection_mode="multi",
            default=["GPG", "IRNN", "Fast GPG"],
            key="solvers",
            **IN_URL,
        )
        start = choice("Start from", ["Zero", "The data"], "start")
        weights = choice(
            "IRNN's weights",
            list(_WEIGHTS),
            "weights",
            help="∇g at the current singular values, or at those after the gradient step.",
        )
    if rank > size:
        st.caption(f"The rank cannot exceed the size, so it is {size}.")

    problem = Problem(
        size=size, rank=min(rank, size), observed=observed / 100, noise=noise, seed=seed
    )
    settings = Settings(
        penalty=chosen_penalty(family, formula, **shape),
        first_lam=max(first, last) if falling else last,
        last_lam=last,
        rate=rate,
        mu=mu,
        weights=_WEIGHTS[weights],
        start_from_data=start == "The data",
        stage_tolerance=1e-5,
    )
    return problem, settings, tuple(name for label, name in _RACERS.items() if label in labels)
