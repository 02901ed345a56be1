"""Forecast errors against the likelihood and against statsmodels, and artificial samples against both."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import bondpremia as bp
from bondpremia.inference.checks.innovations import innovations
from bondpremia.inference.likelihood.synthetic import sample_paths, synthetic_observables


@pytest.fixture(scope="module")
def noisy(fiscal):
    return fiscal["calvo"].configure(measurement_error={"inflation": 0.5})


@given(seed=st.integers(0, 10**6))
def test_errors_add_up_to_the_likelihood_with_one_observation_a_quarter(noisy, simulated_observables, seed):
    seen = np.random.default_rng(seed).integers(0, 8, (60, 1)) == np.arange(6)
    likelihood = bp.Likelihood(noisy, simulated_observables.where(seen))
    found = innovations(likelihood, {})
    assert np.nansum(stats.norm.logpdf(found.errors / 100, 0, found.sd / 100)) == pytest.approx(
        likelihood({}), abs=1e-6
    )


def test_joint_distances_are_the_quadratic_form_of_the_likelihood(noisy, simulated_observables):
    data = simulated_observables.mask(np.random.default_rng(0).random((60, 6)) < 0.2)
    likelihood, at_rest = bp.Likelihood(noisy, data), bp.Likelihood(noisy, 0 * data)
    assert innovations(likelihood, {}).distance.sum() == pytest.approx(2 * (at_rest({}) - likelihood({})))


def test_artificial_samples_keep_the_gaps_and_have_standard_errors(noisy, simulated_observables):
    data = simulated_observables.iloc[:5].assign(tax=np.nan)
    data.iloc[2, :3] = np.nan
    samples = synthetic_observables(bp.Likelihood(noisy, data), {}, np.random.default_rng(0), count=100)
    assert all(sample.isna().equals(data.isna()) for sample in samples)
    errors = np.array([innovations(bp.Likelihood(noisy, sample), {}).standardised for sample in samples])
    for quarter in (0, 4):  # the first shows that a sample starts from the stationary distribution
        assert min(stats.kstest(column, "norm").pvalue for column in errors[:, quarter].T) > 0.002


def test_artificial_samples_have_the_solution_s_variance(fiscal, simulated_observables):
    space = bp.Likelihood(fiscal["published"], simulated_observables).state_space({})
    paths = sample_paths(space, 3, np.random.default_rng(0), count=20_000)
    expected = bp.solve(fiscal["published"]).sd(space.observables) * [100, 1, 1, 100, 100, 100]
    np.testing.assert_allclose(paths.std(axis=0), np.tile(expected, (3, 1)), rtol=0.02)


def test_an_outlier_is_named_by_its_quarter(fiscal, simulated_observables):
    data = simulated_observables.copy()
    data.loc["2004Q4", "transfers"] -= 4
    worst = innovations(bp.Likelihood(fiscal["published"], data), {}).outliers().iloc[0]
    assert (worst["quarter"], worst["observable"]) == (pd.Period("2004Q4"), "transfers")
    assert worst["standardised"] < -8
    assert worst["joint_p"] < 1e-10


def test_the_tests_are_the_textbook_ones(fiscal, simulated_observables):
    data = simulated_observables.assign(tax=simulated_observables["tax"].iloc[:3])
    found = innovations(bp.Likelihood(fiscal["published"], data), {})
    summary, z = found.summary(), found.standardised["inflation"]
    assert summary["ljung_box_p"]["inflation"] == pytest.approx(acorr_ljungbox(z, [4])["lb_pvalue"].item())
    assert summary["jarque_bera_p"]["inflation"] == pytest.approx(stats.jarque_bera(z).pvalue)
    assert summary.loc["tax", ["ljung_box_p", "jarque_bera_p"]].isna().all()
