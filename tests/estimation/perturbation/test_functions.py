"""Functions beyond exp and log, logs of negative numbers, and correlated shocks."""

import math

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import stats

import bondpremia as bp
from bondpremia import Equation, Parameter, log
from bondpremia.dynare.syntax import Names
from bondpremia.perturbation.first_order.qz import qz_state_space


def function_of_a_shock(function, at):
    return bp.Model(
        name="function",
        variables=["y"],
        shocks=["e"],
        parameters=[Parameter("at", at, prior=bp.Prior("normal", 0, 1))],
        equations=lambda before, now, ahead, shock, p: [Equation("y", now.y, function(p.at + shock.e))],
        steady_state=lambda p: {"y": function(p.at)},
        observables=lambda before, now, p: {"y": now.y},
    )


@pytest.mark.parametrize(
    ("function", "exact", "at", "spelling"),
    [
        (bp.sqrt, sympy.sqrt, 2.0, "sqrt(at)"),
        (bp.erf, sympy.erf, -0.4, "erf(at)"),
        (bp.normcdf, lambda x: (1 + sympy.erf(x / sympy.sqrt(2))) / 2, -2.0, "normcdf(at)"),
        (lambda x: bp.normpdf(x, 1, 2), lambda x: sympy.exp(-((x - 1) ** 2) / 8) / math.sqrt(8 * math.pi), 0.3, "exp("),
    ],
)
def test_a_function_has_its_derivatives_everywhere(function, exact, at, spelling):
    model, x = function_of_a_shock(function, at), sympy.Symbol("x")
    slopes = [float(exact(x).diff(x, k).subs(x, at)) for k in range(4)]
    path = bp.solve(model, order=3, warn=False).simulate(np.array([[0.5]]))
    assert path.y[0] == pytest.approx(sum(d * 0.5**k / math.factorial(k) for k, d in enumerate(slopes)), rel=1e-12)
    assert float(function(x).diff(x, 2).subs(x, at)) == pytest.approx(slopes[2])
    assert float(function(at)) == pytest.approx(slopes[0])
    assert qz_state_space(model, model.defaults, model.observables).direct[0, 0] == pytest.approx(100 * slopes[1])
    likelihood = bp.Likelihood(model, pd.DataFrame({"y": [3.0, 20.0]}))
    difference = (likelihood([at + 1e-6]) - likelihood([at - 1e-6])) / 2e-6
    assert likelihood.value_and_gradient([at])[1][0] == pytest.approx(difference, rel=1e-6)
    names = Names()
    names.add("parameter", "at")
    assert spelling in names.formula(model.steady_state["y"])


def test_a_small_probability_keeps_its_digits():
    assert bp.solve(function_of_a_shock(bp.normcdf, -9.0)).mean().y == pytest.approx(stats.norm.cdf(-9), 1e-12, 0)


def negative_balance(sides):
    return bp.Model(
        name="negative balance",
        variables=["x", "growth"],
        shocks=["e"],
        parameters=[Parameter("level", -2), Parameter("rho", 0.3)],
        equations=lambda before, now, ahead, shock, p: [
            Equation("x", now.x, 0.5 * (p.level + before.x) + 0.01 * shock.e),
            Equation("growth", *sides(now.growth, now.x, before.x, p)),
        ],
        steady_state=lambda p: {"x": p.level, "growth": 0},
    )


@pytest.mark.parametrize(
    "sides",
    [
        lambda g, x, lag, p: (g, log(x) - log(lag)),
        lambda g, x, lag, p: (log(x), log(lag) + g),
        lambda g, x, lag, p: (log(1 + g), p.rho * (log(x) - log(p.level)) / 0.3),
        lambda g, x, lag, p: (log(1 + g), log(x) - log(lag)),
        lambda g, x, lag, p: (log(x), (1 - p.rho) * log(p.level) + p.rho * log(lag) + g),
    ],
)
def test_logs_of_negative_numbers_cancel(sides):
    model = negative_balance(sides)
    for level in (-2, 2):
        response = bp.solve(model, {"level": level}, order=3).process().impulse_response("e", 1)
        assert response.growth[0] == pytest.approx(0.01 / level)
    assert qz_state_space(model, model.defaults, model.reported).direct[1, 0] == pytest.approx(-0.5)


@pytest.mark.parametrize(
    "sides",
    [lambda g, x, lag, p: (g, log(x) - log(-lag)), lambda g, x, lag, p: (g, log(x) + log(lag) - log(p.level**2))],
)
def test_logs_that_do_not_cancel_are_refused(sides):
    with pytest.raises(bp.SolutionError, match="zero or negative"):
        bp.solve(negative_balance(sides))


def correlated(correlations):
    return bp.Model(
        name="correlated",
        variables=list("abc"),
        shocks=list("abc"),
        parameters=[Parameter("r", 0.4, prior=bp.Prior("normal", 0, 1))],
        equations=lambda before, now, ahead, shock, p: [
            Equation(name, now[name], size * shock[name]) for name, size in zip("abc", (1, 2, 3), strict=True)
        ],
        steady_state=lambda p: dict.fromkeys("abc", 0),
        observables=lambda before, now, p: {name: now[name] / 100 for name in "abc"},
        correlations=correlations,
    )


def test_correlated_shocks_are_split_by_cholesky_in_the_order_of_declaration():
    model = correlated({("b", "a"): "r", ("a", "c"): -0.5, ("b", "c"): 0.2})
    variant = model.revise(name="same", equations=lambda b, now, a, shock, p: [Equation("b", now.b, 2 * shock.b)])
    covariance = np.array([[1, 0.1, -0.5], [0.1, 1, 0.2], [-0.5, 0.2, 1]]) * np.outer([1, 2, 3], [1, 2, 3])
    for each in (model, variant):
        assert bp.solve(each, {"r": 0.1}).simulate(np.eye(3)).T.to_numpy() == pytest.approx(
            np.linalg.cholesky(covariance)
        )
    likelihood = bp.Likelihood(model, pd.DataFrame([[1.0, 2.0, -1.0]], columns=list("abc")))
    assert likelihood([0.1]) == pytest.approx(
        stats.multivariate_normal(cov=covariance / 1e4).logpdf([0.01, 0.02, -0.01])
    )
    assert likelihood([0.95]) == -np.inf
    with pytest.raises(bp.SolutionError, match="not positive semidefinite"):
        likelihood.explain([0.95])


def test_shocks_may_be_perfectly_correlated():
    process = bp.solve(correlated({("a", "b"): 1, ("a", "c"): 0.5, ("b", "c"): 0.5})).process()
    assert process.covariance().to_numpy() == pytest.approx(np.array([[1, 2, 1.5], [2, 4, 3], [1.5, 3, 9]]))


@pytest.mark.parametrize(
    ("correlations", "message"),
    [
        ({"a": 0.5}, "a dict such as"),
        ({("a", "d"): 0.5}, "Unknown shock"),
        ({("a", "b"): "s"}, "Unknown parameter"),
        ({("a", "b"): 2}, "from -1 to 1"),
        ({("a", "b"): 0.1, ("b", "a"): 0.1}, "each pair once"),
    ],
)
def test_a_slip_in_the_correlations_is_named(correlations, message):
    with pytest.raises(bp.InputError, match=message):
        correlated(correlations)
