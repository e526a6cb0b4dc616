"""The pages, in the order of the lesson."""

from dataclasses import dataclass

import streamlit as st

from ..locations import SITE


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
