"""A figure, as the plain data that Plotly draws, and the pieces it is built from.

Plotly's own objects take longer to build than a page may. The tests validate every chart with them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from gsvt_core.checks import Array

from .style import GREY, Look

Spec = dict[str, Any]
_LAYOUT = {
    "height": 380,
    "margin": {"l": 66, "r": 10, "t": 34, "b": 48},
    "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
    "dragmode": False,  # so that a finger on a chart scrolls the page
}


@dataclass(frozen=True)
class Move:
    """A setting that a `Grip` moves: the pointer's coordinate, their sum or its angle, in steps."""

    setting: str
    reads: Literal["x", "y", "sum", "degrees"]
    value: float
    span: tuple[float, float, float]  # lowest, highest and step


@dataclass(frozen=True)
class Grip:
    """A point that moves one or two of its figure's settings, perhaps with a line to hold it by."""

    label: str
    at: tuple[float, float]
    moves: Sequence[Move]
    panel: str = ""  # such as "2"
    line_from: tuple[float, float] | None = None


@dataclass(frozen=True)
class Pen:
    """Lets the visitor draw a curve across the first panel.

    The setting is the curve's heights at evenly spaced points, in whole `unit`s, joined by "_".
    """

    label: str
    setting: str
    heights: Sequence[int]
    unit: float
    highest: int
    width: float


class Chart:
    """`alt` is what it shows, in a sentence, for a screen reader."""

    kind: ClassVar[str] = "chart"

    def __init__(self, traces: Sequence[Spec], alt: str = "", /, **layout: Any) -> None:
        self.traces, self.alt, self.layout = traces, alt, _LAYOUT | layout
        self.grips: Sequence[Grip] = ()
        self.pen: Pen | None = None

    def handled_by(self, *grips: Grip, pen: Pen | None = None) -> "Chart":
        self.grips, self.pen = grips, pen
        return self

    def to_dict(self) -> Spec:
        return dict(vars(self))


@dataclass(frozen=True)
class Readout:
    """Words that follow a figure as it moves."""

    html: str
    kind: ClassVar[str] = "readout"

    def to_dict(self) -> Spec:
        return {"html": self.html}


@dataclass(frozen=True)
class Scrubber:
    """A slider under a chart, which can play through its `span`. `label` states its value."""

    setting: str
    name: str
    value: float
    span: tuple[float, float, float]
    label: str
    marks: dict[str, float] = field(default_factory=dict)  # buttons that go to a value
    kind: ClassVar[str] = "player"

    def to_dict(self) -> Spec:
        return dict(vars(self))


@dataclass(frozen=True)
class Player:
    """Play, Step and Rewind, which move a setting from 0 to the `last` step of a run."""

    setting: str
    value: int
    last: int
    label: str
    end: int  # the setting's value for "the last, however many there are"
    slow: int = 0  # the first steps are played one by one
    stride: int = 1  # and the rest in multiples of this
    kind: ClassVar[str] = "player"

    def to_dict(self) -> Spec:
        return vars(self) | {"name": "Step", "span": (0, self.last, 1), "marks": {}}


def round_reach(wanted: float) -> float:
    """An axis's end, from few enough values that it mostly holds still while a slider moves."""
    return next((step for step in (1.5, 3.0, 4.5, 6.0, 9.0, 15.0, 30.0) if step >= wanted), 60.0)


def numbers(values: ArrayLike) -> Array:
    """Single precision keeps messages small. Anything not finite is drawn as a gap."""
    if isinstance(values, np.ndarray) and values.dtype == np.float32 and values.ndim == 1:
        return np.ascontiguousarray(values)
    return _in_single_precision(values)


@np.errstate(over="ignore")  # quicker than a `with`, and a scene makes thousands of small arrays
def _in_single_precision(values: ArrayLike) -> Array:
    return np.array(values, np.float32).ravel()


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
    return _trace("scatter", x, y, look, mode=mode, marker=marker, hoverinfo="x+y+name") | more


def label(x: float, y: float, text: str, side: str, size: int = 14, **more: Any) -> Spec:
    """Words on a chart. Unlike an annotation, they can move without the chart being rebuilt."""
    words = {"mode": "text", "text": [text], "textposition": side, "textfont": {"size": size}}
    quiet = {"showlegend": False, "hoverinfo": "skip", "cliponaxis": False}
    return _trace("scatter", [x], [y], Look("", GREY), **words, **quiet) | more


def on_panel(number: int) -> Spec:
    """For a trace that belongs to this panel, counted from 1."""
    return {f"{side}axis": side + str(number) * (number > 1) for side in "xy"}


def bars(x: ArrayLike, y: ArrayLike, look: Look, **more: Any) -> Spec:
    return _trace("bar", x, y, look, marker={"color": look.colour}) | more


def axis(title: str = "", **more: Any) -> Spec:
    # Unless told how to set the tick labels, Plotly measures each one at every drawing.
    labels = {"tickangle": 0, "ticklabeloverflow": "allow"}
    return {"title": {"text": title, "font": {"size": 14}, "standoff": 6}, **labels, **more}


def log_axis(title: str, shown: ArrayLike = (), **more: Any) -> Spec:
    """Given the values `shown`, it has at most five labels. Plotly's own can overprint."""
    values = np.asarray(shown, float)
    if len(values := values[np.isfinite(values) & (values > 0)]):
        ticks = log_ticks(values.min(), values.max())
        labels = [
            f"{tick:,g}" if tick >= 1e-3 else f"{tick:.3g}".replace("e-0", "e-") for tick in ticks
        ]
        more = {"tickvals": ticks, "ticktext": labels} | more
    return axis(title, type="log", tickformat=".3~g", minorloglabels="complete", nticks=6) | more


def log_ticks(low: float, high: float) -> list[float]:
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for leading in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        ticks = [float(f"{digit}e{power}") for power in decades for digit in leading]
        if len(ticks := [tick for tick in ticks if low / 1.05 <= tick <= high * 1.05]) <= 5:
            break
    if len(ticks) < 2:
        return sorted({float(f"{end:.3g}") for end in (low, high if high > 1.05 * low else low)})
    return ticks[:: -(-len(ticks) // 5)]


def rule(at: float, along: str = "x") -> Spec:
    """A dotted line across a panel."""
    across = "y" if along == "x" else "x"
    place = {f"{along}ref": along, f"{along}0": at, f"{along}1": at}
    span = {f"{across}ref": f"{across} domain", f"{across}0": 0, f"{across}1": 1}
    return {"type": "line", **place, **span, "line": {"color": GREY, "width": 1, "dash": "dot"}}


def panel_title(text: str, on: str, anchor: str = "bottom") -> Spec:
    place = {"xref": f"x{on} domain", "yref": f"y{on} domain", "x": 0.5, "y": 1, "yanchor": anchor}
    return {"text": f"<b>{text}</b>", "showarrow": False, "font": {"size": 14}, **place}


def panels(count: int, stacked: bool) -> Spec:
    rows, columns = (count, 1) if stacked else (1, count)
    return {"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.16, "ygap": 0.34}
