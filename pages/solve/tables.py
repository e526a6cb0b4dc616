from pathlib import PurePath

import streamlit as st

from gsvt_app.samples import sample_table
from gsvt_app.topics.tables.cells import show_table
from gsvt_app.topics.tables.figures import errors_by_column
from gsvt_app.topics.tables.sentences import verdict
from gsvt_app.topics.tables.task import TableReport, fill_table, python_script
from gsvt_app.ui import running
from gsvt_app.ui.controls import choice
from gsvt_app.ui.lesson import Question, footer, heading, show_python
from gsvt_app.ui.notices import notice
from gsvt_app.ui.parts import show
from gsvt_app.ui.uploads import file_of, kept_upload, reading_options
from gsvt_core.files.tables import SUFFIXES

HEADERS = {"Detect": None, "Yes": True, "No": False}

heading(
    "Tables",
    "When columns move together, the cells you have say a lot about those you lack. "
    "**Does low rank suit your table?**",
)
left, right = st.columns([3, 2], vertical_alignment="bottom")
with left:
    upload = kept_upload("A table with gaps", "table_file", SUFFIXES, max_upload_size=100)
with right:
    samples = ["Related columns", "Unrelated"]
    related = choice("Or a synthetic sample", samples, "table", disabled=bool(upload)) == samples[0]
results = st.container()
with st.expander("Reading options"), st.container(horizontal=True):
    reading = reading_options()
    header = st.selectbox("Has a header", HEADERS, key="header", persist_state="session")
    reading["header"] = HEADERS[header]

name = upload.name if upload else "sample.csv"
job = running.ensure(
    "table",
    (upload.file_id if upload else related, str(reading)),
    lambda: (fill_table, *(file_of(upload) or (sample_table(related), name)), reading),
    shared=not upload,
)

with results:
    running.live(
        lambda: running.show_status(job, 0.3, "Filling the gaps"),
        lambda: job.active,
        every=0.25,
    )
    if job.status == "done":
        report: TableReport = job.latest
        st.markdown(
            f"**{report.filled:,} gaps filled** at rank {report.rank}. {verdict(report.check)}"
        )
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
            st.text(name)
        show_table(report, filled=view == "After")
        st.subheader("How far to trust it", anchor=False)
        st.markdown(
            "Some known cells were hidden and then filled, by low rank and by their column's "
            "mean. Shorter is better."
        )
        errors = errors_by_column(report.check, report.column_names)
        show(errors, "column_errors", "The error in each column")
        for message in report.notices:
            notice(message)
show_python(python_script(upload and upload.name, related, reading))

footer(
    "tables",
    [
        Question(
            "Eight columns, in eight units. How many patterns are behind them?",
            {"table": "Related columns"},
            "Two: this sample was made from height and dampness. Columns are standardised first, "
            "so that large units do not dominate. A fit may spend a rank or more on offsets and "
            "noise.",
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
