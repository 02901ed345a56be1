"""Optimal rules and plans, and the table of the paper's claims."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.linalg import solve_continuous_are

from bondpremia.errors import InputError
from bondpremia.models.habitat import policy
from bondpremia.models.habitat.calibration import calibrate
from bondpremia.models.habitat.commitment import commit
from bondpremia.models.habitat.extensions import committed_separation, optimal_separation, premium_policy
from bondpremia.models.habitat.propositions.table import check_propositions
from bondpremia.models.habitat.regimes import compare_regimes
from bondpremia.models.habitat.slopes import fama_bliss_slopes
from bondpremia.models.habitat.solve import solve

RIGID, GENERAL = calibrate(), calibrate("general")
PEG = policy.pegged(RIGID, 0.25)


@pytest.fixture(scope="module")
def regimes():
    """Short searches, but for the two settings whose optima are tested."""
    found = compare_regimes(RIGID, GENERAL, evaluations=20)
    for key, result in (
        ("costly_rate_simple", policy.optimal_short_rate(replace(RIGID, rate_cost=0.5))),
        ("costly_qe_stage_two", commit(replace(PEG, qe_cost=0.05), ["qe"]).stage_two),
    ):
        found[key] = replace(found[key], result=result)
    return found


def total(found):
    return 1e4 * found.loss().total


@pytest.mark.parametrize(
    ("key", "loss", "terms_and_slope", "tolerance"),
    [
        ("gap_closing_rate", 0.026373, [0, 0.026373, 0.156536], 1e-4),
        ("optimal_rate", 0.025300, [0.001024, 0.024276, 0.152241], 1e-2),
        ("separation", 0, [0, 0, 0], 1e-4),
        ("peg", 19.23096, [19.22314, 0.007814, -0.280730], 1e-4),
        ("peg_absorbing", 20.83333, [20.83333, 0, 0], 1e-4),
        ("gap_closing_qe", 13.07050, [0, 13.07050, 5.751462], 1e-4),
        ("optimal_qe", 5.366068, [2.740382, 2.625687], 1e-2),
        ("costly_rate_simple", 1.063985, [], 0),
        ("costly_rate_stage_one", 0.804651, [], 0),
        ("costly_qe_simple", 11.44609, [], 0),
        ("costly_qe_stage_one", 11.38431, [], 0),
        ("costly_both_stage_one", 0.702695, [], 0),
    ],
)
def test_reference_losses(regimes, key, loss, terms_and_slope, tolerance):
    found = regimes[key].equilibrium
    assert total(found) == pytest.approx(loss, rel=1e-4, abs=1e-6)
    ours = [1e4 * found.loss().output_gap, 1e4 * found.loss().dispersion, fama_bliss_slopes(found, 10).item()]
    assert ours[: len(terms_and_slope)] == pytest.approx(terms_and_slope, rel=tolerance, abs=1e-6)


def test_reference_rules(regimes):
    found = {key: regime.equilibrium for key, regime in regimes.items()}
    assert found["gap_closing_rate"].variables.short_rate[[0, -1]] == pytest.approx([1.178933, 7.9055], rel=1e-4)
    assert found["optimal_rate"].variables.short_rate[[0, -1]] == pytest.approx([1.173398, 8.6429], rel=1e-2)
    assert found["peg"].variables.output_gap[0] == pytest.approx(1.423380, rel=1e-4)
    assert found["peg_absorbing"].variables.output_gap[0] == pytest.approx(1.5, rel=1e-4)
    assert not found["peg"].determinate
    closing = found["gap_closing_qe"]
    assert [closing.risk_prices[0, 0], closing.pricing[0, 0]] == pytest.approx([29.55028, -0.045503], rel=1e-4)
    assert found["optimal_qe"].risk_prices[0, 0] == pytest.approx(24.56254, rel=1e-2)
    assert total(solve(policy.separated(replace(RIGID, household_wealth=1)))) == pytest.approx(0.225296, rel=1e-4)
    impact = found["costly_rate_stage_one"].impact()["natural_rate"]
    assert impact[["short_rate", "output_gap"]].values == pytest.approx([0, 0.296810], rel=1e-4, abs=1e-6)


def test_stage_two_reaches_the_reference(regimes):
    assert total(regimes["costly_rate_stage_two"].equilibrium) <= 0.804650 * 1.001
    assert total(regimes["costly_qe_stage_two"].equilibrium) <= 10.55604 * 1.001
    assert regimes["costly_qe_stage_two"].result.converged
    assert not regimes["costly_both_stage_two"].result.converged


def test_the_optimal_rule_does_not_depend_on_the_feedback_that_secures_it(regimes):
    other = policy.optimal_short_rate(replace(RIGID, rate_on_output=2.0)).equilibrium
    assert total(other) == pytest.approx(total(regimes["optimal_rate"].equilibrium), rel=1e-5)


@settings(max_examples=10)
@given(st.floats(0.1, 0.9), st.floats(0.1, 0.6), st.floats(100, 600))
@example(0.1, 0.6, 100)  # the weakest rule on the grid has feedback so strong that rounding stalls the iteration
def test_qe_alone_has_its_closed_form(share, decay, risk_aversion):
    p = policy.pegged(calibrate("rigid", {"k_v": decay, "a": risk_aversion}), share)
    found = policy.optimal_qe(p)
    price, risk = found.risk_prices[0, 0], found.exposure
    gap, pricing = 1 - share - risk.households.item() * price, decay - 0.01 * price
    loss = 5e-4 * (gap**2 + 2 / 3 * risk.dispersion.item() * price**2) / (4 * (0.04 + 2 * decay) * (0.04 + decay) ** 2)
    assert found.loss().total == pytest.approx(loss, rel=1e-6)
    slope = (np.exp(-pricing) - np.exp(-decay)) / np.expm1(-pricing)
    assert fama_bliss_slopes(found, [2, 20]) == pytest.approx([slope, slope], rel=1e-4)
    assert found.determinate


def test_the_gap_closing_rate_exceeds_the_natural_rate():
    found = policy.gap_closing_short_rate(RIGID)
    formula = 1 + 300 * found.exposure.households.item() * found.exposure.firms.item() / (2 * 0.25)
    assert found.variables.short_rate[0] == pytest.approx(formula, rel=1e-7)


SHOCKS = st.fixed_dictionaries(
    {"a": st.floats(10, 1000), "k_u": st.floats(0.2, 2), "s_d": st.floats(0.01, 0.1), "theta": st.floats(50, 300)}
)


@settings(max_examples=10)
@given(SHOCKS)
def test_separation_removes_dispersion_without_the_cost_channel(overrides):
    p = calibrate("general", overrides | {"cc": 0, "B": 0})
    found = optimal_separation(p)
    assert found.loss().dispersion < 1e-12 * solve(p).loss().dispersion
    assert np.abs(found.risk_prices[:, :3]).max() < 1e-8
    assert found.variables.short_rate[[0, 2]] == pytest.approx([1, 0], abs=1e-8)
    for step in (-0.05, 0.05):
        moved = replace(found.calibration, rate_on_cost_push=found.calibration.rate_on_cost_push + step)
        assert solve(moved).loss().total > found.loss().total


@settings(max_examples=10)
@given(SHOCKS)
def test_the_plan_for_cost_push_shocks_solves_the_riccati_equation(overrides):
    p = calibrate("general", overrides | {"cc": 0, "B": 0})
    # The state is (u, pi) and the control is x. Inflation jumps to where the value is least.
    drift = np.array([[-p.cost_push_decay, 0], [-1, 0.04]]) - 0.02 * np.eye(2)
    value = solve_continuous_are(drift, [[0], [-p.phillips_slope]], np.diag([0, p.price_adjustment_cost]), [[5]])
    plan = committed_separation(p)
    assert plan.loss().total == pytest.approx(0.004**2 * (value[0, 0] - value[0, 1] ** 2 / value[1, 1]), rel=1e-8)
    now = plan.variables
    assert -2 * now.output_gap @ plan.decay == pytest.approx(now.short_rate - now.inflation - now.natural_rate)


def test_bond_demand_shocks_leave_separation_first_best(regimes):
    assert total(regimes["demand_separation"].equilibrium) < 1e-12
    assert total(regimes["demand_rate"].equilibrium) > total(regimes["optimal_rate"].equilibrium)


def test_first_best_premia_are_delivered_only_if_proportional_to_risk():
    separated = solve(policy.separated(RIGID))
    rule = premium_policy(RIGID, lambda t: 0.3 * 0.01 * (1 - np.exp(-0.25 * t)) / 0.25)
    assert [rule.risk_price, rule.largest_miss, rule.loss] == pytest.approx([0.3, 0, 0], abs=1e-9)
    assert rule.rate_intercept == pytest.approx(-0.3 * separated.exposure.households.item())
    assert rule.qe < 0 < rule.loss_without_intercept
    assert premium_policy(RIGID, lambda t: 0.001 * t).loss > 1e-4


def test_verdicts(regimes):
    table = check_propositions(RIGID, GENERAL, regimes)
    letters = {"holds": "H", "needs a condition": "C", "fails": "F", "not decided": "?"}
    assert table["verdict"].map(letters).groupby(table["source"]).sum().to_dict() == {
        "Proposition 1": "H",
        "Proposition 2": "C",
        "Proposition 3": "H",
        "Theorem 1": "C",
        "Proposition 4": "H",
        "Proposition 5": "CHC",
        "Corollary 5.1": "H",
        "Proposition 6": "FHHH",
        "Proposition 7": "C",
        "Proposition 8": "HHF",
        "Theorem 2": "?",  # the search for the best joint rule was cut short
        "Section 7": "HCCCC",
        "Section 7.1": "CHC",
    }


def test_verdicts_follow_the_equilibria(regimes):
    swapped = regimes | {"peg": regimes["optimal_qe"], "optimal_qe": regimes["peg"]}
    table = check_propositions(RIGID, GENERAL, swapped)
    assert table.loc[table["source"] == "Proposition 8", "verdict"].tolist() == ["holds", "fails", "holds"]
    calm = check_propositions(RIGID, replace(GENERAL, cost_push_sd=0), regimes)
    assert set(calm.loc[calm["claim"].str.contains("cost-push"), "verdict"]) == {"not decided"}
    assert set(check_propositions(replace(RIGID, risk_aversion=0), GENERAL, regimes)["verdict"]) == {"not decided"}


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: commit(RIGID), "each tool needs a cost"),
        (lambda: commit(replace(GENERAL, rate_cost=1), ["short_rate"]), "rigid case"),
        (lambda: commit(replace(RIGID, qe_cost=1), ["qe"]), "rate_target"),
        (lambda: commit(RIGID, ["tax"]), "one or both"),
        (lambda: policy.optimal_qe(RIGID), "needs a peg"),
        (lambda: policy.optimal_qe(replace(PEG, household_wealth=1)), "household_wealth"),
        (lambda: committed_separation(GENERAL), "cc, B and psi_i"),
        (lambda: premium_policy(RIGID, lambda t: t * np.nan), "finite number"),
    ],
)
def test_policies_outside_their_setting_are_refused(ask, message):
    with pytest.raises(InputError, match=message):
        ask()
