"""What every page has: a heading, its script, and questions to try."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any

import streamlit as st

from .notices import explaining_errors
from .path import STOPS
from .window import watch_window


@dataclass(frozen=True)
class Question:
    ask: str
    settings: dict[str, Any]  # values for the controls, by key
    answer: str
    shows: str = "top"  # the key of the container to scroll to


def heading(title: str, lead: str) -> None:
    with st.container(key="top", gap="xxsmall"):
        st.title(title, anchor=False)
        st.markdown(lead)


def interactive(draw: Callable[[], None]) -> None:
    """Draw a part of the page that its own controls redraw without the rest, which is quicker."""

    @st.fragment
    @wraps(draw)
    def part() -> None:
        with explaining_errors():
            draw()

    part()


def show_python(script: str) -> None:
    st.expander("Show the Python", icon=":material/code:").code(script.strip(), "python")


def footer(name: str, questions: Sequence[Question]) -> None:
    st.subheader("Try this", anchor=False)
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
    st.session_state.update(question.settings)
    st.session_state["clicked_question"] = question.shows


def begin_run() -> None:
    st.session_state["just_tried"] = st.session_state.pop("clicked_question", None)
    with st.container(key="unseen"):
        watch_window(scroll_to=st.session_state["just_tried"])


def just_tried() -> bool:
    """Whether this run follows a click on "Set it up", which also starts the page's job."""
    return bool(st.session_state.get("just_tried"))
