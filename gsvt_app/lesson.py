"""The path through the pages, and the footer that each one ends with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any

import streamlit as st

from .components import watch_window
from .locations import SITE
from .text import explaining_errors


@dataclass(frozen=True)
class Stop:
    section: str
    name: str  # of the script, and of the page in its URL
    title: str
    icon: str
    summary: str

    def page(self) -> st.Page:
        script = SITE / "pages" / self.section.lower() / f"{self.name}.py"
        icon = f":material/{self.icon}:"
        return st.Page(
            script, title=self.title, icon=icon, url_path=self.name, default=self is STOPS[0]
        )


STOPS = (
    Stop("Learn", "overview", "Overview", "home", "Why the choice of penalty matters."),
    Stop(
        "Learn",
        "proximal_operators",
        "Proximal operators",
        "show_chart",
        "What each penalty does to one number.",
    ),
    Stop(
        "Learn",
        "intersections",
        "Intersections",
        "close",
        "How that number is found, and why it jumps.",
    ),
    Stop(
        "Learn",
        "thresholding",
        "Thresholding a matrix",
        "grid_on",
        "The same rule on every singular value: GSVT.",
    ),
    Stop(
        "Learn",
        "own_penalty",
        "Your own penalty",
        "function",
        "Type a formula and test the theory on it.",
    ),
    Stop(
        "Solve",
        "convergence",
        "Convergence",
        "speed",
        "Repeat GSVT to fill in a matrix, and race the solvers.",
    ),
    Stop("Solve", "inpainting", "Inpainting", "healing", "Repair a photograph, your own too."),
    Stop("Solve", "experiments", "Experiments", "science", "The paper's figures, measured again."),
    Stop("Solve", "ratings", "Ratings", "star", "Predict what people would like."),
    Stop("Solve", "tables", "Tables", "table", "Fill the gaps in a spreadsheet."),
)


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
