"""One colour and dash for each penalty and solver.

The colours follow Okabe and Ito's set, darkened or lightened to read on both backgrounds.
"""

from dataclasses import dataclass

from gsvt_core.penalties import PENALTIES

BLUE, ORANGE, GREEN, RED = "#2F86D9", "#E08A00", "#00A077", "#D9552B"
PINK, SKY, OLIVE, VIOLET, GREY = "#CC6FAE", "#3FB0CC", "#9A9420", "#8E6CE8", "#868E9A"
# A term in this colour takes that of whichever penalty is chosen; see js/figures.css.
PENALTY_COLOUR = "#2F86DA"


@dataclass(frozen=True)
class Look:
    label: str
    colour: str
    dash: str = "solid"

    def tint(self, opacity: float) -> str:
        return f"rgba({','.join(map(str, bytes.fromhex(self.colour[1:])))},{opacity})"


_PENALTY_STYLES = [
    (ORANGE, "dash"), (PINK, "dashdot"), (OLIVE, "12px,5px"), (BLUE, "solid"),
    (GREEN, "dot"), (RED, "12px,4px,3px,4px"), (SKY, "6px,3px"),
]  # fmt: skip
_PENALTY_LOOKS = {
    family.label: Look(family.label, *_PENALTY_STYLES[index % len(_PENALTY_STYLES)])
    for index, family in enumerate(PENALTIES.values())
}
SOLVERS = {
    "gpg": Look("GPG", BLUE),
    "irnn": Look("IRNN", RED, "dash"),
    "apgl": Look("APGL", ORANGE, "dot"),
    "alm": Look("ALM", PINK, "dashdot"),
    "auto": Look("Fast GPG", GREEN, "12px,5px"),
    "gpg:zero": Look("GPG from 0", SKY, "6px,3px"),
    "irnn:zero": Look("IRNN from 0", OLIVE, "12px,4px,3px,4px"),
    "patch": Look("Patch groups", VIOLET),
    "interpolation": Look("Interpolation", GREY, "dot"),
}


def penalty_look(label: str) -> Look:
    return _PENALTY_LOOKS.get(label, Look(label, VIOLET))
