"""A sweep's successes by rank and share, as a heat map."""

import pandas as pd

from .figure import Spec
from .style import BLUE, GREY, Look


def success_map(rows: pd.DataFrame, share_is: str) -> Spec:
    return {
        "type": "heatmap",
        "x": rows.share.tolist(),
        "y": rows["rank"].tolist(),
        "z": rows.success.tolist(),
        "text": [
            f"{low:.0%} to {high:.0%}"
            for low, high in zip(rows.success_low, rows.success_high, strict=True)
        ],
        "hovertemplate": "rank %{y}, %{x:.0%} " + share_is + ": %{z:.0%} (%{text})<extra></extra>",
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
