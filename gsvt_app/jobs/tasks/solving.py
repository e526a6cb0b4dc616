"""Races and sweeps on random matrices."""

import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

from gsvt_core.experiments import race, sweeps

Item = TypeVar("Item")
_INTERVAL = 0.25  # seconds between updates


def _in_batches(items: Iterator[Item]) -> Iterator[list[Item]]:
    batch, sent = [], 0.0
    for item in items:
        batch.append(item)
        if time.monotonic() - sent > _INTERVAL:
            yield batch
            batch, sent = [], time.monotonic()
    yield batch


def run_race(
    problem: race.Problem, settings: race.Settings, solvers: Sequence[str]
) -> Iterator[list[race.Lap]]:
    return _in_batches(race.race(problem, settings, solvers))


def run_sweep(
    sweep: sweeps.Sweep, trials: int, seed: int
) -> Iterator[tuple[float, list[sweeps.Point]]]:
    planned, outcomes = sweeps.plan_trials(sweep, trials, seed), []
    for batch in _in_batches(sweeps.run_sweep(sweep, planned)):
        outcomes += batch
        yield len(outcomes) / len(planned), sweeps.summarise(outcomes)
