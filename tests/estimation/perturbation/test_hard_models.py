"""Unit roots, equations and variables of any scale, and ill conditioning."""

import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import bondpremia as bp
from bondpremia import Equation, Parameter, exp, log
from bondpremia.kernels.balancing import balance, balanced
from bondpremia.perturbation.first_order.qz import qz_state_space
from bondpremia.perturbation.first_order.unit_roots import Roots


@cache
def case(name):
    return runpy.run_path(str(Path(__file__).parent / "cases" / f"{name}.py"))["model"]


def responses(model, parameters, periods, order=1):
    """By doubling, having agreed with QZ on impact."""
    solution = bp.solve(model, parameters, order, warn=False)
    paths = solution.process().impulse_response(model.shocks[0], periods)
    by_qz = qz_state_space(model, solution.parameters, model.reported).direct[:, 0] / 100
    assert_allclose(by_qz, paths.iloc[0], rtol=1e-5)
    return paths


def test_a_negative_balance_and_a_default_probability():
    assert responses(case("negative_balance"), {}, 1).growth[0] == pytest.approx(-0.005)
    assert responses(case("default_probability"), {}, 1).default[0] == pytest.approx(0.00539910, abs=5e-9)
    assert bp.solve(case("default_probability")).mean().default == pytest.approx(0.0227501, abs=5e-8)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_unit_roots_have_responses_and_stationary_variables_moments(order):
    assert_allclose(responses(case("permanent_income"), {}, 3, order), [[0.04 / 1.04, -1 / 1.04]] * 3)
    assert_allclose(responses(case("price_level"), {}, 3, order).price, [-1, -1.5, -1.75])
    process = bp.solve(case("price_level"), order=order).process()
    assert process.stationary().tolist() == [True, True, False]
    assert_allclose(process.mean(), [0, 0, np.nan], atol=1e-14)
    assert_allclose(process.sd(), [0.75**-0.5, 0.75**-0.5, np.nan])
    assert_allclose(process.variance_by_shock().e, process.sd() ** 2)
    assert_allclose(process.covariance().inflation, [4 / 3, -4 / 3, np.nan])
    assert_allclose(process.simulate(np.ones((2, 1))).price, [-1, -2.5])
    assert process.simulated_moments(100, 0).notna().all(axis=1).tolist() == [True, True, False]
    assert np.isfinite(process.sd(hp=1600)).all()


def test_an_explosive_root_is_still_refused_beside_a_unit_root():
    with pytest.raises(bp.SolutionError, match="indeterminate"):
        bp.solve(case("price_level"), {"response": 0.9})
    with pytest.raises(bp.SolutionError, match=r"root 1\.0001 is explosive"):
        bp.solve(autoregression(1.0001, 0))


def autoregression(first, second):
    return bp.Model(
        name="autoregression",
        variables=["x", "lag"],
        shocks=["e"],
        parameters=[],
        equations=lambda before, now, ahead, shock, p: [
            Equation("x", now.x, first * before.x + second * before.lag + shock.e),
            Equation("lag", now.lag, before.x),
        ],
        steady_state_guess={"x": 1, "lag": 2},
        reported=lambda before, now, p: {
            "x": now.x,
            "once": now.x - before.x,
            "twice": now.x - 2 * before.x + before.lag,
        },
    )


def test_double_and_seasonal_unit_roots():
    twice, seasonal = bp.solve(autoregression(2, -1), order=2), bp.solve(autoregression(-1, 0), order=2)
    assert_allclose(twice.sd(), [np.nan, np.nan, 1], rtol=1e-6)
    assert twice.sd(hp=1600).notna().all() and seasonal.sd(hp=1600).isna().all()
    assert bp.solve(autoregression(0.999999, 0)).sd().x == pytest.approx((1 - 0.999999**2) ** -0.5)


def monetary(in_levels):
    """One economy, written with real balances and inflation, or with the levels of money and prices."""

    def real(before, now):
        if in_levels:
            return now.money / now.price, before.money / before.price, now.price / before.price
        return now.money, before.money, now.price

    def discount(now, ahead, p):
        return 0.99 * exp(-3 * (ahead.z - now.z)) / real(now, ahead)[2]

    def equations(before, now, ahead, shock, p):
        balances, last, inflation = real(before, now)
        return [
            Equation("z", now.z, p.rho * before.z + 0.02 * shock.z),
            Equation("rule", 0.99 * inflation**-1.5 * exp(0.01 * shock.rate), discount(now, ahead, p)),
            Equation("money", balances, 0.7 * last + p.demand * exp(now.z) / inflation**2),
        ]

    return bp.Model(
        name="monetary",
        variables=["z", "price", "money"],
        shocks=["z", "rate"],
        parameters=[Parameter("rho", 0.9), Parameter("demand", 0.3, prior=bp.Prior("gamma", 0.3, 0.1))],
        equations=equations,
        steady_state_guess={"z": 0.1, "price": 1.2, "money": 0.9},
        discount=discount,
        reported=lambda before, now, p: {"balances": real(before, now)[0], "inflation": log(real(before, now)[2])},
        observables=lambda before, now, p: {"balances": log(real(before, now)[0])},
        maturities=[8],
    )


@pytest.mark.parametrize("order", [2, 3])
def test_a_model_in_levels_has_the_moments_and_bonds_of_its_stationary_form(order):
    levels, ratios = (bp.solve(monetary(form), {"rho": 0.8}, order) for form in (True, False))
    assert_allclose(levels.mean(), ratios.mean(), rtol=1e-8)
    assert_allclose(levels.sd(), ratios.sd(), rtol=1e-8, atol=1e-12)
    assert_allclose(levels.yield_curve(8).sd(), ratios.yield_curve(8).sd(), rtol=1e-7, atol=1e-12)
    shocks = np.random.default_rng(0).standard_normal((30, 2))
    assert_allclose(levels.simulate(shocks), ratios.simulate(shocks), atol=1e-9)
    assert bp.ergodic_responses(levels.process(), 5).notna().all(axis=None)
    draws = pd.DataFrame({"rho": [0.5]})
    assert_allclose(*(bp.premium_density(s.model, draws, 4).premium.iloc[:, :2] for s in (levels, ratios)), atol=1e-8)


def test_the_likelihood_follows_a_steady_state_whose_jacobian_is_singular():
    data = pd.DataFrame({"balances": [9.0, 11.0, 12.0]})
    levels, ratios = (bp.Likelihood(monetary(form), data).value_and_gradient([0.33]) for form in (True, False))
    assert_allclose(np.hstack(levels), np.hstack(ratios), rtol=1e-6)


def test_a_square_of_a_random_walk_has_no_mean():
    model = autoregression(1, 0).revise(
        name="square",
        variables=["y"],
        equations=lambda before, now, ahead, shock, p: [Equation("y", now.y, (now.x - bp.steady(now.x)) ** 2)],
        steady_state=lambda p: {"y": 0},
    )
    assert bp.solve(model, order=2).mean().notna().tolist() == [False, False, True, True]


@pytest.mark.parametrize(("level", "gamma"), [(0.7, 40), (0.7, 100), (0.5, 75), (1.5, 75), (0.1, 75)])
def test_unscaled_epstein_zin(level, gamma):
    model, point = case("unscaled_epstein_zin"), {"level": level, "gamma": gamma}
    assert responses(model, point, 1).price[0] / level == pytest.approx(0.9109663866, abs=1e-9)
    shocks = np.ones((5, 1))
    paths = [bp.solve(model, point | {"level": c}, 3, warn=False).simulate(shocks).price / c for c in (level, 1)]
    assert_allclose(*paths, rtol=1e-9)


def growth(closed_form, units):
    """Each equation is multiplied by one of `units`, and each variable measured in one."""
    names = ["c", "k", "z"]

    def plain(date):
        return [date[name] / unit for name, unit in zip(names, units[3:], strict=True)]

    def equations(before, now, ahead, shock, p):
        (_, k_lag, z_lag), (c, k, z), (c_next, _, z_next) = map(plain, (before, now, ahead))
        gaps = [
            c + k - exp(z) * k_lag**0.3 - 0.9 * k_lag,
            1 - p.beta * c / c_next * (0.3 * exp(z_next) * k**-0.7 + 0.9),
            z - 0.9 * z_lag - 0.01 * shock.e,
        ]
        return [Equation(name, 0, unit * gap) for name, unit, gap in zip(names, units, gaps, strict=False)]

    def steady_state(p):
        k = (0.3 / (1 / p.beta - 0.9)) ** (1 / 0.7)
        return {"c": units[3] * (k**0.3 - 0.1 * k), "k": units[4] * k, "z": 0}

    guess = {"c": units[3], "k": 3 * units[4], "z": 0}
    return bp.Model(
        name="growth",
        variables=names,
        shocks=["e"],
        parameters=[Parameter("beta", 0.98, prior=bp.Prior("beta", 0.9, 0.05))],
        equations=equations,
        reported=lambda before, now, p: dict(zip(names, plain(now), strict=True)),
        observables=lambda before, now, p: {"c": log(plain(now)[0])},
        **({"steady_state": steady_state} if closed_form else {"steady_state_guess": guess}),
    )


def results(model):
    solution, data = bp.solve(model, {"beta": 0.97}, 3), pd.DataFrame({"c": [5.0, 7.0, 6.0]})
    value, gradient = bp.Likelihood(model, data).value_and_gradient([0.97])
    paths = solution.simulate(np.ones((4, 1))), responses(model, {}, 2)
    return np.hstack([solution.mean(), solution.sd(), value, gradient, *map(np.ravel, paths)])


@settings(max_examples=20)
@given(st.booleans(), st.lists(st.integers(-20, 20), min_size=6, max_size=6))
def test_results_do_not_depend_on_the_scale_of_equations_or_variables(closed_form, exponents):
    units = [10.0**k for k in exponents]
    assert_allclose(results(growth(closed_form, units)), results(growth(True, [1] * 6)), rtol=1e-7, atol=1e-12)


def test_a_wrong_steady_state_is_noticed_however_small_its_equation():
    model = case("unscaled_epstein_zin").revise(
        name="slip",
        variables=["x"],
        equations=lambda before, now, ahead, shock, p: [Equation("x", 1e-15 * now.x, 1e-15 * now.value)],
        steady_state=lambda p: {"x": 2 * p.level},
    )
    with pytest.raises(bp.SolutionError, match="equation 'x' leaves a residual"):
        bp.solve(model)


@given(st.integers(0, 10_000))
def test_both_ways_of_balancing_undo_any_scaling(seed):
    generator = np.random.default_rng(seed)
    plain = generator.permutation(3 * np.eye(6) + generator.uniform(-1, 1, (6, 6)) * (generator.random((6, 6)) < 0.4))
    matrix = plain * np.outer(*10 ** generator.uniform(-40, 40, (2, 6)))
    for scaled in (matrix * np.outer(*balance(matrix)), balanced(matrix)[0][0]):
        assert np.abs(scaled).max() <= 1 and np.linalg.cond(scaled) < 1e3


# In 60-digit arithmetic: land's response on impact, and its second-order mean less its steady state.
PLEDGED_LAND = {
    0.9: (0.01010441604670987, -0.0007513350725656273),
    0.98: (0.047128519865492796, -0.014990321702127767),
    0.99: (0.09338224672100356, -0.058273233238803665),
    0.995: (0.18588550064842219, -0.22977951719503278),
    0.998: (0.46339193378089394, -1.4238197604496543),
    0.999: (0.9259015513384076, -5.678957388150201),
    0.9999: (9.251069958542445, -566.4302487076038),
}


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("beta", PLEDGED_LAND)
def test_an_ill_conditioned_model_is_right_or_refused(beta, order):
    must_solve = beta <= (0.995 if order == 2 else 0.99)
    try:
        process = bp.solve(case("pledged_land"), {"beta": beta}, order, warn=False).process(["land"])
    except bp.SolutionError as error:
        assert not must_solve and "ill-conditioned" in str(error)
        return
    found = process.impulse_response("harvest", 1).land[0], (process.mean() - process.steady_state()).land
    assert found == pytest.approx(PLEDGED_LAND[beta], rel=1e-5 if must_solve else 1e-3)


def test_an_initial_state_is_given_in_variables_whatever_basis_the_states_are_held_in():
    solution = bp.solve(case("pledged_land"), {"beta": 0.9})
    path = solution.process().impulse_response("harvest", 4)
    parts = bp.path_by_shock(solution, np.zeros((3, 1)), ["land"], initial_state=path.iloc[0])
    assert_allclose(parts["land", "initial state"], path.land[1:], rtol=1e-8)


def test_rounding_error_in_a_chain_of_lags_is_no_unit_root():
    generator, transition = np.random.default_rng(0), np.diag([0, 0, 1.0, 1, 1, 1], -1)
    transition[:3, :3] = [[1, 0.3, 0], [0, 0.5, 0.2], [0, 0.1, 0.4]]
    transition += 1e-17 * generator.standard_normal((7, 7)) * 1e-4 ** np.arange(7)
    roots = Roots(transition, np.eye(7, 2))
    assert roots.stationary(np.eye(7), np.zeros((7, 1))).tolist() == [False] + [True] * 6
