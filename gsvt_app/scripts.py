"""The scripts under "Show the Python". The tests look for each one's output on its page."""

from collections.abc import Sequence
from typing import Any

from gsvt_core import Penalty
from gsvt_core.experiments.race import Problem, Settings


def _importing(penalty: Penalty) -> str:
    return f"from gsvt_core.penalties import {type(penalty).__name__}"


def overview(penalty: Penalty, threshold: float) -> str:
    return f"""
from gsvt_core import L1
from gsvt_core.experiments.denoising import noisy_low_rank, shrink_at
{_importing(penalty)}

example = noisy_low_rank(noise=1.0, seed=0)
threshold = {threshold!r}
for g in (L1(), {penalty!r}):
    print(f"{{example.error(shrink_at(example.sigma, g, threshold)):.0%}}")
"""


def operator(penalty: Penalty) -> str:
    return f"""
import numpy as np
{_importing(penalty)}

g = {penalty!r}
b = np.linspace(0, 8, 200)
curve, bias = g.prox(b), b - g.prox(b)
print(f"{{g.b_star():.2f}}")  # Prox is 0 up to here
"""


def intersections(penalty: Penalty, b: float) -> str:
    return f"""
from gsvt_core.penalties import algorithm1
{_importing(penalty)}

g, b = {penalty!r}, {b!r}
crossings = g.stationary_points(b)
cobweb = algorithm1(g, b).iterates
print(g.case())
print(f"{{g.b_bar():.2f}}")
print(f"{{g.b_star():.2f}}")
"""


def thresholding(penalty: Penalty, source: str, noise: float, seed: int, rank: int) -> str:
    making = {
        "Low rank": f"noisy_low_rank({noise!r}, seed={seed})",
        "Pure noise": f"pure_noise(seed={seed})",
    }
    example = making.get(
        source, f'add_noise(load_sample("Camera").pixels / 255, {noise!r}, seed={seed})'
    )
    return f"""
import numpy as np
{"" if source in making else "from gsvt_app.samples import load_sample"}
from gsvt_core import L1, gsvt
from gsvt_core.experiments.denoising import {example.partition("(")[0]}
{_importing(penalty)}

example = {example}
for g in (L1(), {penalty!r}):
    unit = example.sigma[{rank}] * (1 + 1e-9) / g.b_star()  # leaves {rank} singular values
    X = unit * gsvt(example.noisy / unit, g)
    print(f"{{np.linalg.norm(X - example.truth) / np.linalg.norm(example.truth):.1%}}")
"""


def own_penalty(penalty: Penalty) -> str:
    return f"""
from gsvt_core.penalties import Formula
from gsvt_core.penalties.assumption import check_assumption

g = {penalty!r}
shrunk = g.prox([0.5, 2.0, 5.0])
for finding in check_assumption(g):
    if not finding.holds:
        print(finding.condition)
print(f"{{g.b_star():.2f}}")
"""


def race(problem: Problem, settings: Settings, solvers: Sequence[str]) -> str:
    options = "".join(f"    {name}={value!r},\n" for name, value in vars(settings).items())
    return f"""
from gsvt_core.experiments.race import Problem, Settings, race
{_importing(settings.penalty)}

problem = {problem!r}
settings = Settings(
{options})
for lap in race(problem, settings, {list(solvers)!r}):
    if lap.stop_reason:
        print(f"{{lap.error:.2e}}")
"""


def inpainting(
    sample: str | None,
    damage: tuple[str, float, int] | None,
    methods: Sequence[str],
    penalty: Penalty | None,
) -> str:
    options = "method=method" + (
        f', penalty=None if method == "apgl" else {penalty!r}' if penalty else ""
    )
    imports = "from gsvt_core import inpaint" + (f"\n{_importing(penalty)}" if penalty else "")
    if sample is None or damage is None:
        return f"""
from pathlib import Path
{imports}
from gsvt_core.files.masks import read_mask
from gsvt_core.files.pictures import encode_picture, read_picture

# Save your picture as picture.png, and the mask from this page as mask.png.
picture = read_picture(Path("picture.png").read_bytes(), "picture.png")
missing, notices = read_mask(Path("mask.png").read_bytes(), "mask.png", picture.size)
method = {methods[0]!r}
picture = picture.scaled_without(missing)
repaired = picture.repaired(inpaint(picture.evidence(missing), missing, {options}), missing)
Path("repaired.png").write_bytes(encode_picture(repaired))
"""
    return f"""
import numpy as np
from gsvt_app.samples import load_sample
{imports}
from gsvt_core.inpainting.damage import make_damage
from gsvt_core.metrics import psnr

truth = load_sample({sample!r}).pixels
missing = make_damage({damage[0]!r}, truth.shape, {damage[1]!r}, np.random.default_rng({damage[2]}))
for method in {list(methods)!r}:
    print(f"{{psnr(inpaint(truth, missing, {options}), truth):.1f}}")
"""


def experiments() -> str:
    return """
from dataclasses import replace
from gsvt_core.experiments.sweeps import SWEEPS, plan_trials, run_sweep, summarise

# One point of Figure 3a. The commands above rerun the figures whole.
paper = SWEEPS["fig3a"]
sweep = replace(paper, ranks=(24,), entrants={"auto": paper.entrants["auto"]})
(point,) = summarise(run_sweep(sweep, plan_trials(sweep, trials=5, seed=0)))
success = point.success
"""


def ratings(name: str | None, test_name: str | None, reading: dict[str, Any], seed: int) -> str:
    options = _keywords(reading)
    source = f"read_ratings({name!r}{options})" if name else "sample_ratings()"
    split = f"{source}.split(0.2, np.random.default_rng({seed}))"
    return f"""
import numpy as np
{"" if name else "from gsvt_app.samples import sample_ratings"}
from gsvt_core.ratings import fit_ratings, read_ratings

training, test = {f"{source}, read_ratings({test_name!r}{options})" if test_name else split}
fit = fit_ratings(training, seed={seed})
for scores in fit.scores(test).values():
    print(f"{{scores.rmse:.3f}}")
"""


def table(name: str | None, related: bool, reading: dict[str, Any]) -> str:
    content = (
        f"Path({name!r}).read_bytes(), {name!r}"
        if name
        else f'sample_table({related}), "sample.csv"'
    )
    return f"""
{"from pathlib import Path" if name else "from gsvt_app.samples import sample_table"}
from gsvt_core.files.tables import read_table
from gsvt_core.imputation import impute

table = read_table({content}{_keywords(reading)})
result = impute(table.values)
filled_file = table.encode(result.filled)
print(f"rank {{result.rank}}")
"""


def _keywords(options: dict[str, Any]) -> str:
    return "".join(f", {name}={value!r}" for name, value in options.items() if value is not None)
