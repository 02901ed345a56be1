"""Moments of artificial samples against closed forms, and ergodic means across draws."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest

import bondpremia as bp
from bondpremia.inference.checks import predictive
from bondpremia.inference.checks.approximation import ergodic_means
from bondpremia.inference.checks.predictive import Moment

WALK = np.random.default_rng(0).standard_normal(50).cumsum()


def test_sample_moments_are_those_of_pandas():
    data = pd.DataFrame({"a": WALK, "b": WALK**2, "short": np.nan})
    data.iloc[[3, 20], 0], data.iloc[:5, 2] = np.nan, WALK[:5]
    moments = [Moment(kind, "a") for kind in ("mean", "sd", "autocorrelation")]
    moments += [Moment("correlation", "a", other="b"), Moment("sd", "short", 1600)]
    expected = [data["a"].mean(), data["a"].std(), data["a"].autocorr(), data["a"].corr(data["b"]), np.nan]
    np.testing.assert_allclose(predictive.sample_moments(data.to_numpy(), list(data), moments), expected)


def test_a_long_sample_has_the_moments_of_the_solution(fiscal):
    model, solution = fiscal["published"], bp.solve(fiscal["published"], order=3)
    moments = [Moment("sd", "output", 1600), Moment("sd", "slope"), Moment("sd", "premium"), Moment("mean", "premium")]
    observed = pd.DataFrame(True, range(60_000), ["output", "slope", "premium"])
    (found,) = predictive.replicated_moments(
        partial(predictive.reported_sample, model), pd.DataFrame([model.defaults]), observed, moments
    )
    exact = [solution.sd(hp=1600)["output"], solution.sd()["slope"], 0.090, 0.6758]
    np.testing.assert_allclose(found, exact, rtol=0.05)


def test_unstable_draws_are_counted_and_workers_change_nothing(fiscal, simulated_observables):
    generate = partial(predictive.observable_sample, bp.Likelihood(fiscal["published"], simulated_observables))
    draws = pd.DataFrame({"rho_tax": [1.2, *np.linspace(0.5, 0.9, 59)]})
    arguments = generate, draws, simulated_observables[["tax"]].notna(), [Moment("sd", "tax")], 3
    replicated = predictive.replicated_moments(*arguments)
    with ThreadPoolExecutor(2) as pool:
        np.testing.assert_array_equal(predictive.replicated_moments(*arguments, pool), replicated)
    row = predictive.predictive_summary(replicated, np.sort(replicated[1:, 0])[[50]]).iloc[0]
    assert (row["samples"], row["above"]) == (59, 9 / 59)


@pytest.mark.parametrize(("pricing", "trusted"), [("published", True), ("calvo", False)])
def test_ergodic_means_mark_what_cannot_be_trusted(fiscal, pricing, trusted):
    means = ergodic_means(fiscal[pricing], pd.DataFrame({"rho_tax": [0.945, 1.2]}))
    assert list(means.trusted) == [trusted, False]
    assert means.mean["inflation"][0] == pytest.approx(0.43 if trusted else 16.8, rel=0.015)
    assert means.mean.loc[1].isna().all()
