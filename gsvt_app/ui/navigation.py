"""The pages: first the lesson, in the order of its argument, and then the optional ones."""

from collections.abc import Collection
from dataclasses import dataclass, field

import streamlit as st

from ..locations import SITE

LESSON, FURTHER, DATA = "The lesson", "Optional: go further", "Optional: your data"
_PENALTY = "penalty lam gamma p formula"
# These can be in a link although nobody touched them on this page, so they count last.
_UNASKED = {*_PENALTY.split(), "start", "continuation"}


@dataclass(frozen=True, eq=False)
class PageEntry:
    section: str
    script: str  # under pages/; its name is that of the page in its URL
    title: str
    icon: str
    summary: str
    # Each figure's name, with the settings that make a link open on it.
    figures: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.script.partition("/")[2]

    def link(self) -> st.Page:
        script, icon = SITE / "pages" / f"{self.script}.py", f":material/{self.icon}:"
        return st.Page(
            script, title=self.title, icon=icon, url_path=self.name, default=self is PAGES[0]
        )

    def figure_for(self, settings: Collection[str]) -> str | None:
        """The figure that a link with these settings is about, if any."""
        for telling in ({*settings} - _UNASKED, {*settings}):
            for name, keys in self.figures.items():
                if telling & set(keys.split()):
                    return name
        return None


PAGES = (
    PageEntry(
        LESSON, "lesson/overview", "Overview", "home",
        "Why we want a low rank, and why we charge a penalty to get it.",
        {"patterns": "kept_patterns", "counting": "bend", "threshold": f"threshold {_PENALTY}"},
    ),
    PageEntry(
        LESSON, "lesson/proximal_operators", "Proximal operators", "show_chart",
        "What a penalty does to a single number.",
        {"one_number": "", "comparison": "layout view beside compare"},
    ),
    PageEntry(
        LESSON, "lesson/intersections", "Intersections", "close",
        "How that number is found, and why it can jump.",
        {"crossings": ""},
    ),
    PageEntry(
        LESSON, "lesson/thresholding", "Thresholding a matrix", "grid_on",
        "Two theorems carry the rule from one number to a whole matrix.",
        {
            "order": "drawn b1 b2",
            "vectors": "turn_by long_axis short_axis",
            "denoising": f"matrix keep added_noise matrix_seed {_PENALTY}",
            "weights": "w1 w2",
        },
    ),
    PageEntry(
        LESSON, "lesson/why_nonconvex", "Why nonconvex?", "landscape",
        "When entries are missing, the straight penalty can prefer a wrong answer.",
        {"one_hole": "guess curved", "two_holes": "landscape start_x start_y"},
    ),
    PageEntry(
        LESSON, "lesson/completion", "Completion", "extension",
        "Repeat GSVT, and watch the holes in a matrix fill.",
        {"filling": ""},
    ),
    PageEntry(
        LESSON, "lesson/convergence", "Convergence", "speed",
        "Why every step goes downhill, and how the paper's solver compares with its rival.",
        {
            "bounds": "now descents bound_mu",
            "guarantee": "risky_mu",
            "race": "size rank observed noise seed solvers mu start weights continuation rate "
            "first_lam last_lam race_gamma against race_view penalty p formula",
            "gain": "gain_cell",
        },
    ),
    PageEntry(
        LESSON, "lesson/inpainting", "Inpainting", "healing",
        "The same step repairs photographs, your own too.",
    ),
    PageEntry(
        FURTHER, "further/own_penalty", "Your own penalty", "function",
        "Type a formula, and test the theory on it.",
        {"formula": ""},
    ),
    PageEntry(
        FURTHER, "further/penalty_lab", "Penalty lab", "map",
        "Try every penalty, strength and shape on one problem.",
        {"maps": ""},
    ),
    PageEntry(
        FURTHER, "further/outliers", "Outliers", "scatter_plot",
        "Recover a matrix when some entries are wrong, and nobody says which.",
        {"split": "", "photograph": "specks_share"},
    ),
    PageEntry(
        FURTHER, "further/experiments", "Experiments", "science",
        "The paper's figures, measured again.",
        {"results": ""},
    ),
    PageEntry(DATA, "data/ratings", "Ratings", "star", "Predict what people would like."),
    PageEntry(DATA, "data/tables", "Tables", "table", "Fill the gaps in a spreadsheet."),
)  # fmt: skip


def page_named(name: str) -> PageEntry:
    return next(entry for entry in PAGES if entry.name == name)


def sections() -> dict[str, list[PageEntry]]:
    return {name: [e for e in PAGES if e.section == name] for name in (LESSON, FURTHER, DATA)}
