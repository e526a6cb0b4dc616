import math

import numpy as np
import pytest
from oracles import assert_minimises

from gsvt_core import L1, MCP, SCAD, Geman, Laplace, Logarithm, Lp, Penalty
from gsvt_core.penalties import PENALTIES, Case, algorithm1
from gsvt_core.penalties.assumption import check_assumption

every_family = pytest.mark.parametrize("family", PENALTIES.values(), ids=PENALTIES)


def draw(family, rng, decades):
    """A penalty and a step, each number spread over 2·decades orders of magnitude."""

    def spread():
        return 10 ** rng.uniform(-decades, decades)

    values = {
        each.name: rng.uniform(0.01, 0.99) if each.name == "p" else spread()
        for each in family.parameters
    }
    if family is SCAD:
        values["gamma"] += 1
    return family(**values), spread()


class OnlyValueAndGradient(Penalty):
    def __init__(self, inner):
        self.inner = inner

    def value(self, x):
        return self.inner.value(x)

    def gradient(self, x):
        return self.inner.gradient(x)


@pytest.mark.parametrize(
    ("penalty", "x", "expected"),
    [
        (L1(2), 3, 6),
        (Lp(2, 0.5), 9, 6),
        (SCAD(2, 3), 1, 2),
        (SCAD(2, 3), 4, (-16 + 48 - 4) / 4),
        (SCAD(2, 3), 7, 8),
        (Logarithm(2, 3), 5, 4),
        (MCP(2, 3), 3, 4.5),
        (MCP(2, 3), 7, 6),
        (Geman(2, 3), 1, 0.5),
        (Laplace(2, 3), 3 * np.log(2), 1),
    ],
)
def test_values_of_table_1(penalty, x, expected):
    assert penalty.value([x, -x]) == pytest.approx([expected, expected])


@every_family
def test_gradient_matches_finite_differences(family, rng):
    penalty, _ = draw(family, rng, 0.5)
    x = rng.uniform(-5, 5, 200)
    numeric = (penalty.value(x + 1e-7) - penalty.value(x - 1e-7)) / 2e-7
    assert penalty.gradient(x) == pytest.approx(numeric, abs=1e-5)


@every_family
@pytest.mark.parametrize("decades", [0.7, 6])
def test_prox_against_brute_force(family, decades, rng):
    for _ in range(60):
        penalty, step = draw(family, rng, decades)
        marks = np.outer([penalty.b_bar(step), penalty.b_star(step)], [1 - 1e-7, 1, 1 + 1e-7, 1.2])
        for b in [*marks.ravel(), *10 ** rng.uniform(-decades, decades, 3)]:
            assert_minimises(penalty, b, step)


@every_family
def test_thresholds_match_their_definitions(family, rng):
    x = np.geomspace(1e-9, 1e3, 400_000)
    for _ in range(8):
        penalty, step = draw(family, rng, 0.7)
        b_bar, b_star = penalty.b_bar(step), penalty.b_star(step)
        assert b_bar == pytest.approx((step * penalty.gradient(x) + x).min(), rel=1e-4)
        assert b_star == pytest.approx((step * penalty.value(x) / x + x / 2).min(), rel=1e-6)
        assert penalty.prox(b_star, step) == 0 < penalty.prox(b_star * (1 + 1e-9), step)


@every_family
def test_theorem_2_prox_is_monotone_and_odd(family, rng):
    for _ in range(20):
        penalty, step = draw(family, rng, 3)
        b = np.sort(penalty.b_star(step) * 10 ** rng.uniform(-1, 2, 500))
        x = penalty.prox(b, step)
        assert np.all(np.diff(x) >= 0) and np.all(x <= b)
        assert np.array_equal(penalty.prox(-b, step), -x)


@every_family
def test_stationary_points_are_the_sign_changes_of_the_slope(family, rng):
    for _ in range(25):
        penalty, step = draw(family, rng, 0.7)
        b = penalty.b_bar(step) * rng.uniform(0.8, 1.6)
        x = np.concatenate([np.geomspace(1e-300, 1e-4, 500), np.linspace(2e-4, 1.01, 50_000)]) * b
        rising = step * penalty.gradient(x) + x - b > 0
        flips = np.flatnonzero(np.diff(rising))
        found = penalty.stationary_points(b, step)
        assert [point.x for point in found] == pytest.approx(x[flips], abs=2e-4 * b)
        assert [point.kind == "minimum" for point in found] == list(rising[flips + 1])


@every_family
def test_jumps_join_two_minimisers(family, rng):
    for _ in range(10):
        penalty, step = draw(family, rng, 0.5)
        b = np.linspace(0, 12, 40_001)
        rises = np.diff(penalty.prox(b, step))
        jumps = penalty.jumps(12, step)
        assert len(jumps) >= np.count_nonzero(rises > 0.1)
        for jump in jumps:
            x = np.array([jump.lower, jump.upper])
            left, right = step * penalty.value(x) + (x - jump.b) ** 2 / 2
            assert left == pytest.approx(right, rel=1e-6) and jump.upper > jump.lower


def test_line_is_tangent_at_b_bar():
    penalty = Logarithm(3, 1.5)
    (point,) = penalty.stationary_points(penalty.b_bar())
    assert point.kind == "inflection"
    assert point.x == pytest.approx(np.sqrt(3 / np.log(2.5)) - 1 / 1.5, rel=1e-6)


@pytest.mark.parametrize(
    ("penalty", "step", "case"),
    [
        (Lp(1, 0.5), 1, Case.INFINITE_SLOPE),
        (L1(1), 1, Case.CONTINUOUS),
        (MCP(1, 1.5), 1, Case.CONTINUOUS),
        (MCP(1, 1.5), 2, Case.JUMP),
        (Laplace(1, 1.5), 1, Case.CONTINUOUS),
        (Laplace(3, 1.5), 1, Case.JUMP),
        (Logarithm(1, 1.5), 1, Case.JUMP),
        (SCAD(1, 3.7), 1, Case.ASSUMPTION_FAILS),
    ],
)
def test_cases(penalty, step, case):
    assert penalty.case(step) == OnlyValueAndGradient(penalty).case(step) == case


def test_ties_and_long_steps():
    assert Lp(1, 0.5).prox(1.5) == 0
    assert MCP(1, 1).prox([4, 4.001], step=16).tolist() == [0, 4.001]
    assert SCAD(1, 3.7).prox(4.5, step=4) == 4.5


@every_family
def test_prox_keeps_shape_and_input(family):
    b = np.asfortranarray([[-3.0, 0.0, np.inf], [np.nan, 1e200, 1e-200]])
    b.setflags(write=False)
    x = family().prox(b)
    assert x[0, 0] == -family().prox(3) and x[1, 1] == pytest.approx(1e200)
    assert np.isnan(x[1, 0]) and x[0, 2] == np.inf and x[0, 1] == x[1, 2] == 0
    assert family().prox([]).shape == (0,) and isinstance(family().prox(2), float)


@every_family
def test_subclass_with_only_value_and_gradient(family, rng):
    for _ in range(12):
        inner, step = draw(family, rng, 1.5)
        own = OnlyValueAndGradient(inner)
        assert own.satisfies_assumption() == inner.satisfies_assumption()
        for b in inner.b_star(step) * np.array([0.9, 1.0001, 1.1, 3]):
            assert_minimises(own, b, step, rtol=1e-9)


def test_subclass_written_for_scalars_and_with_cancellation():
    class Naive(Penalty):
        def value(self, x):
            return 1 - math.exp(-x)

        def gradient(self, x):
            return np.exp(-x)

    class Linear(Penalty):
        def value(self, x):
            return 2 * x

        def gradient(self, x):
            return 2

    b = np.linspace(-4, 4, 41)
    assert Naive().prox(b, 2) == pytest.approx(Laplace(1, 1).prox(b, 2))
    assert Linear().prox(b) == pytest.approx(L1(2).prox(b))
    assert Linear().scaled(0.5).prox(b) == pytest.approx(L1(1).prox(b))


def test_scad_fails_only_the_convex_gradient():
    failed = [each.condition for each in check_assumption(SCAD()) if not each.holds]
    assert failed == ["∇g is convex"]


@every_family
def test_with_threshold(family):
    assert family().with_threshold(37.0, step=0.5).b_star(0.5) == pytest.approx(37.0)


def test_algorithm_1_iterates():
    trace = algorithm1(Geman(4, 1), 3.0)
    assert trace.iterates[:3] == pytest.approx([3, 2.75, 3 - 4 / 3.75**2])
    assert trace.minimiser == pytest.approx(Geman(4, 1).prox(3.0)) and trace.converged
    assert algorithm1(MCP(1, 1.5), 2.0).iterates == (2.0,)
    assert algorithm1(Lp(1, 0.5), 1.0).iterates[-1] < 0
    beaten = algorithm1(Lp(1, 0.5), 1.4)
    assert beaten.candidate > 0 == beaten.minimiser


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: L1(-1), "lam"),
        (lambda: L1("1"), "lam"),
        (lambda: Lp(1, 1), "p"),
        (lambda: SCAD(1, 1), "gamma"),
        (lambda: Geman(1, np.nan), "gamma"),
        (lambda: L1(1).prox(1, step=-1), "step"),
        (lambda: L1(1).prox("a"), "b"),
        (lambda: algorithm1(L1(1), -1), "b"),
    ],
)
def test_bad_arguments_are_named(call, named):
    with pytest.raises(ValueError, match=f"^{named} must"):
        call()
