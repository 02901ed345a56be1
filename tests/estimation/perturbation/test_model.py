"""Writing a model: each slip is named, and a model can be revised."""

import math

import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose

import bondpremia as bp
from bondpremia import Equation, Parameter


def build(rule=None, extra=lambda now: [], **changes):
    """y is the present value of an autoregression x; `rule` replaces its equation's right side."""

    def equations(before, now, ahead, shock, p):
        return [
            Equation("dividend", now.x, p.rho * before.x + shock.e),
            Equation("price", now.y, rule(now, p) if rule else now.x + p.discount * ahead.y),
            *extra(now),
        ]

    declared = {
        "name": "present value",
        "variables": ["x", "y"],
        "shocks": ["e"],
        "parameters": [Parameter("rho", 0.5), Parameter("discount", 0.9, "beta")],
        "equations": equations,
        "steady_state": lambda p: {"x": 0, "y": 0},
    }
    return bp.Model(**declared | changes)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda now, p: now.xx, "Unknown variable 'xx'. Did you mean 'x'"),
        (lambda now, p: p.gamma, "Unknown parameter 'gamma'.*add it to `parameters`"),
        (lambda now, p: p.beta, "Write p.discount, not p.beta"),
        (lambda now, p: now.rho, "Write p.rho, not now.rho"),
        (lambda now, p: now.e, "Write shock.e, not now.e"),
        (lambda now, p: p.x, "Write now.x, not p.x"),
        (lambda now, p: sympy.Symbol("z"), "equation 'price' uses 'z', which is not declared"),
        (lambda now, p: sympy.sin(now.x), "equation 'price' uses sin"),
        (lambda now, p: math.exp(now.x), "Use bondpremia's exp"),
        (lambda now, p: np.log(now.x), "Use bondpremia's exp"),
        (lambda now, p: max(now.x, 0), "needs smooth equations"),
        (lambda now, p: now.x if p.rho else 0, "needs smooth equations"),
        (lambda now, p: now.x ^ 2, r"Write a power as \*\*"),
        (lambda now, p: now.x(-1), "Write before.x"),
        (lambda now, p: now.x == 1, r"Write Equation\(name"),
        (lambda now, p: "now.x", "finite, real expression"),
        (lambda now, p: now.x / 0, "finite, real expression"),
        (lambda now, p: now.x * math.nan, "finite, real expression"),
        (lambda now, p: now.x + math.inf, "finite, real expression"),
        (lambda now, p: now.x * bp.log(-2), "finite, real expression"),
    ],
)
def test_slips_in_an_equation(rule, message):
    with pytest.raises(bp.InputError, match=message):
        build(rule)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"extra": lambda now: [Equation("spare", now.x, 0)]}, "3 equations for 2 variables"),
        ({"variables": ["x", "y", "z"]}, "2 equations for 3 variables. No equation uses z"),
        ({"variables": "x y"}, "as a list"),
        ({"variables": ["x", "y", "x"]}, "'x' is declared 2 times"),
        ({"shocks": ["e", "f"]}, "No equation uses the shock 'f'"),
        ({"parameters": {"rho": 0.5}}, "as a list such as"),
        ({"parameters": [Parameter("rho", 0.5, bp.Prior("beta", 0.5, 0.1))]}, "by keyword"),
        ({"parameters": [Parameter("rho", 2, upper=1)]}, "'rho' is 2"),
        ({"equations": lambda now, p: []}, r"function of \(before, now, ahead, shock, p\)"),
        ({"equations": lambda ahead, now, before, shock, p: []}, "in that order"),
        ({"equations": lambda *_: None}, "must return a list of Equation"),
        ({"steady_state": {"x": 0, "y": 0}}, r"`steady_state` must be a function of \(p\)"),
        ({"steady_state": lambda p: None}, "must return a dict"),
        ({"steady_state": lambda p: {"x": 0}}, "no value for y"),
        ({"steady_state": None}, "either steady_state"),
        ({"steady_state": None, "steady_state_guess": lambda p: {}}, "dict of variable -> number"),
        ({"maturities": [0.5], "discount": lambda now, ahead, p: 1}, "whole numbers"),
        ({"measurement_error": {"y": 1}}, "Unknown observable 'y'"),
        ({"observables": lambda *_: {"y": 0}, "measurement_error": {"y": None}}, "standard deviation of 0 or more"),
        ({"observables": lambda *_: {"y": 0}, "measurement_error": {"y": "noise"}}, "Unknown parameter 'noise'"),
    ],
)
def test_slips_in_the_declaration(changes, message):
    with pytest.raises(bp.InputError, match=message):
        build(**changes)


def test_a_redundant_equation_is_named_with_the_variable_that_it_leaves_free():
    model = build(
        variables=["x", "y", "z"],
        rule=lambda now, p: now.z,
        extra=lambda now: [Equation("again", 2 * now.z, 2 * now.y)],
        steady_state=lambda p: dict.fromkeys("xyz", 0),
    )
    with pytest.raises(bp.SolutionError, match=r"one of 'price', 'again' follows from the others.*(y, z|z, y) free"):
        bp.solve(model)


def test_powers_within_powers_are_built_without_sympys_expansion(monkeypatch):
    def nested(p):
        value, number = p.rho, 0.5
        for _ in range(12):
            value, number = (1 + value / 9) ** (1 / (1 - p.rho)), (1 + number / 9) ** 2
        return value - number

    monkeypatch.setattr(sympy.Add, "as_real_imag", lambda *_, **__: pytest.fail("the base was expanded"))
    model = build(reported=lambda before, now, p: {"nothing": nested(p)})
    assert bp.solve(model).mean().item() == pytest.approx(0, abs=1e-14)


def test_a_revised_rule_replaces_its_namesake(fiscal):
    def without_smoothing(before, now, ahead, shock, p):
        target = p.rate_inflation * bp.log(now.inflation) + p.response * bp.log(now.output / p.steady_hours)
        return [
            Equation("interest rate rule", now.rate, target - bp.log(p.discount_factor) + p.sigma_rate * shock.rate)
        ]

    original = fiscal["published"]
    variant = original.revise(name="variant", equations=without_smoothing, parameters=[Parameter("response", 0.2)])
    expected = bp.solve(original, {"rate_smoothing": 0, "rate_output": 0.2}, 2, warn=False).mean()
    assert_allclose(bp.solve(variant, order=2, warn=False).mean(), expected, atol=1e-9)
    assert (variant.observables, variant.priors) == (original.observables, original.priors)


@pytest.mark.parametrize("changes", [{}, {"steady_state": None, "steady_state_guess": {"x": 1, "y": 1}}])
def test_a_revision_adds_variables_and_shocks(changes):
    variant = build(**changes).revise(
        name="variant",
        variables=["z"],
        shocks=["f"],
        parameters=[Parameter("rho", 0.0)],
        equations=lambda before, now, ahead, shock, p: [Equation("sum", now.z, 2 + now.y + shock.f)],
        steady_state=lambda p: {"z": 2},
    )
    assert (bp.solve(variant).mean()["z"], bp.solve(variant).sd()["z"]) == pytest.approx((2, 2**0.5))


def test_a_revision_with_a_mistyped_name_suggests_the_right_one():
    with pytest.raises(bp.InputError, match=r"Unknown equation 'prise'\. Did you mean 'price'"):
        build().revise(name="variant", equations=lambda before, now, *_: [Equation("prise", now.y, now.x)])
