"""The paper's tables at the published mode. Reference values are rounded, and are met to half their last digit."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import bondpremia as bp
from bondpremia.models.fiscal import moments, published, responses, scenarios
from bondpremia.models.fiscal.history import premium_history
from bondpremia.models.fiscal.premium_gap import BLOCKS, premium_gap
from bondpremia.perturbation.results.by_shock import path_by_shock


@pytest.fixture(scope="module")
def model(fiscal):
    return fiscal["published"]


@pytest.fixture(scope="module")
def solution(model):
    return bp.solve(model, order=3)


def test_table_3(solution):
    table = moments.model_moments(solution)
    assert list(table.index) == list(published.MOMENTS)
    np.testing.assert_allclose(table["cycle_sd"], [0.82, 0.86, 1.74, 0.30, 0.39, 2.81, 0.65], atol=0.005)
    np.testing.assert_allclose(table["correlation"], [0.92, 0.91, 0.09, -0.09, -0.71, 0.30], atol=0.005)
    np.testing.assert_allclose(table["mean"], [0.93, 0.43, 0.22, 0.68, 0.67], atol=0.005)
    np.testing.assert_allclose(table["sd"][:4], [3.51, 2.57, 3.42, 0.09], atol=0.005)
    assert table["sd", "excess_return"] == pytest.approx(18.9, abs=0.05)


def test_table_3_needs_the_third_order(model):
    with pytest.raises(bp.InputError, match="order=3"):
        moments.model_moments(bp.solve(model, order=2))


def test_a_long_sample_has_the_models_moments(model, solution):
    sample = bp.solve(model).simulate(np.random.default_rng(0).standard_normal((40_000, 6)), moments.CYCLES)
    data, exact = moments.data_moments(100 * sample), moments.model_moments(solution)
    np.testing.assert_allclose(data["cycle_sd"], exact["cycle_sd"], rtol=0.03)
    np.testing.assert_allclose(data["correlation"], exact["correlation"], atol=0.03)
    assert data[["mean", "sd"]].isna().all()


def test_table_4(solution):
    shares = moments.variance_shares(solution)
    expected = [[54.7, 41.8, 2.2, 1.3], [14.2, 0.2, 0.1, 85.0], [68.1, 10.3, 14.1, 7.3], [75.6, 6.3, 7.8, 10.3]]
    np.testing.assert_allclose(shares.loc["hp"].iloc[:, :4], expected, atol=0.05)
    np.testing.assert_allclose(shares.sum(axis=1), 100)
    squares = (responses.impulse_responses(solution, 8)["output"] ** 2).groupby("shock").sum()
    assert shares.loc["8"].loc["output", "rate"] == pytest.approx(100 * squares["rate"] / squares.sum())


def test_responses_have_the_papers_signs_and_the_simulated_premium(model, solution):
    table = responses.impulse_responses(bp.solve(model), 12)
    variables = ["hours", "composite", "marginal_utility", "log_bond_price", "inflation"]
    assert np.sign(table.loc["technology"].loc[0, variables]).to_list() == [-1, 1, -1, 1, -1]
    assert np.sign(table.loc["spending"].loc[0, variables]).to_list() == [1, -1, 1, -1, 1]
    for number, shock in enumerate(model.shocks):
        path = solution.simulate(np.outer(np.eye(12)[0], np.eye(6)[number]), ["premium"])["premium"]
        np.testing.assert_allclose(table.loc[shock, "premium"], 100 * (path - solution.mean()["premium"]), atol=1e-7)


def test_tables_5_and_6_and_no_habit(model):
    table = scenarios.scenario_table(model, {}, [changes for changes, _ in published.SCENARIOS] + [{"b": 0}])
    expected = [
        [0.82, 2.57, 4.52, 0.68],
        [3.35, 2.73, 7.28, 1.86],
        [4.71, 3.15, 11.26, 4.90],
        [2.02, 2.66, 5.93, 1.24],
        [0.74, 2.68, 11.20, 4.33],
        [1.92, 2.47, 6.25, 1.43],
        [0.89, 2.28, 2.05, 0.02],
    ]
    np.testing.assert_allclose(table.iloc[:, :4] / [1, 1, 1, 100], expected, atol=0.005)
    np.testing.assert_allclose(table["inflation_mean"][[0, 3, 4, 5]], [0.43, 0.55, 0.63, 0.44], atol=0.005)
    np.testing.assert_allclose(table["premium_change_bp"], table["premium_bp"] - 67.58, atol=0.005)


def test_unstable_and_untrusted_scenarios_are_marked(fiscal):
    explosive = {"tax_debt": 0, "spending_debt": 0, "transfer_debt": 0}
    table = scenarios.scenario_table(fiscal["calvo"], {"ptB": 0.055}, [{}, explosive])
    assert table.loc[0, "untrusted"] == 1 and table.loc[1].isna().all()
    assert "loads on debt" in scenarios.first_failure(fiscal["calvo"], [{}], explosive)
    assert scenarios.first_failure(fiscal["calvo"], [{}], {}) is None


def test_the_premium_by_shock_and_by_cyclicality(model):
    table = scenarios.premium_by_shock(model, {})
    expected = [[50.07, 76.52], [5.53, 12.94], [9.65, 7.56], [2.30, 1.09]]
    np.testing.assert_allclose(table.iloc[:4, :2], expected, atol=0.005)
    curve = scenarios.premium_by_cyclicality(model, {}, [0.31, 0.0, -0.5])
    np.testing.assert_allclose(curve, [table.loc["all", "with"], table.loc["all", "without"], np.nan])


@pytest.mark.parametrize("order", [2, 3])
def test_pricing_errors_shrink_at_the_order_of_the_solution(model, order):
    shocks, errors = np.random.default_rng(0).standard_normal((100, 6)), []
    for scale in (0.02, 0.01):
        sizes = {f"sigma_{shock}": scale * model.defaults[f"sigma_{shock}"] for shock in model.shocks}
        solution = bp.solve(model, sizes, order)
        table = responses.pricing_errors(solution, shocks)
        np.testing.assert_allclose(table["price"], solution.simulate(shocks, ["bond_price"])["bond_price"])
        errors.append(responses.error_statistics(table["error"])["mean_absolute"])
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order + 1, abs=0.05)


def test_shocks_interact_in_the_bond_price_but_not_in_the_premium(model, solution):
    shocks = pd.DataFrame(np.random.default_rng(0).standard_normal((80, 6)), columns=model.shocks)
    parts = premium_history(model, {}, shocks)
    for name, path in solution.simulate(shocks, ["premium", "term_premium_40"]).items():
        np.testing.assert_allclose(parts[name].sum(axis=1), 100 * path, atol=1e-6)
        assert parts[name, "interaction term"].abs().max() < 1e-6
    assert path_by_shock(solution, shocks, ["bond_price"])["bond_price", "interaction term"].abs().max() > 0.1


def test_the_blocks_hold_each_estimated_parameter_once(model):
    assert sorted(name for names in BLOCKS.values() for name in names) == sorted(model.priors)


def test_the_gap_averages_over_all_orders(model):
    moves = {"technology shock": {"ra": 0.9}, "habits": {"b": 0.7}, "calibration": {"beta": 0.99}}
    table = premium_gap(model, {}, {name: value for move in moves.values() for name, value in move.items()})
    steps = []
    for order in permutations(moves):
        points = [{name: value for block in order[:k] for name, value in moves[block].items()} for k in range(4)]
        steps.append(pd.Series(np.diff([100 * bp.solve(model, p, 2).mean(["premium"]).iloc[0] for p in points]), order))
    np.testing.assert_allclose(table["in_turn"], steps[0])
    np.testing.assert_allclose(table["average"], pd.DataFrame(steps).mean()[table.index])
    assert table.loc["calibration", "alone"] == pytest.approx(steps[-1]["calibration"])
    assert premium_gap(model, {}, {}).empty
