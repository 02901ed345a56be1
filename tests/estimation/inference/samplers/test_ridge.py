"""Chains on a posterior with two peaks, and the coordinates that join them."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import bondpremia as bp
from bondpremia.inference.samplers.ridge import find_ridge
from bondpremia.inference.samplers.straightened import Straightened


def banana(point, apart=5.0):
    """Two peaks in the first coordinate. Given it, the others are normal, with a curved mean and a changing spread."""
    s, others = point[0], point[1:]
    near, far, sd = np.exp(-(s**2) / 2), 0.6 * np.exp(-((s - apart) ** 2) / 2), np.exp(0.05 * s)
    gap = (others - 0.15 * s**2) / sd
    on_s = -(s * near + (s - apart) * far) / (near + far) + (gap * (0.3 * s / sd + 0.05 * gap) - 0.05).sum()
    return np.log(near + far) - (gap**2 / 2 + np.log(sd)).sum(), np.append(on_s, -gap / sd)


@settings(max_examples=12)
@given(st.integers(1, 4), st.integers(0, 1000))
def test_the_jacobian_and_the_gradient_are_exact(size, seed):
    straightened = Straightened(find_ridge(banana, np.eye(size)))
    density, z = straightened.density(banana), 2 * np.random.default_rng(seed).standard_normal(size)

    def differences(function):
        return np.array([(function(z + step) - function(z - step)) / 2e-6 for step in 1e-6 * np.eye(size)])

    volume = abs(np.linalg.det(differences(straightened.point)))
    assert density(z)[0] == pytest.approx(banana(straightened.point(z))[0] + np.log(volume), abs=1e-6)
    np.testing.assert_allclose(density(z)[1], differences(lambda z: density(z)[0]), rtol=1e-4, atol=1e-5)


def test_two_peaks_become_one_standard_normal():
    density = Straightened(find_ridge(banana, np.eye(3))).density(banana)
    draws = np.random.default_rng(0).standard_normal((300, 3))
    assert np.std([density(z)[0] + z @ z / 2 for z in draws]) < 0.3


@pytest.mark.parametrize("apart", [0.5, 12.0])
def test_there_is_no_ridge_without_a_second_peak_or_across_a_deep_valley(apart):
    assert find_ridge(partial(banana, apart=apart), np.eye(2)) is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("beyond", [-np.inf, np.nan])
def test_a_ridge_may_end_at_an_edge(beyond):
    ridge = find_ridge(lambda point: banana(point) if point[0] < 6.2 else (beyond, point * np.inf), np.eye(2))
    assert (ridge.parameter, ridge.points[-1, 0]) == (0, 6)
    assert all(np.isfinite(part).all() for part in ridge)


@pytest.mark.parametrize(("sample", "draws"), [(bp.sample_metropolis, 4000), (bp.sample_nuts, 1500)])
def test_a_moving_average_is_sampled_on_both_sides_of_invertibility(sample, draws):
    """x = sigma (e + theta e(-1)) has the same likelihood at 1 / theta, with the sd sigma theta."""
    priors = {"theta": bp.Prior("gamma", 1.4, 1.0), "sigma": bp.Prior("gamma", 0.008, 0.005)}
    model = bp.Model(
        name="MA(1)",
        variables=["x", "news"],
        shocks=["e"],
        parameters=[bp.Parameter(name, prior.mean, prior=prior) for name, prior in priors.items()],
        equations=lambda before, now, ahead, shock, p: [
            bp.Equation("news", now.news, p.sigma * shock.e),
            bp.Equation("x", now.x, now.news + p.theta * before.news),
        ],
        steady_state=lambda p: {"x": 0, "news": 0},
        observables=lambda before, now, p: {"x": now.x},
    )
    x = np.convolve(np.random.default_rng(3).standard_normal(41), [1, 0.8], "valid")
    likelihood = bp.Likelihood(model, pd.DataFrame({"x": x}))
    trace = sample(likelihood, bp.find_mode(likelihood, starts=2), draws=draws, tune=300, seed=1)

    roots, vectors = np.linalg.eigh(np.eye(40, k=1) + np.eye(40, k=-1))
    theta, sigma = np.linspace(0.001, 12, 1200), np.linspace(0.0003, 0.02, 200)
    variances = sigma[:, None, None] ** 2 * (1 + theta[:, None] ** 2 + theta[:, None] * roots)
    log_likelihood = -((x @ vectors / 100) ** 2 / variances + np.log(variances)).sum(axis=2) / 2
    weights = np.exp(log_likelihood - log_likelihood.max()) * stats.gamma(2.56, scale=0.003125).pdf(sigma)[:, None]
    marginal = weights.sum(axis=0) * stats.gamma(1.96, scale=1 / 1.4).pdf(theta)
    marginal /= integrate.trapezoid(marginal, theta)

    diagnosis = bp.convergence(trace)
    assert trace.attrs["ridge"] in priors
    assert diagnosis.problems == []
    mean, error = diagnosis.table.loc["theta", ["mean", "mcse"]]
    assert abs(mean - integrate.trapezoid(theta * marginal, theta)) < 4 * error
    invertible = integrate.trapezoid(marginal * (theta < 1), theta)
    assert 0.2 < invertible < 0.8
    assert float((trace["posterior"]["theta"] < 1).mean()) == pytest.approx(invertible, abs=0.04)
