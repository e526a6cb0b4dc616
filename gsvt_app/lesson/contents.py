"""The pages: first the lesson, in the order of its argument, and then the optional ones."""

import runpy
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..locations import SITE
from .page import Page

LESSON, FURTHER, DATA = "The lesson", "Optional: go further", "Optional: your data"
_FOLDERS = {LESSON: "lesson", FURTHER: "further", DATA: "data"}
CREDIT = "After *Generalized Singular Value Thresholding* by Lu, Zhu, Xu, Yan and Lin (AAAI 2015)."
END_OF_LESSON = "That is the end of the lesson. The pages that follow are optional."


@dataclass(frozen=True)
class Entry:
    section: str
    name: str  # of its script, and of the page in its URL
    title: str
    icon: str
    summary: str
    is_written: bool = True  # its script makes a `Page`; otherwise it calls Streamlit itself

    @property
    def script(self) -> Path:
        return SITE / "pages" / _FOLDERS[self.section] / f"{self.name}.py"

    def written(self) -> Page:
        if not self.is_written:
            raise LookupError(f"the page {self.name} draws itself")
        return _run(self.script)


@cache
def _run(script: Path) -> Page:
    return runpy.run_path(str(script))["page"]


PAGES = (
    Entry(
        LESSON, "overview", "Overview", "home",
        "Why we want a low rank, and why we charge a penalty to get it.",
    ),
    Entry(
        LESSON, "proximal_operators", "Proximal operators", "show_chart",
        "What a penalty does to a single number.",
    ),
    Entry(
        LESSON, "intersections", "Intersections", "close",
        "How that number is found, and why it can jump.",
    ),
    Entry(
        LESSON, "thresholding", "Thresholding a matrix", "grid_on",
        "Two theorems carry the rule from one number to a whole matrix.",
    ),
    Entry(
        LESSON, "why_nonconvex", "Why nonconvex?", "landscape",
        "When entries are missing, the straight penalty can prefer a wrong answer.",
    ),
    Entry(
        LESSON, "completion", "Completion", "extension",
        "Repeat GSVT, and watch the holes in a matrix fill.",
    ),
    Entry(
        LESSON, "convergence", "Convergence", "speed",
        "Why every step goes downhill, and how the paper's solver compares with its rival.",
    ),
    Entry(LESSON, "inpainting", "Inpainting", "healing", "The same step repairs photographs."),
    Entry(
        LESSON, "recap", "Recap", "checklist",
        "The three theorems, and when a nonconvex penalty is the worse choice.",
    ),
    Entry(
        FURTHER, "own_penalty", "Your own penalty", "function",
        "Type a formula, and test the theory on it.",
    ),
    Entry(
        FURTHER, "penalty_lab", "Penalty lab", "map",
        "Try every penalty, strength and shape on one problem.", is_written=False,
    ),
    Entry(
        FURTHER, "outliers", "Outliers", "scatter_plot",
        "Recover a matrix when some entries are wrong, and nobody says which.",
    ),
    Entry(
        FURTHER, "experiments", "Experiments", "science",
        "The paper's figures, measured again.", is_written=False,
    ),
    Entry(DATA, "ratings", "Ratings", "star", "Predict what people would like.", is_written=False),
    Entry(DATA, "tables", "Tables", "table", "Fill the gaps in a spreadsheet.", is_written=False),
)  # fmt: skip


def page_named(name: str) -> Entry:
    return {entry.name: entry for entry in PAGES}[name]
