"""Filling in the maps, in a worker or as a script."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.landscape import Task, along_thresholds

from ...jobs.batches import in_batches
from ...lesson.penalties import FAMILIES, OWN, build_penalty
from ...lesson.snippets import importing
from ...samples import load_sample

KINDS = {"Completion": 0.5, "Denoising": 1.0, "Inpainting": None}  # the share observed
Place = tuple[str, int, int]  # the penalty, its shape's row and its threshold's column
_ROUGH_STRIDE = 3


@dataclass(frozen=True)
class Study:
    kind: str
    noise: float
    seed: int
    formula: str  # empty if the typed penalty cannot take part

    @property
    def families(self) -> list[str]:
        return [*FAMILIES, OWN] if self.formula else list(FAMILIES)

    @property
    def task(self) -> Task:
        return _task(self.kind, self.noise, self.seed)

    def shapes(self, family: str) -> list[Penalty]:
        return _shapes(self, family)


@lru_cache(maxsize=32)
def _task(kind: str, noise: float, seed: int) -> Task:
    if observed := KINDS[kind]:
        return Task.random(observed, noise, seed)
    return Task.picture(
        load_sample("Camera").pixels[8:248, 8:248].reshape(40, 6, 40, 6).mean(axis=(1, 3)) / 255,
        seed,
    )


@lru_cache(maxsize=128)
def _shapes(study: Study, family: str) -> list[Penalty]:
    return study.task.shapes(build_penalty(family, study.formula))


@dataclass(frozen=True, eq=False)
class Result:
    penalty: Penalty
    error: float
    spectrum: Array
    estimate: Array
    rough: bool


def fill_maps(study: Study) -> Iterator[list[tuple[Place, Result]]]:
    """Every third row and column roughly, for all the penalties; then each cell properly."""

    def results() -> Iterator[tuple[Place, Result]]:
        task = study.task
        for rough in (True, False):
            stride = _ROUGH_STRIDE if rough else 1
            for family in study.families:
                for row, shape in list(enumerate(study.shapes(family)))[::stride]:
                    try:
                        for cell in along_thresholds(
                            task, shape, task.thresholds[::stride], rough=rough
                        ):
                            estimate = cell.point.to_array().astype(np.float16)
                            result = Result(cell.penalty, cell.error, cell.point.s, estimate, rough)
                            yield (family, row, task.thresholds.index(cell.threshold)), result
                    except ValueError:
                        if family != OWN:  # a typed one may have no threshold at some shapes
                            raise

    return in_batches(results())


def python_script(study: Study, place: Place) -> str:
    family, row, column = place
    shape, observed = study.shapes(family)[row], KINDS[study.kind]
    making = f"Task.random({observed}, noise={study.noise}, seed={study.seed})"
    if not observed:
        making = (
            'Task.picture(load_sample("Camera").pixels[8:248, 8:248].reshape(40, 6, 40, '
            f"6).mean((1, 3)) / 255, {study.seed})"
        )
    return f"""
{"" if observed else "from gsvt_app.samples import load_sample"}
from gsvt_core.experiments.landscape import Task, along_thresholds
{importing(shape)}

task = {making}
*_, cell = along_thresholds(task, {shape!r}, task.thresholds[{column}:])
print(f"{{cell.error:.1%}}")
"""
