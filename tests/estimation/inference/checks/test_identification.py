"""Identification and determinacy on a model in which both are known in closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bondpremia as bp
from bondpremia.inference.checks.identification import (
    contraction,
    determinate_draws,
    local_identification,
    prior_outcomes,
)

NORMAL = bp.Prior("normal", 0.5, 0.4)
POINT = {"rho": 0.6, "sigma": 0.02, "gain": 1.0, "lead": 0.3, "level": 0.0}


def likelihood(data, **priors):
    """x is an AR(1) that is observed around `level`. q looks forward and is not observed."""
    model = bp.Model(
        name="closed form",
        variables=["x", "q"],
        shocks=["u"],
        parameters=[bp.Parameter(n, x, prior=priors.get(n), lower=0 if n == "gain" else -9) for n, x in POINT.items()],
        equations=lambda before, now, ahead, shock, p: [
            bp.Equation("x", now.x, p.rho * before.x + p.gain * p.sigma * shock.u),
            bp.Equation("q", now.q, p.lead * ahead.q + now.x),
        ],
        steady_state=lambda p: {"x": 0, "q": 0},
        observables=lambda before, now, p: {"x": now.x + p.level},
    )
    return bp.Likelihood(model, pd.DataFrame({"x": data}))


def test_standard_errors_are_those_of_the_exact_information_with_gaps():
    times = np.flatnonzero(np.arange(90) % 3 != 1)
    data = pd.Series(1.0, times).reindex(range(90))
    found = local_identification(likelihood(data, rho=NORMAL, sigma=NORMAL, level=NORMAL), POINT, samples=1000)

    def covariance(rho=0.6, sigma=0.02):
        return sigma**2 * rho ** np.abs(times - times[:, None]) / (1 - rho**2)

    inverse = np.linalg.inv(covariance())
    slopes = [inverse @ covariance(**{name: POINT[name] + 1e-12j}).imag / 1e-12 for name in ("rho", "sigma")]
    variance = np.linalg.inv([[np.trace(a @ b) / 2 for a in slopes] for b in slopes])
    assert found.rank == 3
    np.testing.assert_allclose(found.table["data_sd"], np.sqrt([*np.diag(variance), 1 / inverse.sum()]), rtol=0.08)


def test_a_product_and_an_irrelevant_parameter_are_not_identified():
    found = local_identification(likelihood(np.ones(40), **dict.fromkeys(POINT, NORMAL)), POINT, samples=50)
    table = found.table
    assert (found.rank, list(table.index[table["identified"]])) == (3, ["rho", "level"])
    assert table["data_sd"].isna().equals(~table["identified"])
    assert (table["closest"]["sigma"], table["collinearity"]["sigma"]) == ("gain", 1)
    assert table.loc["lead", ["closest", "collinearity"]].isna().all()


def test_no_parameter_matters():
    found = local_identification(likelihood(np.ones(20), lead=NORMAL), POINT, samples=20)
    assert (found.rank, found.table["identified"].any()) == (0, False)


def test_the_fiscal_model_is_identified_until_a_shock_is_switched_off(fiscal, simulated_observables):
    assert local_identification(bp.Likelihood(fiscal["published"], simulated_observables), {}, samples=1).rank == 23
    silent = fiscal["published"].configure(fixed={"sigma_tax": 0})
    table = local_identification(bp.Likelihood(silent, simulated_observables.assign(tax=np.nan)), {}, samples=1).table
    assert list(table.index[~table["identified"]]) == ["rho_tax"]


def test_outcomes_have_their_prior_probabilities():
    stable = stats.norm(0.5, 0.4).cdf(1) - stats.norm(0.5, 0.4).cdf(-1)
    for name, outcome, share in [
        ("rho", "explosive", 1 - stable),
        ("lead", "indeterminate", 1 - stable),
        ("gain", "undefined", stats.norm(0.5, 0.4).cdf(0)),
    ]:
        shares = prior_outcomes(likelihood(np.ones(8), **{name: NORMAL}), draws=1500)
        assert shares[outcome] == pytest.approx(share, abs=3 * np.sqrt(share * (1 - share) / 1500))
        assert shares[outcome] + shares["determinate"] == pytest.approx(1)


def test_determinate_draws_follow_the_truncated_prior():
    generator = np.random.default_rng(0)
    draws = determinate_draws(likelihood(np.ones(8), rho=NORMAL), 1000, generator)
    assert stats.kstest(draws["rho"], stats.truncnorm(-3.75, 1.25, 0.5, 0.4).cdf).pvalue > 0.01
    with pytest.raises(bp.SolutionError, match="Only 0 of"):
        determinate_draws(likelihood(np.ones(8), rho=bp.Prior("normal", 3, 0.1)), 5, generator)


def test_contraction_of_a_posterior_half_as_wide():
    draws = pd.DataFrame({"rho": [0.7, 0.9, 1.1]})
    row = contraction(likelihood(np.ones(8), rho=NORMAL), draws).loc["rho"]
    assert (row["contraction"], row["shift"]) == pytest.approx((0.75, 1))
