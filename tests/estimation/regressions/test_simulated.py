"""Model regressions: reference values, closed forms against simulation, and the short samples."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import bondpremia as bp
from bondpremia.regressions.population import annual_yields, first_order_slopes, impact
from bondpremia.regressions.simulated import population_slopes, simulated_slopes

REFERENCE = {
    ("forward", 0): [0.86361, 0.34880, 0.07216, 0.00850],
    ("forward", 1): [0.86623, 0.32228, 0.06459, 0.00801],
    ("forward", 4): [0.82214, 0.24956, 0.04487, 0.00671],
    ("conditional", 0): [0.54990, 0.07103, -0.00706, -0.00026],
    ("fama_bliss", 4): [0, 0, 0, 0],
}

# The short rate is x, an AR(1), and the price of risk is `risk` times x. Then log prices are exactly linear in x, with
# forward loadings that decay at rho - risk * sigma.
AFFINE = bp.Model(
    name="affine",
    variables=["x", "m"],
    shocks=["policy"],
    parameters=[bp.Parameter("rho", 0.9), bp.Parameter("sigma", 0.002), bp.Parameter("risk", 0.0)],
    equations=lambda before, now, ahead, shock, p: [
        bp.Equation("rate", now.x, p.rho * before.x + p.sigma * shock.policy),
        bp.Equation("kernel", now.m, -0.01 - before.x - p.risk * before.x * shock.policy),
    ],
    steady_state=lambda p: {"x": 0, "m": -0.01},
    discount=lambda now, ahead, p: bp.exp(ahead.m),
    policy_shock="policy",
)


def test_reference_values(fiscal):
    slopes = first_order_slopes(bp.solve(fiscal["published"]))
    for key, values in REFERENCE.items():
        assert [slopes[*key, n] for n in (2, 5, 10, 20)] == pytest.approx(values, abs=1e-5)


def test_yields_with_a_unit_root_have_slopes():
    model = bp.Model(
        name="trend and cycle",
        variables=["trend", "cycle"],
        shocks=["lasting", "passing"],
        parameters=[bp.Parameter("rho", 0.8)],
        equations=lambda before, now, ahead, shock, p: [
            bp.Equation("trend", now.trend, before.trend + 0.0005 * shock.lasting),
            bp.Equation("cycle", now.cycle, p.rho * before.cycle + 0.002 * shock.passing),
        ],
        steady_state=lambda p: {"trend": 0, "cycle": 0},
        discount=lambda now, ahead, p: bp.exp(-0.01 - now.trend - now.cycle),
    )
    solution = bp.solve(model)
    simulated, exact = population_slopes(solution, 5000, seed=0), first_order_slopes(solution)
    assert exact["forward", 0, 20] > 0.05
    assert ((simulated["slope"] - exact).abs() < 4 * simulated["se"]).all()


def test_a_long_first_order_simulation_finds_the_closed_form(fiscal):
    solution = bp.solve(fiscal["published"])
    simulated, exact = population_slopes(solution, 30_000, seed=0), first_order_slopes(solution)
    assert simulated.index.equals(exact.index)
    assert ((simulated["slope"] - exact).abs() < 4 * simulated["se"]).all()


def test_the_third_order_impact_is_the_mean_effect_of_one_more_shock():
    model = bp.Model(
        name="curved",
        variables=["x", "volatility"],
        shocks=["rate"],
        parameters=[bp.Parameter("sigma", 0.002)],
        equations=lambda before, now, ahead, shock, p: [
            bp.Equation("level", now.x, 0.8 * before.x + p.sigma * shock.rate),
            bp.Equation("volatility", now.volatility, 0.7 * before.volatility + now.x**2),
        ],
        steady_state=lambda p: {"x": 0, "volatility": 0},
        discount=lambda now, ahead, p: bp.exp(-0.01 - now.x * (1 + 4000 * now.volatility + 4000 * now.x**2)),
    )
    yields = annual_yields(bp.solve(model, order=3, warn=False))
    generator, simulator, effects = np.random.default_rng(0), yields.simulator(), []
    nudge = 1e-3
    for _ in range(2000):
        simulator.run(generator.standard_normal((30, 1)))
        state, shocks = simulator.state.copy(), generator.standard_normal((1, 1))
        above = simulator.run(shocks + nudge)
        simulator.state[:] = state
        effects.append((above - simulator.run(shocks - nudge))[0, :2] / (2 * nudge))
    short, forwards = impact(yields, "rate")
    error = np.std(effects, axis=0) / np.sqrt(len(effects))
    assert (np.abs(np.mean(effects, axis=0) - [short, short * (1 + forwards[0]) / 2]) < 4 * error).all()
    assert abs(impact(yields, "rate", first_order=True)[0] - short) > 8 * error[0]


def test_a_moving_price_of_risk_gives_the_exact_fama_bliss_slope():
    rho, shift = 0.9, 0.002 * 2
    decay = rho - shift
    exact = (decay**4 - rho**4) / (decay**4 - 1)  # at two years; the perturbation is exact to first order in `shift`
    row = population_slopes(bp.solve(AFFINE, {"risk": 2}, order=3), 3000, seed=1).loc["fama_bliss", 4, 2]
    # The same shocks without risk carry nearly the same sampling error, which the difference removes.
    neutral = population_slopes(bp.solve(AFFINE, order=3), 3000, seed=1).loc["fama_bliss", 4, 2]
    assert (row["slope"] - neutral["slope"]) / (1 - neutral["slope"]) == pytest.approx(exact, rel=0.05)


def test_each_draw_gives_its_own_slopes():
    draws = pd.DataFrame({"rho": [0.8, 0.95]})
    result = simulated_slopes(AFFINE, draws, 60, seed=0, samples_per_draw=3)
    for n in (2, 10):  # with one factor, the same-quarter slope has no sampling error
        exact = draws["rho"] ** (4 * (n - 1))
        assert result.samples["forward", 0, n].tolist() == pytest.approx(exact.repeat(3).tolist())
        assert result.impact[n].tolist() == pytest.approx(exact.tolist())
    assert result.windows["forward", 0, 20].tolist() == pytest.approx((draws["rho"] ** 76).repeat(9).tolist(), abs=1e-9)
    assert result.ranges["forward", 0, 20].abs().max() < 1e-9 < result.ranges["fama_bliss", 4, 10].min()
    assert result.samples["fama_bliss", 4, 10].is_unique


def test_results_follow_the_seed_and_not_the_workers():
    draws = pd.DataFrame({"rho": np.linspace(0.8, 0.9, 12)})
    alone, reseeded = (simulated_slopes(AFFINE, draws, 12, seed=seed) for seed in (1, 2))
    with ThreadPoolExecutor(2) as executor:
        pd.testing.assert_frame_equal(
            simulated_slopes(AFFINE, draws, 12, seed=1, executor=executor).samples, alone.samples
        )
    assert not alone.samples.equals(reseeded.samples)
    assert alone.windows.empty  # three years hold no five-year window


def test_a_draw_without_a_solution_is_named():
    with pytest.raises(bp.SolutionError, match="Draw 2 cannot be simulated"):
        simulated_slopes(AFFINE, pd.DataFrame({"rho": [0.9, 1.1]}), 40, seed=0)


def test_a_model_without_states():
    model = bp.Model(
        name="white noise",
        variables=["x"],
        shocks=["u"],
        parameters=[bp.Parameter("sigma", 0.01)],
        equations=lambda before, now, ahead, shock, p: [bp.Equation("rate", now.x, p.sigma * shock.u)],
        steady_state=lambda p: {"x": 0},
        discount=lambda now, ahead, p: bp.exp(-0.01 - now.x),
    )
    assert first_order_slopes(bp.solve(model)).to_numpy() == pytest.approx(0, abs=1e-9)
    result = simulated_slopes(model, pd.DataFrame({"sigma": [0.01]}), 40, seed=0)
    assert result.samples["forward", 0, 5].tolist() == pytest.approx([0], abs=1e-9)
