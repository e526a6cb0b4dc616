"""The errors along the λ path."""

from collections.abc import Sequence

from gsvt_core import L1, Logarithm
from gsvt_core.ratings import PathPoint

from ...lesson.charts import Chart, axis, dots, line, log_axis
from ...lesson.style import GREY, Look, penalty_look


def penalty_path(path: Sequence[PathPoint], validation: bool) -> Chart:
    traces = []
    for index, gamma in enumerate(dict.fromkeys(point.gamma for point in path)):
        points, look = [point for point in path if point.gamma == gamma], penalty_look(L1.label)
        if gamma:
            dash = ("solid", "dot", "dashdot")[(index - 1) % 3]
            look = Look(f"log, γ = {gamma:.2g}", penalty_look(Logarithm.label).colour, dash)
        errors = [point.validation_rmse if validation else point.training_rmse for point in points]
        ranks = [f"rank {point.rank}" for point in points]
        name = look.label if gamma else "nuclear norm"
        traces.append(
            line([point.slope for point in points], errors, look, name=name, hovertext=ranks)
        )
    if validation and path:
        best = min(path, key=lambda point: point.validation_rmse)
        traces.append(dots([best.slope], [best.validation_rmse], Look("best", GREY), "star", 11))
    across = log_axis("penalty strength: λ falls to the right", autorange="reversed")
    up = axis("RMSE on validation ratings" if validation else "RMSE on training ratings")
    return Chart(traces, xaxis=across, yaxis=up, height=310, showlegend=True)


def describe_path(path: Sequence[PathPoint], validation: bool) -> str:
    if not path:
        return "The errors will be drawn here as the models are fitted."
    errors = [point.validation_rmse if validation else point.training_rmse for point in path]
    best = path[errors.index(min(errors))]
    return (
        f"As λ weakens, the {'validation' if validation else 'training'} error goes from "
        f"{errors[0]:.3f} to a least value of {min(errors):.3f}, at rank {best.rank}."
    )
