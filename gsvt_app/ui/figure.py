"""A figure, as the plain data that Plotly draws, and the pieces it is built from.

Plotly's own objects take longer to build than a page may. The tests validate every chart with them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gsvt_core.checks import Array

from .style import GREY, Look

Spec = dict[str, Any]
_LAYOUT = {
    "height": 380,
    "margin": {"l": 66, "r": 10, "t": 34, "b": 48},
    "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
    "dragmode": False,  # so that a finger on a chart scrolls the page
}


@dataclass(frozen=True, eq=False)
class Slider:
    """Runs in the browser. The frame for each value redraws the chart's last traces."""

    name: str
    values: Sequence[float]
    frames: Sequence[Sequence[Spec]]
    start: float
    digits: int = 2
    marks: dict[str, float] = field(default_factory=dict)  # buttons that go to a value


class Chart:
    def __init__(
        self, traces: Sequence[Spec], slider: Slider | None = None, /, **layout: Any
    ) -> None:
        self.traces, self.slider, self.layout = traces, slider, _LAYOUT | layout

    def to_dict(self) -> Spec:
        if not self.slider:
            return {"traces": self.traces, "layout": self.layout}
        frames = [
            [{key: trace[key] for key in ("x", "y", "text") if key in trace} for trace in frame]
            for frame in self.slider.frames
        ]
        return {
            "traces": [*self.traces, *self.slider.frames[0]],
            "layout": self.layout,
            "slider": vars(self.slider) | {"frames": frames},
        }


def numbers(values: ArrayLike) -> Array:
    """Single precision keeps messages small. Anything not finite is drawn as a gap."""
    with np.errstate(over="ignore"):
        return np.asarray(values, float).astype(np.float32).ravel()


def _trace(kind: str, x: ArrayLike, y: ArrayLike, look: Look, **style: Any) -> Spec:
    return {"type": kind, "x": numbers(x), "y": numbers(y), "name": look.label, **style}


def line(x: ArrayLike, y: ArrayLike, look: Look, width: float = 2.5, **more: Any) -> Spec:
    stroke = {"color": look.colour, "dash": look.dash, "width": width}
    return _trace("scatter", x, y, look, mode="lines", line=stroke) | more


def dots(
    x: ArrayLike, y: ArrayLike, look: Look, symbol: str = "circle", size: int = 10, **more: Any
) -> Spec:
    outline = {"width": 2, "color": look.colour}
    marker = {"color": look.colour, "symbol": symbol, "size": size, "line": outline}
    mode = "markers+text" if "text" in more else "markers"
    return _trace("scatter", x, y, look, mode=mode, marker=marker) | more


def bars(x: ArrayLike, y: ArrayLike, look: Look, **more: Any) -> Spec:
    return _trace("bar", x, y, look, marker={"color": look.colour}) | more


def axis(title: str = "", **more: Any) -> Spec:
    # Unless told how to set the tick labels, Plotly measures each one at every drawing.
    labels = {"tickangle": 0, "ticklabeloverflow": "allow"}
    return {"title": {"text": title, "font": {"size": 14}, "standoff": 6}, **labels, **more}


def log_axis(title: str, **more: Any) -> Spec:
    return axis(title, type="log", tickformat=".3~g", minorloglabels="complete", nticks=6) | more


def rule(at: float, along: str = "x", on: str = "") -> Spec:
    """A dotted line across a panel; `on` is the panel's number, such as "2"."""
    across = "y" if along == "x" else "x"
    place = {f"{along}ref": along + on, f"{along}0": at, f"{along}1": at}
    span = {f"{across}ref": f"{across}{on} domain", f"{across}0": 0, f"{across}1": 1}
    return {"type": "line", **place, **span, "line": {"color": GREY, "width": 1, "dash": "dot"}}


def panel_title(text: str, on: str, anchor: str = "bottom") -> Spec:
    place = {"xref": f"x{on} domain", "yref": f"y{on} domain", "x": 0.5, "y": 1, "yanchor": anchor}
    return {"text": f"<b>{text}</b>", "showarrow": False, "font": {"size": 14}, **place}
