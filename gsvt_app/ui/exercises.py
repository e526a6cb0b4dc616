"""Questions whose button sets a figure up. Leaving one puts back what it changed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from .controls import defaults, set_controls

_UNSET = object()


@dataclass(frozen=True)
class Question:
    ask: str
    settings: dict[str, Any]  # values for the controls, by key
    answer: str
    shows: str = "top"  # the figure above which it is then kept
    clears: tuple[str, ...] = ()  # work in the session that it sets aside until it is left


def list_questions(page: str, questions: Sequence[Question]) -> None:
    st.header("Try this", anchor=False)
    with st.grid(2 if len(questions) == 4 else len(questions), min_column_width=250, border=True):
        for number, question in enumerate(questions):
            with st.container(gap="xsmall"):
                st.markdown(question.ask)
                st.button(
                    "Set it up",
                    key=f"try:{page}:{number}",
                    icon=":material/tune:",
                    on_click=_set_up,
                    args=(question,),
                )
                st.expander("Answer", type="compact").markdown(question.answer)


def question_spot(name: str) -> None:
    """Where a question that has been set up stays, above its figure."""
    spot, question = st.empty(), st.session_state.get("question")
    if not question or question.shows != name:
        return
    with spot.container(key="question", horizontal=True, vertical_alignment="top", gap="xsmall"):
        with st.container(gap=None):
            st.markdown(f"**{question.ask}**")
            answer = st.expander("Answer, for the settings it chose", type="compact")
            answer.markdown(question.answer)
        st.button(
            "Leave the exercise",
            icon=":material/close:",
            type="tertiary",
            on_click=_leave_and_redraw,
        )


def leave_exercise() -> None:
    """From a callback, or before the controls are drawn."""
    state = st.session_state
    if not (question := state.pop("question", None)):
        return
    before = state.pop("before_question")
    for key in question.clears:
        state[key] = state.get(key) or before[key]  # unless the visitor has begun new work
    settings = {key: before[key] for key in question.settings}
    # A control that first appeared with the exercise goes back to its default.
    set_controls({k: defaults().get(k) if v is _UNSET else v for k, v in settings.items()})


def _set_up(question: Question) -> None:
    leave_exercise()
    state = st.session_state
    before = {key: state.get(key, _UNSET) for key in question.settings}
    before |= {key: state.get(key) for key in question.clears}
    set_controls(question.settings)
    state.update(dict.fromkeys(question.clears), question=question, before_question=before)
    state["go_to"] = "question"


def _leave_and_redraw() -> None:
    leave_exercise()
    st.rerun()  # the whole page, as the settings may belong to other figures too
