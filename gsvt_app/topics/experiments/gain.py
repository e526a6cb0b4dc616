"""The stored comparison of GPG and IRNN over starts, penalties and shapes."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import cache
from statistics import median_low
from typing import Any

from gsvt_core.experiments.gain import (
    MOST_ITERATIONS,
    PENALTIES,
    PROBLEM,
    SHAPES,
    Trial,
    settings_for,
)

from ...lesson.charts import Chart, Spec, axis, line, on_panel, panel_title, panels
from ...lesson.style import VIOLET, Look
from ...samples import stored_result

Cell = tuple[str, int, int]  # the start, the penalty's row and the shape's column
STARTS = {"data": "Started from the data", "zero": "Started from zero"}
_BARE: Spec = {"showgrid": False, "zeroline": False}
_LABELS = [family[0].label for family in PENALTIES]


@cache
def cells() -> dict[Cell, list[Trial]]:
    found = defaultdict(list)
    for trial in (Trial(**row) for row in stored_result("gain")["rows"]):
        found[trial.start, _LABELS.index(trial.penalty), SHAPES.index(trial.shape)].append(trial)
    return dict(found)


def cell_named(name: str) -> Cell:
    """From a name such as "zero_2_2", which is also the cell that any other name gives."""
    return {"_".join(map(str, cell)): cell for cell in cells()}.get(name, ("zero", 2, 2))


def typical(cell: Cell) -> Trial:
    """The trial with the median gain."""
    return sorted(cells()[cell], key=lambda trial: trial.gain)[(len(cells()[cell]) - 1) // 2]


def _in_a_word(gain: float) -> str:
    return {math.inf: "only GPG", 0: "only IRNN"}.get(gain, f"{gain:.2f}")


def chart(chosen: Cell, narrow: bool) -> Chart:
    traces, layout = [], {}
    for number, start in enumerate(STARTS, 1):
        gains = [
            [typical((start, row, column)).gain for column in range(len(SHAPES))]
            for row in range(len(_LABELS))
        ]
        table: Spec = {
            "type": "heatmap",
            "meta": start,
            "z": [[math.log2(min(max(gain, 0.25), 4)) for gain in row] for row in gains],
            "text": [[_in_a_word(gain) for gain in row] for row in gains],
            "texttemplate": "%{text}",
            "textfont": {"color": "#1A2230", "size": 14},
            "colorscale": [[0, "#F0A58C"], [0.5, "#EEF0F3"], [1, "#8FC0F0"]],
            "zmin": -2, "zmax": 2, "xgap": 3, "ygap": 3, "showscale": False, "hoverinfo": "skip",
        }  # fmt: skip
        traces.append(table | on_panel(number))
        if start == chosen[0]:
            across = [chosen[2] + 0.48 * side for side in (-1, 1, 1, -1, -1)]
            up = [chosen[1] + 0.46 * side for side in (-1, -1, 1, 1, -1)]
            traces.append(
                line(across, up, Look("", VIOLET), 3, hoverinfo="skip", **on_panel(number))
            )
        suffix = "2" * (number - 1)
        layout[f"xaxis{suffix}"] = axis(
            "how soon the penalty levels off",
            tickvals=[0, 1, 2],
            ticktext=SHAPES,
            range=[-0.5, 2.5],
            **_BARE,
        )
        layout[f"yaxis{suffix}"] = axis(
            tickvals=list(range(len(_LABELS))),
            ticktext=_LABELS,
            range=[-0.5, len(_LABELS) - 0.5],
            **_BARE,
        )
    return Chart(
        traces,
        grid=panels(2, narrow) | {"xgap": 0.22},
        annotations=[
            panel_title(title, on) for title, on in zip(STARTS.values(), ("", "2"), strict=True)
        ],
        margin={"l": 76, "r": 10, "t": 30, "b": 44},
        height=560 if narrow else 330,
        showlegend=False,
        **layout,
    )


def findings() -> str:
    gains = {
        start: [typical(cell).gain for cell in cells() if cell[0] == start] for start in STARTS
    }
    from_zero = gains["zero"]
    return (
        f"From the data, IRNN typically needs **{median_low(gains['data']) - 1:.0%} more "
        f"iterations** than GPG. From zero, only GPG arrives in {from_zero.count(math.inf)} of "
        f"the {len(from_zero)} cases, but IRNN is the quicker in "
        f"{sum(gain < 1 for gain in from_zero)}."
    )


def describe(cell: Cell) -> str:
    trial = typical(cell)
    ours, theirs = (
        f"arrives in {count:,} iterations" if count else f"has not arrived by {MOST_ITERATIONS:,}"
        for count in (trial.gpg_iterations, trial.irnn_iterations)
    )
    return (
        f"In the chosen cell's median trial, GPG {ours} and IRNN {theirs}. Their last errors are "
        f"{trial.gpg_error:.1%} and {trial.irnn_error:.1%}."
    )


def as_race(cell: Cell) -> dict[str, Any]:
    """The race's controls for the cell's median trial."""
    (start, row, column), problem = cell, replace(PROBLEM, seed=typical(cell).seed)
    penalty: Any = PENALTIES[row][column]
    return {
        "size": problem.size,
        "rank": problem.rank,
        "observed": round(100 * problem.observed),
        "noise": problem.noise,
        "seed": problem.seed,
        "solvers": ["GPG", "IRNN"],
        "penalty": penalty.label,
        "last_lam": float(f"{settings_for(penalty, start, problem).last_lam:.6g}"),
        "mu": 1.1,
        "start": "The data" if start == "data" else "Zero",
        "weights": "As published",
        "continuation": False,
        **({"race_gamma": penalty.gamma} if hasattr(penalty, "gamma") else {"p": penalty.p}),
    }
