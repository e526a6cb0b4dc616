"""Exercises. Each has a copy of a figure to itself, so it changes nothing else on the page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from .charts import Spec
from .controls import Settings, as_link
from .figure import Figure
from .markup import as_inline_html

Check = Callable[[Settings], tuple[bool, str]]
"""From a student's settings to whether they succeed, and a sentence on what they gave."""


@dataclass(frozen=True, eq=False)
class Exercise:
    """The sentences are Markdown. `start` has the settings that differ from the figure's own."""

    ask: str
    shows: Figure
    start: Mapping[str, Any]

    @cached_property
    def figure(self) -> Figure:
        """Its own copy, whose defaults are the settings that the exercise starts from."""
        start = {**self.shows.opening, **self.start}
        controls = [
            replace(each, default=start.get(each.key, each.default), locked=self._holds(each.key))
            for each in self.shows.controls
        ]
        return replace(self.shows, controls=controls, opening={}, python=None, details=())

    def _holds(self, key: str) -> bool:
        return False

    def to_dict(self) -> Spec:
        return {"ask": as_inline_html(self.ask), "figure": self.figure.to_dict()}


@dataclass(frozen=True)
class Option:
    """An answer to choose, and what a student who chooses it should be told."""

    text: str
    why: str


class Right(Option):
    """The one that is right."""


class Wrong(Option):
    """One that a student might well believe."""


@dataclass(frozen=True, eq=False)
class Predict(Exercise):
    """The student commits to an answer, and only then sees the figure."""

    options: Sequence[Option]

    def to_dict(self) -> Spec:
        options = [
            {
                "text": as_inline_html(each.text),
                "why": as_inline_html(each.why),
                "isRight": isinstance(each, Right),
            }
            for each in self.options
        ]
        return super().to_dict() | {"options": options}


@dataclass(frozen=True, eq=False, kw_only=True)
class MakeItHappen(Exercise):
    """The student moves the settings that are `free` until `check` is satisfied.

    `why` is told to whoever succeeds, so it must be true of every way to succeed.
    """

    free: Sequence[str]
    check: Check
    hint: str
    solution: Mapping[str, Any]
    why: str

    def _holds(self, key: str) -> bool:
        return key not in self.free

    def to_dict(self) -> Spec:
        words = {"hint": as_inline_html(self.hint), "why": as_inline_html(self.why)}
        return super().to_dict() | words | {"solution": as_link(self.solution)}
