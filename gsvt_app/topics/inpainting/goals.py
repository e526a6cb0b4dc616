"""The checks of the page's exercises."""

from gsvt_core.inpainting.insight import rank_for_error, spectrum

from ...lesson.controls import Settings
from .patches import ERROR, group_of


def _rank(settings: Settings) -> tuple[int, str]:
    rank = rank_for_error(spectrum(group_of(settings).matrix), ERROR)
    return rank, f"This group needs its average plus rank {rank}."


def needs_only_its_average(settings: Settings) -> tuple[bool, str]:
    rank, said = _rank(settings)
    return rank == 0, said


def needs_many_patterns(settings: Settings) -> tuple[bool, str]:
    rank, said = _rank(settings)
    return rank >= 15, said
