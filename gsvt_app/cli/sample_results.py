"""The jobs that the pages start when they are opened with no settings."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gsvt_core.inpainting.damage import make_damage

from ..jobs.job import Task
from ..lesson.penalties import DEFAULT_FORMULA
from ..samples import SAMPLES, sample_penguins
from ..topics.convergence.task import FIRST_RACE, run_race
from ..topics.inpainting.removal_task import remove_the_sign
from ..topics.penalty_lab.task import Study, fill_maps
from ..topics.photos.packed import PackedMask, PictureFile
from ..topics.photos.task import repair_picture
from ..topics.ratings.task import fit_uploaded_ratings
from ..topics.tables.task import fill_table


def _last(updates: list[Any]) -> Any:
    return updates[-1]


def _joined(batches: list[Any]) -> Any:
    return [item for batch in batches for item in batch]


def _finished_cells(batches: list[Any]) -> Any:
    return list(dict(_joined(batches)).items())


@dataclass(frozen=True)
class SampleJob:
    page: str
    task: Task
    arguments: tuple[Any, ...]
    condense: Callable[[list[Any]], Any] = _last  # all its updates, as the one that is stored

    def run(self) -> list[Any]:
        return [self.condense(list(self.task(*self.arguments)))]


def sample_jobs() -> Iterator[SampleJob]:
    """A test opens each page, and fails if its job is not among these."""
    yield SampleJob("convergence", run_race, FIRST_RACE, _joined)
    study = Study("Completion", 0.5, 0, DEFAULT_FORMULA)
    yield SampleJob("penalty_lab", fill_maps, (study,), _finished_cells)

    path, size = SAMPLES["Astronaut"].path, (256, 256)
    mask = PackedMask.of(make_damage("random", size, 0.4, np.random.default_rng(0)))
    file, methods = PictureFile(path.read_bytes(), path.name, True), ("patch", "interpolation")
    yield SampleJob("inpainting", repair_picture, (file, mask, size, methods, None, True))
    yield SampleJob("removal", remove_the_sign, ())

    reading: dict[str, Any] = {"decimal": None, "encoding": None, "missing": []}
    yield SampleJob("ratings", fit_uploaded_ratings, (None, None, reading, 0))
    reading = {
        **reading,
        "header": None,
        "delimiter": None,
        "skip": [],
        "numeric": [],
    }
    yield SampleJob("tables", fill_table, (sample_penguins(), "penguins.csv", reading))
