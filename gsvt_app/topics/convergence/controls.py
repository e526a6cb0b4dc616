"""The settings of a race."""

from typing import Any

from gsvt_core.experiments import race

from ...lesson.controls import Choice, Settings, Several, Slider, Steps, Text, Toggle, seed_control
from ...lesson.penalty_controls import FAMILY, FORMULA, PARAMETERS, chosen_penalty, uses
from ...lesson.style import SOLVERS
from .figures import VIEWS
from .task import Entry, largest_entry

END = 10_000  # an iteration past the last of any race
_RACERS = {SOLVERS[name].label: name for name in ("gpg", "irnn", "apgl", "auto")}
_WEIGHTS = {"As published": "iterate", "Authors' code": "gradient_step"}
_LAMS = [1e-7, 9e-6, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.9, 1.0, 3.0, 10.0, 30.0, 100.0, 1e3, 1e5]
_GAMMAS = [1e-4, 1e-3, 0.01, 0.1, 0.2, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0, 20.0, 50.0, 100.0, 1e3]
_SHARED = {
    "size": 150, "observed": 50, "penalty": "Logarithm", "race_gamma": 10.0, "mu": 1.1, "rate": 0.9,
    "continuation": True, "start": "Zero", "weights": "As published",
}  # fmt: skip
_NOISY = _SHARED | {"rank": 15, "noise": 0.1, "first_lam": 10.0, "last_lam": 1.0}
FAIR = {"start": "The data", "continuation": False}
PRESETS: dict[str, dict[str, Any]] = {
    "The paper's Figure 3c": _NOISY | FAIR,
    "Its noisy test": _NOISY,
    "Its noise-free test": _SHARED | {"rank": 20, "noise": 0.0, "first_lam": 0.9, "last_lam": 9e-6},
}


def problem_of(settings: Settings) -> race.Problem:
    return race.Problem(
        size=settings.size,
        rank=min(settings.rank, settings.size),
        observed=settings.observed / 100,
        noise=settings.noise,
        seed=settings.seed,
    )


def entry_of(settings: Settings) -> Entry:
    if not settings.solvers:
        raise ValueError("choose at least one solver, under Solvers.")
    last = settings.last_lam
    shared = race.Settings(
        penalty=chosen_penalty(settings.changed(lam=1.0, gamma=settings.race_gamma)),
        first_lam=max(settings.first_lam, last) if settings.continuation else last,
        last_lam=last,
        rate=settings.rate,
        mu=settings.mu,
        check_mu=settings.mu > 1,
        stage_tolerance=1e-5,
        start_from_data=settings.start == "The data",
        weights=_WEIGHTS[settings.weights],
    )
    solvers = tuple(name for label, name in _RACERS.items() if label in settings.solvers)
    return problem_of(settings), shared, solvers


def _unit_of_lam(settings: Settings) -> float:
    """A link gives λ in multiples of the largest known entry, but a slider shows λ itself."""
    return largest_entry(problem_of(settings))


_PROBLEM, _SOLVERS = "Problem", "Solvers"
_IN_STAGES: dict[str, Any] = {"shown": lambda each: each.continuation, "folded": _SOLVERS}
CONTROLS = [
    FAMILY,
    FORMULA,
    Steps("last_lam", "Strength λ", 1.0, _LAMS, _unit_of_lam),
    Steps("race_gamma", "Shape γ", 10.0, _GAMMAS, shown=uses("gamma")),
    PARAMETERS["p"],
    Slider("mu", "Caution μ", 1.1, (0.4, 5.0, 0.05), help="Theorem 3 needs μ above 1."),
    Choice("start", "Start from", "Zero", ["Zero", "The data"]),
    Choice("race_view", "Show", VIEWS[0], VIEWS, dropdown=True),
    Slider("size", "Size n of the n×n matrix", 150, (20, 200, 10), folded=_PROBLEM),
    Slider("rank", "True rank", 15, (1, 50, 1), help="It is at most the size.", folded=_PROBLEM),
    Slider("observed", "Entries observed", 50, (10, 100, 5), "%", folded=_PROBLEM),
    Slider(
        "noise", "Noise", 0.1, (0.0, 1.0, 0.05), help="Its standard deviation.", folded=_PROBLEM
    ),
    seed_control("seed", _PROBLEM),
    Several("solvers", "Solvers", ("GPG", "IRNN"), list(_RACERS), folded=_SOLVERS),
    Choice(
        "weights",
        "Where IRNN takes its tangent",
        "As published",
        list(_WEIGHTS),
        help="The tangent is taken at the current singular values, or at those after the pull.",
        folded=_SOLVERS,
    ),
    Choice("against", "Draw against", "Iterations", ["Iterations", "Time"], folded=_SOLVERS),
    Toggle(
        "continuation",
        "Continuation",
        True,
        help="Start with a large λ and lower it in stages.",
        folded=_SOLVERS,
    ),
    Steps("first_lam", "First λ", 10.0, _LAMS, _unit_of_lam, **_IN_STAGES),
    Slider("rate", "Each stage multiplies λ by", 0.9, (0.3, 0.95, 0.05), **_IN_STAGES),
    Slider("race_step", "", END, (0, END, 1)),
    Text("earlier", "", ""),  # the link of a race that is kept to compare with
]
