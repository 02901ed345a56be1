from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from bondpremia.models.crunch.calibration import Calibration, calibrate
from bondpremia.models.crunch.clearing import Market
from bondpremia.models.crunch.household import step_forward
from bondpremia.models.crunch.income import CHAIN, PRODUCTIVITY
from bondpremia.models.crunch.jacobian import demand_jacobian
from bondpremia.models.crunch.steady_state import coarsened
from bondpremia.models.crunch.transition import credit_crunch, transition


@pytest.mark.parametrize("parameters", [{"M": 3, "debt_new": 0.18}, {"debt_old": 0, "debt_new": 0}])
def test_an_unchanged_limit_gives_a_flat_path(parameters):
    path = credit_crunch({"grid_points": 200, **parameters})
    assert path.output_path.to_numpy() == approx(0, abs=1e-4)
    assert path.yield_path.to_numpy() == approx(2.5, abs=1e-3)
    assert path.welfare() == approx((0, 0, 0), abs=1e-4)


@pytest.mark.parametrize("m", [2, 3, 20])
def test_every_duration_starts_from_the_same_economy(economy, m):
    short, long = economy("market", 1).old, economy("market", m).old
    assert long.consumption == approx(short.consumption, rel=1e-5)
    assert long.mass == approx(short.mass, abs=1e-7)
    assert (m * long.economy.bonds, m * long.terms.limit) == approx((short.economy.bonds, short.terms.limit))
    assert long.terms.payoff == approx(m)


def test_the_readings_coincide_for_one_quarter_debt(economy):
    assert economy("face", 1).parameters().equals(economy("market", 1).parameters())


def test_a_bond_whose_decay_is_reset_is_a_one_quarter_bond(baseline):
    path = credit_crunch({"M": 7, "reset_decay": 1})
    assert path.output_path.to_numpy() == approx(baseline.output_path.to_numpy(), abs=1e-4)
    assert path.yield_path.to_numpy() == approx(baseline.yield_path.to_numpy(), abs=1e-3)


def hours_errors(population):
    e = population.economy
    ratio = e.leisure_weight * population.consumption[1:] ** e.inputs.risk_aversion / PRODUCTIVITY[1:, None]
    return np.abs(population.hours[1:] - np.maximum(0, 1 - ratio ** (1 / e.inputs.leisure_curvature)))


@pytest.mark.parametrize("eta", [0.7, 1.8816, 6])
def test_workers_at_the_limit_choose_their_hours(economy, eta):
    steady = economy("market", 1).old
    e = replace(steady.economy, inputs=replace(steady.economy.inputs, leisure_curvature=eta))
    tempting = e.terms(-0.999, 0.0, 0.0, 0.0)  # at this yield even those too rich to work would borrow more
    tempting = replace(tempting, income=np.full(13, 0.01))
    consumption, position = np.empty((2, *steady.mass.shape))
    e.choose(tempting, steady.terms, steady.consumption, consumption, position)
    now, constrained = (
        replace(steady, economy=e, terms=tempting, consumption=consumption, position=position),
        position[1:] == 0,
    )
    assert (now.hours[1:][constrained] > 0.1).any() and (now.hours[1:][constrained] < 1e-12).any()
    assert hours_errors(now)[constrained].max() < 1e-10


def test_choices_meet_the_first_order_conditions(economy):
    """At the interpolated choices, which the method never solves for directly."""
    steady = economy("market", 3).old
    e, terms, c = steady.economy, steady.terms, steady.consumption
    ahead = np.array([np.interp(steady.savings, e.grid, row) for row in c])
    expected = np.einsum("st,tsi->si", CHAIN, ahead**-4)
    euler = (e.discount_factor * terms.payoff / terms.price * expected) ** -0.25 / c - 1
    constrained, inhabited = steady.position == 0, steady.mass > 1e-12
    assert constrained.any() and (euler[constrained] > 0).all()
    assert steady.mean(np.abs(euler) * ~constrained) < 1e-5
    assert hours_errors(steady)[inhabited[1:]].max() < 2e-3
    assert step_forward(steady.mass, steady.position, CHAIN) == approx(steady.mass, abs=1e-11)


def test_the_jacobian_against_differences(economy):
    steady = coarsened(economy("market", 3).new, 100)
    market, flat = Market(Calibration(steady, steady), 1, 30), np.full(30, steady.terms.bond_yield)
    jacobian = demand_jacobian(steady, 30)
    for quarter in (0, 1, 12, 29):
        nudge = 1e-6 * np.eye(30)[quarter]
        slope = (market.excess_demand(flat + nudge) - market.excess_demand(flat - nudge)) / 2e-6
        assert jacobian[:, quarter] == approx(slope * steady.economy.bonds, abs=2e-3 * np.abs(jacobian).max())


def test_the_horizon_does_not_matter(baseline):
    old = baseline.calibration.old
    shorter = replace(old, economy=replace(old.economy, inputs=replace(old.economy.inputs, horizon=150)))
    path = transition(Calibration(shorter, baseline.calibration.new))
    assert path.yield_path.to_numpy() == approx(baseline.yield_path.to_numpy()[:150], abs=1e-3)


def test_quintiles_add_up(baseline):
    for name in ("consumption", "earnings"):
        total = baseline.aggregates["output" if name == "earnings" else name].to_numpy()
        assert baseline.by_wealth.filter(like=name).mean(axis=1).to_numpy() == approx(total)
    old = baseline.calibration.old
    assert baseline.by_wealth.filter(like="bonds").mean(axis=1).to_numpy() == approx(old.economy.bonds)
    assert old.limit_use().sum() == approx(old.debtors)


@settings(max_examples=8)
@given(
    st.fixed_dictionaries(
        {
            "M": st.floats(1, 60),
            "G": st.floats(20, 60),
            "y_old": st.floats(-0.005, 0.01),
            "sigma": st.floats(1, 6),
            "eta": st.floats(0.8, 5),
            "debt_new": st.just(0.0) | st.floats(0.001, 0.25),
            "bond_ratio": st.floats(0.8, 2),
        }
    ),
    st.booleans(),
)
def test_targets_are_met_and_markets_clear(parameters, transfers):
    found = calibrate({"grid_points": 80, **parameters}, transfers=transfers)
    old, path = found.old, transition(found).aggregates
    assert parameters["M"] * old.bond_demand / (4 * old.output) == approx(parameters["bond_ratio"], rel=1e-6)
    assert (old.debt_ratio, found.new.debt_ratio) == approx((0.18, parameters["debt_new"]), abs=1e-6)
    assert (old.economy.benefit / old.output, old.mean(old.hours) / old.working) == approx((0.4, 0.4))
    assert (path["consumption"] - path["output"]).abs().max() < 1e-5
    assert path["margin"].min() > 0
