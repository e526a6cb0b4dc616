"""The stored phase diagrams, and which of the two penalties earns the gain."""

import pandas as pd

from ...ui.figure import Chart, Spec, axis, panel_title
from ...ui.phase import success_map

VARIANTS = {
    "robust:convex": "Both convex",
    "robust:spectrum": "MCP on the spectrum",
    "robust:entries": "MCP on the entries",
    "robust:both": "MCP on both",
}


def diagrams(rows: pd.DataFrame, columns: int) -> Chart:
    traces, titles = [], []
    layout: Spec = {}
    for index, (name, title) in enumerate(VARIANTS.items()):
        n, part = str(index + 1) if index else "", rows[rows.entrant == name]
        traces.append(
            success_map(part, "corrupted")
            | {"xaxis": f"x{n}", "yaxis": f"y{n}", "showscale": columns > 2 and not index}
        )
        layout[f"xaxis{n}"] = axis("corrupted", tickformat=".0%", tickvals=[0.05, 0.25, 0.45])
        layout[f"yaxis{n}"] = axis("" if index % columns else "true rank", showgrid=False, dtick=8)
        titles.append(panel_title(title, n))
    grid = {"rows": 4 // columns, "columns": columns, "pattern": "independent", "ygap": 0.35}
    return Chart(
        traces, grid=grid, annotations=titles, height=290 if columns > 2 else 460, **layout
    )


def credit(rows: pd.DataFrame) -> str:
    convex, spectrum, entries, both = rows.groupby("entrant").success.mean()[list(VARIANTS)]
    larger = "the entries" if entries > spectrum else "the spectrum"
    return (
        f"Over this grid the convex method recovers {convex:.0%} of the trials. A nonconvex "
        "penalty "
        f"on the spectrum alone makes that {spectrum:.0%}, on the entries alone {entries:.0%}, and "
        f"on both {both:.0%}. **Taken singly, the one on {larger} is worth more.**"
    )
