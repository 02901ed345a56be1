import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import bondpremia as bp
from bondpremia.inference.likelihood.smoother import smooth

QUARTERS = 7


def conditional(likelihood):
    """Mean and variance of (initial state, shocks, noise) given the data, from their joint normal distribution."""
    space = likelihood.state_space({})
    (n_x, n_e), n_y = space.impact.shape, len(space.observables)
    unknowns = np.eye(n_x + QUARTERS * (n_e + n_y))
    shocks, noise = np.split(unknowns[n_x:], [QUARTERS * n_e])
    state, rows = unknowns[:n_x], []
    for shock, error in zip(np.split(shocks, QUARTERS), np.split(noise, QUARTERS), strict=True):
        rows.append(space.loading @ state + space.direct @ shock + space.noise[:, None] * error)
        state = space.transition @ state + space.impact @ shock
    prior, news = unknowns.copy(), (space.impact @ space.impact.T).ravel()
    stationary = np.linalg.solve(np.eye(n_x**2) - np.kron(space.transition, space.transition), news)
    prior[:n_x, :n_x] = stationary.reshape(n_x, n_x)
    data = (likelihood.observables[list(space.observables)] - space.level).to_numpy().ravel()
    design = np.vstack(rows)[~np.isnan(data)]
    gain = np.linalg.solve(design @ prior @ design.T, design @ prior).T
    parts = [n_x, n_x + QUARTERS * n_e]
    return np.split(gain @ data[~np.isnan(data)], parts), np.split(np.diag(prior - gain @ design @ prior), parts)


@pytest.fixture(scope="module")
def models(fiscal):
    return [fiscal["published"], fiscal["calvo"].configure(measurement_error={"inflation": 0.5, "tax": 0.2})]


@settings(max_examples=12)
@given(which=st.integers(0, 1), missing=arrays(bool, (QUARTERS - 1, 6)))
def test_the_smoother_is_the_conditional_mean(models, simulated_observables, which, missing):
    data = simulated_observables[:QUARTERS].mask(np.insert(missing, 3, False, axis=0))
    likelihood = bp.Likelihood(models[which], data)
    smoothed, ((start, shocks, noise), _) = smooth(likelihood, {}), conditional(likelihood)
    np.testing.assert_allclose(smoothed.initial_state, start, atol=1e-7)
    np.testing.assert_allclose(smoothed.shocks.to_numpy().ravel(), shocks, atol=1e-7)
    errors = noise.reshape(QUARTERS, -1) * likelihood.state_space({}).noise
    np.testing.assert_allclose(smoothed.measurement_errors, errors, atol=1e-7)


def test_draws_have_the_conditional_distribution(models, simulated_observables):
    likelihood = bp.Likelihood(models[1], simulated_observables[:QUARTERS].assign(transfers=np.nan))
    generator, count = np.random.default_rng(0), 300
    draws = np.array([smooth(likelihood, {}, generator).shocks.to_numpy().ravel() for _ in range(count)])
    (_, mean, _), (_, variance, _) = conditional(likelihood)
    assert (np.abs(draws.mean(axis=0) - mean) < 4 * np.sqrt(variance / count)).all()
    np.testing.assert_allclose(draws.var(axis=0), variance, rtol=4 * np.sqrt(2 / count))


@pytest.mark.parametrize("seed", [None, 1])
def test_contributions_sum_to_the_data(models, simulated_observables, seed):
    data = simulated_observables.assign(transfers=np.nan)
    data.iloc[[0, 20, -1]] = np.nan
    parts = smooth(bp.Likelihood(models[1], data), {}, seed and np.random.default_rng(seed)).decomposition()
    totals = parts.T.groupby("observable").sum().T
    assert "transfers" not in totals and totals.notna().all(axis=None)
    assert (totals - data).abs().max(axis=None) < 1e-8
    assert parts["inflation", "measurement error"].any() and not parts["consumption", "measurement error"].any()


def test_a_model_without_states_splits_the_data_by_variance():
    model = bp.Model(
        name="noise",
        variables=["y"],
        shocks=["u"],
        parameters=[bp.Parameter("size", 0.02)],
        equations=lambda before, now, ahead, shock, p: [bp.Equation("y", now.y, 0.01 + p.size * shock.u)],
        steady_state=lambda p: {"y": 0.01},
        observables=lambda before, now, p: {"y": now.y},
        measurement_error={"y": 1.0},
    )
    parts = smooth(bp.Likelihood(model, pd.DataFrame({"y": [6.0, np.nan]})), {}).decomposition()["y"]
    np.testing.assert_allclose(parts, [[1, 4, 0, 1], [1, 0, 0, 0]], atol=1e-12)


def test_the_shocks_are_dynares(fiscal, us_observables, mirror):
    expected = pd.read_csv(mirror / "derived" / "smoothed_shocks_published_mode.csv", index_col="quarter")
    shocks = smooth(bp.Likelihood(fiscal["published"], us_observables), {}).shocks
    np.testing.assert_allclose(shocks[expected.columns], expected, atol=1e-5)


@pytest.mark.parametrize(("point", "message"), [({"rho_tax": 1.1}, "explosive"), ({"sigma_tax": 0}, "singular")])
def test_a_point_without_a_likelihood_is_explained(fiscal, simulated_observables, point, message):
    with pytest.raises(bp.SolutionError, match=message):
        smooth(bp.Likelihood(fiscal["published"], simulated_observables), point)
