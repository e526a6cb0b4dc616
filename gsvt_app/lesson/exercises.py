"""Exercises. Each has a copy of a figure to itself, so it changes nothing else on the page."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from .charts import Spec
from .figure import Figure
from .markup import as_html, as_inline_html


@dataclass(frozen=True, eq=False)
class Exercise:
    ask: str
    shows: Figure
    start: Mapping[str, Any]
    answer: str

    @cached_property
    def figure(self) -> Figure:
        """Its own copy, whose defaults are the settings that the exercise starts from."""
        start = {**self.shows.opening, **self.start}
        controls = [
            replace(control, default=start.get(control.key, control.default))
            for control in self.shows.controls
        ]
        return replace(self.shows, controls=controls, opening={}, python=None)

    def to_dict(self) -> Spec:
        words = {"ask": as_inline_html(self.ask), "answer": as_html(self.answer)}
        return words | {"figure": self.figure.to_dict()}
