"""What a host allows. Each limit is an environment variable, which a flag of `gsvt` also sets."""

import math
import os
from dataclasses import dataclass

from gsvt_core.threads import available_cores

_MOST_WORKERS = 8  # unless asked for: each may have three more processes waiting their turn
VARIABLES = {
    "jobs": "GSVT_JOBS",
    "job_seconds": "GSVT_JOB_SECONDS",
    "job_megabytes": "GSVT_JOB_MEGABYTES",
    "megapixels": "GSVT_MEGAPIXELS",
}


@dataclass(frozen=True)
class Limits:
    jobs: int = 1  # running at once
    job_seconds: float = math.inf  # of work, not counting the wait for a turn
    job_megabytes: float = math.inf
    megapixels: float = math.inf  # of an uploaded picture; the reader has its own limit too

    @classmethod
    def from_environment(cls) -> "Limits":
        given = {
            name: _above_zero(variable, os.environ[variable])
            for name, variable in VARIABLES.items()
            if os.environ.get(variable)
        }
        jobs = given.pop("jobs", min(available_cores(), _MOST_WORKERS))
        return cls(max(int(jobs), 1), **given)


def _above_zero(variable: str, text: str) -> float:
    try:
        # GSVT_JOBS is raised to 1 instead.
        if 0 < float(text) < math.inf or (variable == "GSVT_JOBS" and int(text) <= 0):
            return float(text)
    except ValueError:
        pass
    raise ValueError(f"{variable} must be a number above 0, got {text!r}")
