"""Responses, equation errors and splits by shock, against brute force on a small, strongly nonlinear model."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bondpremia as bp
from bondpremia.perturbation.results.by_shock import mean_by_shock, movement_shares, path_by_shock
from bondpremia.perturbation.results.equation_errors import equation_errors, normal_quadrature
from bondpremia.perturbation.results.ergodic_responses import ergodic_responses

SIZES = {"supply": "sigma_supply", "demand": "sigma_demand"}


def equations(before, now, ahead, shock, p):
    growth = p.rho * before.stock + 0.3 * before.stock * now.flow + 0.1 * bp.log(now.price / 2)
    return [
        bp.Equation("flow", now.flow, 0.6 * before.flow + p.sigma_supply * shock.supply),
        bp.Equation("stock", now.stock, growth + bp.exp(now.flow + p.sigma_demand * shock.demand) - 1),
        bp.Equation("price", now.price, 1 + 0.5 * bp.exp(now.stock - 2 * ahead.stock + ahead.flow) * ahead.price),
        bp.Equation("square", now.square, ahead.flow**2),
    ]


MODEL = bp.Model(
    name="toy",
    variables=["flow", "stock", "price", "square"],
    shocks=["supply", "demand"],
    parameters=[bp.Parameter("rho", 0.7), bp.Parameter("sigma_supply", 0.05), bp.Parameter("sigma_demand", 0.08)],
    equations=equations,
    steady_state=lambda p: {"flow": 0, "stock": 0, "price": 2, "square": 0},
)
SHOCKS = np.random.default_rng(0).standard_normal((6, 2))


def solved(order, **parameters):
    return bp.solve(MODEL, parameters, order, warn=False)


def from_the_mean(process, shocks):
    simulator = process.simulator()
    if process.rules.order > 1:
        simulator.state[1] = process.mean_state()
    return simulator.run(shocks)


@settings(max_examples=8)
@given(order=st.integers(1, 3), size=st.floats(-3, 3), rho=st.floats(0, 0.85))
def test_a_response_is_the_average_over_all_later_shocks(order, size, rho):
    # Paths are cubic in the shocks, so averaging over plus and minus one is exact.
    process = solved(order, rho=rho).process()
    futures = [np.reshape(signs, (3, 2)) for signs in product((1.0, -1.0), repeat=6)]

    def expected(impact):
        return np.mean([from_the_mean(process, np.vstack([impact, future])) for future in futures], axis=0)

    responses = ergodic_responses(process, 4, size)
    for shock, impact in zip(MODEL.shocks, size * np.eye(2), strict=True):
        np.testing.assert_allclose(responses.loc[shock], expected(impact) - expected([0, 0]), atol=1e-12)


@pytest.mark.parametrize("arguments", [(0,), (2.5,), (10**6,), (4, np.nan)])
def test_responses_refuse_a_bad_horizon_or_size(arguments):
    with pytest.raises(bp.InputError, match="out of range"):
        ergodic_responses(solved(3).process(), *arguments)


@given(st.lists(st.integers(0, 5), min_size=1, max_size=7).filter(lambda powers: sum(powers) <= 5))
def test_quadrature_is_exact_to_degree_five(powers):
    nodes, weights = normal_quadrature(len(powers))
    exact = np.prod([[1, 0, 1, 0, 3, 0][power] for power in powers])
    assert weights @ (nodes ** np.array(powers)).prod(axis=1) == pytest.approx(exact, abs=1e-12)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_errors_agree_with_simulating_every_node(order):
    solution = solved(order)
    points, masses = np.polynomial.hermite_e.hermegauss(7)
    fine = np.array(list(product(points, points))), np.outer(masses, masses).ravel() / (2 * np.pi)
    errors = equation_errors(solution, "price", SHOCKS)
    for (nodes, weights), tolerance in ((normal_quadrature(2), 1e-12), (fine, 2e-5)):
        paths = np.array([solution.simulate(np.vstack([SHOCKS, node])).to_numpy()[-2:] for node in nodes])
        (_, stock, price, _), (flow_ahead, stock_ahead, price_ahead, _) = paths[0, 0], paths[:, 1].T
        right = 1 + 0.5 * weights @ (np.exp(stock - 2 * stock_ahead + flow_ahead) * price_ahead)
        assert errors.iloc[-1].to_list() == pytest.approx([price, right, price - right], abs=tolerance)


@pytest.mark.parametrize("equation", ["price", "stock"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_errors_shrink_at_the_order_of_the_solution(order, equation):
    large, small = (
        equation_errors(solved(order, sigma_supply=size, sigma_demand=size), equation, SHOCKS)["error"].abs().mean()
        for size in (0.002, 0.001)
    )
    assert np.log2(large / small) == pytest.approx(order + 1, abs=0.05)


@pytest.mark.parametrize("equation", ["flow", "square"])
def test_an_equation_that_is_solved_exactly_has_no_error_across_blocks(equation):
    shocks = np.random.default_rng(1).standard_normal((10_000, 2))
    assert equation_errors(solved(2), equation, shocks)["error"].abs().max() < 1e-14


def test_errors_name_what_is_wrong():
    with pytest.raises(bp.InputError, match="Did you mean 'price'"):
        equation_errors(solved(2), "prices", SHOCKS)
    with pytest.raises(bp.SolutionError, match="no value in period 1"):
        equation_errors(solved(1), "stock", [[100, 100], [-100, -100]])


def test_a_mean_splits_into_each_shocks_variance():
    # The square's mean is the variance of the flow, which the demand shock does not touch.
    assert mean_by_shock(solved(3), "square", SIZES).to_list() == pytest.approx([0.05**2 / (1 - 0.6**2), 0])
    assert mean_by_shock(solved(2), "price", SIZES).sum() == pytest.approx(solved(2).mean()["price"] - 2)


@pytest.mark.parametrize(
    ("order", "sizes", "message"),
    [
        (1, SIZES, "order 2 or 3"),
        (2, {"supply": "sigma_supply"}, "each shock"),
        (2, SIZES | {"demand": "rho"}, "does not scale one shock"),
        (2, SIZES | {"demand": "sigma_supply"}, "does not scale one shock"),
    ],
)
def test_a_mean_is_not_split_by_the_wrong_parameters(order, sizes, message):
    with pytest.raises(bp.InputError, match=message):
        mean_by_shock(solved(order), "price", sizes)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_path_is_the_sum_of_its_parts(order):
    solution = solved(order)
    parts, process = path_by_shock(solution, SHOCKS)["price"], solution.process(["price"])
    np.testing.assert_allclose(parts.sum(axis=1), from_the_mean(process, SHOCKS)[:, 0])
    np.testing.assert_allclose(parts["no shocks"] + parts["demand"], from_the_mean(process, SHOCKS * [0, 1])[:, 0])
    assert (parts["interaction term"].abs().max() > 1e-4) == (order > 1)


def test_an_initial_state_stands_for_earlier_shocks():
    whole = solved(1).simulate(SHOCKS)
    parts = path_by_shock(solved(1), SHOCKS[3:], initial_state=whole.loc[2, ["stock", "flow"]])
    np.testing.assert_allclose(parts["price"].sum(axis=1), whole["price"][3:])
    with pytest.raises(bp.InputError, match="Did you mean 'stock'"):
        path_by_shock(solved(1), SHOCKS, initial_state={"stocks": 1})


def test_shares_of_movement_are_covariances():
    wave = np.sin(np.arange(20))
    parts = pd.DataFrame({("y", "a"): 3 * wave, ("x", "a"): wave**2, ("y", "b"): 5 - wave, ("z", "a"): 0 * wave})
    np.testing.assert_allclose(movement_shares(parts), [150, 100, -50, np.nan])
