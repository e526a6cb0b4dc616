"""One colour and dash for each penalty and solver, and the pieces that figures are built from.

The colours follow Okabe and Ito's set, darkened or lightened to read on both backgrounds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas  # noqa: F401  Plotly would use it half loaded while another visitor imports it.
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from gsvt_core.penalties import PENALTIES

Spec = dict[str, Any]
BLUE, ORANGE, GREEN, RED = "#2F86D9", "#E08A00", "#00A077", "#D9552B"
PINK, SKY, OLIVE, VIOLET, GREY = "#CC6FAE", "#3FB0CC", "#9A9420", "#8E6CE8", "#868E9A"
CLEAR = "rgba(0,0,0,0)"


@dataclass(frozen=True)
class Look:
    label: str
    colour: str
    dash: str = "solid"

    def tint(self, opacity: float) -> str:
        return f"rgba({','.join(map(str, bytes.fromhex(self.colour[1:])))},{opacity})"


_PENALTY_STYLES = [
    (ORANGE, "dash"), (PINK, "dashdot"), (OLIVE, "longdash"), (BLUE, "solid"),
    (GREEN, "dot"), (RED, "longdashdot"), (SKY, "6px,3px"),
]  # fmt: skip
_PENALTY_LOOKS = {
    family.label: Look(family.label, *_PENALTY_STYLES[index % len(_PENALTY_STYLES)])
    for index, family in enumerate(PENALTIES.values())
}
SOLVERS = {
    "gpg": Look("GPG", BLUE),
    "irnn": Look("IRNN", RED, "dash"),
    "apgl": Look("APGL", ORANGE, "dot"),
    "alm": Look("ALM", PINK, "dashdot"),
    "auto": Look("Fast GPG", GREEN, "longdash"),
    "gpg:zero": Look("GPG from 0", SKY, "6px,3px"),
    "irnn:zero": Look("IRNN from 0", OLIVE, "longdashdot"),
    "patch": Look("Patch groups", VIOLET),
    "interpolation": Look("Interpolation", GREY, "dot"),
}


def penalty_look(label: str) -> Look:
    return _PENALTY_LOOKS.get(label, Look(label, VIOLET))


def numbers(values: ArrayLike) -> list[float | None]:
    """Five digits, which keeps messages small; anything not finite becomes a gap."""
    return [
        float(f"{v:.5g}") if abs(v) < 1e300 else None
        for v in np.asarray(values, float).ravel().tolist()
    ]


def line(x: ArrayLike, y: ArrayLike, look: Look, width: float = 2.5, **more: Any) -> Spec:
    stroke = {"color": look.colour, "dash": look.dash, "width": width}
    return {
        "type": "scatter",
        "mode": "lines",
        "x": numbers(x),
        "y": numbers(y),
        "name": look.label,
        "line": stroke,
        **more,
    }


def dots(
    x: ArrayLike, y: ArrayLike, look: Look, symbol: str = "circle", size: int = 10, **more: Any
) -> Spec:
    marker = {
        "color": look.colour,
        "symbol": symbol,
        "size": size,
        "line": {"width": 2, "color": look.colour},
    }
    mode = "markers+text" if "text" in more else "markers"
    return {
        "type": "scatter",
        "mode": mode,
        "x": numbers(x),
        "y": numbers(y),
        "name": look.label,
        "marker": marker,
        **more,
    }


def bars(x: ArrayLike, y: ArrayLike, look: Look, **more: Any) -> Spec:
    return {
        "type": "bar",
        "x": numbers(x),
        "y": numbers(y),
        "name": look.label,
        "marker": {"color": look.colour},
        **more,
    }


def axis(title: str = "", **more: Any) -> Spec:
    """Margins are fixed, as fitting them makes Plotly draw everything twice."""
    font = {"size": 14}
    return {
        "title": {"text": title, "standoff": 8, "font": font},
        "tickfont": {"size": 13},
        "automargin": False,
        **more,
    }


def log_axis(title: str) -> Spec:
    return axis(title, type="log", tickformat=".3~g", minorloglabels="complete", nticks=6)


def rule(at: float, along: str = "x", on: str = "") -> Spec:
    """A dotted line across a panel; `on` is the panel's number, such as "2"."""
    across = "y" if along == "x" else "x"
    place = {f"{along}ref": along + on, f"{along}0": at, f"{along}1": at}
    span = {f"{across}ref": f"{across}{on} domain", f"{across}0": 0, f"{across}1": 1}
    return {"type": "line", **place, **span, "line": {"color": GREY, "width": 1, "dash": "dot"}}


def scrubber(
    labels: Sequence[str], active: int, prefix: str, jumps: dict[str, int] | None = None
) -> Spec:
    """Layout for a slider and buttons that move through frames named "0", "1", … in the browser."""

    def animate(frames: Any, milliseconds: int = 0) -> Spec:
        timing = {
            "frame": {"duration": milliseconds, "redraw": False},
            "transition": {"duration": 0},
        }
        return {"method": "animate", "args": [frames, {"mode": "immediate", **timing}]}

    buttons = [
        {"label": "▶ Play", **animate(None, 70)},
        {"label": "Pause", **animate([None])},
        *({"label": label, **animate([str(frame)])} for label, frame in (jumps or {}).items()),
    ]
    slider = {
        "steps": [{"label": label, **animate([str(index)])} for index, label in enumerate(labels)],
        "active": active,
        "currentvalue": {
            "prefix": prefix,
            "font": {"size": 15, "color": GREY},
            "xanchor": "right",
            "offset": 14,
        },
        "font": {"color": CLEAR, "size": 1},
        "ticklen": 0,
        "minorticklen": 0,
        "bgcolor": BLUE,
        "activebgcolor": BLUE,
        "borderwidth": 0,
        "transition": {"duration": 0},
        "y": 0,
        "pad": {"t": 58},
    }
    menu = {
        "type": "buttons",
        "buttons": buttons,
        "direction": "right",
        "showactive": False,
        "bgcolor": "#E8EEF6",
        "bordercolor": GREY,
        "font": {"color": "#1A2230", "size": 13},
        "x": 0,
        "y": 0,
        "xanchor": "left",
        "pad": {"t": 50},
    }
    margin = {"l": 55, "r": 10, "t": 34, "b": 135}
    return {"sliders": [slider], "updatemenus": [menu], "margin": margin}


class Chart(go.Figure):
    """A figure kept as plain data, as Plotly's own objects take longer to build than a page may.

    The tests pass every chart through Plotly's validation instead.
    """

    def __init__(
        self, traces: Sequence[Spec], frames: Sequence[Sequence[Spec]] = (), /, **layout: Any
    ) -> None:
        """Each frame updates as many of the last traces as it has entries."""
        defaults = {
            "height": 380,
            "margin": {"l": 62, "r": 10, "t": 34, "b": 48},
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1.01,
                "yanchor": "bottom",
                "font": {"size": 13},
            },
            "dragmode": False,  # so that a finger on a chart scrolls the page
        }
        super().__init__(layout={"height": (defaults | layout)["height"]})
        self._spec: Spec = {"data": list(traces), "layout": defaults | layout}
        if frames:
            moving = list(range(len(traces) - len(frames[0]), len(traces)))
            self._spec["frames"] = [
                {
                    "name": str(index),
                    "traces": moving,
                    "data": [_moving_parts(trace) for trace in frame],
                }
                for index, frame in enumerate(frames)
            ]

    def to_dict(self) -> Spec:
        return {**self._spec, "layout": {**super().to_dict()["layout"], **self._spec["layout"]}}


def _moving_parts(trace: Spec) -> Spec:
    return {key: trace[key] for key in ("x", "y", "text") if key in trace}
