from dataclasses import asdict, fields, replace

import pandas as pd
import streamlit as st

from gsvt_app.lesson.controls import as_link
from gsvt_app.lesson.wording import plain
from gsvt_app.samples import SAMPLES, stored_result
from gsvt_app.topics.experiments import figures, gain
from gsvt_app.topics.experiments.task import python_script, run_sweep
from gsvt_app.ui import running
from gsvt_app.ui.blocks import figure, footer, heading, prose, section, show_python, verdict
from gsvt_app.ui.controls import choice, hidden_text, seed_input, set_controls, slider
from gsvt_app.ui.exercises import Question
from gsvt_app.ui.navigation import link_to
from gsvt_app.ui.parts import show
from gsvt_app.ui.window import is_narrow
from gsvt_core.experiments.sweeps import SWEEPS, Point

NAMES = {
    "Recovery": "fig3a",
    "Noise": "fig3b",
    "Descent": "fig3c",
    "Pictures": "fig4",
    "Phase diagram": "phase",
}
CAPTIONS = {
    "fig3a": (
        "**The paper's Figure 3a.** Half of a 150×150 matrix is known, and a trial succeeds if "
        "the error falls below 0.1% within 3,000 iterations. At the limit there are as many "
        "unknowns as known entries. **ALM**, the augmented Lagrangian method, is the convex "
        "solver: it finds the matrix of least nuclear norm that fits them. **Fast GPG** is this "
        "package's own solver."
    ),
    "fig3b": (
        "**The paper's Figure 3b.** The known entries now have noise of 0.1. GPG and IRNN start "
        "from the data, except for *IRNN from 0*. **APGL** is the convex solver for noisy data, "
        "here at its best λ. The curves of GPG, IRNN and Fast GPG nearly coincide."
    ),
    "fig3c": "**The paper's Figure 3c.** This is one noisy problem of rank 15 at a fixed λ. Each "
    "solver starts once from the data, and once from zero.",
    "fig4": (
        "**The paper's Figure 4.** Here 40% of the pixels are missing. The score is **PSNR**, the "
        "peak signal-to-noise ratio, in decibels. Higher is better, and 6 dB more means half the "
        "error. APGL is the convex solver. Interpolation and patch groups are not in the paper."
    ),
    "phase": (
        "**This one is not in the paper.** Each mark is a rank and a share of known entries at "
        "which Fast GPG was tried, on 60×60 matrices. Above the red curve there are more unknowns "
        "than known entries, so no method can succeed there."
    ),
}

heading(
    "The paper's experiments",
    "The paper claims that its penalties beat the nuclear norm, and that GPG beats IRNN. We ran "
    "its experiments again, with every rival tuned as carefully as GPG.",
)
with figure("results", "**Choose an experiment. Do the paper's claims hold?**") as dials:
    with dials:
        shown = choice("Experiment", list(NAMES), "figure", label_visibility="collapsed", wrap=True)
    stored = stored_result(name := NAMES[shown])
    rows = pd.DataFrame(stored["rows"])
    finding = figures.finding(name, rows)
    if name == "fig4":
        picture = dials.segmented_control(
            "Picture",
            rows.picture.unique(),
            default="Astronaut",
            required=True,
            label_visibility="collapsed",
        )
        with st.grid(4, min_column_width=130, gap="xsmall", width=780):
            for label, pixels in figures.repaired_panels(picture):
                st.image(pixels, label, "stretch", alt=f"{picture}. {label}.")
        st.caption(f"Picture: {SAMPLES[picture].credit}.")
    elif name == "fig3a":
        show(figures.success_against_rank(rows, SWEEPS[name]), name, plain(finding))
    elif name == "fig3b":
        show(figures.error_against_rank(rows), name, plain(finding))
    elif name == "fig3c":
        show(figures.objective_against_iteration(rows), name, plain(finding))
    else:
        show(figures.phase_diagram(rows, SWEEPS[name].size), name, plain(finding))
    verdict(finding)
prose(CAPTIONS[name])
intervals = "Hover for" if name == "phase" else "Bands are"
count = (
    f"{rows.trials.min()} trials a point. {intervals} 95% intervals."
    if name in SWEEPS
    else "one run."
)
st.caption(f"Stored results of `{stored['command']}`: seed {stored['seed']}, {count}")

section(
    "How much does GPG gain over IRNN?",
    """
    The lesson shows one race, which proves little. So here are many, on 40×40 matrices of rank 4.
    Each solver gets at most 1,500 iterations, and has *arrived* when its F is within 1% of the
    lowest that either reaches in that time. Each cell gives IRNN's iterations divided by GPG's, so
    a number above 1 favours GPG. With the sharpest penalties a run may still be under way at the
    limit. *Race this one* allows it 3,000, and so can end differently.
    """,
)


with figure("gain", "**Click a cell. Where is the gain large, and where does IRNN win?**"):
    cell = gain.cell_named(hidden_text("gain_cell"))
    show(
        gain.chart(cell, is_narrow()),
        "gains",
        plain(gain.findings()),
        on_event=lambda place: set_controls({"gain_cell": "_".join(map(str, place))}),
        cursor=cell,
    )
    verdict(f"{gain.findings()} {gain.describe(cell)}")
    if st.button("Race this one", icon=":material/speed:"):
        st.switch_page(link_to("convergence"), query_params=as_link(gain.as_race(cell)))
stored = stored_result("gain")
st.caption(
    f"Stored results of `{stored['command']}`. Each cell is the median of "
    f"{len(gain.cells()['data', 0, 0])} problems, and every penalty has the same threshold."
)
prose("""
    So the gain is usually modest. It is largest when the start has singular values that are zero,
    and the penalty is very steep at zero, as ℓp and a sharp logarithm are. IRNN's tangent then
    charges so much that such a value cannot grow, while GPG sees that the penalty levels off, and
    jumps.

    With the other sharp penalties, either may win. From zero, IRNN's reluctance can even help it,
    because GPG lets in false patterns, and may be slow to shed them or keep them for good. Neither
    bound is a cure for a poor start.
""")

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
    show(
        figures.success_against_rank(so_far, small),
        "live_sweep",
        "The share of trials that each solver has recovered so far, by rank.",
    )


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
            shows="results",
        ),
        Question(
            "The paper says GPG clearly beats IRNN under noise. When is that so?",
            {"figure": "Noise"},
            "When IRNN starts from 0, and cannot revive its singular values. Started from the "
            "data, it reaches the same error as GPG.",
            shows="results",
        ),
        Question(
            "Is a photograph low rank?",
            {"figure": "Pictures"},
            "Not very. GPG beats the convex method, as the paper says, but plain interpolation "
            "beats both. Groups of similar patches are low rank, and do best.",
            shows="results",
        ),
    ],
)
