"""The stored phase diagrams, and which of the two penalties earns the gain."""

from typing import Any

import numpy as np

from ...lesson.charts import Chart, Spec, axis, panel_title
from ...lesson.controls import Settings
from ...lesson.figure import Figure, View
from ...lesson.style import BLUE, GREY, Look
from ...lesson.wording import plain
from ...samples import stored_result

Rows = list[dict[str, Any]]

VARIANTS = {
    "robust:convex": "Both convex",
    "robust:spectrum": "MCP on singular values",
    "robust:entries": "MCP on the entries",
    "robust:both": "MCP on both",
}


def _rows_of(entrant: str, rows: Rows) -> Rows:
    return [row for row in rows if row["entrant"] == entrant]


def _success_map(rows: Rows) -> Spec:
    return {
        "type": "heatmap",
        "x": [row["share"] for row in rows],
        "y": [row["rank"] for row in rows],
        "z": [row["success"] for row in rows],
        "text": ["{success_low:.0%} to {success_high:.0%}".format(**row) for row in rows],
        "hovertemplate": "rank %{y}, %{x:.0%} corrupted: %{z:.0%} (%{text})<extra></extra>",
        "colorscale": [[0, Look("", GREY).tint(0.15)], [1, BLUE]],
        "zmin": 0,
        "zmax": 1,
        "xgap": 2,
        "ygap": 2,
        "colorbar": {
            "title": {"text": "trials recovered", "side": "right"},
            "tickformat": ".0%",
            "thickness": 12,
        },
    }


def diagrams(rows: Rows, columns: int) -> Chart:
    traces, titles = [], []
    layout: Spec = {}
    for index, (name, title) in enumerate(VARIANTS.items()):
        n, part = str(index + 1) if index else "", _rows_of(name, rows)
        traces.append(
            _success_map(part)
            | {"xaxis": f"x{n}", "yaxis": f"y{n}", "showscale": columns > 2 and not index}
        )
        layout[f"xaxis{n}"] = axis(
            "corrupted", tickvals=[0.05, 0.25, 0.45], ticktext=["5%", "25%", "45%"]
        )
        layout[f"yaxis{n}"] = axis("" if index % columns else "true rank", showgrid=False, dtick=8)
        titles.append(panel_title(title, n))
    grid = {"rows": 4 // columns, "columns": columns, "pattern": "independent", "ygap": 0.35}
    return Chart(
        traces,
        plain(credit(rows)),
        grid=grid,
        annotations=titles,
        height=290 if columns > 2 else 460,
        **layout,
    )


def credit(rows: Rows) -> str:
    convex, spectrum, entries, both = (
        np.mean([row["success"] for row in _rows_of(name, rows)]) for name in VARIANTS
    )
    larger = "the entries" if entries > spectrum else "the singular values"
    return (
        f"Over this grid the convex method recovers {convex:.0%} of the trials. A nonconvex "
        f"penalty on the singular values alone makes that {spectrum:.0%}, on the entries alone "
        f"{entries:.0%}, and on both {both:.0%}. **Taken singly, the one on {larger} is worth "
        "more.**"
    )


def draw(settings: Settings) -> View:
    stored = stored_result("outliers")
    rows = stored["rows"]
    trials = min(row["trials"] for row in rows)
    caption = (
        f"Blue is recovered, to within 0.1%. Stored results of `{stored['command']}`: 80×80 "
        f"matrices, errors of up to ten standard deviations, {trials} trials a point. "
        "All four lower their thresholds as `robust_pca` does, which can end a run a little short "
        "of its best, so the convex map's edge is a cautious one."
    )
    return View({"maps": diagrams(rows, 2 if settings.narrow else 4)}, credit(rows), caption)


FIGURE = Figure("phases", "**Which map has the most blue?**", [], ["maps"], draw)
