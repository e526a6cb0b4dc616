"""Running a race, in a worker or as a script."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from gsvt_core import Logarithm
from gsvt_core.experiments import race
from gsvt_core.experiments.race import Problem, Settings

from ...jobs.batches import in_batches
from ...lesson.snippets import importing

Entry = tuple[Problem, Settings, tuple[str, ...]]
"""A race: its problem, what its solvers share, and their names."""

FIRST_RACE = (
    Problem(rank=15, noise=0.1),
    Settings(
        penalty=Logarithm(1.0, 10.0),
        first_lam=1.0,
        last_lam=1.0,
        start_from_data=True,
        stage_tolerance=1e-5,
    ),
    ("gpg", "irnn"),
)
"""What the page races when it is opened with no settings."""


@lru_cache(maxsize=64)
def largest_entry(problem: Problem) -> float:
    """The unit in which `Settings`, and so a link, gives λ."""
    return float(np.nanmax(np.abs(problem.generate()[1])))


def run_race(
    problem: race.Problem, settings: race.Settings, solvers: Sequence[str]
) -> Iterator[list[race.Lap]]:
    return in_batches(race.race(problem, settings, solvers))


def python_script(problem: Problem, settings: Settings, solvers: Sequence[str]) -> str:
    options = "".join(f"    {name}={value!r},\n" for name, value in vars(settings).items())
    return f"""
from gsvt_core.experiments.race import Problem, Settings, race
{importing(settings.penalty)}

problem = {problem!r}
settings = Settings(
{options})
for lap in race(problem, settings, {list(solvers)!r}):
    if lap.stop_reason:
        print(f"{{lap.error:.2e}}")
"""
