"""The race as a figure: its chart, its player and its table."""

from functools import lru_cache
from urllib.parse import parse_qs, urlencode

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.experiments.race import CORNER, Problem
from gsvt_core.thresholding import svd

from ...lesson.charts import Chart, Player, Readout
from ...lesson.controls import Settings
from ...lesson.figure import Button, Figure, Part, View, Work
from ...lesson.markup import as_html
from ...lesson.wording import plain
from . import figures
from .controls import CONTROLS, END, FAIR, PRESETS, entry_of
from .runs import Race
from .task import python_script, run_race

_HOW_THEY_DIFFER = {
    "auto": (
        "**Fast GPG** is this package's own solver. It adds momentum, starts from zero and picks "
        "its own penalty and λ, so it is not running the same race."
    ),
    "apgl": "**APGL**, an accelerated proximal gradient method, minimises the nuclear norm, "
    "so it is not trying to lower this F.",
}


def _races(settings: Settings) -> dict[str, Settings]:
    """The settings of the race on show, and of any earlier one that is kept."""
    kept = {"earlier": FIGURE.read(parse_qs(settings.earlier))} if settings.earlier else {}
    return {"now": settings, **kept}


def _work(settings: Settings) -> dict[str, Work]:
    return {name: (run_race, entry_of(each)) for name, each in _races(settings).items()}


def race_of(settings: Settings, name: str = "now") -> Race:
    its_own = _races(settings)[name]
    return Race(entry_of(its_own), settings.jobs[name], its_own.race_step)


@lru_cache(maxsize=16)
def _truth_of(problem: Problem) -> tuple[Array, Array, Array]:
    """Its leading singular values, its top left corner, and what is known of that corner."""
    (truth, seen), corner = problem.generate(), np.s_[:CORNER, :CORNER]
    return svd(truth)[1][: min(problem.rank + 12, 60)], truth[corner].copy(), seen[corner].copy()


def draw(settings: Settings) -> View:
    race = race_of(settings)
    earlier = race_of(settings, "earlier") if settings.earlier else None
    said, (_, *corners) = race.verdict(), _truth_of(race.entry[0])
    chart = _chart(settings, race, earlier)
    chart.alt = f"Each solver's progress. {plain(said)}"
    parts: dict[str, Part] = {
        "race_chart": chart,
        "laps": Player("race_step", race.shown, race.computed, f"Iteration {race.shown}", END),
        "estimates": figures.estimates(race.histories, *corners),
        "standings": Readout(as_html(race.standings())),
    }
    notes = [race.summary(), *([f"**Faint:** {earlier.recipe()}"] if earlier else [])]
    notes += [_HOW_THEY_DIFFER[name] for name in race.entry[2] if name in _HOW_THEY_DIFFER]
    return View(parts, said, " · ".join(notes), _buttons(settings))


def _chart(settings: Settings, race: Race, earlier: Race | None) -> Chart:
    problem = race.entry[0]
    if settings.race_view == "Singular values":
        return figures.spectrum(race.histories, _truth_of(problem)[0])
    ghost = (earlier.histories, earlier.lowest) if earlier else ({}, 0.0)
    run, by_time = (race.histories, race.lowest), settings.against == "Time"
    # Until a race is over, the lowest F so far is the newest, and the gap to it would always be 0.
    is_too_early = settings.race_view == figures.VIEWS[0] and race.job.status != "done"
    view = figures.VIEWS[1] if is_too_early else settings.race_view
    return figures.progress(view, run, ghost, by_time, problem.rank)


def _buttons(settings: Settings) -> list[Button]:
    if settings.earlier:
        keeping = Button("Drop the earlier run", {"earlier": ""})
    else:
        link = urlencode(FIGURE.write(settings), doseq=True)
        keeping = Button("Keep to compare", {"earlier": link, "race_step": END})
    presets = [Button(name, values, folded="Problem") for name, values in PRESETS.items()]
    return [keeping, Button("Save the history", saves="history.csv"), *presets]


FIGURE = Figure(
    "race",
    "**Which curve falls first? Then start both solvers from zero.**",
    CONTROLS,
    ["race_chart", "laps", "verdict"],
    draw,
    lambda settings: python_script(*entry_of(settings)),
    work=_work,
    export=lambda settings: race_of(settings).as_csv(),
    opening=FAIR,
    details=[{"estimates": 1, "standings": 1}],
)
