"""The checks of the page's exercises."""

from ...lesson.controls import Settings
from ...lesson.penalties import all_jumps
from ...lesson.penalty_controls import chosen_penalty


def jumps_at_3(settings: Settings) -> tuple[bool, str]:
    if not (jumps := all_jumps(chosen_penalty(settings))):
        return False, "This Prox has no jump at all. The penalty must bend more sharply."
    nearest = min(jumps, key=lambda jump: abs(jump.b - 3))
    return abs(nearest.b - 3) <= 0.05, f"This Prox jumps at b = {nearest.b:.2f}."


def smooth_and_unbiased(settings: Settings) -> tuple[bool, str]:
    penalty = chosen_penalty(settings)
    if jumps := all_jumps(penalty):
        return False, f"This Prox jumps at b = {jumps[0].b:.2f}."
    x = float(penalty.prox(5.0))
    return abs(x - 5) < 1e-9, f"There is no jump, and Prox(5) = {x:.2f}."
