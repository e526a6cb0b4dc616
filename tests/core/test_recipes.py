"""The recipes print what their page says, and the penalties work inside PyProximal."""

import re
from pathlib import Path

import numpy as np
import pytest
from oracles import low_rank_problem

from gsvt_core import MCP
from gsvt_core.losses import CompletionLoss
from gsvt_core.solvers import Stopping, gpg

PAGE = (Path(__file__).parents[2] / "docs/recipes.md").read_text("utf-8")


def test_each_recipe_prints_what_the_page_shows(capsys):
    names = {}
    for script, shown in re.findall(r"(?s)```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", PAGE):
        exec(script, names)
        assert capsys.readouterr().out == shown


def test_pyproximal_takes_the_steps_of_gpg():
    import pylops  # here, as the run on the lowest versions does without them
    import pyproximal

    seen, g = low_rank_problem(0, (9, 7), 2, 0.7)[1], MCP(1, 3)
    known = np.flatnonzero(~np.isnan(seen))
    misfit = pyproximal.L2(pylops.Restriction(63, known), seen.flat[known])
    penalty = pyproximal.SingularValuePenalty(seen.shape, g)
    solve = pyproximal.optimization.primal.ProximalGradient
    x = solve(misfit, penalty, np.zeros(63), tau=0.5, niter=20)
    *_, state = gpg(CompletionLoss(seen), g, mu=2, stopping=Stopping(max_iterations=20))
    assert x == pytest.approx(state.to_array().ravel())
    assert penalty(x) + misfit(x) == pytest.approx(state.objective)
    # Its backtracking passes the step as an array, and here the penalty acts on each entry.
    distance = pyproximal.L2(b=np.array([0.5, 2, -5]))
    assert solve(distance, g, np.zeros(3), niter=50) == pytest.approx([0, 1.5, -5], abs=1e-5)
