"""The filter against the joint normal density of all observations, and its gradient against differences."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import solve_discrete_lyapunov

import bondpremia as bp
from bondpremia.inference.priors import JointPrior


def nearby_point(likelihood, generator):
    centre = np.array([likelihood.model.defaults[name] for name in likelihood.names])
    return centre * generator.uniform(0.95, 1.0, len(centre))


def joint_normal_density(system, data):
    """No recursion: the covariance of all quarters' observables at once."""
    a, b, c, d = system.transition, system.impact, system.loading / 100, system.direct / 100
    state = solve_discrete_lyapunov(a, b @ b.T)
    lags, cross = [c @ state @ c.T + d @ d.T + np.diag(system.noise / 100) ** 2], a @ state @ c.T + b @ d.T
    for _ in range(len(data) - 1):
        lags.append(c @ cross)
        cross = a @ cross
    periods = range(len(data))
    covariance = np.block([[lags[t - s] if t >= s else lags[s - t].T for s in periods] for t in periods])
    values = ((data - system.level) / 100).to_numpy().ravel()
    seen = ~np.isnan(values)
    return stats.multivariate_normal(cov=covariance[np.ix_(seen, seen)]).logpdf(values[seen])


@given(st.integers(0, 10_000), st.floats(0, 0.6), st.sampled_from(["published", "calvo"]))
def test_value_with_any_entries_missing(fiscal, simulated_observables, seed, share, pricing):
    generator = np.random.default_rng(seed)
    data = simulated_observables.iloc[:16].mask(generator.random((16, 6)) < share)
    assume(data.notna().any().all())
    likelihood = bp.Likelihood(fiscal[pricing], data)
    point = nearby_point(likelihood, generator)
    assert likelihood(point) == pytest.approx(joint_normal_density(likelihood.state_space(point), data), abs=1e-6)


@pytest.mark.parametrize("variant", ["published", "calvo", "level", "gaps", "noise", "calibrated"])
def test_gradient_against_central_differences(fiscal, simulated_observables, variant):
    generator, data = np.random.default_rng(3), simulated_observables
    model = fiscal.get(variant, fiscal["published"])
    if variant == "level":
        model = bp.fiscal_model(tax_observable="level")
    elif variant == "gaps":
        data = data.mask(generator.random(data.shape) < 0.3).assign(tax=np.nan)
    elif variant == "noise":
        model = model.configure(measurement_error={"inflation": 0.4, "tax": "sigma_markup"})
    elif variant == "calibrated":
        model = model.configure(priors={name: bp.Prior("normal", 1, 1) for name in ("Dbar", "vs", "beta", "Gbar")})
    likelihood = bp.Likelihood(model, data)
    point = nearby_point(likelihood, generator)
    value, gradient = likelihood.value_and_gradient(point)
    steps = np.diag(1e-5 * point)
    differences = np.array([likelihood(point + step) - likelihood(point - step) for step in steps]) / 2e-5
    assert value == pytest.approx(likelihood(point), abs=1e-9)
    np.testing.assert_allclose(gradient * point, differences, rtol=1e-5, atol=1e-4)


def test_a_point_may_be_a_mapping_or_an_array_and_rows_may_come_in_any_order(fiscal, simulated_observables):
    likelihood = bp.Likelihood(fiscal["published"], simulated_observables)
    point = likelihood.parameters({"b": 0.8})
    assert likelihood({"habit": 0.8}) == likelihood([point[name] for name in likelihood.names]) != likelihood({})
    assert bp.Likelihood(fiscal["published"], simulated_observables.iloc[::-1, ::-1])({}) == likelihood({})


def test_a_skipped_quarter_is_missing(fiscal, simulated_observables):
    skipped = simulated_observables.drop(pd.Period("1995Q1"))
    blank = skipped.reindex(simulated_observables.index)
    assert bp.Likelihood(fiscal["published"], skipped)({}) == bp.Likelihood(fiscal["published"], blank)({})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data.drop(columns="tax"), "no columns named 'tax'"),
        (lambda data: data.assign(tax="x"), "hold text"),
        (lambda data: data.assign(tax=np.inf), "infinite"),
        (lambda data: pd.concat([data, data.iloc[:1]]), "1990Q1 twice"),
    ],
)
def test_bad_data_are_refused(fiscal, simulated_observables, change, message):
    with pytest.raises(bp.InputError, match=message):
        bp.Likelihood(fiscal["published"], change(simulated_observables))


@given(
    st.sampled_from(["beta", "gamma", "normal", "inverse_gamma", "uniform"]), st.floats(0.2, 0.8), st.floats(0.02, 0.1)
)
def test_a_prior_has_the_mean_and_sd_that_it_was_given(family, mean, sd):
    prior, x = JointPrior({"x": bp.Prior(family, mean, sd)}), np.linspace(-1, 12, 260_001)
    weights = np.exp(prior.log_density(x[:, None])) * (x[1] - x[0])
    assert weights.sum() == pytest.approx(1, abs=2e-3)
    assert np.average(x, weights=weights) == pytest.approx(mean, rel=1e-3)
    assert np.average((x - mean) ** 2, weights=weights) ** 0.5 == pytest.approx(sd, rel=0.01)
    assert prior.draw(np.random.default_rng(0), 20_000).mean() == pytest.approx(mean, abs=0.04 * sd)
