import pandas as pd
import streamlit as st

from gsvt_app.topics.ratings.figures import describe_path, penalty_path
from gsvt_app.topics.ratings.sentences import RATING_MODELS
from gsvt_app.topics.ratings.task import RatingsReport, fit_uploaded_ratings, python_script
from gsvt_app.ui import running
from gsvt_app.ui.blocks import footer, heading, show_python
from gsvt_app.ui.controls import folded, seed_input
from gsvt_app.ui.exercises import Question
from gsvt_app.ui.notices import notice
from gsvt_app.ui.parts import show
from gsvt_app.ui.uploads import file_of, kept_upload, reading_options

heading(
    "Ratings",
    "A table of users against items is mostly holes, and tastes follow a few patterns, so "
    "predicting a rating is completion. The charts show the error as λ is weakened. **How weak "
    "can λ get before the model starts to learn noise?**",
)
left, right = st.columns([4, 1], vertical_alignment="bottom")
with left:
    upload = kept_upload(
        "Any file of user, item and rating, or a MovieLens zip from "
        "[GroupLens](https://grouplens.org/datasets/movielens/)",
        "ratings_file",
        None,
    )
with right, folded("More", "ratings_box"):
    test_upload = kept_upload(
        "Test ratings; without them a random fifth is held out", "test_file", None
    )
    reading = reading_options("Marks for “not rated”", "unrated_marks", "99")
    seed = seed_input("ratings_seed")

own = upload or test_upload
job = running.ensure(
    "ratings",
    (upload and upload.file_id, test_upload and test_upload.file_id, seed, str(reading)),
    lambda: (fit_uploaded_ratings, file_of(upload), file_of(test_upload), reading, seed),
    shared=not own,
)


def follow_fit() -> None:
    path = job.latest.path if job.latest else ()
    with st.container():
        running.show_status(job, len(path) / 45, "Trying penalties")
        if job.status == "done":
            show_scores(job.latest)
    if job.status != "failed":
        with st.grid(2, min_column_width=330):
            for part in ("training", "validation"):
                chart = penalty_path(path, validation=part == "validation")
                show(chart, part, describe_path(path, part == "validation"))


def show_scores(report: RatingsReport) -> None:
    assert report.scores
    with st.grid(3, min_column_width=200):
        for name, scores in report.scores.items():
            details = f"MAE {scores.mae:.3f} · rank {getattr(report.fit, name).rank}"
            label = f"{RATING_MODELS[name]}: test RMSE"
            st.metric(label, f"{scores.rmse:.3f}", details, "off", delta_arrow="off", border=True)


if upload:
    st.text(upload.name)
else:
    st.badge("Synthetic sample: generated ratings, not real people", color="orange")
running.live(follow_fit, lambda: job.active)

if job.status == "done":
    report = job.latest
    st.caption(
        f"{report.summary} RMSE and MAE are the root mean square and mean absolute errors. λ and "
        "γ are chosen on a tenth of the training ratings, never on the test. *Biases* are how "
        "generous each user is and how well liked each item; they alone predict for a new user or "
        "item."
    )
    for message in report.notices:
        notice(message)
    st.header("What to suggest", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        user = st.selectbox(
            "User",
            report.rated.user_ids[:2000],
            accept_new_options=True,
            help="Type any user's id.",
            width=240,
        )
        st.download_button(
            "Test predictions",
            report.predictions,
            "predictions.csv",
            "text/csv",
            icon=":material/download:",
            on_click="ignore",
        )
    if user not in report.rated.user_ids:
        notice(f"There is no user {user}, so these are the items best liked overall.")
    best = report.fit.nonconvex.recommend(user, report.rated)
    listing = pd.DataFrame(
        {
            "Best unrated items": best.title if report.rated.titles else "Item " + best.title,
            "Predicted rating": best.predicted.round(2),
        }
    )
    st.dataframe(listing, hide_index=True, height=250, alt="The user's best unrated items")
show_python(python_script(upload and upload.name, test_upload and test_upload.name, reading, seed))

footer(
    "ratings",
    [
        Question(
            "Training error keeps falling as λ weakens. Why stop?",
            {"ratings_seed": 2},
            "Validation error turns upwards. Past that point each new singular value fits the "
            "noise in the training ratings, and predictions get worse.",
            clears=("kept:ratings_file", "kept:test_file"),
        ),
        Question(
            "Split the ratings differently. Which differences survive?",
            {"ratings_seed": 1},
            "All the errors move a little, together. The gain over biases alone is far larger than "
            "that, and the logarithm gets its result with a lower rank than the nuclear norm.",
        ),
    ],
)
