"""What the pages are built from: a heading, prose, equations, figures and a footer."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ..lesson import style
from .controls import controls_of, defaults, set_controls
from .exercises import Question, leave_exercise, list_questions, question_spot
from .glossary import glossary_button
from .navigation import LESSON, PAGES, PageEntry, page_named
from .notices import explaining_errors
from .script_queue import in_turn
from .window import go_to, is_projecting, watch_window

_PROSE_WIDTH = 780  # pixels: about a hundred letters, beyond which the eye loses its line
_COLOURS = {
    "blue": style.BLUE,
    "green": style.GREEN,
    "grey": style.GREY,
    "orange": style.ORANGE,
    "red": style.RED,
    "violet": style.VIOLET,
}


def heading(title: str, lead: str) -> None:
    with st.container(key="top", gap="xxsmall"):
        st.title(title, anchor=False)
        st.markdown(_coloured(lead))
    question_spot("top")


def section(title: str, text: str = "") -> None:
    st.header(title, anchor=False)
    if text:
        prose(text)


def prose(text: str, **colours: str) -> None:
    r"""Markdown. In its formulas, `\blue{…}` and the like colour a term as its curve is coloured.

    Each keyword adds a further such command, as `penalty="#2F86D9"` adds `\penalty{…}`.
    """
    st.markdown(_coloured(text, **colours), width="stretch" if is_projecting() else _PROSE_WIDTH)


def _coloured(text: str, **more: str) -> str:
    colours = _COLOURS | more
    command = rf"\\({'|'.join(colours)})(?=\{{)"
    return re.sub(command, lambda found: rf"\textcolor{{{colours[found[1]]}}}", text)


def interactive(draw: Callable[[], None]) -> None:
    """Draw a part of the page that its own controls redraw without the rest, which is quicker."""

    @st.fragment
    @wraps(draw)
    def part() -> None:
        with in_turn(), explaining_errors():
            draw()

    part()


@contextmanager
def figure(
    name: str, task: str, *, sticky: bool = False, clears: Sequence[str] = ()
) -> Iterator[DeltaGenerator]:
    """A frame for one figure, with what to do in it and a Reset. It yields the row for controls.

    Reset restores every control that is drawn inside, and drops the work that the session holds
    under the keys `clears`. With `sticky`, the row stays in view on a
    phone, where the figure is taller than the screen.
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
        row = f"dials_{name}{'_sticky' * sticky}"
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

    It fades while a drag has left it behind. Only a figure's main verdict needs no `name`.
    """
    st.container(key=f"derived_{name or st.session_state['figure_being_drawn']}").markdown(
        sentences
    )


def show_python(script: str) -> None:
    # Only once it is opened, because the highlighter is the largest script that Streamlit has.
    box = st.expander("Show the Python", icon=":material/code:", key="python", on_change="rerun")
    if box.open:
        box.code(script.strip(), "python")


def footer(name: str, questions: Sequence[Question]) -> None:
    list_questions(name, questions)
    here = page_named(name)
    following = PAGES[(PAGES.index(here) + 1) % len(PAGES)]
    if here.section == LESSON != following.section:
        st.markdown("That is the end of the lesson. The pages that follow are optional.")
    with st.container(horizontal=True, vertical_alignment="center"):
        glossary_button("glossary_in_footer")
        st.page_link(
            following.link(), label=f"Next: **{following.title}**", icon=":material/arrow_forward:"
        )
        st.caption(following.summary)


def begin_run(entry: PageEntry) -> None:
    """On arrival at a page, leave any exercise, and go to the figure that the link is about."""
    state = st.session_state
    if state.get("page") != entry.name:
        is_first_page, state["page"] = "page" not in state, entry.name
        leave_exercise()
        state["show"] = st.query_params.get("show")
        shown = state["show"] if state["show"] in entry.figures else None
        if is_first_page:  # later, the address holds settings that merely follow the visitor
            projected = next(iter(entry.figures), None) if is_projecting() else None
            shown = shown or entry.figure_for(st.query_params) or projected
        if shown:
            go_to(f"figure_{shown}")
    state["just_tried"] = state.get("go_to") == "question"
    watch_window()
