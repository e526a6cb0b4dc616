"""The chosen cell, and the settings that have been pinned."""

from typing import Any

import pandas as pd
import streamlit as st

from gsvt_core import Penalty
from gsvt_core.experiments.landscape import SHAPES, THRESHOLDS

from ...lesson.controls import as_link
from ...ui.blocks import verdict
from ...ui.controls import hidden_number, hidden_text, set_controls
from ...ui.navigation import link_to
from ...ui.parts import show
from ...ui.window import go_to, is_narrow
from . import figures
from .maps import Maps, as_csv
from .task import KINDS, Place

Pin = tuple[dict[str, Any], Penalty]
_MOST_PINS = 8


def wanted_cell(families: list[str]) -> Place | None:
    """None until one is chosen, which leaves the page to show the best."""
    st.session_state["cell_chosen"] = False
    family = hidden_text("map")
    row, column = (
        hidden_number("row", (0, SHAPES - 1), 0),
        hidden_number("column", (0, THRESHOLDS - 1), 0),
    )
    return (family, row, column) if family in families else None


def follow_choice() -> None:
    """A click reruns only the maps, and the controls that hold the cell lie outside them."""
    if st.session_state.get("cell_chosen"):
        st.rerun()


def choose_cell(place: list[Any]) -> None:
    family, row, column = place
    st.session_state["cell_chosen"] = True
    if is_narrow():  # there the cell's details lie below the maps, out of sight
        go_to("lab_cell")
    set_controls(
        {
            "map": str(family),
            "row": min(max(int(row), 0), SHAPES - 1),
            "column": min(max(int(column), 0), THRESHOLDS - 1),
        }
    )


def show_cell(maps: Maps, place: Place) -> None:
    study, result = maps.study, maps.results[place]
    verdict(
        f"**{maps.describe(place)}** gives rank {len(result.spectrum)}, and an error of "
        f"{'roughly ' * result.rough}{result.error:.1%}.",
        "cell",
    )
    show(
        figures.pictures(study, result),
        "lab_pictures",
        "The truth, the data, the result and its error.",
    )


def show_cell_details(maps: Maps, place: Place) -> None:
    study, result, family = maps.study, maps.results[place], place[0]
    pins: list[Pin] = st.session_state.setdefault("pins", [])
    pin = maps.record(place), result.penalty
    with st.container(horizontal=True):
        st.button(
            "Pin",
            icon=":material/keep:",
            on_click=pins.append,
            args=(pin,),
            disabled=result.rough or pin in pins or len(pins) >= _MOST_PINS,
        )
        racing = bool(KINDS[study.kind])
        why_not = None if racing else "Convergence races on random matrices: choose another task."
        if st.button(
            "Send to Convergence", icon=":material/speed:", disabled=not racing, help=why_not
        ):
            # A formula follows the visitor by itself, and Streamlit refuses to be given it.
            st.switch_page(link_to("convergence"), query_params=as_link(maps.as_race(place)))
    with st.grid(2, min_column_width=250, gap="small"):
        show(
            figures.spectrum(study, family, result),
            "lab_spectrum",
            f"The result has {len(result.spectrum)} singular values that are not zero.",
        )
        show(
            figures.prox_curves([(family, family, result.penalty)]),
            "lab_prox",
            f"Its Prox sets every singular value below {result.penalty.b_star():.3g} to zero.",
        )


def show_pins() -> None:
    if not (pins := st.session_state.get("pins")):
        return
    st.header("Pinned", anchor=False)
    records = [record for record, _ in pins]
    names = {
        "task": "Task",
        "noise": "Noise",
        "penalty": "Penalty",
        "threshold": "b*",
        "lam": "λ",
        "gamma": "γ",
        "p": "p",
        "error": "Error",
        "rank": "Rank",
    }
    table = pd.DataFrame(records, range(1, len(pins) + 1))[list(names)].dropna(axis=1, how="all")
    formats = {
        "Error": st.column_config.NumberColumn(format="percent"),
        "λ": st.column_config.NumberColumn(format="%.3g"),
    }
    listing, curves = st.columns([3, 2])
    with listing:
        st.dataframe(
            table.rename(columns=names),
            column_config=formats,
            placeholder="",
            alt="The pinned settings",
        )
        with st.container(horizontal=True):
            st.download_button(
                "Pins",
                as_csv(records),
                "pins.csv",
                "text/csv",
                icon=":material/download:",
                on_click="ignore",
            )
            st.button("Unpin the last", on_click=pins.pop)
            st.button("Unpin all", on_click=pins.clear)
    with curves:
        named = [
            (record["penalty"], str(number), penalty)
            for number, (record, penalty) in enumerate(pins, 1)
        ]
        show(
            figures.prox_curves(named),
            "pinned_prox",
            "Prox for each pinned setting, numbered as in the table.",
        )
