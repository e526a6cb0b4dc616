"""Streamlit's elements for a page: a heading, prose, a figure of widgets and a footer."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ..lesson.contents import END_OF_LESSON, LESSON, PAGES, page_named
from ..lesson.glossary import GLOSSARY
from ..lesson.markup import with_colours
from .controls import controls_of, defaults, set_controls
from .exercises import Question, list_questions, question_spot
from .navigation import link_to
from .window import is_projecting

_PROSE_WIDTH = 780  # pixels: about a hundred letters, beyond which the eye loses its line


def heading(title: str, lead: str) -> None:
    with st.container(key="top", gap="xxsmall"):
        st.title(title, anchor=False)
        st.markdown(with_colours(lead))
    question_spot("top")


def section(title: str, text: str = "") -> None:
    st.header(title, anchor=False)
    if text:
        prose(text)


def prose(text: str) -> None:
    st.markdown(with_colours(text), width="stretch" if is_projecting() else _PROSE_WIDTH)


@contextmanager
def figure(name: str, task: str, *, clears: Sequence[str] = ()) -> Iterator[DeltaGenerator]:
    """A frame for one figure, with what to do in it and a Reset. It yields the row for controls.

    Reset restores every control that is drawn inside, and drops the work that the session holds
    under the keys `clears`.
    """
    state = st.session_state
    with st.container(key=f"figure_{name}", gap="xsmall"):
        question_spot(name)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(task, width="stretch")
            st.button(
                "Reset",
                key=f"reset_{name}",
                icon=":material/restart_alt:",
                type="tertiary",
                on_click=_reset,
                args=(name, clears),
            )
        row = f"dials_{name}"
        dials = st.container(key=row, horizontal=True, vertical_alignment="center", gap="medium")
        state["figure_being_drawn"] = name
        try:
            yield dials
        finally:
            state["figure_being_drawn"] = None


def _reset(figure: str, clears: Sequence[str]) -> None:
    st.session_state.update(dict.fromkeys(clears))
    set_controls({key: defaults()[key] for key in controls_of(figure)})


def verdict(sentences: str, name: str = "") -> None:
    """Markdown that is derived from the figure. A screen reader speaks it when it changes.

    Only a figure's main verdict needs no `name`.
    """
    st.container(key=f"derived_{name or st.session_state['figure_being_drawn']}").markdown(
        sentences
    )


def show_python(script: str) -> None:
    # Only once it is opened, because the highlighter is the largest script that Streamlit has.
    box = st.expander("Show the Python", icon=":material/code:", key="python", on_change="rerun")
    if box.open:
        box.code(script.strip(), "python")


@st.dialog("Glossary", width="large")
def _show_glossary() -> None:
    st.markdown(GLOSSARY)


def glossary_button(key: str) -> None:
    if st.button("Glossary", key=key, icon=":material/menu_book:", type="tertiary"):
        _show_glossary()


def footer(name: str, questions: Sequence[Question]) -> None:
    list_questions(name, questions)
    next_page(name)


def next_page(name: str) -> None:
    here = page_named(name)
    following = PAGES[(PAGES.index(here) + 1) % len(PAGES)]
    if here.section == LESSON != following.section:
        st.markdown(END_OF_LESSON)
    with st.container(horizontal=True, vertical_alignment="center"):
        glossary_button("glossary_in_footer")
        label = f"Next: **{following.title}**"
        st.page_link(link_to(following.name), label=label, icon=":material/arrow_forward:")
        st.caption(following.summary)
