from html import escape
from pathlib import PurePath

import streamlit as st

from gsvt_app.samples import PENGUINS_CREDIT, sample_penguins, sample_table
from gsvt_app.topics.tables.cells import show_table, show_verdicts
from gsvt_app.topics.tables.figures import errors_by_column
from gsvt_app.topics.tables.reading import edit_columns, offer_undo, table_options
from gsvt_app.topics.tables.task import (
    SAMPLES,
    SHOWN_COLUMNS,
    TableReport,
    fill_table,
    python_script,
)
from gsvt_app.ui import running
from gsvt_app.ui.blocks import footer, heading, show_python
from gsvt_app.ui.controls import choice
from gsvt_app.ui.exercises import Question
from gsvt_app.ui.notices import notice
from gsvt_app.ui.parts import show
from gsvt_app.ui.uploads import file_of, kept_upload
from gsvt_core.files.tables import SUFFIXES

heading(
    "Tables",
    "A spreadsheet with gaps is a completion problem too. When its columns move together, the "
    "cells you have say a lot about those you lack. **How far can you trust a fill?**",
)
left, right = st.columns([5, 6], vertical_alignment="bottom")
with left:
    upload = kept_upload("A table with gaps", "table_file", SUFFIXES)
with right.container(horizontal=True, vertical_alignment="bottom"):
    sample = choice("Or a sample", list(SAMPLES), "table", disabled=bool(upload))
    source = upload.file_id if upload else sample
    with st.popover("Reading", icon=":material/tune:"):
        reading = table_options(source)

name = upload.name if upload else "penguins.csv" if sample == "Penguins" else "sample.csv"
own = sample_penguins() if sample == "Penguins" else sample_table(sample != "Unrelated")
job = running.ensure(
    "table",
    (source, str(reading)),
    lambda: (fill_table, *(file_of(upload) or (own, name)), reading),
    shared=not upload,
)
running.live(
    lambda: running.show_status(job, 0.3, "Filling the gaps"), lambda: job.active, every=0.25
)

if job.status == "done":
    report: TableReport = job.latest
    st.html(f"<p><b>{escape(report.summary)}</b> {escape(report.verdict)}</p>")
    with st.container(horizontal=True, vertical_alignment="center"):
        view = choice("Show", ["After", "Before"], "cells", label_visibility="collapsed")
        path = PurePath(name)
        st.download_button(
            "Filled table",
            report.content,
            f"{path.stem}-filled{path.suffix}",
            type="primary",
            icon=":material/download:",
            on_click="ignore",
        )
        st.download_button(
            "Intervals",
            report.intervals,
            f"{path.stem}-intervals.csv",
            icon=":material/download:",
            on_click="ignore",
        )
        if upload:
            st.text(name)
        else:
            st.caption(PENGUINS_CREDIT if sample == "Penguins" else "Made-up weather stations.")
    show_table(report, filled=view == "After")
    for message in report.notices:
        notice(message)
    if report.columns:
        st.header("How far to trust it", anchor=False)
        st.markdown(
            "Known cells were hidden, in the pattern of the real gaps, and then filled. The error "
            "is compared with that of simply writing in the column's mean. If values are missing "
            "*because* they were unusual, this test can tell only if other columns show it."
        )
        verdicts, chart = st.columns([3, 2])
        with verdicts:
            show_verdicts(report)
        with chart:
            show(
                errors_by_column(report.columns[:SHOWN_COLUMNS]),
                "column_errors",
                f"The error in each column. {report.verdict}",
            )
    st.header("How the columns were read", anchor=False)
    edit_columns(report)
offer_undo()
show_python(python_script(upload and upload.name, sample, reading))

footer(
    "tables",
    [
        Question(
            "Eight columns, in eight units. How many patterns are behind them?",
            {"table": "Related columns"},
            "Two: this sample was made from height and dampness. Columns are standardised first, "
            "so that large units do not dominate.",
            clears=("kept:table_file",),
        ),
        Question(
            "What if the columns have nothing to do with each other?",
            {"table": "Unrelated"},
            "The fill is no better than column means, and the check on hidden cells says so. No "
            "method can recover what the other cells do not imply.",
            clears=("kept:table_file",),
        ),
    ],
)
