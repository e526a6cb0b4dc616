"""A penalty's curves, which several pages draw."""

from functools import lru_cache
from typing import Any

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.penalties import Jump

from .figure import Spec, dots, line
from .style import GREY, Look, penalty_look

IDENTITY = Look("identity", GREY, "dot")


@lru_cache(maxsize=256)
def prox_curve(penalty: Penalty, up_to: float) -> tuple[Array, Array, tuple[Jump, ...]]:
    """(b, Prox(b), jumps), with the curve broken by a NaN at each jump."""
    jumps, corner = penalty.jumps(up_to), penalty.b_star()
    b = np.union1d(np.linspace(0, up_to, 121), [min(corner, up_to)])
    b = b[np.all(np.abs(b[:, None] - [jump.b for jump in jumps]) > 1e-6, axis=1)]
    x = penalty.prox(b)
    for jump in jumps:
        at = np.searchsorted(b, jump.b)
        b, x = np.insert(b, at, [jump.b] * 3), np.insert(x, at, [jump.lower, np.nan, jump.upper])
    return b, x, jumps


def penalty_traces(penalty: Penalty, view: str, up_to: float, **more: Any) -> list[Spec]:
    look = penalty_look(penalty.label)
    grouped: Spec = more | {"legendgroup": penalty.label}
    if view in ("g", "∇g"):
        x = up_to * np.linspace(0, 1, 161) ** 2
        return [line(x, penalty.value(x) if view == "g" else penalty.gradient(x), look, **grouped)]
    b, x, jumps = prox_curve(penalty, up_to)
    curve = line(b, x if view == "Prox" else b - x, look, **grouped)
    if not jumps:
        return [curve]
    at = np.repeat([jump.b for jump in jumps], 2)
    ends = np.ravel([(jump.lower, jump.upper) for jump in jumps])
    heights = ends if view == "Prox" else at - ends
    return [curve, dots(at, heights, look, size=6, showlegend=False, cliponaxis=False, **grouped)]
