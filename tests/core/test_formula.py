import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import assert_minimises

from gsvt_core import Laplace, Logarithm, Lp
from gsvt_core.penalties import Formula, algorithm1
from gsvt_core.penalties.assumption import check_assumption
from gsvt_core.penalties.expression import constant, parse


def _combine(parts):
    def unary(name, function):
        return parts.map(lambda a: (f"{name}({a[0]})", lambda x: function(a[1](x))))

    def binary(template, function):
        return st.tuples(parts, parts).map(
            lambda ab: (
                template.format(ab[0][0], ab[1][0]),
                lambda x: function(ab[0][1](x), ab[1][1](x)),
            )
        )

    return st.one_of(
        *(unary(name, getattr(math, name)) for name in ("atan", "tanh", "sin", "cos", "erf")),
        unary("-", lambda a: -a),
        binary("({} + {})", lambda a, b: a + b),
        binary("({} * {})", lambda a, b: a * b),
        binary("({} / (1 + {}^2))", lambda a, b: a / (1 + b * b)),
        binary("min({}, {})", min),
    )


# Pairs of a formula's text and the same function built from the math module.
EXPRESSIONS = st.recursive(
    st.sampled_from([("x", lambda x: x), ("pi", lambda x: math.pi), ("0.5", lambda x: 0.5)]),
    _combine,
    max_leaves=5,
)


@given(EXPRESSIONS)
def test_values_and_derivatives_against_the_math_module(pair):
    text, function = pair
    with np.errstate(all="ignore"):
        value, slope = parse(text).evaluate({"x": (constant(0.83)[0], np.ones(()))})
    assert value == pytest.approx(function(0.83))
    assert slope == pytest.approx(
        (function(0.83 + 1e-6) - function(0.83 - 1e-6)) / 2e-6, rel=1e-4, abs=1e-6
    )


TOKENS = [
    "x",
    "lam",
    "9",
    "0",
    "1e308",
    "**",
    "*",
    "/",
    "-",
    "+",
    "(",
    ")",
    ",",
    ".",
    "log(",
    "exp(",
    "min(",
    "[",
    "'",
    "_",
]


@settings(max_examples=600)
@given(st.text(max_size=30) | st.lists(st.sampled_from(TOKENS), max_size=9).map("".join))
def test_any_text_gives_a_penalty_or_a_value_error(text):
    try:
        penalty = Formula(text)
    except ValueError as error:
        assert str(error)
    else:
        assert np.isfinite(penalty.prox([0.0, 0.5, 3.0])).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x*9**9**9", "overflows"),
        ("__import__('os').getcwd()", "may hold only"),
        ("x.real", "may hold only"),
        ("[x for x in x]", "may hold only"),
        ("x + True", "may hold only"),
        ("y", "uses 'y'"),
        ("2x", "not arithmetic"),
        ("min(x)", "takes 2"),
        ("-" * 30 + "x", "nests"),
        ("x+" * 200 + "x", "200 characters"),
        ("log(x - 1)", "undefined"),
        ("-log(1 + x)", "bounded below"),
        ("log(x)", "undefined"),
        ("3", "depend on x"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        Formula(text)


@pytest.mark.parametrize(
    ("text", "twin"),
    [
        ("λ*log(γ*x + 1)/log(γ + 1)", Logarithm(2, 1.5)),
        ("lam*x^p", Lp(2, 0.5)),
        ("lam*sqrt(x)", Lp(2, 0.5)),
        ("lam*(1 - exp(-x/gamma))", Laplace(2, 1.5)),
    ],
)
def test_typed_twins_of_table_1(text, twin):
    typed, b = pickle.loads(pickle.dumps(Formula(text, lam=2))), np.linspace(-6, 6, 101)
    assert typed.case() == twin.case() and typed.prox(b) == pytest.approx(twin.prox(b))


@pytest.mark.parametrize(
    ("text", "failing"),
    [
        ("x/(1 + x)", []),
        ("1 + x", ["g(0) = 0"]),
        ("x**2", ["g is concave"]),
        ("lam*atan(gamma*x)", ["∇g is convex"]),
        ("tanh(x)", ["∇g is convex"]),
        ("sign(x)", ["g is differentiable"]),
        ("lam*min(x, gamma)", ["g is differentiable", "∇g is convex"]),
        ("x*exp(-x)", ["g is nondecreasing", "g is concave", "∇g is convex"]),
        ("x + sin(3*x)", ["g is nondecreasing", "g is concave", "∇g is convex"]),
    ],
)
def test_assumption_is_checked_and_prox_is_right_either_way(text, failing):
    penalty = Formula(text, lam=2)
    assert [each.condition for each in check_assumption(penalty) if not each.holds] == failing
    assert np.all(np.diff(penalty.prox(np.linspace(0, 8, 400))) >= -1e-9)
    for b in np.linspace(0.1, 8, 25):
        x = np.linspace(0, 12, 50_001)
        found = penalty.prox(b)
        assert (
            penalty.value(found) + (found - b) ** 2 / 2
            <= (penalty.value(x) + (x - b) ** 2 / 2).min() + 1e-9
        )


def test_algorithm_1_goes_wrong_on_capped_l1():
    capped = Formula("lam*min(x, gamma)", lam=1, gamma=3)
    assert (algorithm1(capped, 3.2).minimiser, capped.prox(3.2)) == pytest.approx((3.2, 2.2))
    assert_minimises(capped, 3.2)
    assert Formula("sign(x)").b_star() == pytest.approx(math.sqrt(2))


@pytest.mark.parametrize(
    ("text", "count"),
    [("2*min(x, 1.5)", 1), ("min(x, 3)", 1), ("sign(x)", 1), ("(x + sin(3*x))/2", 4), ("x**2", 0)],
)
def test_jumps_of_a_formula_are_where_its_prox_leaps(text, count):
    penalty = Formula(text)
    jumps = penalty.jumps(8)
    assert len(jumps) == count
    for jump in jumps:
        sides = penalty.prox([jump.b - 1e-7, jump.b + 1e-7])
        assert sides == pytest.approx([jump.lower, jump.upper], abs=1e-5)


@pytest.mark.parametrize("number", [2, 2.0, np.float64(2), np.float32(2), np.int64(2)])
def test_equal_formulas_print_alike_so_that_a_script_needs_no_numpy(number):
    shown = repr(Formula("lam*x", number, number, number))
    assert shown == "Formula(text='lam*x', lam=2.0, gamma=2.0, p=2.0)"
