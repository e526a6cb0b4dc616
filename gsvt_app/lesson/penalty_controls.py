"""The controls of the penalty that follows a visitor from page to page."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gsvt_core.penalties import Penalty
from gsvt_core.penalties.expression import MAX_LENGTH, parse

from .controls import Choice, Control, Settings, Slider, Text
from .penalties import DEFAULT_FORMULA, FAMILIES, OWN, build_penalty, lam_is_only_a_scale

_EXPLAINED = {
    "lam": (
        "Strength λ",
        "A larger λ (lambda) charges more. Where a figure fixes the threshold, it bends g more.",
    ),
    "gamma": ("Shape γ", "A larger γ (gamma) bends the logarithm sooner, and the others later."),
    "p": ("Power p", "The exponent of ℓp: near 1 it acts like ℓ1, near 0 like counting."),
}


def parameter_names(family: str, formula: str) -> list[str]:
    if family != OWN:
        return [spec.name for spec in FAMILIES[family].parameters]
    try:
        expression = parse(formula)
    except ValueError:
        return []
    return [name for name in _EXPLAINED if expression.uses(name)]


def uses(name: str) -> Callable[[Settings], bool]:
    """Tells whether the chosen penalty has this parameter."""
    return lambda settings: name in parameter_names(settings.penalty, settings.formula)


def _parameter_slider(name: str) -> Slider:
    """It spans what any penalty wants; `build_penalty` keeps each in its own range."""
    specs = [
        spec for family in FAMILIES.values() for spec in family.parameters if spec.name == name
    ]
    low, high = min(spec.low for spec in specs), max(spec.high for spec in specs)
    default = 2.0 if name == "lam" else specs[0].default  # at λ = 2 the jumps are plain to see
    label, explanation = _EXPLAINED.get(name, (name, ""))
    span = low, high, 0.01 if high < 1 else 0.05
    return Slider(name, label, default, span, help=explanation, shown=uses(name))


FAMILY = Choice("penalty", "Penalty", "Logarithm", [*FAMILIES, OWN], dropdown=True)
FORMULA = Text(
    "formula",
    "Your penalty g(x)",
    DEFAULT_FORMULA,
    MAX_LENGTH,
    help="Arithmetic in x, lam, gamma and p. Press Enter to apply.",
    shown=lambda settings: settings.penalty == OWN,
)
PARAMETERS = {
    spec.name: _parameter_slider(spec.name)
    for family in FAMILIES.values()
    for spec in family.parameters
}
PENALTY: list[Control] = [FAMILY, FORMULA, *PARAMETERS.values()]


def _lam_matters(settings: Settings) -> bool:
    is_idle = settings.penalty != OWN and lam_is_only_a_scale(settings.penalty)
    return uses("lam")(settings) and not is_idle


# For a figure that sets the threshold itself, where λ is hidden if it then does nothing.
RESCALED_PENALTY = [
    replace(control, shown=_lam_matters) if control.key == "lam" else control for control in PENALTY
]


def _values(settings: Settings) -> dict[str, Any]:
    names = parameter_names(settings.penalty, settings.formula)
    return {name: getattr(settings, name) for name in names}


def chosen_penalty(settings: Settings) -> Penalty:
    formula = settings.formula if settings.penalty == OWN else ""
    return build_penalty(settings.penalty, formula, **_values(settings))


def adjustments(settings: Settings) -> str:
    """A caption for any value that the chosen penalty cannot take."""
    penalty = chosen_penalty(settings)
    return " ".join(
        f"{settings.penalty} uses {PARAMETERS[name].label} = {getattr(penalty, name):g}, the "
        "nearest it allows here."
        for name, value in _values(settings).items()
        if getattr(penalty, name, value) != value
    )
