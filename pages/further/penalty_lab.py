import streamlit as st

from gsvt_app.lesson.penalties import OWN, build_penalty
from gsvt_app.lesson.wording import first_sentence
from gsvt_app.topics.penalty_lab import figures
from gsvt_app.topics.penalty_lab.details import (
    choose_cell,
    follow_choice,
    show_cell,
    show_cell_details,
    show_pins,
    wanted_cell,
)
from gsvt_app.topics.penalty_lab.maps import Maps, as_csv
from gsvt_app.topics.penalty_lab.task import KINDS, Study, fill_maps, python_script
from gsvt_app.ui import running
from gsvt_app.ui.blocks import figure, footer, heading, prose, show_python, verdict
from gsvt_app.ui.controls import choice, seed_button, slider
from gsvt_app.ui.exercises import Question
from gsvt_app.ui.notices import notice
from gsvt_app.ui.parts import show
from gsvt_app.ui.penalty_controls import formula_input
from gsvt_app.ui.window import is_narrow

heading(
    "Penalty lab",
    "The lesson used one penalty at a time. Which should you choose, and with what settings? Here "
    "one problem is solved with every penalty, at many thresholds and shapes. Yellow is a small "
    "error, and a star marks each map's best.",
)


def current() -> tuple[Maps, tuple[str, int, int] | None]:
    maps = Maps(study, {place: result for batch in job.updates for place, result in batch})
    return maps, (wanted and maps.nearest(wanted)) or next(iter(maps.best.values()), None)


def follow_maps() -> None:
    follow_choice()
    maps, chosen = current()
    is_done = job.status == "done"
    chart = figures.error_maps(maps, chosen, 2 if is_narrow() else 4, is_done)
    findings = maps.findings() if is_done else "The maps are still being computed."
    left, right = st.columns([2, 1])
    with left:
        alt = f"The error by threshold and shape, for each penalty. {first_sentence(findings)}"
        show(chart, "maps", alt, on_event=choose_cell, cursor=chosen)
        verdict(findings, "maps")
        running.show_status(job, maps.done, "Refining the maps")
    if chosen:
        with right.container(key="lab_cell", gap="xsmall"):
            show_cell(maps, chosen)


def follow_details() -> None:
    maps, chosen = current()
    if chosen:
        show_cell_details(maps, chosen)
    show_pins()


with figure("maps", "**Click a cell. Which penalty has the widest yellow region?**") as dials:
    with dials:
        kind = choice("Task", list(KINDS), "task")
        noise = slider("Noise", "lab_noise", 0.5, (0.1, 1.0, 0.05)) if KINDS[kind] else 0.0
        formula, seed = formula_input(), seed_button("lab_seed")
    try:
        build_penalty(OWN, formula).with_threshold(1.0)
    except ValueError as error:
        notice(f"Your penalty is left out: {error}.", "warning")
        formula = ""
    study = Study(kind, noise, seed, formula)
    job = running.ensure("lab", study, lambda: (fill_maps, study), shared=True, keep_all=True)
    running.wait_briefly(job, lambda: sum(map(len, job.updates)) >= 90)
    wanted = wanted_cell(study.families)
    running.live(follow_maps, lambda: job.active, every=0.7)

running.live(follow_details, lambda: job.active, every=2.0)
maps, chosen = current()
prose("""
    The same λ means different things to different penalties. So the maps share the threshold b\\*
    instead, and each cell's λ follows from it. From the foot of a map to its top, the shape runs
    from nearly straight to levelling off at once. How forgiving a map looks depends on that range.

    The stars are found by comparing with the truth. On real data you would hide some known entries
    and compare with those. The matrices here are 40×40: of rank 4 with noise, whole or half known,
    or a photograph with 40% of its pixels missing.
""")
if job.status == "done":
    content = as_csv(map(maps.record, sorted(maps.results)))
    st.download_button(
        "Every cell",
        content,
        "penalty-maps.csv",
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )
show_python(python_script(study, chosen or (study.families[0], 0, 0)))

usual = {"task": "Completion", "lab_noise": 0.5, "lab_seed": 0}
footer(
    "penalty_lab",
    [
        Question(
            "Give ℓ1 the threshold that suits the others. What goes wrong?",
            usual | {"map": "ℓ1", "row": 0, "column": 5},
            "Little noise is left, but every kept value has shrunk. A lower threshold shrinks less "
            "and lets noise in, so ℓ1 can only trade one error for the other.",
            shows="maps",
        ),
        Question(
            "Is it worse to set the threshold too low, or too high?",
            usual | {"map": "MCP", "row": 6, "column": 0},
            "Too low lets noise in, and a penalty that levels off keeps it whole. Too high costs "
            "nothing at first, and then far more, as real values are cut. Between lies a plateau.",
            shows="maps",
        ),
        Question(
            "Does a photograph want a sharp penalty?",
            {"lab_seed": 0, "task": "Inpainting", "map": "MCP", "row": 6, "column": 4},
            "No. Its singular values fall gradually, with no gap to put a hard cut in, so the "
            "gentle shapes near the foot of each map do best.",
            shows="maps",
        ),
    ],
)
