"""What every page has: a heading, its script, and questions to try."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any

import streamlit as st

from .controls import set_controls
from .notices import explaining_errors
from .path import STOPS, Stop
from .window import watch_window


@dataclass(frozen=True)
class Question:
    ask: str
    settings: dict[str, Any]  # values for the controls, by key
    answer: str
    shows: str = "top"  # the `question_spot` at which it is then kept
    clears: tuple[str, ...] = ()  # work in the session that it sets aside


def heading(title: str, lead: str) -> None:
    with st.container(key="top", gap="xxsmall"):
        st.title(title, anchor=False)
        st.markdown(lead)
    question_spot("top")


def question_spot(name: str) -> None:
    """Where a question that has been set up stays, beside its chart."""
    spot, question = st.empty(), st.session_state.get("question")
    if not question or question.shows != name:
        return
    with spot.container(key="question", horizontal=True, vertical_alignment="top", gap="xsmall"):
        with st.container(gap=None):
            st.markdown(f"**{question.ask}**")
            st.expander("Answer, for the settings it chose", type="compact").markdown(
                question.answer
            )
        st.button("Close", icon=":material/close:", type="tertiary", on_click=_put_away)


def interactive(draw: Callable[[], None]) -> None:
    """Draw a part of the page that its own controls redraw without the rest, which is quicker."""

    @st.fragment
    @wraps(draw)
    def part() -> None:
        with explaining_errors():
            draw()

    part()


def show_python(script: str) -> None:
    # Only once it is opened, because the highlighter is the largest script that Streamlit has.
    box = st.expander("Show the Python", icon=":material/code:", key="python", on_change="rerun")
    if box.open:
        box.code(script.strip(), "python")


def footer(name: str, questions: Sequence[Question]) -> None:
    st.header("Try this", anchor=False)
    with st.grid(len(questions), min_column_width=250, border=True):
        for number, question in enumerate(questions):
            with st.container(gap="xsmall"):
                st.markdown(question.ask)
                st.button(
                    "Set it up",
                    key=f"try:{name}:{number}",
                    icon=":material/tune:",
                    on_click=_set_up,
                    args=(question,),
                )
                st.expander("Answer", type="compact").markdown(question.answer)
    following = STOPS[([stop.name for stop in STOPS].index(name) + 1) % len(STOPS)]
    st.page_link(
        following.page(), label=f"Next: **{following.title}**", icon=":material/arrow_forward:"
    )


def _set_up(question: Question) -> None:
    set_controls(question.settings)
    st.session_state.update(dict.fromkeys(question.clears), question=question, go_to="question")


def _put_away() -> None:
    st.session_state.update(question=None)


def begin_run(stop: Stop) -> None:
    state = st.session_state
    if state.get("page") != stop.name:
        state.update(page=stop.name, question=None)
        if stop.second_figure & set(st.query_params):
            state["go_to"] = "second_figure"
    target = state.pop("go_to", None)
    state["just_tried"] = target == "question"
    with st.container(key="unseen"):
        watch_window(scroll_to=target)


def just_tried() -> bool:
    """Whether this run follows a click on "Set it up", which also starts the page's job."""
    return bool(st.session_state.get("just_tried"))
