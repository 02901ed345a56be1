"""The bond ladder against an independent implementation, the household's budget, a closed form and Ricardo."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import bondpremia as bp
from bondpremia.models.ladder import ladder_model

model = cache(ladder_model)
RATES = ["rate_1", "rate_4", "rate_20", "rate_40"]
CALIBRATIONS = st.fixed_dictionaries(
    {
        "beta": st.floats(0.95, 0.998),
        "gam": st.floats(-2, -0.01) | st.floats(0.01, 0.5),
        "phi": st.floats(-10, 0.5),
        "chi": st.floats(0, 5),
        "theta": st.floats(0, 1),
        "tauk": st.floats(0, 0.5),
        "Pi": st.floats(0.99, 1.03),
        "ded": st.floats(0, 0.1),
        "cr": st.floats(0, 0.1),
        "b1": st.floats(0, 1),
        "bI": st.floats(0, 0.1),
        "phiD": st.floats(0, 0.1),
        "rho_z": st.floats(0, 0.99),
    }
)


@cache
def solved(feedback):
    return bp.solve(model(40), {"phiD": feedback}, order=2)


def test_steady_state():
    expected = {
        **{"consumption": 0.4995720, "hours": 0.2855200, "capital": 7.2583262, "investment": 0.1814582},
        **{"output": 0.8305246, "wage": 1.9489055, "rent": 0.0377598, "allowances": 0.1326294},
        **{"basis_value": 0.2337209, "capital_price": 0.7530233, "transfers": 0.0040956, "debt": 1.9932591},
        **dict.fromkeys(RATES, 4.040404),
    }
    assert solved(0).process(list(expected)).steady_state().to_dict() == pytest.approx(expected, abs=1e-6)


def test_mean_and_volatility_of_yields():
    assert_allclose(solved(0).mean(RATES), [3.985635, 4.005717, 4.019227, 4.022658], atol=1e-5, rtol=0)
    assert_allclose(solved(0).sd(RATES), [1.923983, 1.074120, 0.429361, 0.350605], atol=1e-5, rtol=0)
    assert_allclose(solved(0.05).mean(RATES), [3.985770, 4.005655, 4.019137, 4.022536], atol=1e-5, rtol=0)
    log_yields = solved(0).yield_curve(40).mean()["yield"][[1, 4, 20, 40]]
    assert_allclose(log_yields, [3.961378, 3.984380, 3.998944, 4.002415], atol=1e-5, rtol=0)


@pytest.mark.parametrize(
    ("shock", "feedback", "quantities", "rates"),
    [
        ("technology", 0, [0.0048006, 0.0028949, 0.0026489], [-1.518106, -0.098539]),
        ("efficiency", 0, [0.0005091, -0.0002832, 0.0001376], [-0.192328, 0.035492]),
        ("long_issue", 0, [0, 0, 0.0013890], [0, 0]),
        ("short_issue", 0.05, [-0.0000277, 0.0000154, 0.0167036], [-0.313236, -0.003109]),
        ("long_issue", 0.05, [0.0000393, -0.0000219, 0.0014770], [-0.072743, -0.008264]),
    ],
)
def test_responses_on_impact(shock, feedback, quantities, rates):
    impact = solved(feedback).process().impulse_response(shock, 1).iloc[0]
    assert_allclose(impact[["output", "consumption", "transfers"]], quantities, atol=1e-6, rtol=0)
    assert_allclose(impact[["rate_1", "rate_40"]], rates, atol=1e-5, rtol=0)


def budget_gap(paths, p, length):
    """The household's spending less its income, which no equation of the model states."""
    now, before = paths.iloc[1:].reset_index(drop=True), paths.iloc[:-1]
    pay, rents = now.wage * now.hours, now.rent * before.capital
    taxes = now.labour_tax * (pay - p["deduction"])
    taxes += p["capital_tax"] * (rents - p["expensing"] * now.investment - now.allowances)
    bought = sum(now[f"price_{i}"] * now[f"bonds_{i}"] for i in range(1, length + 1))
    sold = before.bonds_1 + sum(now[f"price_{i - 1}"] * before[f"bonds_{i}"] for i in range(2, length + 1))
    gap = now.consumption + now.investment + bought - (pay + rents - taxes + now.transfers + p["credit"] + sold)
    return gap.abs().max()


@settings(max_examples=12)
@given(CALIBRATIONS, st.sampled_from([2, 7]), st.sampled_from([1, 2, 3]))
def test_the_household_budget_holds_to_the_order_of_the_solution(point, length, order):
    def gap(scale):
        sizes = {name: scale * size for name, size in model(length).defaults.items() if name.startswith("sigma")}
        solution = bp.solve(model(length), point | sizes, order, warn=False)
        return budget_gap(solution.simulate(shocks), solution.parameters, length)

    shocks = np.random.default_rng(0).standard_normal((30, 4))
    assert gap(0) < 1e-12
    assert gap(0.1) < 1.2 * gap(0.2) / 2 ** (order + 1) + 1e-12


def check_closed_form(solution, length):
    """Log yields fall short of -400 log(beta) by half the variance of log marginal utility's forecast error."""
    variances = [solution.process(["log_marginal_utility"]).variance_by_shock(horizon=i) for i in range(1, length + 1)]
    maturities = np.arange(1, length + 1)
    expected = -400 * np.log(solution.parameters["discount_factor"]) - 200 / maturities * np.sum(variances, axis=(1, 2))
    prices = solution.process([f"price_{i}" for i in maturities])
    level = prices.steady_state()
    mean_log_price = np.log(level) + (prices.mean() - level) / level - (prices.sd() / level) ** 2 / 2
    assert_allclose(-400 * mean_log_price / maturities, expected, atol=1e-8, rtol=0)
    assert_allclose(solution.yield_curve(length).mean()["yield"], expected, atol=1e-8, rtol=0)


@settings(max_examples=12)
@given(CALIBRATIONS, st.sampled_from([2, 3, 7]))
def test_mean_yields_have_their_closed_form(point, length):
    check_closed_form(bp.solve(model(length), point, order=2, warn=False), length)


def test_the_longest_ladder_has_the_closed_form_and_the_yields_of_a_short_one():
    longest = bp.solve(ladder_model(120), order=2)
    check_closed_form(longest, 120)
    assert_allclose(longest.mean(RATES), solved(0).mean(RATES), atol=1e-9, rtol=0)


@pytest.mark.parametrize(("length", "order"), [(40, 2), (4, 3)])
def test_without_tax_feedback_bond_supply_moves_only_debt_and_transfers(length, order):
    shocks = np.random.default_rng(1).standard_normal((50, 4))
    issuing = bp.solve(model(length), {"b1": 1.5, "bI": 0.3, "sigma_uI": 0.2}, order).simulate(shocks)
    without = bp.solve(model(length), {"b1": 0, "bI": 0, "sigma_u1": 0, "sigma_uI": 0}, order).simulate(shocks)
    moved = issuing.columns[(issuing - without).abs().max() > 1e-10]
    assert set(moved) == {"debt", "transfers", "short_issue", "long_issue"} | {f"bonds_{i + 1}" for i in range(length)}


@pytest.mark.parametrize("length", [1, 121, 7.5, float("nan"), "40", 10**9])
def test_other_lengths_are_refused(length):
    with pytest.raises(bp.InputError, match="whole number from 2 to 120"):
        ladder_model(length)


@pytest.mark.parametrize("point", [{"Pi": 0.9}, {"Pi": 0.5, "deltag": 0.5}, {"Pi": 0.99, "deltag": 0}, {"gam": 0}])
def test_the_library_refuses_a_point_without_a_steady_state(point):
    with pytest.raises(bp.SolutionError, match="No steady state"):
        bp.solve(model(2), point)
