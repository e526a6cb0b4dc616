from functools import partial

import streamlit as st

from gsvt_app.topics.convergence import figures
from gsvt_app.topics.convergence.controls import PRESETS, race_settings
from gsvt_app.topics.convergence.playback import Race
from gsvt_app.topics.convergence.task import python_script
from gsvt_app.ui import running
from gsvt_app.ui.chart import show, slider_position
from gsvt_app.ui.controls import choice
from gsvt_app.ui.lesson import Question, footer, heading, just_tried, show_python
from gsvt_app.ui.notices import explaining_errors, notice

heading(
    "Convergence",
    "To fill a matrix's gaps, **GPG** repeats a gradient step and GSVT. **IRNN** swaps the "
    "penalty for its tangent. **Which gets nearer the truth?**",
)
toolbar = st.container(horizontal=True, vertical_alignment="center")
buttons = toolbar.container(horizontal=True, vertical_alignment="center", width="content")
started = st.session_state.get("races_started", 0)  # a new key closes the menu
menu = toolbar.popover("Settings and presets", icon=":material/tune:", key=f"menu{started}")
panel = menu.container(width=540)
with panel:
    entry = race_settings()
problem, settings, solvers = entry


def begin(playing: bool) -> None:
    st.session_state.update(race=Race.begin(entry, playing), races_started=started + 1)


if solvers and ("race" not in st.session_state or just_tried()):
    st.session_state["race"] = Race.begin(entry, playing=True)
race: Race | None = st.session_state.get("race")
changed = bool(solvers and race and race.entry != entry)
panel.button(
    "Race with these settings", type="primary", on_click=begin, args=(True,), disabled=not changed
)

with buttons:
    unfinished = race if race and not race.finished else None
    label, icon, action = "Start", "play_arrow", partial(begin, True)
    if unfinished and unfinished.playing:
        label, icon, action = "Pause", "pause", partial(unfinished.play, False)
    elif unfinished and unfinished.entry == entry:
        action = partial(unfinished.play, True)
    st.button(
        label,
        key="play",
        icon=f":material/{icon}:",
        type="primary",
        on_click=action,
        disabled=label == "Start" and not solvers,
    )
    st.button(
        "Step",
        icon=":material/skip_next:",
        on_click=race.step if race else None,
        disabled=not race or race.finished,
    )
    st.button(
        "Reset", icon=":material/replay:", on_click=begin, args=(False,), disabled=not solvers
    )
    by_time = (
        choice("Against", ["Iterations", "Time"], "against", label_visibility="collapsed") == "Time"
    )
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


def follow_race() -> None:
    assert race
    race.tick()
    with st.container():
        reminder = " · **The settings have changed: Reset applies them.**"
        st.caption(race.summary() + (reminder if changed else ""))
        if race.job.status in ("queued", "failed", "cancelled"):
            running.show_status(race.job)
    histories = race.histories()
    charts = {
        "objective": figures.objective(histories, by_time),
        "error": figures.error(histories, by_time),
        "ranks": figures.rank(histories, by_time, race.entry[0].rank),
        "spectra": figures.spectrum(histories, race.true_spectrum),
    }
    with st.grid(2, min_column_width=330, gap=("xxsmall", "small")):
        for key, chart in charts.items():
            show(chart, key, f"The solvers' {key}")
    st.markdown(f"{race.verdict()}\n\n{race.standings()}")
    if race.job.status == "running":
        running.show_status(race.job, race.computed / settings.max_iterations, "Solving")


if not solvers:
    notice("Choose at least one solver in the settings.", "warning")
if race:
    running.live(follow_race, lambda: bool(race and race.moving), every=0.25)
st.caption(
    "The objective F is the penalty on the singular values plus half the squared error on the "
    "observed entries. It is drawn at the final λ, so it can rise while a solver is still at a "
    "larger one. GPG is generalized proximal gradient, and IRNN iteratively reweighted nuclear "
    "norm. **Fast GPG** adds momentum and a partial SVD, starts from zero and picks its own "
    "penalty. **APGL**, accelerated proximal gradient, uses the nuclear norm."
)

st.subheader("Why GPG takes better steps", anchor=False)
st.markdown(
    "Each step minimises an upper bound on F that touches it at the current point. Both solvers "
    "bound the squared error by a parabola. IRNN also bounds g by its tangent, so its curve is "
    "never lower. **Drag the slider towards 0: which solver can still leave?**"
)
now = slider_position("now", figures.SURROGATE_REACH) or 0.35
with explaining_errors():
    bounds = figures.surrogate_panel(settings.penalty.with_threshold(1.6), settings.mu, now)
    show(bounds, "surrogates", "The two bounds on the objective", position="now")
show_python(python_script(*entry))

noisy = PRESETS["Paper: noisy"]
footer(
    "convergence",
    [
        Question(
            "Start both solvers from the data instead of zero. Is IRNN still stuck?",
            noisy | {"start": "The data"},
            "No. Every singular value starts above zero, so none has to come back. The large gap "
            "between the two comes from the start.",
        ),
        Question(
            "Give IRNN the weights that its authors' code uses. What changes?",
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
