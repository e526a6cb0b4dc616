from functools import partial

import streamlit as st

from gsvt_app.topics.convergence import figures
from gsvt_app.topics.convergence.controls import (
    PRESETS,
    choose_first_race,
    penalty_settings,
    race_settings,
)
from gsvt_app.topics.convergence.playback import Race
from gsvt_app.topics.convergence.task import python_script
from gsvt_app.ui import running
from gsvt_app.ui.controls import bench, choice
from gsvt_app.ui.lesson import Question, footer, heading, just_tried, show_python
from gsvt_app.ui.notices import explaining_errors, notice
from gsvt_app.ui.parts import position_of, show

heading(
    "Convergence",
    "**GPG** has a rival: **IRNN** swaps the penalty for its tangent at each step. Both get the "
    "same matrix and the same start. **Which lowers F faster?**",
)
choose_first_race()
dials, figure = bench()
with dials:
    in_view = penalty_settings()
toolbar = figure.container(horizontal=True, vertical_alignment="center", gap="xsmall")
buttons = toolbar.container(
    horizontal=True, vertical_alignment="center", width="content", gap="xsmall"
)
with toolbar.popover("More settings", icon=":material/tune:"), st.container(width=540):
    entry = race_settings(in_view)
problem, settings, solvers = entry


def begin(playing: bool) -> None:
    st.session_state["race"] = Race.begin(entry, playing)


race: Race | None = st.session_state.get("race")
if solvers and (not race or race.entry != entry or just_tried()):
    begin(playing=True)
    race = st.session_state["race"]
ghost: Race | None = st.session_state.get("ghost")

with buttons:
    label, icon, action = "Start", "play_arrow", partial(begin, True)
    if race and not race.finished:
        label, icon = ("Pause", "pause") if race.playing else (label, icon)
        action = partial(race.play, not race.playing)
    st.button(
        label,
        key="play",
        icon=f":material/{icon}:",
        type="primary",
        on_click=action,
        disabled=not solvers,
    )
    st.button("Step", on_click=race.step if race else None, disabled=not race or race.finished)
    st.button("Reset", on_click=begin, args=(False,), disabled=not solvers)
    st.button(
        "Drop the ghost" if ghost else "Keep as a ghost",
        key="haunt",
        on_click=st.session_state.update,
        args=({"ghost": race.frozen() if race and not ghost else None},),
        disabled=not ghost and (not race or race.moving),
        help="Leave this run on the charts, faintly, to compare the next with.",
    )
with toolbar:
    by_time = (
        choice("Against", ["Iterations", "Time"], "against", label_visibility="collapsed") == "Time"
    )


def follow_race() -> None:
    assert race
    race.tick()
    with st.container():
        st.caption(race.summary() + (f" · **Ghost:** {ghost.recipe()}" if ghost else ""))
        if race.job.status in ("queued", "failed", "cancelled"):
            running.show_status(race.job)
    histories, earlier = race.histories(), ghost.histories() if ghost else {}
    charts = figures.progress(histories, earlier, by_time, race.entry[0].rank)
    charts["spectra"] = figures.spectrum(histories, race.true_spectrum)
    top, pictures, bottom = (st.container() for _ in range(3))
    for row, keys in ((top, ("objective", "error")), (bottom, ("ranks", "spectra"))):
        with row, st.grid(2, min_column_width=330, gap=("xxsmall", "small")):
            for key in keys:
                show(charts[key], key, f"The solvers' {key}")
    with pictures:
        show(figures.estimates(histories, *race.corners), "estimates", "Each solver's estimate")
    st.markdown(f"{race.verdict()}\n\n{race.standings()}")
    if race.job.status == "running":
        running.show_status(race.job, race.computed / settings.max_iterations, "Solving")


with figure:
    if not solvers:
        notice("Choose at least one solver in the settings.", "warning")
    if race:
        running.live(follow_race, lambda: bool(race and race.moving), every=0.25)
if race:
    st.download_button(
        "History",
        "" if race.moving else race.as_csv(),
        "history.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
        disabled=race.moving,
    )
st.caption(
    "The objective F is the penalty on the singular values plus half the squared error on the "
    "observed entries. It is drawn at the final λ, so it can rise while a solver is still at a "
    "larger one. IRNN is iteratively reweighted nuclear "
    "norm. **Fast GPG** adds momentum and a partial SVD, starts from zero and picks its own "
    "penalty. **APGL**, accelerated proximal gradient, uses the nuclear norm."
)

st.header("The bound behind each step", anchor=False)
st.markdown(
    "Each step minimises an upper bound on F that touches it at the current point. Both solvers "
    "bound the squared error by a parabola. IRNN also replaces g by its tangent, which for a "
    "concave g is never lower. **Drag the grey point towards 0: which solver can still leave?**"
)
now = position_of("now", figures.SURROGATE_REACH) or 0.35
with explaining_errors():
    bounds = figures.surrogate_panel(settings.penalty.with_threshold(1.6), settings.mu, now)
    show(bounds, "surrogates", "The two bounds on the objective", position="now")
show_python(python_script(*entry))

noisy = PRESETS["Paper: noisy"] | {"solvers": ["GPG", "IRNN", "Fast GPG"]}
footer(
    "convergence",
    [
        Question(
            "Start both solvers from zero instead of the data. Why does IRNN get stuck?",
            noisy,
            "It charges a zero singular value the steepest slope, ∇g(0), so one that starts at 0 "
            "may never leave. That gap comes from the start, not from the solvers' speed.",
        ),
        Question(
            "From zero again, give IRNN the weights that its authors' code uses. What changes?",
            noisy | {"weights": "Authors' code"},
            "It keeps up with GPG, because ∇g is taken after the gradient step, where a missing "
            "singular value is already large. The proof that F always falls is lost.",
        ),
        Question(
            "Without noise, how does the convex APGL do at rank 30?",
            PRESETS["Paper: noise-free"] | {"rank": 30, "solvers": ["GPG", "APGL", "Fast GPG"]},
            "It levels off far from the truth. With so few entries, the matrix of least nuclear "
            "norm is no longer the true one.",
        ),
    ],
)
