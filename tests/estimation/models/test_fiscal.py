"""The fiscal model against Dynare 5.3's results at the published mode."""

import numpy as np
import pytest

import bondpremia as bp
from bondpremia.inference.priors import JointPrior

PRICINGS = ["published", "calvo"]


def paths_and_reference(fiscal, reference, pricing, order):
    expected = reference("fiscal_paths").query("pricing == @pricing and order == @order").iloc[:, 3:]
    paths = bp.solve(fiscal[pricing], order=order, warn=False).simulate(reference("fiscal_shocks"))
    return paths[expected.columns], expected


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("pricing", PRICINGS)
def test_pruned_paths(fiscal, reference, pricing, order):
    paths, expected = paths_and_reference(fiscal, reference, pricing, order)
    columns = expected.columns.drop("excess_return") if (pricing, order) == ("calvo", 3) else expected.columns
    np.testing.assert_allclose(paths[columns], expected[columns], rtol=0, atol=1e-6)


@pytest.mark.xfail(strict=True, reason="this column has 5e-6 of Dynare's rounding; test_export.py has a clean one")
def test_third_order_excess_return_under_calvo(fiscal, reference):
    paths, expected = paths_and_reference(fiscal, reference, "calvo", 3)
    np.testing.assert_allclose(paths["excess_return"], expected["excess_return"], rtol=0, atol=1e-6)


@pytest.mark.parametrize("pricing", PRICINGS)
def test_steady_state_and_second_order_means(fiscal, reference, pricing):
    expected = reference("fiscal_means", index_col="variable").query("pricing == @pricing")
    for order, column in ((1, "steady_state"), (2, "mean_order2"), (3, "mean_order2")):
        means = bp.solve(fiscal[pricing], order=order, warn=False).mean(list(expected.index))
        np.testing.assert_allclose(means, expected[column], rtol=0, atol=1e-6)


def test_third_order_volatility(fiscal):
    process = bp.solve(fiscal["published"], order=3).process(["premium", "slope", "excess_return"])
    simulated = process.simulated_moments(400_000, seed=0)
    np.testing.assert_allclose(simulated["sd"], [0.090, 3.54, 19.2], rtol=0.05)
    assert process.risk_sd()["premium"] == pytest.approx(simulated.loc["premium", "sd"], rel=0.03)
    assert process.mean()["premium"] == pytest.approx(0.6758, abs=5e-5)


@pytest.mark.parametrize(("pricing", "expected"), [("published", 3271.8575), ("calvo", 3155.3986)])
def test_log_likelihood(fiscal, us_observables, pricing, expected):
    assert bp.Likelihood(fiscal[pricing], us_observables)({}) == pytest.approx(expected, abs=1e-3)


def test_log_prior(fiscal):
    model = fiscal["published"]
    point = np.array([model.defaults[name] for name in model.priors])
    assert JointPrior(model.priors).log_density(point) == pytest.approx(34.025812, abs=1e-6)


@pytest.mark.parametrize(("pricing", "height", "premium"), [("published", 3402.753, 32.1), ("calvo", 3406.065, 33.6)])
def test_mode(fiscal, us_observables, reference, pricing, height, premium):
    mode = bp.find_mode(bp.Likelihood(fiscal[pricing], us_observables), starts=3)
    expected = reference(f"fiscal_posterior_{pricing}", index_col="parameter")
    assert mode.log_posterior == pytest.approx(height, abs=1e-3)
    assert ((mode.parameters - expected["mode"]).abs() / expected["sd"]).max(skipna=False) < 0.02
    solution = bp.solve(fiscal[pricing], mode.parameters, order=2, warn=False)
    assert 100 * solution.mean()["premium"] == pytest.approx(premium, abs=0.06)
    assert mode.flat_directions == ()


def test_exact_calvo_at_the_published_mode_is_not_trusted(fiscal):
    with pytest.warns(bp.BondpremiaWarning, match="risk correction is too large"):
        solution = bp.solve(fiscal["calvo"], order=2)
    assert solution.mean()["inflation"] == pytest.approx(16.8, abs=0.05)
    assert bp.solve(fiscal["published"], order=2).caution() is None


@pytest.mark.parametrize(
    ("point", "message"),
    [
        (
            {"tax_debt": 0, "spending_debt": 0, "transfer_debt": 0},
            r"root 1\.003\d is explosive and loads on debt.*Raise",
        ),
        ({"rho_tax": 1.02}, r"root 1\.0200 is explosive and loads on tax_shock"),
        ({"rate_inflation": 0.5, "rate_output": 0}, r"indeterminate\. Root 0\.\d+ .* loads on .*Raise rate_inflation"),
    ],
)
def test_a_point_without_a_solution_is_explained(fiscal, simulated_observables, point, message):
    with pytest.raises(bp.SolutionError, match=message):
        bp.solve(fiscal["published"], point)
    assert bp.Likelihood(fiscal["published"], simulated_observables)(point) == -np.inf


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"habbit": 0.8}, "Did you mean 'habit'"),
        ({"habit": 0.8, "b": 0.7}, "given twice"),
        ({"habit": float("nan")}, "finite number"),
        ({"calvo": 1.5}, "from 0 to 1"),
    ],
)
def test_bad_parameters_are_refused(fiscal, point, message):
    with pytest.raises(bp.InputError, match=message):
        bp.solve(fiscal["published"], point)
