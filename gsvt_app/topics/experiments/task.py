"""Running a small sweep, in a worker or as a script."""

from collections.abc import Iterator

from gsvt_core.experiments import sweeps

from ...jobs.batches import in_batches


def run_sweep(
    sweep: sweeps.Sweep, trials: int, seed: int
) -> Iterator[tuple[float, list[sweeps.Point]]]:
    planned, outcomes = sweeps.plan_trials(sweep, trials, seed), []
    for batch in in_batches(sweeps.run_sweep(sweep, planned)):
        outcomes += batch
        yield len(outcomes) / len(planned), sweeps.summarise(outcomes)


def python_script() -> str:
    return """
from dataclasses import replace
from gsvt_core.experiments.sweeps import SWEEPS, plan_trials, run_sweep, summarise

# One point of Figure 3a. The commands above rerun the figures whole.
paper = SWEEPS["fig3a"]
sweep = replace(paper, ranks=(24,), entrants={"auto": paper.entrants["auto"]})
(point,) = summarise(run_sweep(sweep, plan_trials(sweep, trials=5, seed=0)))
success = point.success
"""
