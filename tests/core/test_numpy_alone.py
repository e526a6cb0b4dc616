"""The lesson's part of the core needs only NumPy, as in a browser, and gives the same numbers."""

import inspect
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gsvt_core
from gsvt_core import L1, MCP, SCAD, Geman, Laplace, Logarithm, Lp, gsvt
from gsvt_core.experiments import race, stepwise
from gsvt_core.inpainting import insight
from gsvt_core.penalties import Formula, algorithm1
from gsvt_core.penalties.assumption import check_assumption
from gsvt_core.thresholding import weighted_svt

AS_IN_A_BROWSER = """
import subprocess, sys, threading

class OnlyNumPy:
    def find_spec(self, name, path, target=None):
        if name.partition(".")[0] not in {"numpy", "gsvt_core", *sys.stdlib_module_names}:
            raise ModuleNotFoundError(f"a browser has no {name}", name=name)

sys.meta_path.insert(0, OnlyNumPy())
threading.Thread.start = subprocess.Popen.__init__ = None
from gsvt_core.experiments import gain, landscape, polyline, surrogates, two_holes
"""


def penalties():
    built_in = [L1(), Lp(), SCAD(), Logarithm(), MCP(), Geman(), Laplace()]
    for g in [*built_in, Formula("lam*erf(gamma*x)"), Formula("lam*min(x, gamma)")]:
        yield from g.prox([0.5, 1.5, 4.0])
        yield from (g.b_bar(), g.b_star(), g.with_threshold(2.0).weight, algorithm1(g, 3).minimiser)
        yield from (jump.b for jump in g.jumps(8.0))
        yield from (point.x for point in g.stationary_points(3.0))
        yield from (finding.holds for finding in check_assumption(g))


def thresholding():
    B = np.random.default_rng(0).standard_normal((4, 5))
    yield from gsvt(B, Logarithm()).flat
    yield from weighted_svt(B, [2.0, 0.1, 0.5, 0.0]).flat


def completion():
    truth, known = stepwise.small_problem(2, 0.6, 0)
    yield from stepwise.iterations(np.where(known, truth, np.nan))[-1].pulled().flat


def races():
    """The second problem is sparse enough for sparse products, and the third has no clear rank."""
    for rank, observed, noise in [(2, 0.6, 0.1), (1, 0.15, 0.0), (12, 0.7, 1.0)]:
        problem = race.Problem(size=30, rank=rank, observed=observed, noise=noise)
        laps = race.race(problem, race.Settings(max_iterations=150), race.SOLVERS)
        yield from (lap.error for lap in laps if lap.stop_reason)


def patches():
    picture = np.random.default_rng(0).integers(256, size=(40, 40, 3))
    values = insight.spectrum(insight.group_under(picture, 3, 20).matrix)
    yield from (*values, insight.rank_for_error(values, 30))


PARTS = [penalties, thresholding, completion, races, patches]


def output_of(script):
    root = Path(gsvt_core.__file__).parents[1]
    return subprocess.check_output([sys.executable, "-c", script], cwd=root, encoding="utf-8")


@pytest.mark.parametrize("part", PARTS)
def test_numpy_alone_gives_the_same_numbers(part):
    imports = Path(__file__).read_text("utf-8").partition("AS_IN")[0].replace("import pytest", "")
    report = f"print(json.dumps([*map(float, {part.__name__}())]))"
    alone = output_of("\n".join([AS_IN_A_BROWSER, imports, inspect.getsource(part), report]))
    assert json.loads(alone) == pytest.approx([*map(float, part())], rel=1e-4, abs=1e-5)


def test_a_bare_import_loads_no_solver_and_still_offers_every_name():
    output_of("""
import sys, gsvt_core
assert not {"scipy", "gsvt_core.solvers", "gsvt_core.inpainting"} & set(sys.modules)
assert {*gsvt_core.__all__, "robust", "inpainting"} <= set(dir(gsvt_core))
gsvt_core.robust.RobustFit, gsvt_core.inpainting.texture.borrow, gsvt_core.solvers.robust.alm
from gsvt_core import *
assert not hasattr(gsvt_core, "compleet") and not hasattr(gsvt_core, "no.such")
""")


@pytest.mark.parametrize("name", gsvt_core.__all__)
def test_public_names_reach_a_worker(name):
    assert pickle.loads(pickle.dumps(getattr(gsvt_core, name))) is getattr(gsvt_core, name)


def test_the_limit_on_threads_covers_a_blas_that_scipy_loads_later():
    output_of("""
from gsvt_core.threads import one_blas_thread
from threadpoolctl import threadpool_info
with one_blas_thread():
    import scipy.linalg
    assert all(each["num_threads"] == 1 for each in threadpool_info() if each["user_api"] == "blas")
""")
