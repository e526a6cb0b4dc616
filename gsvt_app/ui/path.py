"""The pages, in the order of the lesson."""

from dataclasses import dataclass

import streamlit as st

from ..locations import SITE


@dataclass(frozen=True)
class Stop:
    section: str
    script: str  # under pages/; its name is that of the page in its URL
    title: str
    icon: str
    summary: str
    second_figure: frozenset[str] = frozenset()  # a link with one of these controls opens on it

    @property
    def name(self) -> str:
        return self.script.partition("/")[2]

    def page(self) -> st.Page:
        script, icon = SITE / "pages" / f"{self.script}.py", f":material/{self.icon}:"
        return st.Page(
            script, title=self.title, icon=icon, url_path=self.name, default=self is STOPS[0]
        )


_SHRINK, _RECOVER, _USE = "1 · Shrink the noise", "2 · Fill the gaps", "3 · Use it"
STOPS = (
    Stop(_SHRINK, "learn/overview", "Overview", "home", "Why the choice of penalty matters."),
    Stop(
        _SHRINK,
        "learn/proximal_operators",
        "Proximal operators",
        "show_chart",
        "What a penalty does to one number.",
        frozenset({"layout", "view", "beside", "compare"}),
    ),
    Stop(
        _SHRINK,
        "learn/intersections",
        "Intersections",
        "close",
        "How that number is found, and why it jumps.",
    ),
    Stop(
        _SHRINK,
        "learn/thresholding",
        "Thresholding a matrix",
        "grid_on",
        "The same rule on every singular value: GSVT.",
        frozenset({"w1", "w2"}),
    ),
    Stop(
        _SHRINK,
        "learn/own_penalty",
        "Your own penalty",
        "function",
        "Type a formula and test the theory on it.",
    ),
    Stop(
        _RECOVER,
        "learn/completion",
        "Completion",
        "extension",
        "Repeat GSVT, and watch a matrix's holes fill.",
    ),
    Stop(
        _RECOVER,
        "solve/convergence",
        "Convergence",
        "speed",
        "Race the paper's solver against its rivals.",
    ),
    Stop(
        _RECOVER, "solve/penalty_lab", "Penalty lab", "map", "Which penalty, λ and γ? Try them all."
    ),
    Stop(
        _RECOVER,
        "learn/outliers",
        "Outliers",
        "scatter_plot",
        "When entries are wrong, and nobody says which.",
    ),
    Stop(
        _RECOVER,
        "solve/experiments",
        "Experiments",
        "science",
        "The paper's figures, measured again.",
    ),
    Stop(_USE, "solve/inpainting", "Inpainting", "healing", "Repair a photograph, your own too."),
    Stop(_USE, "solve/ratings", "Ratings", "star", "Predict what people would like."),
    Stop(_USE, "solve/tables", "Tables", "table", "Fill the gaps in a spreadsheet."),
)


def stop_named(name: str) -> Stop:
    return next(stop for stop in STOPS if stop.name == name)


def sections() -> dict[str, list[Stop]]:
    return {
        each.section: [stop for stop in STOPS if stop.section == each.section] for each in STOPS
    }
