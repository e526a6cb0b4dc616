"""A penalty of one's own, at any scale, against a brute-force minimisation."""

import numpy as np
import pytest
from oracles import assert_minimises

from gsvt_core import L1, MCP, SCAD, Penalty, gsvt
from gsvt_core.losses import CompletionLoss
from gsvt_core.penalties import PENALTIES, Formula
from gsvt_core.solvers import irnn


class Own(Penalty):
    """It is unit²·g(x/unit), whose Prox is that of g in other units."""

    def __init__(self, g, slope, unit=1.0):
        self.g, self.slope, self.unit = g, slope, unit

    def value(self, x):
        return self.unit**2 * self.g(x / self.unit)

    def gradient(self, x):
        return self.unit * self.slope(x / self.unit)


SHAPES = {
    "capped": (lambda x: np.minimum(x, 2), lambda x: 1.0 * (x < 2)),
    "arctangent": (np.arctan, lambda x: 1 / (1 + x**2)),
    "scad": (SCAD(1, 3).value, SCAD(1, 3).gradient),
    "capped root": (lambda x: np.sqrt(np.minimum(x, 3)), lambda x: (x < 3) / np.sqrt(4 * x)),
    "dead zone": (lambda x: np.maximum(x - 1, 0), lambda x: 1.0 * (x >= 1)),
    "stair": (lambda x: x / 4 + (x > 1.5), lambda x: 0 * x + 0.25),
    "wall": (lambda x: np.where(x <= 2.5, x / 2, np.inf), lambda x: 0 * x + 0.5),
    "welsch": (lambda x: -np.expm1(-(x**2)), lambda x: 2 * x * np.exp(-(x**2))),
}


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("unit", [1e-13, 1, 3e8])
def test_prox_and_threshold_at_any_scale(name, unit, rng):
    g = Own(*SHAPES[name], unit)
    for step in (0.01, 0.7, 2.01, 9):
        for b in unit * np.r_[rng.uniform(0, 6, 3), 2.004, 3.003]:
            assert_minimises(g, b, step, rtol=1e-10)
        b_star = g.b_star(step)
        assert g.prox(0.9999 * b_star, step) == 0 < g.prox(1.0001 * b_star + 1e-6 * unit, step)


def test_a_corner_or_a_wall_is_found_wherever_it_is():
    assert Formula("lam*min(x,gamma)", 6e9, 2e9).prox(5.5e9) == pytest.approx(5.5e9)
    for unit in (1e-13, 1, 3e8):
        wall = Own(*SHAPES["wall"], unit)
        assert wall.prox(7 * unit) / unit == pytest.approx(2.5, rel=1e-12)
        assert not wall.satisfies_assumption()
        assert not Own(*SHAPES["capped"], unit).satisfies_assumption()


@pytest.mark.parametrize(
    ("g", "slope"),
    [
        (lambda x: 3 * np.log1p(x), lambda x: 1 / (1 + x)),
        (lambda x: np.minimum(x, 2), lambda x: 1 + 0 * x),
        (np.arctan, lambda x: -1 / (1 + x**2)),
        (np.sqrt, lambda x: 0.55 / np.sqrt(x)),
    ],
)
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_mistyped_gradient_is_reported(g, slope, unit):
    wrong = Own(g, slope, unit)
    for call in (lambda: gsvt(np.eye(2), wrong), lambda: irnn(CompletionLoss([[1]]), wrong)):
        with pytest.raises(ValueError, match="gradient and value disagree"):
            call()


@pytest.mark.parametrize(
    ("g", "slope"),
    [
        (lambda x: x / 10 + np.log(1 + x), lambda x: 0.1 + 1 / (1 + x)),
        (lambda x: 1e9 * (1 - np.exp(-x / 1e9)), lambda x: np.exp(-x / 1e9)),
        (np.sqrt, lambda x: 0.5 / np.sqrt(x + 1e-12)),
        (lambda x: np.log1p(np.float32(x)), lambda x: 1 / (1 + x)),
        (np.log1p, lambda x: (np.log1p(x + 1e-7) - np.log1p(x)) / 1e-7),
    ],
)
def test_rounding_is_not_taken_for_a_mistake(g, slope):
    own = Own(g, slope)
    assert own.prox([1e-18, 0.3]).tolist() == [0, 0]
    assert_minimises(own, 3.0, rtol=1e-6)


def test_a_penalty_is_sampled_once_and_again_if_it_changes():
    class Counted(Own):
        points = 0

        def gradient(self, x):
            self.points += np.size(x)
            return super().gradient(x)

    g = Counted(*SHAPES["capped"])
    assert g.prox(4.0) == 4
    at_first = g.points
    assert [g.prox(4.0), g.prox(4.0, 5)] == [4, 0] and g.points < at_first + 100
    g.unit = 3.0
    assert [g.prox(4.0), g.b_star()] == pytest.approx([1, 3])


def test_a_prox_of_ones_own_is_used(rng):
    class Hard(Own):
        def prox(self, b, step=1.0):
            return MCP(4, 1).prox(b, step)

    for shape in [(9, 9), (50, 50)]:
        B = rng.standard_normal(shape)
        assert gsvt(B, Hard(*SHAPES["capped"])) == pytest.approx(gsvt(B, MCP(4, 1)))


@pytest.mark.parametrize("family", PENALTIES.values(), ids=PENALTIES)
def test_a_complex_number_keeps_its_phase(family):
    g, phase = family(), (3 - 4j) / 5
    assert g.prox([4 * phase, 0.1 * phase, 0]) == pytest.approx([g.prox(4) * phase, 0, 0])
    assert g([4 * phase, -1]) == pytest.approx(g.value(4) + g.value(1))


def test_a_step_may_be_an_array_of_one_number():
    assert L1(1).prox([3.0], np.float32([2])) == 1


def test_a_path_of_thresholds_may_pass_through_zero():
    for g in (L1(0), Formula("lam * x", 0), Formula("x").with_threshold(0)):
        assert g.with_threshold(2).prox([1.0, 5.0]) == pytest.approx([0, 3])
    M, nothing = np.diag([3.0, 1.0]), Formula("sqrt(x)").with_threshold(0)
    *_, state = irnn(CompletionLoss(M), nothing)
    assert state.to_array() == pytest.approx(M, abs=1e-6)


def test_the_dual_prox_of_l1_projects_on_a_box():
    b = np.linspace(-5, 5, 21)
    assert L1(2).proxdual(b, np.float32(0.3)) == pytest.approx(b.clip(-2, 2))


@pytest.mark.parametrize("family", [L1, MCP])
def test_a_changed_built_in_penalty_does_not_keep_the_old_prox(family):
    class Doubled(family):
        def value(self, x):
            return 2 * super().value(x)

        def gradient(self, x):
            return 2 * super().gradient(x)

    b = np.linspace(-5, 5, 40)
    assert Doubled().prox(b) == pytest.approx(family().prox(b, 2))
    assert Doubled().b_star() == pytest.approx(family().b_star(2))
