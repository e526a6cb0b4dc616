"""How SVT and GSVT look on a spectrum."""

from gsvt_core import L1, Penalty

from .charts import Spec, axis
from .style import Look, penalty_look

GIVEN = Look("noisy", "#A9B0BA")
RANKS = axis("singular value, largest first")
# Under a row of pictures there is no room for a title, so the legend says what is drawn.
LOW_STRIP: Spec = {
    "legend": {
        "title": {"text": "Singular values:", "font": {"size": 13}},
        "orientation": "h",
        "y": 1,
        "yanchor": "bottom",
    },
    "margin": {"l": 36, "r": 10, "t": 26, "b": 22},
    "hovermode": "x unified",
}


def rule_look(penalty: Penalty, nuclear: bool) -> Look:
    look = penalty_look(L1.label if nuclear else penalty.label)
    return Look(
        "nuclear norm (SVT)" if nuclear else f"{penalty.label} (GSVT)", look.colour, look.dash
    )
