"""The penalty that follows a visitor from page to page."""

from contextlib import nullcontext
from typing import Any

import streamlit as st

from gsvt_core.penalties import Penalty
from gsvt_core.penalties.expression import MAX_LENGTH, parse

from ..lesson.penalties import DEFAULT_FORMULA, FAMILIES, OWN, build_penalty, lam_is_only_a_scale
from .controls import control, dropdown, slider

_EXPLAINED = {
    "lam": (
        "Strength λ",
        "A larger λ (lambda) charges more. Where a figure fixes the threshold, it bends g more.",
    ),
    "gamma": ("Shape γ", "γ (gamma) sets how soon the penalty levels off. SCAD needs γ above 1."),
    "p": ("Power p", "The exponent of ℓp: near 1 it acts like ℓ1, near 0 like counting."),
}


def parameter_slider(name: str, again: bool = False) -> float:
    """Spans what any penalty wants; `build_penalty` keeps each in its own range."""
    specs = [
        spec for family in FAMILIES.values() for spec in family.parameters if spec.name == name
    ]
    low, high = min(spec.low for spec in specs), max(spec.high for spec in specs)
    default = 2.0 if name == "lam" else specs[0].default  # at λ = 2 the jumps are plain to see
    label, explanation = _EXPLAINED.get(name, (name, None))
    span = low, high, 0.01 if high < 1 else 0.05
    return slider(label, name, default, span, again, help=explanation)


def formula_input() -> str:
    return st.text_input(
        "Your penalty g(x)",
        DEFAULT_FORMULA,
        MAX_LENGTH,
        help="Arithmetic in `x`, `lam`, `gamma` and `p`. Press Enter to apply.",
        **control("formula", DEFAULT_FORMULA),
    )


def family_picker() -> str:
    return dropdown("Penalty", [*FAMILIES, OWN], "penalty", "Logarithm")


def parameter_names(family: str, formula: str) -> list[str]:
    if family != OWN:
        return [spec.name for spec in FAMILIES[family].parameters]
    try:
        expression = parse(formula)
    except ValueError:
        return []
    return [name for name in _EXPLAINED if expression.uses(name)]


def penalty_dials(family: str | None = None, *, rescaled: bool = False) -> dict[str, Any]:
    """The penalty that follows the visitor from page to page, as arguments of `build_penalty`.

    With `rescaled`, the figure sets the threshold itself, and λ is hidden if it then does nothing.
    """
    family = family or family_picker()
    formula = formula_input() if family == OWN else ""
    dials: dict[str, Any] = {"family": family, "formula": formula}
    for name in parameter_names(family, formula):
        is_idle = rescaled and name == "lam" and family != OWN and lam_is_only_a_scale(family)
        with st.container(key="unseen_lam") if is_idle else nullcontext():
            dials[name] = parameter_slider(name)
    return dials


def chosen_penalty(family: str, formula: str, **values: float) -> Penalty:
    penalty = build_penalty(family, formula, **values)
    for name, value in values.items():
        if getattr(penalty, name, value) != value:
            st.caption(
                f"{family} uses {_EXPLAINED.get(name, [name])[0]} = {getattr(penalty, name):g}, "
                "the nearest it allows here."
            )
    return penalty
