"""How SVT and GSVT look on a spectrum."""

from gsvt_core import L1, Penalty

from .figure import axis
from .style import Look, penalty_look

GIVEN = Look("noisy", "#A9B0BA")
RANKS = axis("singular value, largest first")


def rule_look(penalty: Penalty, nuclear: bool) -> Look:
    look = penalty_look(L1.label if nuclear else penalty.label)
    return Look(
        "nuclear norm (SVT)" if nuclear else f"{penalty.label} (GSVT)", look.colour, look.dash
    )
