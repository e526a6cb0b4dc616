"""`gsvt reproduce`: each experiment prints a table and saves it as JSON."""

import json
import os
from argparse import Namespace
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from gsvt_core.checks import whole_number
from gsvt_core.experiments import gain
from gsvt_core.experiments.race import NOISY, Problem, race
from gsvt_core.experiments.sweeps import SWEEPS, plan_trials, run_sweep, summarise
from gsvt_core.experiments.table2 import table2
from gsvt_core.files.pictures import Picture, encode_picture, read_picture
from gsvt_core.files.storage import check_output, read_bytes, write_atomically
from gsvt_core.inpainting import inpaint
from gsvt_core.inpainting.damage import make_damage
from gsvt_core.metrics import psnr, relative_error
from gsvt_core.ratings import read_ratings
from gsvt_core.threads import available_cores, single_threaded

from ..jobs import stored
from ..samples import load_sample
from .sample_results import sample_jobs
from .terminal import announce, progress_bar, unwinding_on_sigterm

Rows = list[dict[str, Any]]


def run(options: Namespace) -> None:
    name, seed = options.experiment, whole_number("--seed", options.seed, 0)
    if options.data and name not in ("fig4", "table2"):
        raise ValueError(f"{name} makes its own matrices; --data is for fig4 and table2")
    command = f"gsvt reproduce {name} --seed {seed}"
    if name in SWEEPS:
        command += f" --trials {options.trials}"
        command += f" --ranks {' '.join(map(str, options.ranks))}" if options.ranks else ""
    elif name == "gain":
        command += f" --trials {options.trials}"
    elif options.data:
        command += f" --data {options.data.name}"
    others = {
        "fig3c": _figure_3c,
        "fig4": _figure_4,
        "gain": _gain,
        "samples": _samples,
        "table2": _table_2,
    }
    rows = others.get(name, _sweep)(options)
    result = {"format": 1, "experiment": name, "command": command, "seed": seed, "rows": rows}
    text = json.dumps(result, separators=(",", ":")).replace("},{", "},\n{") + "\n"
    _save(options, f"{name}.json", text.encode())

    table = pd.DataFrame(rows)
    shown = table.groupby("entrant").tail(1) if name == "fig3c" else table
    print(shown.to_string(index=False, float_format="{:.4g}".format))
    print(f"Saved in {options.output}")


def _save(options: Namespace, name: str, content: bytes) -> None:
    options.output.mkdir(parents=True, exist_ok=True)
    check_output(options.output / name, [options.data])
    write_atomically(options.output / name, content)


def _sweep(options: Namespace) -> Rows:
    sweep = SWEEPS[options.experiment]
    if options.ranks:
        if not all(0 < rank <= sweep.size for rank in options.ranks):
            raise ValueError(f"--ranks must be from 1 to {sweep.size}, got {options.ranks}")
        sweep = replace(sweep, ranks=tuple(sorted(set(options.ranks))))
    workers = available_cores() if options.workers == -1 else options.workers
    whole_number("--workers", workers)
    trials, outcomes = plan_trials(sweep, options.trials, options.seed), []
    options.output.mkdir(parents=True, exist_ok=True)
    journal = options.output / f"{sweep.name}.trials.jsonl"
    # After an interruption, joblib's helper process may warn of locks that are already removed.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    results = run_sweep(sweep, trials, workers=workers, journal=journal)
    with unwinding_on_sigterm(), progress_bar(len(trials), "trial") as bar:
        for outcome in results:
            outcomes.append(outcome)
            bar.update()
    return [asdict(point) for point in summarise(outcomes)]


def _figure_3c(options: Namespace) -> Rows:
    problem, rows = Problem(rank=15, noise=0.1, seed=options.seed), []
    for suffix, from_data in (("", True), (":zero", False)):
        # One λ throughout, as F is comparable only at one λ.
        settings = replace(
            NOISY, first_lam=NOISY.last_lam, start_from_data=from_data, max_iterations=200
        )
        rows += [
            {
                "entrant": lap.solver + suffix,
                "iteration": lap.record.iteration,
                "objective": round(lap.final_objective, 2),
                "error": round(lap.error, 5),
            }
            for lap in single_threaded(race(problem, settings, ("gpg", "irnn")))
        ]
    return rows


def _figure_4(options: Namespace) -> Rows:
    if options.data:
        pictures = {"picture": read_picture(read_bytes(options.data), options.data.name)}
    else:
        pictures = {name: load_sample(name) for name in ("Astronaut", "Cat")}
    rows = []
    for name, picture in pictures.items():
        truth = picture.pixels
        missing = make_damage("random", truth.shape, 0.4, np.random.default_rng(options.seed))
        panels = [truth, truth.copy()]
        panels[1][missing] = 0
        for method in ("apgl", "irnn", "gpg", "interpolation", "patch"):
            panels.append(inpaint(truth, missing, method=method))
            scores = {"psnr": psnr(panels[-1], truth), "error": relative_error(panels[-1], truth)}
            rows.append({"picture": name, "entrant": method, **scores})
        _save(options, f"fig4-{name.lower()}.png", encode_picture(Picture(np.hstack(panels))))
    return rows


def _gain(options: Namespace) -> Rows:
    seeds = range(options.seed, options.seed + whole_number("--trials", options.trials))
    return [asdict(trial) for trial in single_threaded(gain.trials(seeds))]


def _samples(options: Namespace) -> Rows:
    if options.seed:
        raise ValueError("samples are what the pages open on, so they take no --seed")
    rows, folder = [], options.output / "samples"
    for job in sample_jobs():
        name, content = stored.file_name(job.task, job.arguments), stored.pack(job.run())
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, content)
        for outdated in set(folder.glob(f"{job.task.__name__}-*.zip")) - {folder / name}:
            outdated.unlink()
        rows.append({"page": job.page, "file": name, "bytes": len(content)})
    return rows


def _table_2(options: Namespace) -> Rows:
    if not options.data:
        raise ValueError("table2 needs --data PATH: a MovieLens zip, folder or ratings file")
    ratings = read_ratings(options.data)
    announce(ratings.notices)
    return [asdict(row) for row in table2(*ratings.split(0.2, np.random.default_rng(options.seed)))]
