"""The checks of the page's exercises."""

import numpy as np

from gsvt_core.experiments.denoising import shrink_at

from ...lesson.controls import Settings
from ...lesson.penalty_controls import chosen_penalty
from . import patterns, threshold

_WHOLE = 0.995  # of its size, above which a singular value looks untouched


def fewest_patterns(settings: Settings) -> tuple[bool, str]:
    rank = settings.kept_patterns
    said = f"At rank {rank} the error is {patterns.error(rank):.2%}."
    if patterns.error(rank) >= 0.1:
        return False, said
    if patterns.error(rank - 1) < 0.1:
        return False, f"{said} That is under 10%, but fewer patterns would do."
    return True, said


def five_kept_whole(settings: Settings) -> tuple[bool, str]:
    example = threshold.example()
    shrunk = shrink_at(example.sigma, chosen_penalty(settings), threshold.threshold_of(settings))
    if (kept := np.count_nonzero(shrunk)) != example.rank:
        return False, f"This threshold keeps {kept} of the patterns, and there are five real ones."
    share = float(np.min(shrunk[:kept] / example.sigma[:kept]))
    return share >= _WHOLE, f"Five are kept, and the most shrunken has {share:.1%} of its size."
