"""The race on the page: its buttons, its chart and its table."""

import streamlit as st

from ...lesson.wording import plain
from ...ui import running
from ...ui.blocks import figure, verdict
from ...ui.controls import choice, dropdown, folded
from ...ui.notices import notice
from ...ui.parts import show
from . import figures
from .controls import race_settings
from .playback import Entry, Race

_HOW_THEY_DIFFER = {
    "auto": (
        "**Fast GPG** is this package's own solver. It adds momentum, starts from zero and picks "
        "its own penalty and λ, so it is not running the same race."
    ),
    "apgl": "**APGL** (accelerated proximal gradient with line search) minimises the nuclear norm, "
    "so it is not trying to lower this F.",
}


def show_race() -> Entry:
    state, task = (
        st.session_state,
        "**Which curve falls first? Then start both solvers from zero.**",
    )
    with figure("race", task) as dials:
        toolbar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        buttons = toolbar.container(horizontal=True, width="content", gap="xsmall")
        with toolbar:
            view = dropdown(
                "Show", figures.VIEWS, "race_view", label_visibility="collapsed", width=215
            )
            more = folded("More settings", "race_box").container(width=540)
        entry = race_settings(dials, more)
        with more:
            by_time = choice("Draw against", ["Iterations", "Time"], "against") == "Time"
        if not entry[2]:
            notice("Choose at least one solver under More settings.", "warning")
            return entry
        if "race" not in state or state["race"].entry != entry:
            state["race"] = Race.begin(entry)
        race: Race = state["race"]
        with buttons:
            _buttons(race)
        running.live(lambda: _chart(race, view, by_time), lambda: race.moving, every=0.25)
    for solver in entry[2]:
        if solver in _HOW_THEY_DIFFER:
            st.markdown(_HOW_THEY_DIFFER[solver])
    running.live(lambda: _standings(race), lambda: race.moving, every=1.0)
    st.download_button(
        "History",
        "" if race.moving else race.as_csv(),
        "history.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
        disabled=race.moving,
    )
    return entry


def _buttons(race: Race) -> None:
    ghost, is_playing = st.session_state.get("ghost"), race.playing and not race.finished
    st.button(
        "Pause" if is_playing else "Play",
        key="play",
        type="primary",
        on_click=race.play,
        args=(not is_playing,),
    )
    st.button("Step", on_click=race.step)
    st.button("Rewind", on_click=race.rewind)
    st.button(
        "Drop the earlier run" if ghost else "Keep to compare",
        key="haunt",
        on_click=st.session_state.update,
        args=({"ghost": None if ghost else race.frozen()},),
        disabled=not ghost and race.moving,
        help="Leave this run on the chart, faintly, to compare the next one with.",
    )


def _chart(race: Race, view: str, by_time: bool) -> None:
    race.tick()
    ghost: Race | None = st.session_state.get("ghost")
    histories, outcome = race.histories(), race.verdict()
    if view == "Singular values":
        chart = figures.spectrum(histories, race.true_spectrum)
    else:
        earlier = (ghost.histories(), ghost.lowest) if ghost else ({}, 0.0)
        chart = figures.progress(
            view, (histories, race.lowest), earlier, by_time, race.entry[0].rank
        )
    show(chart, "race_chart", f"{view}, for each solver. {plain(outcome)}")
    verdict(outcome, "race")
    st.caption(race.summary() + (f" · **Faint:** {ghost.recipe()}" if ghost else ""))
    if race.job.status != "done":
        running.show_status(race.job, race.computed / race.entry[1].max_iterations, "Solving")


def _standings(race: Race) -> None:
    corners = figures.estimates(race.histories(), *race.corners)
    show(corners, "estimates", "The top left corner of the truth and of each solver's estimate.")
    st.markdown(race.standings())
