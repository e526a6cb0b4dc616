import numpy as np
import pytest
from scipy.optimize import minimize

from gsvt_core import L1, Logarithm, Lp, gsvt
from gsvt_core.penalties import PENALTIES
from gsvt_core.thresholding import weighted_objective, weighted_svt


def cost(X, B, g, step):
    sigma = np.linalg.svd(X, compute_uv=False)
    return step * g.value(sigma * (sigma > 1e-12)).sum() + np.sum((X - B) ** 2) / 2


@pytest.mark.parametrize("family", PENALTIES.values(), ids=PENALTIES)
@pytest.mark.parametrize("shape", [(5, 5), (7, 3), (2, 6), (1, 4), (1, 1)])
def test_no_perturbation_improves_on_gsvt(family, shape, rng):
    B, g = 2 * rng.standard_normal(shape), family()
    X = gsvt(B, g, step=1.3)
    u, s, vt = np.linalg.svd(X, full_matrices=False)
    for size in np.geomspace(1e-4, 3, 60):
        anywhere = X + size * rng.standard_normal(shape)
        same_vectors = (u * (s + size * rng.standard_normal(len(s)))) @ vt
        rival = min(cost(anywhere, B, g, 1.3), cost(same_vectors, B, g, 1.3))
        assert cost(X, B, g, 1.3) <= rival + 1e-10


def test_l1_is_singular_value_thresholding(rng):
    B = rng.standard_normal((9, 6))
    squares, v = np.linalg.eigh(B.T @ B)
    expected = B @ (v * np.maximum(1 - 1.5 / np.sqrt(squares), 0)) @ v.T
    assert gsvt(B, L1(3), step=0.5) == pytest.approx(expected)


def test_repeated_and_zero_singular_values(rng):
    q = np.linalg.qr(rng.standard_normal((6, 6)))[0]
    projector, g = q[:, :3] @ q[:, :3].T, Lp(1, 0.5)
    assert gsvt(4 * projector, g) == pytest.approx(g.prox(4) * projector)
    assert not gsvt(np.zeros((3, 2)), g).any()


def test_survives_a_failing_driver(rng, monkeypatch):
    B = rng.standard_normal((5, 4))
    expected = gsvt(B, Logarithm())

    def fail(*args, **kwargs):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr(np.linalg, "svd", fail)
    assert gsvt(B, Logarithm()) == pytest.approx(expected)


def test_the_papers_counterexample():
    B, w = np.array([[0.0941, 0.4201], [0.5096, 0.0089]]), [0.5, 0.25]
    naive, best = weighted_svt(B, w, naive=True), weighted_svt(B, w)
    assert naive == pytest.approx(np.array([[-0.0345, 0.1287], [0.0542, -0.0512]]), abs=2e-4)
    values = [
        weighted_objective(X, B, w) for X in (naive, [[0.013, 0.1938], [0.1861, -0.0218]], best)
    ]
    assert values == pytest.approx([0.2393, 0.2262, 0.2141], abs=1e-4)
    search = minimize(
        lambda x: weighted_objective(x.reshape(2, 2), B, w), B.ravel(), method="Powell"
    )
    assert values[2] <= search.fun


@pytest.mark.parametrize(
    "B", [[1, 2], [[np.nan]], np.zeros((0, 2)), [[1j]], [["a"]], [[1], [1, 2]]]
)
def test_bad_matrices(B):
    with pytest.raises(ValueError, match=r"^B must"):
        gsvt(B, L1(1))
