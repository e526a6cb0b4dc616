"""Halve and double each tuned constant of the default solvers, and report what `suite.py` misses.

Arguments choose constants by a part of their name, such as `lambda_path` or `posterior._GAP`.
It takes about half an hour on two cores. Each cell gives the change in a group's geometric mean
error and in its number of failures, and a dash means that there was none worth noting.
"""

import ast
import importlib
import inspect
import pkgutil
import sys
import time
from multiprocessing import Pool

import numpy as np
import suite
from threadpoolctl import threadpool_limits

from gsvt_core.solvers import automatic, robust

MODULES = [
    importlib.import_module(f"{package.__name__}.{found.name}")
    for package in (automatic, robust)
    for found in pkgutil.iter_modules(package.__path__)
]
CASES = {
    (group, name): case for group, cases in suite.groups().items() for name, case in cases.items()
}
# Limits on memory, work and rounding, which are not tuned for accuracy.
LIMITS = ("_MOST_", "_BATCH", "_JITTER", "_INVERTIBLE", "_WILDEST")
NOTABLE_ERROR, NOTABLE_TIME = 0.005, 2.0  # smaller changes, which may be chance, are left out


def constants():
    for module in MODULES:
        for node in ast.parse(inspect.getsource(module)).body:
            name = getattr(node.targets[0], "id", "") if isinstance(node, ast.Assign) else ""
            if isinstance(getattr(module, name, None), int | float) and not name.startswith(LIMITS):
                yield module, name


def scaled(value, factor):
    """A share has its odds scaled, and a ratio under 2 its excess over 1."""
    if isinstance(value, int):
        return max(round(value * factor), 1)
    if value < 1:
        return factor * value / (1 + (factor - 1) * value)
    return 1 + (value - 1) * factor if value < 2 else value * factor


def groups_for(module):
    if robust.__name__ in module.__name__:
        return "exact splits", "real splits"
    if module.__name__.endswith(("posterior", "gaussian_rows", "holdout")):
        return "real", "harder gaps", "noisy", "sparse"
    if module.__name__.endswith("variational"):
        return ("sparse",)
    return (
        ("families",) if module.__name__.endswith("bootstrap") else ("families", "exact", "noisy")
    )


def names_read(key):
    """The (file, global name) pairs in the functions that a case runs."""
    codes = set()
    sys.setprofile(lambda frame, event, _: event == "call" and codes.add(frame.f_code))
    CASES[key]()
    sys.setprofile(None)
    return {(code.co_filename, name) for code in codes for name in code.co_names}


def run(key, changes=()):
    for number, name, value in changes:
        setattr(MODULES[number], name, value)
    began = time.process_time()
    return *CASES[key](), time.process_time() - began


def describe(keys, results, usual):
    findings = []
    for group in dict.fromkeys(group for group, _ in keys):
        pairs = [(new, usual[k]) for k, new in zip(keys, results, strict=True) if k[0] == group]
        new, old = np.array(pairs, float).transpose(1, 2, 0)
        changes = np.log(new[0] / old[0])
        if abs(change := np.expm1(changes.mean())) > NOTABLE_ERROR:
            findings.append(f"{group} error {change:+.1%}")
        if failures := round(np.sum(new[1] - old[1])):
            findings.append(f"{group} failures {failures:+}")
    seconds = sum(each[2] for each in results) / sum(usual[key][2] for key in keys)
    findings += [f"time ×{seconds:.1f}"] * (abs(seconds - 1) > NOTABLE_TIME)
    return "; ".join(findings) or "–"


def main():
    threadpool_limits(1)
    with Pool() as pool:
        reads = dict(zip(CASES, pool.map(names_read, CASES, 1), strict=True))
        usual = dict(zip(CASES, pool.map(run, CASES, 1), strict=True))
    for module, name in constants():
        label, value = f"{module.__name__.split('.')[-1]}.{name}", getattr(module, name)
        if not any(part in label for part in sys.argv[1:] or [""]):
            continue
        users = [module] if name.startswith("_") else [m for m in MODULES if hasattr(m, name)]
        keys = [key for key in CASES if any((m.__file__, name) in reads[key] for m in users)]
        keys = [key for key in keys if key[0] in groups_for(module)]
        cells = [f"`{label}`", f"{value:g}"]
        for factor in 0.5, 2:
            changes = [(MODULES.index(each), name, scaled(value, factor)) for each in users]
            with Pool() as pool:
                results = pool.starmap(run, [(key, changes) for key in keys], 1)
            cells.append(describe(keys, results, usual) if keys else "not reached")
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
