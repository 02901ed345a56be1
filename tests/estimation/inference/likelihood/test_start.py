"""Presample, a start of given variance, the data's units, and large models, against the joint normal density."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import block_diag, solve_discrete_lyapunov

import bondpremia as bp
from bondpremia import Equation, Parameter, Prior

ESTIMATED = [
    Parameter(name, value, prior=Prior("normal", 1, 1)) for name, value in (("rho", 0.8), ("s", 0.7), ("c", 1.3))
]


def autoregression(transition, impact, observables, **options):
    """x = rho transition x(-1) + s impact u"""
    names, shocks = [f"x{i}" for i in range(len(impact))], [f"u{i}" for i in range(impact.shape[1])]

    def equations(before, now, ahead, shock, p):
        lags = [sum(a * before[x] for a, x in zip(row, names, strict=True) if a) for row in transition.tolist()]
        news = [sum(b * shock[u] for b, u in zip(row, shocks, strict=True) if b) for row in impact.tolist()]
        return [Equation(x, now[x], p.rho * lag + p.s * new) for x, lag, new in zip(names, lags, news, strict=True)]

    return bp.Model(
        name="autoregression",
        variables=names,
        shocks=shocks,
        parameters=ESTIMATED,
        equations=equations,
        steady_state=lambda p: dict.fromkeys(names, 0),
        observables=observables,
        **{"data_scale": 1} | options,
    )


def density(transition, impact, first, loading, noise, data, presample=0):
    """Of y = loading x + noise e, where x has variance `first` in the first quarter. No recursion in the data."""
    n, quarters = len(first), len(data)
    power = [np.linalg.matrix_power(transition, k) for k in range(quarters)]
    paths = np.block([[power[t - s] if s <= t else np.zeros((n, n)) for s in range(quarters)] for t in range(quarters)])
    seeing = np.kron(np.eye(quarters), loading) @ paths
    covariance = seeing @ block_diag(first, *[impact @ impact.T] * (quarters - 1)) @ seeing.T
    covariance += np.diag(np.tile(noise, quarters) ** 2)

    def up_to(quarter):
        seen = np.flatnonzero(data.iloc[:quarter].notna())
        values = data.to_numpy().ravel()[seen]
        return stats.multivariate_normal(cov=covariance[np.ix_(seen, seen)]).logpdf(values) if len(seen) else 0

    return up_to(quarters) - up_to(presample)


def assert_exact_gradient(likelihood, point):
    value, gradient = likelihood.value_and_gradient(point)
    differences = [(likelihood(point + step) - likelihood(point - step)) / 2e-6 for step in 1e-6 * np.eye(len(point))]
    assert value == pytest.approx(likelihood(point), abs=1e-9)
    np.testing.assert_allclose(gradient, differences, rtol=1e-5, atol=1e-5)


def two_series(before, now, p):
    return {"a": now.x0, "b": p.c * now.x2 + now.x1}


TRANSITION, IMPACT = np.array([[1, 0.1, 0], [0.3, 0.5, 0], [0.4, 0.2, 0]]), np.array([[1, 0], [0.5, 1], [0.2, 0.3]])
POINT, LOADING = np.array([0.8, 0.7, 1.3]), np.array([[1, 0, 0], [0, 1, 1.3]])


def sample(seed, quarters=12, missing=0.2):
    generator = np.random.default_rng(seed)
    frame = pd.DataFrame(generator.standard_normal((quarters, 2)), columns=["a", "b"])
    return frame.mask((generator.random(frame.shape) < missing) & (frame.index < quarters - 1)[:, None])


@settings(max_examples=15)
@given(st.integers(0, 1000), st.integers(0, 4), st.sampled_from([None, 0.5, 10]), st.sampled_from([1, 100]))
def test_value_and_gradient_under_every_option(seed, presample, variance, scale):
    options = {"presample": presample, "initial_variance": variance, "data_scale": scale}
    model = autoregression(TRANSITION, IMPACT, two_series, measurement_error={"b": 0.3 * scale}, **options)
    transition, impact, data = 0.8 * TRANSITION, 0.7 * IMPACT, sample(seed)
    first = variance * np.eye(3) if variance else solve_discrete_lyapunov(transition, impact @ impact.T)
    likelihood = bp.Likelihood(model, scale * data)
    assert likelihood(POINT) == pytest.approx(density(transition, impact, first, LOADING, [0, 0.3], data, presample))
    assert_exact_gradient(likelihood, POINT)


@pytest.mark.parametrize("seed", [None, 1])
def test_smoother_and_innovations_start_as_the_filter_does(seed):
    model, data = autoregression(TRANSITION, IMPACT, two_series, presample=2, initial_variance=10), sample(0, missing=0)
    likelihood = bp.Likelihood(model, data)
    parts = bp.smooth(likelihood, {}, seed and np.random.default_rng(seed)).decomposition()
    np.testing.assert_allclose(parts.T.groupby("observable").sum().T, data, atol=1e-10)
    # Doubling the data changes the log likelihood by the squared forecast errors alone.
    distance = bp.innovations(likelihood, {}).distance
    assert likelihood({}) - bp.Likelihood(model, 2 * data)({}) == pytest.approx(1.5 * distance.sum())


@pytest.mark.parametrize(("variance", "gaps"), [(None, False), (None, True), (10, False)])
def test_many_states_give_the_same_filter(variance, gaps):
    generator = np.random.default_rng(2)
    transition = np.diag(np.linspace(-1.1, 1.2, 14) ** 3 / 1.45) + 0.3 * np.eye(14, k=5)
    impact, data = generator.standard_normal((14, 2)), sample(3, 70, missing=0)
    if gaps:
        data.iloc[5, 0] = data.iloc[40:-1, 1] = data.iloc[-1, 1] = np.nan
    model = autoregression(
        transition, impact, lambda before, now, p: {"a": now.x0 + now.x13, "b": p.c * now.x7}, initial_variance=variance
    )
    loading = np.array([np.eye(14)[0] + np.eye(14)[13], 1.3 * np.eye(14)[7]])
    first = variance * np.eye(14) if variance else solve_discrete_lyapunov(0.8 * transition, 0.49 * impact @ impact.T)
    likelihood = bp.Likelihood(model, data)
    assert likelihood(POINT) == pytest.approx(
        density(0.8 * transition, 0.7 * impact, first, loading, [0, 0], data), 1e-9
    )
    assert_exact_gradient(likelihood, POINT)


@settings(max_examples=20)
@given(st.integers(0, 1000), st.integers(8, 70), st.integers(0, 3), st.sampled_from([None, 10]), st.floats(0, 1))
def test_as_many_shocks_as_series_give_the_same_filter(seed, quarters, presample, variance, root):
    """The moving average's root is 1, or runs from invertible to so explosive that the filter must take over."""
    root = 1.0 if seed % 3 == 0 else 0.5 + root
    transition, impact = (
        np.array([[0, 0, 0], [root / 0.8, 0, 0], [0.2, 0.1, 0.9]]),
        np.array([[1, 0], [1, 0], [0.3, 1]]),
    )
    options, data = {"presample": presample, "initial_variance": variance}, sample(seed, quarters, missing=0)
    data.iloc[seed % 5, 0] = np.nan if seed % 2 else 0.0
    model = autoregression(transition, impact, lambda before, now, p: {"a": now.x1, "b": p.c * now.x2}, **options)
    transition, impact, loading = 0.8 * transition, 0.7 * impact, np.array([[0, 1, 0], [0, 0, 1.3]])
    first = variance * np.eye(3) if variance else solve_discrete_lyapunov(transition, impact @ impact.T)
    likelihood = bp.Likelihood(model, data)
    expected = density(transition, impact, first, loading, [0, 0], data, presample)
    assert likelihood(POINT) == pytest.approx(expected, rel=1e-9)
    assert_exact_gradient(likelihood, POINT)


def test_a_series_may_replace_another():
    model = autoregression(
        TRANSITION, IMPACT, lambda before, now, p: {"a": now.x0, "b": p.c * now.x1, "new": p.c * now.x1}
    )
    whole = sample(0, 40, missing=0).assign(new=np.nan)
    spliced = whole.assign(b=whole.b[:20], new=whole.b[20:])
    assert bp.Likelihood(model, spliced)({}) == pytest.approx(bp.Likelihood(model, whole)({}), abs=1e-10)
    assert bp.check_model(model, spliced) == []
    with pytest.raises(bp.InputError, match="fewer shocks"):
        bp.Likelihood(model, spliced.assign(new=whole.b[19:]))


@pytest.mark.parametrize(
    "options", [{"presample": -1}, {"presample": 1.5}, {"initial_variance": 0}, {"data_scale": "1"}, {"presample": 12}]
)
def test_bad_options_are_refused_by_name(options):
    with pytest.raises(bp.InputError, match=next(iter(options))):
        bp.Likelihood(autoregression(TRANSITION, IMPACT, two_series, **options), sample(0))


def random_walk(observables, **options):
    """x0 is stationary, and x1 sums it."""

    def equations(before, now, ahead, shock, p):
        growth = Equation("growth", now.x0, p.rho * before.x0 + p.s * shock.u)
        return [growth, Equation("level", now.x1, before.x1 + p.c * now.x0 + 0.3 * shock.v)]

    parts = {"variables": ["x0", "x1"], "shocks": ["u", "v"], "parameters": ESTIMATED, "data_scale": 1} | options
    at_rest = {"x0": 0, "x1": 0}
    return bp.Model(name="walk", equations=equations, steady_state=lambda p: at_rest, observables=observables, **parts)


def test_a_unit_root_that_the_observables_do_not_feel():
    data = sample(0)[["a"]]
    likelihood = bp.Likelihood(random_walk(lambda before, now, p: {"a": now.x1 - before.x1}), data)
    expected = density(np.array([[0.8]]), np.array([[0.7]]), np.array([[0.49 / 0.36]]), [[1.3]], [0.3], data)
    assert likelihood(POINT) == pytest.approx(expected, abs=1e-9)
    assert_exact_gradient(likelihood, POINT)
    assert (bp.smooth(likelihood, POINT).decomposition().sum(axis=1) - data["a"]).abs().max() < 1e-9


def test_an_observable_with_a_unit_root_needs_an_initial_variance():
    data, observables = sample(0)[["a"]], lambda before, now, p: {"a": now.x1}
    for refusal in (lambda m: bp.Likelihood(m, data).explain(POINT), lambda m: bp.check_model(m, data)):
        with pytest.raises(bp.SolutionError, match=r"unit root in a,.*initial_variance"):
            refusal(random_walk(observables))
    likelihood = bp.Likelihood(random_walk(observables, initial_variance=10), data)
    transition, impact = np.array([[0.8, 0], [1.04, 1]]), np.array([[0.7, 0], [0.91, 0.3]])
    assert likelihood(POINT) == pytest.approx(density(transition, impact, 10 * np.eye(2), [[0, 1]], [0], data))
    assert_exact_gradient(likelihood, POINT)
