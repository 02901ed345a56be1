"""Against an independent solution on 1,500 points, the paper's own steady states, and Guerrieri and Lorenzoni's."""

import numpy as np
import pytest
from pytest import approx

from bondpremia.models.crunch import income, published
from bondpremia.models.crunch.calibration import calibrate
from bondpremia.models.crunch.transition import shortest_tightening, transition

# fmt: off
STEADY_STATES = {
    # beta, gamma, B, phi, y_new; then Y, H and tau; then the Ginis of wealth and earnings, and long-run welfare
    ("market", 1): (0.97772, 12.483, 2.6964, (1.7448, 0.9662), 0.3646,
                    (0.42132, 0.42063), (0.3707, 0.3734), (0.0270, 0.0201),
                    (0.7934, 0.6821), (0.3639, 0.3523), (-0.26, -0.165)),
    ("face", 2): (0.98621, 9.701, 2.8255, (2.4207, 1.3244), 0.5404,
                  (0.44149, 0.44074), (0.3672, 0.3705), (0.0501, 0.0412),
                  (0.7468, 0.6278), (0.4114, 0.3995), (0.01, -0.169)),
    ("face", 3): (0.98859, 8.642, 2.8769, (3.0184, 1.6609), 0.6464,
                  (0.44952, 0.44891), (0.3649, 0.3678), (0.0752, 0.0665),
                  (0.7221, 0.5994), (0.4318, 0.4206), (0.63, -0.136)),
    ("market", 2): (0.97772, 12.483, 1.3482, (0.8724, 0.4836), 0.3686,
                    (0.42132, 0.42064), (0.3707, 0.3734), (0.0270, 0.0202),
                    (0.7934, 0.6819), (0.3639, 0.3525), (-0.25, -0.162)),
    ("market", 3): (0.97772, 12.483, 0.8988, (0.5816, 0.3227), 0.3726,
                    (0.42132, 0.42065), (0.3707, 0.3733), (0.0270, 0.0203),
                    (0.7934, 0.6817), (0.3639, 0.3527), (-0.25, -0.160)),
    ("transfers", 1): (0.98132, 11.330, 2.7627, (1.5005, 0.7412), 0.5080,
                       (0.43167, 0.43160), (0.3696, 0.3705), (0.0752, 0.0849),
                       (0.8084, 0.7050), (0.3813, 0.3759), (0.73, -0.016)),
}
PATHS = {
    # output in quarters 1, 2, 4 and 8, and summed over 20; first and lowest yield, its quarter; least margin; welfare
    ("market", 1, 6): ((-1.001, -0.887, -0.685, -0.267), -7.16, -0.93, -1.88, 4, 0.031, (-2.30, -0.246)),
    ("market", 2, 6): ((-1.031, -0.919, -0.706, -0.274), -7.33, -1.13, -1.47, 3, 0.027, (-2.38, -0.248)),
    ("market", 3, 6): ((-1.074, -0.955, -0.727, -0.280), -7.51, -1.15, -1.20, 2, 0.024, (-2.52, -0.251)),
    ("market", 20, 6): ((-1.434, -1.214, -0.852, -0.310), -8.60, 0.54, 0.54, 1, 0.010, None),
    ("market", 1, 8): ((-0.816, -0.742, -0.628, -0.351), -7.17, -0.04, -0.79, 6, 0.060, (-1.94, -0.245)),
    ("market", 2, 8): ((-0.823, -0.749, -0.639, -0.357), -7.25, -0.01, -0.46, 6, 0.056, (-1.99, -0.245)),
    ("market", 3, 8): ((-0.836, -0.762, -0.651, -0.362), -7.34, -0.02, -0.26, 5, 0.055, (-2.04, -0.245)),
    ("face", 2, 24): ((-0.539, -0.516, -0.480, -0.430), -8.29, 1.74, 1.54, 21, 0.029, (-2.05, -0.241)),
    ("transfers", 1, 6): ((-0.785, -0.707, -0.574, -0.083), -4.19, 0.11, -3.39, 6, 0.143, (-0.40, -0.085)),
    ("transfers", 3, 6): ((-0.805, -0.727, -0.605, -0.096), -4.47, -0.06, -0.81, 5, 0.143, (-0.49, -0.089)),
    ("transfers", 1, 8): ((-0.637, -0.585, -0.500, -0.310), -4.34, 0.75, -1.87, 8, 0.167, (-0.36, -0.087)),
}
# fmt: on


def quintiles(row, name):
    return np.array([row[f"{name}_q{rank}"] for rank in range(1, 6)])


def test_income_process():
    assert income.CHAIN.sum(axis=1) == approx(1, abs=1e-14)
    assert approx(income.SHARES, abs=1e-14) == income.SHARES @ income.CHAIN
    assert approx((0.0610, 1.3353), abs=5e-5) == (income.UNEMPLOYMENT, income.TRANSFER_CUTOFF)
    persistence, variance = income.productivity_moments()
    assert (round(persistence, 3), round(variance, 4)) == (0.967, 0.0172)


@pytest.mark.parametrize(("kind", "duration"), STEADY_STATES)
def test_steady_states(economy, kind, duration):
    beta, gamma, bonds, limits, y_new, output, hours, tax, wealth, earnings, welfare = STEADY_STATES[kind, duration]
    found = economy(kind, duration)
    p, states = found.parameters(), found.steady_states()
    assert p["discount_factor"] == approx(beta, abs=1e-4)
    assert [p["leisure_weight"], p["limit_old"], p["limit_new"]] == approx([gamma, *limits], rel=0.015)
    assert p["bonds"] == approx(bonds, rel=0.003)
    assert states.loc["yield", "new"] / 4 == approx(y_new, abs=0.005)
    for name, expected, tolerance in (
        ("output", output, 0.001),
        ("hours", hours, 0.001),
        ("tax", tax, 0.0003),
        ("wealth_gini", wealth, 0.005),
        ("earnings_gini", earnings, 0.005),
    ):
        assert states.loc[name].tolist() == approx(expected, abs=tolerance), name
    assert found.long_run_welfare()[:2] == approx(welfare, abs=0.05)


def test_transfers_and_shares(economy):
    assert economy("transfers", 1).steady_states().loc["transfer"].tolist() == approx([0.1511, 0.1922], rel=0.003)
    assert [100 * economy("face", m).old.debtors for m in (1, 2, 3)] == approx([31.6, 27.3, 25.2], abs=0.5)
    old = economy("market", 1).old.inequality()
    assert 100 * quintiles(old, "wealth_share") == approx([-9.5, -0.7, 11.5, 29.6, 69.2], abs=0.5)
    assert 100 * quintiles(old, "earnings_share") == approx([4.1, 12.8, 17.7, 24.3, 41.1], abs=0.5)


@pytest.mark.parametrize(("kind", "duration", "tightening"), PATHS)
def test_paths(economy, kind, duration, tightening):
    output, total, first, lowest, quarter, margin, welfare = PATHS[kind, duration, tightening]
    path = transition(economy(kind, duration), tightening)
    found = path.summary()
    assert path.output_path[[1, 2, 4, 8]].tolist() == approx(output, abs=0.015)
    assert found["output_trough_quarter"] == 1
    assert found["output_sum_20_quarters"] == approx(total, abs=0.1)
    tolerance = 0.15 if kind == "transfers" else 0.06
    assert (path.yield_path[1], found["yield_trough"]) == approx((first, lowest), abs=tolerance)
    assert abs(found["yield_trough_quarter"] - quarter) <= 1
    assert found["least_margin"] == approx(margin, abs=0.002)
    assert (path.aggregates["consumption"] - path.aggregates["output"]).abs().max() < 1e-5
    assert path.welfare_is_rough == (welfare is None)
    if welfare:
        assert path.welfare().total == approx(welfare[0], abs=0.15)
        assert path.welfare().aggregate == approx(welfare[1], abs=0.02)


def test_first_quarter(baseline):
    old, now = baseline.calibration.steady_states()["old"], baseline.by_wealth.loc[1]
    assert 100 * (baseline.aggregates.loc[1, "hours"] / old["hours"] - 1) == approx(2.26, abs=0.15)
    responses = {"consumption": [-10.99, -0.58, 0.86, 1.31, 1.50], "earnings": [13.30, 0.25, -3.17, -5.22, -7.40]}
    for name, expected in responses.items():
        assert 100 * (quintiles(now, name) / quintiles(old, name) - 1) == approx(expected, abs=0.15)
    assert baseline.flow_welfare.loc[1, "total"] == approx(-18.4, abs=0.15)


@pytest.mark.parametrize(("m", "shortest", "slack", "trough"), [(1, 5, 0, -0.19), (2, 17, 2, -0.22), (3, 77, 2, -0.24)])
def test_feasibility_in_the_face_reading(economy, m, shortest, slack, trough):
    assert abs(shortest_tightening(economy("face", m)) - shortest) <= slack
    assert transition(economy("face", m), 80).output_path.min() == approx(trough, abs=0.015)


@pytest.mark.parametrize("m", published.DURATIONS)
def test_the_papers_steady_states(economy, m):
    found, k = economy("face", m), m - 1
    p, states = found.parameters(), found.steady_states()
    assert p["discount_factor"] == approx(published.PARAMETERS["discount_factor"][k], abs=2e-4)
    for name, tolerance in {"leisure_weight": 0.01, "bonds": 0.003, "limit_old": 0.04, "limit_new": 0.04}.items():
        assert p[name] == approx(published.PARAMETERS[name][k], rel=tolerance), name
    tolerances = {"yield": 0.04, "price": 0.001, "output": 0.001, "hours": 0.004, "tax": 0.0006, "wealth_gini": 0.03}
    for name, tolerance in tolerances.items():
        old, new, _ = (triple[k] for triple in published.STEADY_STATES[name])
        old = 0.4416 if (name, m) == ("output", 2) else old  # a misprint
        assert states.loc[name].tolist() == approx([old, new], abs=tolerance), name
    if m > 1:
        assert 100 * found.old.debtors == approx(published.DEBTORS[k], abs=1)


def test_guerrieri_and_lorenzonis_solution():
    found = calibrate({"eta": 1.5, "unemployed_tax": 0})
    assert found.old.economy.discount_factor == approx(0.9774, abs=1e-4)
    assert found.old.economy.leisure_weight == approx(15.88, rel=0.015)
    assert (found.old.output, found.new.output) == approx((0.4174, 0.4167), abs=0.001)
    assert 100 * found.new.terms.bond_yield == approx(0.375, abs=0.005)
