"""The checks of the page's exercises."""

import numpy as np

from ...lesson.controls import Settings
from ...lesson.penalty_controls import chosen_penalty
from . import counterexample, denoising, order, vectors


def strings_meet(settings: Settings) -> tuple[bool, str]:
    x1, x2 = order.penalty_of(settings.drawn).prox([settings.b1, settings.b2])
    return abs(x1 - x2) < 0.005, f"The outputs are {x1:.2f} and {x2:.2f}."


def least_cost(settings: Settings) -> tuple[bool, str]:
    cost = float(
        np.add(*vectors.costs((settings.long_axis, settings.short_axis), settings.turn_by))
    )
    excess = cost - vectors.LEAST_COST
    return excess < 0.01, f"Your X costs {cost:.3f}, which is {excess:.3f} above the least."


def naive_is_optimal(settings: Settings) -> tuple[bool, str]:
    if settings.w1 <= settings.w2:
        return False, "The weight w₁ must be the larger of the two."
    excess = counterexample.excess_of_naive(settings.w1, settings.w2)
    if excess > 1e-12:
        return False, f"The naive formula costs {excess:.2g} more than the optimum."
    return True, "The naive formula gives the optimum."


def svt_wins(settings: Settings) -> tuple[bool, str]:
    example = denoising.example_of(settings)
    rules = denoising.both_rules(example, chosen_penalty(settings), settings.keep)
    svt, gsvt = map(example.error, rules)
    return svt < gsvt, f"At rank {settings.keep}, SVT's error is {svt:.1%}, and GSVT's {gsvt:.1%}."
