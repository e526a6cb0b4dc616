"""Penalties that only a search can handle, and Algorithm 1 at its edges, against worked answers."""

from dataclasses import dataclass

import numpy as np
import pytest

from gsvt_core import L1, MCP, SCAD, Logarithm, Penalty
from gsvt_core.penalties import PENALTIES, Case, algorithm1
from gsvt_core.penalties.fixed_point import algorithm1_answers, algorithm1_iterates
from gsvt_core.thresholding import shrink_at, weighted_svt


@dataclass
class Own(Penalty):
    """Unlike a built-in penalty, it remembers no threshold."""

    g: object
    slope: object
    lam: float = 1.0

    def value(self, x):
        return self.g(np.asarray(x, float))

    def gradient(self, x):
        return self.slope(np.asarray(x, float))


def capped(cap, offset=0.0):
    return Own(lambda x: offset + np.minimum(x, cap), lambda x: 1.0 * (x < cap))


@pytest.mark.parametrize("offset", [0, 3, -3])
@pytest.mark.parametrize(("cap", "threshold"), [(0.02, 0.2), (0.32, 0.8), (2, 1)])
def test_the_threshold_of_a_capped_penalty(cap, threshold, offset):
    """It is min(1, √(2·cap)), whatever constant is added to g."""
    assert capped(cap, offset).b_star() == pytest.approx(threshold, rel=1e-9)


@pytest.mark.parametrize("offset", [0, 3, -3, 500])
@pytest.mark.parametrize("charge", [1e-3, 0.5, 200])
def test_counting_gives_hard_thresholding(charge, offset):
    count = Own(lambda x: offset + charge * (x > 0), lambda x: 0 * x)
    assert count.b_star() == pytest.approx(np.sqrt(2 * charge), rel=1e-6)


def test_a_convex_penalty_has_the_threshold_of_its_first_slope():
    assert Own(lambda x: 5 + x**2, lambda x: 2 * x).b_star() == 0
    assert Own(lambda x: 0.3 * x + x**2, lambda x: 0.3 + 2 * x).b_star() == pytest.approx(
        0.3, abs=1e-9
    )


def test_rounding_in_a_logarithm_does_not_lower_its_threshold():
    g = Own(lambda x: 0.5 * np.log(1 + x), lambda x: 0.5 / (1 + x))
    assert g.b_star() == pytest.approx(0.5, rel=1e-12) and g.case() is Case.CONTINUOUS
    assert g.case(step=4) is Case.JUMP and MCP(1, 1.5).case() is Case.CONTINUOUS


def test_every_stationary_point_of_a_wavy_penalty_is_found():
    g, x = (
        Own(lambda x: 1 - np.cos(12 * x), lambda x: 12 * np.sin(12 * x)),
        np.linspace(1e-9, 10, 10**6),
    )
    crossings = x[1:][np.diff(np.sign(g.gradient(x) + x - 5)) != 0]
    (found,) = g.stationary_points_along([5.0])
    assert [point.x for point in found if point.x < 10] == pytest.approx(crossings, abs=1e-4)


def test_stationary_points_take_zero_and_refuse_the_rest():
    assert MCP().stationary_points(0) == ()
    for b in (-1, np.inf):
        with pytest.raises(ValueError, match="b must be finite"):
            MCP().stationary_points(b)


def test_jumps_at_the_edges():
    assert [jump.b for jump in MCP(2, 1).jumps(up_to=2)] == [2]  # step = γ is hard thresholding
    assert MCP(2, 1).prox([1.9, 2.1]).tolist() == [0, 2.1]
    assert SCAD(1, 3).prox([2.9, 3.1], step=2) == pytest.approx([0.9, 3.1])  # and step = γ − 1


def test_scaling_multiplies_a_penalty_whose_own_lam_is_not_one():
    g = Own(lambda x: 3 * x, lambda x: 3 + 0 * x, lam=3)
    twice = g.scaled(2)
    assert (twice.weight, twice.value(1.0), twice.prox(10.0)) == (6, 6, 4)
    assert twice.scaled(0.25).prox(10.0) == pytest.approx(8.5)


def test_a_subclass_joins_the_pages_only_by_stating_its_formula():
    stated, unstated = (
        type(name, (Own,), more) for name, more in (("A", {"latex": "x"}), ("B", {}))
    )
    assert PENALTIES.pop("A") is stated and unstated not in PENALTIES.values()


def test_a_logarithm_from_its_slope():
    assert Logarithm.from_slope(3, knee=5).gradient([0, 5]) == pytest.approx([3, 1.5])


def test_algorithm_1_halves_its_distance_under_mcp():
    """With λ = 1 and γ = 2, a step is x ← b − 1 + x/2. From b = 1.5, xₖ = 1 + 2⁻ᵏ⁻¹."""
    g = MCP(1, 2)
    cut_off, loose = algorithm1(g, 1.5, max_iterations=3), algorithm1(g, 1.5, tolerance=0.05)
    assert cut_off.iterates == (1.5, 1.25, 1.125, 1.0625) and not cut_off.converged
    assert loose.iterates == cut_off.iterates and loose.converged
    expected = [[1.5, 0.5, 4], [1.25, -0.25, 4], [1.125, np.nan, 4]]
    np.testing.assert_array_equal(algorithm1_iterates(g, np.array([1.5, 0.5, 4]), 2), expected)
    assert len(algorithm1_iterates(g, np.array([0.5, 4]), 50)) == 3


def test_algorithm_1_at_its_edges():
    left = algorithm1(L1(1), 0.5)
    assert (left.iterates, left.candidate, left.minimiser, left.converged) == (
        (0.5, -0.5),
        0,
        0,
        True,
    )
    assert algorithm1(L1(1), 0).minimiser == 0 and algorithm1(MCP(2, 1), 2).minimiser == 0  # a tie
    for b in (-1, np.inf):
        with pytest.raises(ValueError, match="b must be a finite"):
            algorithm1(L1(1), b)


def test_algorithm_1_on_many_inputs_gives_hard_thresholding():
    b = np.array([0, 0.2, 0.6, 0.9, 1.0, 1.1, 3])  # the threshold is λ√γ = 1
    assert algorithm1_answers(MCP(2, 0.25), b).tolist() == [0, 0, 0, 0, 0, 1.1, 3]
    assert algorithm1_answers(L1(1), b) == pytest.approx(np.maximum(b - 1, 0))


def test_shrinking_at_a_threshold_keeps_the_penaltys_shape():
    shrunk = shrink_at(np.array([30, 15, 10.0]), MCP(2, 2), 10)
    assert shrunk == pytest.approx([30, 10, 0], abs=1e-6) and shrunk[2] == 0
    assert shrink_at(np.array([15.0]), MCP(1e-3, 2), 10) == pytest.approx([10])
    with pytest.raises(ValueError, match="sets nothing to zero"):
        shrink_at(np.ones(2), Own(lambda x: x**2, lambda x: 2 * x), 1)


def test_weights_may_be_zero_but_must_be_one_for_each_singular_value():
    assert weighted_svt(np.diag([3.0, 2]), [0, 1]) == pytest.approx(np.diag([3, 1]))
    for weights in ([1], [1, -1], [1, np.inf]):
        with pytest.raises(ValueError, match="weights must be 2 numbers"):
            weighted_svt(np.eye(2), weights)


def test_many_inputs_at_once_get_what_algorithm_1_gives_each():
    b = np.array([1.1, 1.5, 1.9])
    assert algorithm1_answers(MCP(1, 2), b) == pytest.approx(2 * (b - 1))
    assert algorithm1_answers(MCP(1, 2), b, steps=2)[1] == 1.125
    # This slope throws x out of the interval at once, although x = 1 would cost less than 0.
    misleading = Own(lambda x: -np.abs(x) * 9, lambda x: 9 + 0 * x)
    assert [algorithm1_answers(misleading, b, steps)[0] for steps in (1, 2)] == [0, 0]


def test_an_iterate_of_exactly_zero_is_still_inside():
    g = Own(lambda x: x**2 / 2, lambda x: x)
    assert algorithm1(g, 2, max_iterations=2).iterates == (2, 0, 2)
    assert algorithm1_iterates(g, np.array([2.0]), 2).ravel().tolist() == [2, 0, 2]
