"""The checks of the page's exercises."""

import math

from gsvt_core.experiments.two_holes import HOLES, ITERATIONS, TRUTH, has_arrived, paths

from ...lesson.controls import Settings
from . import one_hole, two_holes


def straightest_that_works(settings: Settings) -> tuple[bool, str]:
    def choice(p: float) -> float:
        return one_hole.choice_of(one_hole.curved_penalty(settings.changed(curved_p=p)))

    said = f"With p = {settings.curved_p:g}, ℓp is least at x = {choice(settings.curved_p):g}."
    if choice(settings.curved_p) != 4:
        return False, f"{said} That has rank 2."
    if choice(settings.curved_p + 0.05) == 4:
        return False, f"{said} So it is with a larger p."
    return True, said


def arrives_from_afar(settings: Settings) -> tuple[bool, str]:
    start = settings.start_x, settings.start_y
    if (distance := math.dist(start, TRUTH[HOLES])) < 4:
        return False, f"This start is only {distance:.1f} from the star."
    if not has_arrived(paths(two_holes.PENALTIES[settings.landscape], start, "gpg")[-1]):
        return False, f"From here GPG has not arrived within {ITERATIONS} steps."
    return True, f"This start is {distance:.1f} from the star, and GPG arrives."
