"""Third order against Burnside's asset-pricing model, whose price-dividend ratio is known exactly.

With growth x = mean + rho (x(-1) - mean) + sigma e, and y = E[beta exp(theta x(+1)) (1 + y(+1))],
y is the sum over i >= 1 of beta^i exp(theta mean i + c_i sigma^2 + b_i (x - mean)).
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import bondpremia as bp


def discount(now, ahead, p):
    return p.beta * bp.exp((p.theta - 1) * ahead.growth)


def equations(before, now, ahead, shock, p):
    return [
        bp.Equation("price", now.price, discount(now, ahead, p) * bp.exp(ahead.growth) * (1 + ahead.price)),
        bp.Equation("growth", now.growth, p.mean + p.rho * (before.growth - p.mean) + p.sigma * shock.growth),
    ]


DEFAULTS = {"beta": 0.95, "theta": -1.5, "mean": 0.0179, "rho": 0.5, "sigma": 0.0348}
COMMON = {
    "name": "Burnside",
    "variables": ["price", "growth"],
    "shocks": ["growth"],
    "parameters": [bp.Parameter(name, value) for name, value in DEFAULTS.items()],
    "equations": equations,
    "discount": discount,
}
MODELS = {
    "closed form": bp.Model(
        **COMMON, steady_state=lambda p: {"price": 1 / (bp.exp(-p.theta * p.mean) / p.beta - 1), "growth": p.mean}
    ),
    "guess": bp.Model(**COMMON, steady_state_guess={"price": 5, "growth": 0}),
}
SHOCKS = np.random.default_rng(0).standard_normal((25, 1))
POINTS = st.fixed_dictionaries(
    {
        "beta": st.floats(0.8, 0.96),
        "theta": st.floats(-6, 0.5),
        "mean": st.floats(0, 0.02),
        "rho": st.floats(-0.8, 0.8),
        "sigma": st.floats(0.001, 0.04),
    }
)


def series(beta, theta, mean, rho, sigma):
    """The weights, the slopes b_i and the risk terms c_i sigma^2."""
    slopes = theta * np.cumsum(rho ** np.arange(1, 3001))
    exposures = theta * np.cumsum(rho ** np.arange(3000))
    return (beta * np.exp(theta * mean)) ** np.arange(1, 3001), slopes, np.cumsum(exposures**2) * sigma**2 / 2


@given(POINTS, st.sampled_from([1, 2, 3]), st.sampled_from(list(MODELS)))
def test_the_solution_is_the_taylor_polynomial_of_the_exact_one(point, order, kind):
    solution = bp.solve(MODELS[kind], point, order, warn=False)
    paths, (weights, slopes, risk) = solution.simulate(SHOCKS), series(**point)
    state = np.outer(paths["growth"] - point["mean"], slopes)
    terms = [1 + state, state**2 / 2 + risk, state**3 / 6 + risk * state]
    assert_allclose(paths["price"], sum(terms[:order]) @ weights, rtol=1e-9)


@given(POINTS)
def test_the_risk_terms_and_the_mean(point):
    price, (weights, slopes, risk) = (
        bp.solve(MODELS["closed form"], point, 3, warn=False).process(["price"]),
        series(**point),
    )
    variance = point["sigma"] ** 2 / (1 - point["rho"] ** 2)
    assert price.risk_correction().item() == pytest.approx(weights @ risk, rel=1e-8)
    assert price.risk_sd().item() == pytest.approx(abs(weights @ (risk * slopes)) * variance**0.5, rel=1e-8)
    assert price.mean().item() == pytest.approx(weights @ (1 + risk + slopes**2 * variance / 2), rel=1e-9)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_error_falls_with_the_next_power_of_the_shocks_size(order):
    def error(sigma):
        paths = bp.solve(MODELS["closed form"], {"sigma": sigma}, order).simulate(SHOCKS)
        weights, slopes, risk = series(**DEFAULTS | {"sigma": sigma})
        exact = np.exp(risk + np.outer(paths["growth"] - DEFAULTS["mean"], slopes)) @ weights
        return np.abs(paths["price"] - exact).max()

    assert np.log2(error(0.002) / error(0.001)) == pytest.approx(order + 1, abs=0.05)


def test_yields_are_those_of_the_exact_affine_curve():
    solution = bp.solve(MODELS["closed form"], order=3, warn=False)
    weights, slopes, risk = (part[:40] for part in series(**DEFAULTS | {"theta": DEFAULTS["theta"] - 1}))
    log_prices = np.log(weights) + risk + np.outer(solution.simulate(SHOCKS)["growth"] - DEFAULTS["mean"], slopes)
    assert_allclose(solution.yield_curve(40).simulate(SHOCKS), -400 * log_prices / np.arange(1, 41), atol=1e-9)
