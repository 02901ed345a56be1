"""Closed-form slopes against simulated yields, and the minimum-distance fit."""

import numpy as np
import pandas as pd
import pytest

from bondpremia.errors import InputError
from bondpremia.models.habitat import policy
from bondpremia.models.habitat.calibration import calibrate
from bondpremia.models.habitat.commitment import commit
from bondpremia.models.habitat.fit import Targets, fit, fit_study, model_slopes, targets
from bondpremia.models.habitat.simulation import simulate_yields, simulated_slopes
from bondpremia.models.habitat.slopes import fama_bliss_slopes
from bondpremia.models.habitat.solve import solve
from bondpremia.regressions import fama_bliss, yield_history

RIGID = calibrate()
TRUTH = {"risk_aversion": 150.0, "natural_rate_decay": 0.15, "rate_shock_decay": 0.5}
REGIMES = {
    "general": lambda: solve(calibrate("general")),
    "separation": lambda: solve(policy.separated(RIGID)),
    "gap-closing rate": lambda: policy.gap_closing_short_rate(RIGID),
    "gap-closing QE": lambda: policy.gap_closing_qe(policy.pegged(RIGID, 0.25)),
    "commitment": lambda: commit(calibrate("rigid", {"psi_i": 0.5}), ["short_rate"], 1).stage_one,
}


@pytest.mark.parametrize("regime", REGIMES)
def test_simulated_yields_give_the_closed_forms(regime):
    table = simulated_slopes(REGIMES[regime](), [2, 10, 20], 400, seed=3)
    assert len(table) == (9 if regime == "commitment" else 12)
    assert ((table["simulated"] - table["closed_form"]).abs() <= 3.5 * table["se"] + 1e-9).all()


def test_a_long_simulation_tells_the_fama_bliss_slope_from_zero():
    found = solve(RIGID)
    slope, se, _ = fama_bliss(yield_history(simulate_yields(found, [1, 9, 10], 5000, seed=3)), 10).fit().loc[10]
    assert abs(slope - fama_bliss_slopes(found, 10).item()) < 3 * se < -slope


def exact_targets(se, correlation=0.0):
    kinds = ["forward_0d", "forward_90d", "surprise_0d"]
    slopes = pd.DataFrame({"se": se}, pd.MultiIndex.from_product([kinds, [2, 5, 10, 20]]))
    covariance = se**2 * np.kron(np.eye(3), correlation + (1 - correlation) * np.eye(4))
    slopes["slope"] = model_slopes(solve(calibrate("rigid", TRUTH)), Targets(slopes, covariance))
    return Targets(slopes, covariance)


def test_known_parameters_are_found_again():
    found = fit(RIGID, list(TRUTH), exact_targets(1e-3))
    assert found.estimates["estimate"].to_dict() == pytest.approx(TRUTH, rel=1e-3)
    assert found.converged and found.estimates["identified"].all()
    assert found.distance < 1e-4 and found.p_value > 0.99


def test_standard_errors_and_p_values_match_repeated_samples():
    data, random, names = exact_targets(1e-3, 0.7), np.random.default_rng(0), ["natural_rate_decay"]
    truth, fits = calibrate("rigid", TRUTH), []
    for _ in range(40):
        noisy = data.slopes.assign(slope=random.multivariate_normal(data.slopes["slope"], data.covariance))
        fits.append(fit(truth, names, Targets(noisy, data.covariance)))
    errors = [(found.estimates["estimate"].item() - 0.15) / found.estimates["se"].item() for found in fits]
    # Each within three of its own standard errors, for 40 samples.
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(1, abs=3 / np.sqrt(80))
    assert np.mean([found.p_value for found in fits]) == pytest.approx(0.5, abs=3 / np.sqrt(12 * 40))


def test_risk_aversion_and_the_size_of_shocks_cannot_both_be_identified():
    study = fit_study(RIGID, [*TRUTH, "natural_rate_sd"], exact_targets(1e-3))
    assert study.full.estimates["identified"].tolist() == [False, True, True, False]
    assert len(study.identified.estimates) == 3
    p = study.identified.equilibrium.calibration
    assert p.risk_aversion * p.natural_rate_sd**2 == pytest.approx(150 * 0.01**2, rel=1e-2)


def test_without_surprises_their_decay_is_not_identified():
    yields = simulate_yields(solve(calibrate("general")), range(1, 11), 20, seed=1)
    study = fit_study(RIGID, ["rate_shock_decay"], targets(yield_history(yields), [2, 5, 10]))
    assert study.identified is None
    assert study.full.estimates["se"].item() == np.inf


def test_bad_requests_are_refused():
    data, found = exact_targets(0.01), solve(RIGID)
    yields = simulate_yields(found, [1, 2], 5, seed=1)
    for ask, message in (
        (lambda: fit(RIGID, ["risk_aversoin"], data), "Did you mean"),
        (lambda: fit(RIGID, [], data), "from 1 to 11"),
        (lambda: targets(yield_history(yields.iloc[::21]), [2]), "daily"),
        (lambda: targets(yield_history(yields.assign(**{"3": yields[1]}).set_axis([1, 3, 2], axis=1)), [2]), "exactly"),
        (lambda: simulate_yields(found, [1], 10**6, seed=1), "from 1 to 5000"),
    ):
        with pytest.raises(InputError, match=message):
            ask()
