"""Known parameters are found again, and calibration tells an exact sampler from faulty ones."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import bondpremia as bp
from bondpremia.inference.checks.recovery import LOG_LIKELIHOOD, calibrate, recover, recover_at_length


@pytest.fixture(scope="module")
def conjugate():
    """Sixteen draws around a mean with a normal prior, all in percent. The model has no state."""
    model = bp.Model(
        name="noise",
        variables=["z"],
        shocks=["e"],
        parameters=[bp.Parameter("centre", 0, prior=bp.Prior("normal", 0, 1))],
        equations=lambda before, now, ahead, shock, p: [bp.Equation("z", now.z, shock.e)],
        steady_state=lambda p: {"z": 0},
        observables=lambda before, now, p: {"z": (now.z + p.centre) / 100},
    )
    return bp.Likelihood(model, pd.DataFrame({"z": np.zeros(16)}))


def exact(likelihood, mode, seed, spread=1.0, weight=1.0):
    precision = 1 + weight * 16
    mean = weight * likelihood.observables["z"].sum() / precision
    draws = np.random.default_rng(seed).normal(mean, spread / np.sqrt(precision), (2, 40))
    return xr.DataTree.from_dict(
        {"posterior": xr.Dataset({"centre": (("chain", "draw"), draws)}), "sample_stats": xr.Dataset()}
    )


def test_an_exact_sampler_is_calibrated(conjugate):
    result = calibrate(conjugate, 40, sample=exact)
    assert result.p_value > 0.05
    assert result.table()["coverage"]["centre"] == pytest.approx(0.9, abs=0.1)
    with ThreadPoolExecutor(2) as pool:
        assert calibrate(conjugate, 10, sample=exact, executor=pool).ranks.equals(result.ranks[:10])


def test_an_overconfident_sampler_is_caught(conjugate):
    result = calibrate(conjugate, 30, sample=partial(exact, spread=0.2))
    assert result.p_value < 0.01
    assert result.table()["coverage"]["centre"] < 0.5


def test_a_sampler_that_ignores_the_data_is_caught_by_the_log_likelihood_alone(conjugate):
    p_values = calibrate(conjugate, 30, sample=partial(exact, weight=0)).table()["p_value"]
    assert p_values[LOG_LIKELIHOOD] < 1e-4 < 0.05 < p_values["centre"]


def test_failed_replications_are_counted(conjugate):
    def unreliable(likelihood, mode, seed, below):
        if mode.parameters["centre"] < below:
            raise bp.SolutionError("It broke.")
        return exact(likelihood, mode, seed)

    result = calibrate(conjugate, 12, sample=partial(unreliable, below=-0.6))
    assert len(result.ranks) + len(result.failures) == 12
    assert set(result.failures) == {"It broke."}
    with pytest.raises(bp.SolutionError, match="10 of 10 replications failed"):
        calibrate(conjugate, 10, sample=partial(unreliable, below=9))


def test_the_fiscal_model_finds_the_published_mode_again(fiscal, simulated_observables):
    likelihood = bp.Likelihood(fiscal["published"], simulated_observables)
    short = recover(likelihood, {}, sample=lambda *_, seed: None, starts=1)
    table = recover_at_length(short, 2000)
    assert table["truth"]["habit"] == 0.83
    assert table["z"].abs().max(skipna=False) < 3.5
    assert table["covered"].sum() >= 17
    assert table["sd"]["habit"] < 0.01
