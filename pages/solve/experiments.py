from dataclasses import asdict, fields, replace

import pandas as pd
import streamlit as st

from gsvt_app.locations import ASSETS
from gsvt_app.samples import SAMPLES, stored_result
from gsvt_app.topics.experiments import figures
from gsvt_app.topics.experiments.task import python_script, run_sweep
from gsvt_app.ui import running
from gsvt_app.ui.controls import choice, seed_input, slider
from gsvt_app.ui.lesson import Question, footer, heading, show_python
from gsvt_app.ui.parts import show
from gsvt_app.ui.style import SOLVERS
from gsvt_core.experiments.sweeps import SWEEPS, Point

NAMES = {
    "Recovery": "fig3a",
    "Noise": "fig3b",
    "Descent": "fig3c",
    "Pictures": "fig4",
    "Phase diagram": "phase",
}
CAPTIONS = {
    "fig3a": "**Figure 3a.** Half of a 150×150 matrix is observed, and a trial succeeds if the "
    "error is below 0.1% within 3,000 iterations. At the limit there are as many unknowns as "
    "observations. ALM is the convex method.",
    "fig3b": "**Figure 3b.** The same, with noise of 0.1. GPG and IRNN start from the observed "
    "data, except *IRNN from 0*. APGL is the convex method, at its best λ. GPG, IRNN and Fast GPG "
    "nearly coincide.",
    "fig3c": "**Figure 3c.** One noisy problem of rank 15 at a fixed λ, started from the observed "
    "data and from 0.",
    "fig4": "**Figure 4.** 40% of the pixels are missing. From the left: original, damaged, APGL, "
    "IRNN, GPG, interpolation and patch groups. The numbers are PSNR in dB; higher is better.",
    "phase": "**Not in the paper.** Fast GPG on 60×60 matrices, each cell measured at its "
    "centre. No method can succeed above the curve.",
}

heading(
    "The paper's experiments", "Measured again, with every baseline tuned. **Do its claims hold?**"
)
name = NAMES[choice("Experiment", list(NAMES), "figure", label_visibility="collapsed", wrap=True)]
stored = stored_result(name)
rows = pd.DataFrame(stored["rows"])

if name == "fig4":
    for picture, scores in rows.groupby("picture"):
        st.image(
            ASSETS / "results" / f"fig4-{picture.lower()}.png",
            width="stretch",
            alt=f"{picture}, damaged and repaired",
        )
        listed = " · ".join(
            f"{SOLVERS[row.entrant].label} **{row.psnr:.1f}**" for row in scores.itertuples()
        )
        st.markdown(f"{listed} :gray[({SAMPLES[picture].credit})]")
elif name == "fig3a":
    show(figures.success_against_rank(rows, SWEEPS[name]), name, "Success against rank")
elif name == "fig3b":
    show(figures.error_against_rank(rows), name, "Error against rank, with noise")
elif name == "fig3c":
    show(figures.objective_against_iteration(rows), name, "The objective against iterations")
else:
    show(figures.phase_diagram(rows, SWEEPS[name].size), name, "Success by rank and sampling rate")
st.markdown(CAPTIONS[name])
intervals = "Hover for" if name == "phase" else "Bands are"
count = (
    f"{rows.trials.min()} trials a point. {intervals} 95% intervals."
    if name in SWEEPS
    else "one run."
)
st.caption(f"Stored results of `{stored['command']}`: seed {stored['seed']}, {count}")

st.header("Run a small one", anchor=False)
with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
    trials = slider("Trials a point, on 40×40 matrices", "trials", 3, (1, 10, 1))
    seed = seed_input("sweep_seed")
    small = replace(SWEEPS["fig3a"], size=40, ranks=(2, 4, 6, 8, 10, 12))
    if st.button("Run", type="primary", icon=":material/play_arrow:"):
        running.start("sweep", run_sweep, small, trials, seed)


def follow_sweep() -> None:
    assert job
    done, points = job.latest or (0.0, [])
    with st.container():
        running.show_status(job, done, "Running trials")
        st.caption(f"{sum(point.trials for point in points)} trials finished.")
    so_far = pd.DataFrame(map(asdict, points), columns=[field.name for field in fields(Point)])
    show(figures.success_against_rank(so_far, small), "live_sweep", "Success against rank, live")


if job := running.current("sweep"):
    running.live(follow_sweep, lambda: bool(job and job.active))
show_python(python_script())

footer(
    "experiments",
    [
        Question(
            "The paper says GPG and IRNN both fail from rank 32. Do they?",
            {"figure": "Recovery"},
            "Not here. Given enough iterations both go further, and Fast GPG gets close to the "
            "limit. The paper is right that both beat the convex method by a wide margin.",
        ),
        Question(
            "The paper says GPG clearly beats IRNN under noise. When is that so?",
            {"figure": "Noise"},
            "When IRNN starts from 0, and cannot revive its singular values. Started from the "
            "data, it reaches the same error as GPG.",
        ),
        Question(
            "Is a photograph low rank?",
            {"figure": "Pictures"},
            "Not very. GPG beats the convex method, as the paper says, but plain interpolation "
            "beats both. Groups of similar patches are low rank, and do best.",
        ),
    ],
)
