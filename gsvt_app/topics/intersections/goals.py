"""The checks of the page's exercises."""

import numpy as np

from ...lesson.controls import Settings
from ...lesson.penalties import all_jumps
from ...lesson.penalty_controls import chosen_penalty
from ...lesson.wording import counted
from . import capped
from .figures import b_of
from .sentences import trace_of


def crawls(settings: Settings) -> tuple[bool, str]:
    trace = trace_of(chosen_penalty(settings), b := b_of(settings))
    steps = len(trace.iterates) - 1
    taken = counted(steps, "step") if trace.converged else f"more than {steps} steps"
    return steps >= 20, f"From b = {b:.2f}, Algorithm 1 takes {taken}."


def just_loses_its_jump(settings: Settings) -> tuple[bool, str]:
    if jumps := all_jumps(chosen_penalty(settings)):
        return False, f"With γ = {settings.gamma:g}, Prox jumps at b = {jumps[0].b:.2f}."
    if not all_jumps(chosen_penalty(settings.changed(gamma=settings.gamma - 0.05))):
        return False, "There is no jump, but a smaller γ has none either."
    return True, f"With γ = {settings.gamma:g} there is no jump, and one notch lower there is."


def never_wrong(settings: Settings) -> tuple[bool, str]:
    for b in np.arange(0.05, 6, 0.1):
        paid, least = capped.candidates(settings.cap, b)[1]
        if paid > least + 1e-6:
            return False, f"With this cap, Algorithm 1 is wrong at b = {b:.2f}."
    return True, "With this cap, Algorithm 1 gives Prox for every b."
