import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import minimize

from gsvt_core import L1, MCP, Logarithm, Lp, gsvt, gsvt_factors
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
    "B", [[1, 2], [[np.nan]], np.zeros((0, 2)), [[1j * np.nan]], [["a"]], [[1], [1, 2]]]
)
def test_bad_matrices(B):
    with pytest.raises(ValueError, match=r"^B must"):
        gsvt(B, L1(1))


def by_full_svd(B, g, step=1.0):
    u, s, vt = np.linalg.svd(B, full_matrices=False)
    shrunk = g.prox(s, step)
    return (u * shrunk[..., None, :]) @ vt, shrunk


def with_spectrum(rng, shape, spectrum, is_complex=False):
    def frame(size):
        real, imaginary = rng.standard_normal((2, size, len(spectrum)))
        return np.linalg.qr(real + 1j * imaginary if is_complex else real)[0]

    return (frame(shape[0]) * spectrum) @ frame(shape[1]).conj().T


def awkward_spectrum(rng, size):
    """Values crowded about a threshold of 1, with some far above it and the rest below."""
    crowd = 1 + rng.choice([-1, 1], 4) * 10 ** rng.uniform(rng.choice([-12, -5, -1]), -0.5, 4)
    above = 10 ** rng.uniform(0.2, rng.choice([1, 2.5, 4, 12]), rng.integers(6))
    below = rng.choice([0, 0.3, 0.99]) * 10 ** rng.uniform(rng.choice([-12, -1]), 0, size)
    return np.concatenate([above, crowd[: rng.integers(5)], below])[:size]


@pytest.mark.parametrize(
    ("shape", "trials"), [((45, 40), 150), ((12, 300), 150), ((410, 400), 12)], ids=str
)
def test_the_quick_step_is_exact_and_misses_nothing(shape, trials, rng):
    for trial in range(trials):
        unit = 10 ** rng.uniform(-6, 6)
        g = rng.choice([*PENALTIES.values()])().with_threshold(unit)
        B = with_spectrum(rng, shape, unit * awkward_spectrum(rng, min(shape)), trial % 4 == 0)
        # Values this close show the oracle's own rounding, which differs for the transpose.
        expected, shrunk = by_full_svd(B.T if shape[0] < shape[1] else B, g)
        expected = expected.T if shape[0] < shape[1] else expected
        u, s, vt = gsvt_factors(B, g)
        assert len(s) == np.count_nonzero(shrunk)
        assert np.linalg.norm((u * s) @ vt - expected) <= 1e-10 * np.linalg.norm(expected)
        for rows in (u.T, vt):
            assert np.abs(rows @ rows.conj().T - np.eye(len(s))).max(initial=0) < 1e-10


@pytest.mark.parametrize("is_complex", [False, True])
def test_few_kept_values_need_no_full_decomposition(is_complex, rng, monkeypatch):
    B = with_spectrum(rng, (420, 400), np.r_[90, 50, 50, 9, rng.uniform(0, 1, 396)], is_complex)
    expected, eigh = by_full_svd(B, MCP(2))[0], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "svd", None)
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: eigh(matrix) if len(matrix) < 400 else 0)
    assert np.abs(gsvt(B, MCP(2)) - expected).max() < 1e-11


def test_a_value_that_the_iteration_does_not_see_is_still_kept(rng):
    B = with_spectrum(rng, (400, 400), np.r_[300, 1.0001, rng.uniform(0.9, 0.9999, 398)])
    assert gsvt_factors(B, MCP(1, 1))[1] == pytest.approx([300, 1.0001])


def test_each_matrix_of_a_stack_is_thresholded_alone(rng):
    spectra = [np.minimum(awkward_spectrum(rng, 9), 700) for _ in range(24)]
    B = np.reshape([with_spectrum(rng, (11, 9), each, True) for each in spectra], (4, 6, 11, 9))
    B.setflags(write=False)
    g = Lp().with_threshold(1)
    expected, shrunk = by_full_svd(B, g)
    assert gsvt(B, g) == pytest.approx(expected, abs=1e-8)
    u, s, vt = gsvt_factors(B, g)
    assert s == pytest.approx(shrunk[..., : np.count_nonzero(shrunk, axis=-1).max()])
    assert (u * s[..., None, :]) @ vt == pytest.approx(expected, abs=1e-8)
    assert gsvt(np.zeros((0, 3, 2)), g).shape == (0, 3, 2)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_squares_that_leave_the_range_of_floats(unit, rng):
    B = rng.standard_normal((50, 40))
    assert gsvt(unit * B, L1(5 * unit)) / unit == pytest.approx(by_full_svd(B, L1(5))[0])


def test_a_complex_matrix_acts_as_its_real_form(rng):
    def real_form(Z):
        return np.block([[Z.real, -Z.imag], [Z.imag, Z.real]])

    B = rng.standard_normal((6, 4)) + 1j * rng.standard_normal((6, 4))
    assert real_form(gsvt(B, MCP(2))) == pytest.approx(gsvt(real_form(B), MCP(2)))
    assert weighted_svt(B, [2] * 4) == pytest.approx(gsvt(B, L1(2)))


def test_precision_is_double_unless_single_is_asked_for():
    B = np.eye(3, dtype=np.float32)
    assert gsvt(B, L1(0.5)).dtype == np.float64 and gsvt(1j * B, L1(0.5)).dtype == np.complex128
    assert gsvt(B, L1(0.5), dtype="float32").dtype == np.float32
    assert [part.dtype.char for part in gsvt_factors(1j * B, L1(0.5), dtype=np.float32)] == [*"FfF"]
    with pytest.raises(ValueError, match=r"^dtype must"):
        gsvt(B, L1(0.5), dtype=int)


@pytest.mark.parametrize("family", PENALTIES.values(), ids=PENALTIES)
def test_no_penalty_or_no_step_changes_nothing(family, rng):
    B = rng.standard_normal((4, 3))
    for g, step in [(family(0), 1), (family(), 0), (family().with_threshold(0), 1)]:
        assert gsvt(B, g, step) == pytest.approx(B) and g.b_star(step) == 0
        assert np.array_equal(g.prox(B, step), B)


def test_a_mask_or_a_sparse_matrix_is_not_taken_for_its_data():
    masked = np.ma.masked_equal([[1, 2], [7, 4]], 7)
    for B in (masked, [masked, masked]):
        with pytest.raises(ValueError, match=r"^B must be finite and unmasked"):
            gsvt(B, L1(1))
    np.testing.assert_array_equal(L1(1).prox(masked), [[0, 1], [np.nan, 3]])
    with pytest.raises(ValueError, match=r"B\.toarray"):
        gsvt(scipy.sparse.eye_array(3), L1(1))
