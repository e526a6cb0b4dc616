"""The controls of a figure. Each declares one setting: its key in a link, its default and range."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from .charts import Spec

Link = Mapping[str, Sequence[str]]
"""The settings in an address, each as the texts that follow its key."""


class Settings(SimpleNamespace):
    """A value for each of a figure's controls, and `narrow`, which is true on a phone."""

    def changed(self, **values: Any) -> "Settings":
        return Settings(**vars(self) | values)


def as_texts(value: Any) -> list[str]:
    """A value as a link writes it."""
    if isinstance(value, list | tuple):
        return [str(each) for each in value] or [""]
    return [str(value).lower() if isinstance(value, bool) else str(value)]


def as_link(values: Mapping[str, Any]) -> dict[str, list[str]]:
    return {key: as_texts(value) for key, value in values.items() if value is not None}


@dataclass(frozen=True, kw_only=True, eq=False)
class _Options:
    help: str = ""
    shown: Callable[[Settings], Any] = lambda settings: True
    folded: str = ""  # the name of the fold that holds it, if it is not a common control
    locked: bool = False  # an exercise holds it at its default


@dataclass(frozen=True, eq=False)
class Control(_Options):
    """With no label, it is not drawn: the visitor moves it on the figure itself."""

    key: str
    label: str
    default: Any

    def read(self, texts: Sequence[str] | None) -> Any:
        """The value that a link gives it. Anything that it cannot take gives the default."""
        try:
            return self._parse(texts) if texts and not self.locked else self.default
        except ValueError:
            return self.default

    def describe(self, settings: Settings) -> Spec | None:
        """What the browser needs to draw it, if it is on show."""
        if self.locked or not self.label or not self.shown(settings):
            return None
        common = {"key": self.key, "label": self.label, "help": self.help, "folded": self.folded}
        return common | self._details(settings)

    def _parse(self, texts: Sequence[str]) -> Any:
        raise NotImplementedError

    def _details(self, settings: Settings) -> Spec:
        raise NotImplementedError


def _within(text: str, lowest: float, highest: float) -> float:
    if not lowest <= (number := float(text)) <= highest:
        raise ValueError(f"{text} is not between {lowest} and {highest}")
    return number


@dataclass(frozen=True, eq=False)
class Slider(Control):
    """It holds whole numbers if its `span`, which is (lowest, highest, step), does."""

    span: tuple[Any, Any, Any]
    unit: str = ""
    typed: bool = False  # drawn as a box to type in

    def _parse(self, texts: Sequence[str]) -> float:
        number = _within(texts[-1], *self.span[:2])
        return round(number) if isinstance(self.span[2], int) else number

    def _details(self, settings: Settings) -> Spec:
        return {"kind": "number" if self.typed else "slider", "span": self.span, "unit": self.unit}


@dataclass(frozen=True, eq=False)
class Steps(Control):
    """A slider over uneven steps, to which a link may add a value in between."""

    steps: Sequence[float]
    unit: Callable[[Settings], float] = lambda settings: 1.0  # multiplies the value on show

    def _parse(self, texts: Sequence[str]) -> float:
        return _within(texts[-1], self.steps[0], self.steps[-1])

    def _details(self, settings: Settings) -> Spec:
        value, unit = getattr(settings, self.key), self.unit(settings)
        # Two steps with one caption could not be told apart.
        others = [step for step in self.steps if not math.isclose(step, value, rel_tol=0.02)]
        steps = sorted([*others, value])
        return {"kind": "steps", "steps": steps, "captions": [f"{s * unit:.3g}" for s in steps]}


@dataclass(frozen=True, eq=False)
class Choice(Control):
    options: Sequence[str]
    dropdown: bool = False  # otherwise all the options are on show

    def _parse(self, texts: Sequence[str]) -> str:
        return self.options[self.options.index(texts[-1])]

    def _details(self, settings: Settings) -> Spec:
        return {"kind": "dropdown" if self.dropdown else "choice", "options": self.options}


@dataclass(frozen=True, eq=False)
class Several(Control):
    options: Sequence[str]

    def _parse(self, texts: Sequence[str]) -> tuple[str, ...]:
        chosen = tuple(dict.fromkeys(text for text in texts if text in self.options))
        return chosen if chosen or not any(texts) else self.default

    def _details(self, settings: Settings) -> Spec:
        return {"kind": "several", "options": self.options}


@dataclass(frozen=True, eq=False)
class Toggle(Control):
    def _parse(self, texts: Sequence[str]) -> bool:
        return bool(["false", "true"].index(texts[-1].lower()))

    def _details(self, settings: Settings) -> Spec:
        return {"kind": "toggle"}


@dataclass(frozen=True, eq=False)
class Text(Control):
    longest: int = 4000  # enough for any cells that can be painted

    def _parse(self, texts: Sequence[str]) -> str:
        return texts[-1][: self.longest]

    def _details(self, settings: Settings) -> Spec:
        return {"kind": "text", "longest": self.longest}


def seed_control(key: str, folded: str = "Seed") -> Slider:
    explained = "Picks the random draw."
    return Slider(key, "Seed", 0, (0, 999_999, 1), typed=True, help=explained, folded=folded)
