"""Making a penalty from its controls, and the curves of it that several pages draw."""

from functools import cache, lru_cache
from typing import Any

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.penalties import PENALTIES, Formula, Jump
from gsvt_core.thresholding import shrink_at

from .charts import Spec, dots, line
from .style import GREY, Look, penalty_look

IDENTITY = Look("identity", GREY, "dot")
FAMILIES = {family.label: family for family in PENALTIES.values()}
OWN = Formula.label
DEFAULT_FORMULA = "lam*min(x, gamma)"
WIDEST = 60.0  # the largest b that any page shows


@lru_cache(maxsize=256)
def build_penalty(family: str, formula: str = "", **values: float) -> Penalty:
    if family == OWN:
        return Formula(formula, **values)
    specs = FAMILIES[family].parameters
    wanted = {spec.name: values.get(spec.name, spec.default) for spec in specs}
    try:
        return FAMILIES[family](**wanted)
    except ValueError:  # a slider is shared, so it goes lower than some penalties allow
        return FAMILIES[family](**{spec.name: max(wanted[spec.name], spec.low) for spec in specs})


@cache
def lam_is_only_a_scale(family: str) -> bool:
    """Whether every λ gives the same operator, once each is rescaled to the same threshold."""
    sigma = np.array([5.0, 2.0, 1.2])
    weak, strong = (shrink_at(sigma, build_penalty(family, lam=lam), 1.0) for lam in (0.5, 3.0))
    return bool(np.allclose(weak, strong))


@lru_cache(maxsize=256)
def all_jumps(penalty: Penalty) -> tuple[Jump, ...]:
    return penalty.jumps(WIDEST)


@lru_cache(maxsize=256)
def prox_curve(penalty: Penalty, up_to: float) -> tuple[Array, Array, tuple[Jump, ...]]:
    """(b, Prox(b), jumps), with the curve broken by a NaN at each jump."""
    jumps = penalty.jumps(up_to) if up_to > WIDEST else all_jumps(penalty)
    jumps, corner = tuple(jump for jump in jumps if jump.b <= up_to), penalty.b_star()
    b = np.union1d(np.linspace(0, up_to, 91), [min(corner, up_to)])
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
        x = up_to * np.linspace(0, 1, 91) ** 2
        return [line(x, penalty.value(x) if view == "g" else penalty.gradient(x), look, **grouped)]
    b, x, jumps = prox_curve(penalty, up_to)
    curve = line(b, x if view == "Prox" else b - x, look, **grouped)
    at = np.repeat([jump.b for jump in jumps], 2)
    ends = np.ravel([(jump.lower, jump.upper) for jump in jumps])
    heights = ends if view == "Prox" else at - ends
    return [curve, dots(at, heights, look, size=6, **grouped) | {"showlegend": False}]


def prox_panel(penalty: Penalty, up_to: float, **axes: Any) -> list[Spec]:
    identity = line([0, up_to], [0, up_to], IDENTITY, 1.5, hoverinfo="skip", **axes)
    return [identity, *penalty_traces(penalty, "Prox", up_to, **axes)]


def span_of_b(up_to: float) -> tuple[float, float, float]:
    """For a slider or a grip that moves b along an axis of this length."""
    return 0.0, up_to, 0.05 if up_to <= 9 else 0.25
