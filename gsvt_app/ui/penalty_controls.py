"""The lesson's controls for a penalty, as Streamlit's own widgets."""

from typing import Any

import streamlit as st

from gsvt_core.penalties import Penalty

from ..lesson import penalty_controls as lesson
from ..lesson.controls import Settings
from ..lesson.penalties import OWN
from .controls import control, dropdown, slider


def formula_input() -> str:
    text = lesson.FORMULA
    return st.text_input(
        text.label, text.default, text.longest, help=text.help, **control(text.key, text.default)
    )


def penalty_dials() -> dict[str, Any]:
    """Returns the arguments of `build_penalty`."""
    picker = lesson.FAMILY
    family = dropdown(picker.label, picker.options, picker.key, picker.default)
    formula = formula_input() if family == OWN else ""
    dials: dict[str, Any] = {"family": family, "formula": formula}
    for name in lesson.parameter_names(family, formula):
        each = lesson.PARAMETERS[name]
        dials[name] = slider(each.label, name, each.default, each.span, help=each.help)
    return dials


def chosen_penalty(family: str, **values: Any) -> Penalty:
    settings = Settings(penalty=family, **values)
    if caption := lesson.adjustments(settings):
        st.caption(caption)
    return lesson.chosen_penalty(settings)
