"""The pilot that chose each baseline's settings for Figure 3, on seeds the sweeps do not use."""

from dataclasses import replace

import numpy as np
from joblib import Parallel, delayed

from gsvt_core import Logarithm
from gsvt_core.experiments.race import NOISY, Problem, Settings
from gsvt_core.metrics import relative_error


def final_error(solver, settings, rank, noise):
    truth, seen = Problem(rank=rank, noise=noise, seed=(2015, rank)).generate()
    *_, state = settings.solve(solver, seen)
    return relative_error(state.to_array(), truth)


def candidates():
    for solver in ("gpg", "irnn"):
        for gamma in (1, 3, 10):
            for tolerance in (3e-5, 1e-5):
                settings = Settings(penalty=Logarithm(1, gamma), stage_tolerance=tolerance)
                yield (
                    f"noise-free {solver} γ={gamma} stage tolerance {tolerance}",
                    solver,
                    settings,
                    (34,),
                    0,
                )
        for gamma in (1, 3, 10):
            for from_data in (False, True):
                settings = replace(NOISY, penalty=Logarithm(1, gamma), start_from_data=from_data)
                yield (
                    f"noisy {solver} γ={gamma} from data {from_data}",
                    solver,
                    settings,
                    (15, 25),
                    0.1,
                )
    for last in (1, 0.1, 0.03, 0.01):
        yield (
            f"noisy apgl last λ={last}",
            "apgl",
            replace(NOISY, last_lam=last, rate=0.7),
            (15, 25),
            0.1,
        )


def trial(label, solver, settings, ranks, noise):
    errors = [final_error(solver, settings, rank, noise) for rank in ranks]
    return f"{label}: error {np.array2string(np.array(errors), precision=5)} at ranks {ranks}"


if __name__ == "__main__":
    for line in Parallel(-1, return_as="generator")(delayed(trial)(*each) for each in candidates()):
        print(line, flush=True)
