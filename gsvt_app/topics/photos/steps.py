"""A step of the visitor's work, as the browser sends it, and the results of the steps so far."""

import json
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from gsvt_core import Penalty
from gsvt_core.inpainting.painting import Stroke

from ...lesson.penalties import build_penalty

Result = TypeVar("Result")


@dataclass(frozen=True)
class Search:
    """The settings of a search for dust and scratches."""

    tone: str
    sensitivity: float


@dataclass(frozen=True)
class Step:
    """It carries the options it was made with, so that a replay gives the same picture."""

    id: str  # the browser's name for it
    strokes: tuple[Stroke, ...]
    growth: int
    penalty: Penalty | None
    search: Search | None  # if there is one, the strokes only correct what it finds
    clears: bool  # whether it removes all earlier strokes from a mask

    @classmethod
    def read(cls, body: bytes) -> "Step":
        try:
            step = json.loads(body)
            strokes = tuple(
                Stroke(
                    tuple((float(x), float(y)) for x, y in each["points"]),
                    float(each["width"]),
                    bool(each.get("erase")),
                )
                for each in step["strokes"]
            )
            penalty, search = step.get("penalty"), step.get("search")
            return cls(
                str(step["id"]),
                strokes,
                int(step.get("growth", 0)),
                build_penalty(**penalty) if penalty else None,
                Search(str(search["tone"]), float(search["sensitivity"])) if search else None,
                bool(step.get("clears")),
            )
        except (AttributeError, KeyError, TypeError, json.JSONDecodeError):
            raise ValueError(
                "The server could not read this stroke. Undo it, and paint again."
            ) from None


@dataclass
class History(Generic[Result]):
    """The result of each step, in order, with those that were undone."""

    results: dict[str, Result] = field(default_factory=dict)

    def until(self, step: str) -> dict[str, Result]:
        """Those up to and including `step`, or none for "". An unknown step is a LookupError."""
        results = list(self.results.items())
        counts = {each: count for count, (each, _) in enumerate(results, 1)}
        return dict(results[: counts[step]] if step else [])

    def branch(self, earlier: str, step: str, result: Result) -> None:
        """`step` takes the place of whatever followed `earlier`."""
        self.results = self.until(earlier) | {step: result}
