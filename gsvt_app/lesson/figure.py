"""A figure is a value: its controls, its layout, and one function from settings to a view.

Its links, its Reset, its dragging, its exercises and its tests are all derived from that.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol

from ..jobs.job import Task
from .charts import Spec
from .controls import Control, Link, Settings, as_link, as_texts

Work = tuple[Task, tuple[Any, ...]]
"""A long computation and its arguments, which a host runs without holding up the page."""


class Part(Protocol):
    """Anything that a script in `js/` draws."""

    kind: ClassVar[str]

    def to_dict(self) -> Spec: ...


@dataclass(frozen=True)
class Button:
    """It changes some settings, or else saves the figure's `export` under the name `saves`."""

    label: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    saves: str = ""
    folded: str = ""


@dataclass(frozen=True)
class View:
    """What a figure shows at some settings. The sentences are Markdown."""

    parts: Mapping[str, Part]
    verdict: str
    caption: str = ""
    buttons: Sequence[Button] = ()


@dataclass(frozen=True, eq=False)
class Figure:
    """A figure of the lesson.

    Parameters
    ----------
    name : str
        Its name in links, which is unique among all the pages.
    task : str
        What to do with it, in Markdown.
    controls : sequence of Control
        Every setting that it has.
    layout : sequence
        Its rows, each a part's name, or several names with their shares of the width. The verdict
        comes last unless a row is named "verdict". A part that a view leaves out takes no room.
    draw : callable
        From settings to a view. It may raise ValueError with a message for the visitor.
    python : callable, optional
        From settings to the script under "Show the Python".
    respond : callable, optional
        From settings and the cells of a painted stroke to the settings that this changes.
    work : callable, optional
        From settings to the long computations that `draw` needs, by name. `draw` finds each one's
        `Job` under that name in `settings.jobs`.
    export : callable, optional
        From settings to the text of a file.
    opening : mapping, optional
        Settings that replace the defaults when a link names none of the figure's own.
    details : sequence, optional
        Further rows, which are folded away below the figure.
    """

    name: str
    task: str
    controls: Sequence[Control]
    layout: Sequence[str | Mapping[str, float]]
    draw: Callable[[Settings], View]
    python: Callable[[Settings], str] | None = None
    respond: Callable[[Settings, list[int]], Mapping[str, Any]] | None = None
    work: Callable[[Settings], Mapping[str, Work]] | None = None
    export: Callable[[Settings], str] | None = None
    opening: Mapping[str, Any] = field(default_factory=dict)
    details: Sequence[Mapping[str, float]] = ()

    def read(self, link: Link, narrow: bool = False) -> Settings:
        values = {control.key: control.read(link.get(control.key)) for control in self.controls}
        return Settings(**values, narrow=narrow)

    def write(self, settings: Settings) -> dict[str, list[str]]:
        """The shortest link that gives these settings."""
        return {
            control.key: as_texts(value)
            for control in self.controls
            if (value := getattr(settings, control.key)) != control.default
            or control.key in self.opening
        }

    def at(self, narrow: bool = False, **values: Any) -> Settings:
        """The settings that it opens with, changed by these values."""
        return self.read(as_link(self.opening), narrow).changed(**values)

    def to_dict(self) -> Spec:
        """What the browser needs before it asks for a view."""
        rows = [{row: 1} if isinstance(row, str) else row for row in self.layout]
        return {
            "name": self.name,
            "keys": [control.key for control in self.controls if not control.locked],
            "opening": as_link(self.opening),
            "rows": rows + [{"verdict": 1}] * ("verdict" not in self.layout),
            "details": self.details,
        }
