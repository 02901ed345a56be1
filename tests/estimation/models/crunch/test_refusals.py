import pickle

import pytest

from bondpremia.errors import BondpremiaWarning, InputError, SolutionError
from bondpremia.models.crunch import clearing
from bondpremia.models.crunch.calibration import calibrate
from bondpremia.models.crunch.parameters import read_inputs
from bondpremia.models.crunch.transition import InfeasibleCrunch, credit_crunch, transition

COARSE = {"grid_points": 80}


@pytest.mark.parametrize("parameters", [{"G": 2}, {"M": 8, "debt_new": 0}])
def test_the_shortest_tightening_offered_is_the_shortest_that_works(parameters):
    found = calibrate(COARSE | parameters)
    with pytest.raises(InfeasibleCrunch, match="cannot repay") as refusal:
        transition(found)
    shortest = refusal.value.shortest
    assert f"G={shortest} or more" in str(refusal.value)
    assert pickle.loads(pickle.dumps(refusal.value)).shortest == shortest
    assert transition(found, shortest).summary()["least_margin"] > 0
    with pytest.raises(InfeasibleCrunch):
        transition(found, shortest - 1)


@pytest.mark.parametrize(
    ("parameters", "reading", "message"),
    [
        ({"grid_top": 10}, "market", "top of the asset grid binds.*Raise grid_top"),
        ({"T": 20}, "market", "not settled after 20 quarters"),
        ({"M": 6}, "face", "before the crunch.*poorest households.*market reading"),
        ({"debt_new": 1.5}, "market", "after the crunch.*debt_new"),
    ],
)
def test_no_result_without_an_equilibrium(parameters, reading, message):
    with pytest.raises(SolutionError, match=message):
        credit_crunch(COARSE | parameters, reading)


def test_a_market_that_does_not_clear_is_an_error(monkeypatch):
    monkeypatch.setattr(clearing, "TOLERANCE", 0.0)
    with pytest.raises(SolutionError, match="does not clear along the path"):
        credit_crunch(COARSE)


def test_welfare_that_the_grid_cannot_resolve_comes_with_a_warning():
    with pytest.warns(BondpremiaWarning, match="depend on the grid"):
        credit_crunch(COARSE | {"G": 5}).welfare()


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"M": 0.5}, "from 1 to 400"),
        ({"y_old": 2.5}, "yield_old"),
        ({"debt_nwe": 0.1}, "Did you mean 'debt_new'"),
        ({"beta": 0.98}, "the calibration solves for it. Set y_old"),
        ({"phi_new": 1}, "Set debt_new"),
        ({"G": "nan"}, "finite number"),
        ({"grid_points": 100.5}, "whole number"),
        ({"G": 60, "T": 50}, "Raise T to 200"),
        ({"grid_points": 10_000, "T": 1000}, "at most 3,000,000"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises(InputError, match=message):
        calibrate(parameters)


def test_bad_reading_and_tightening(economy):
    with pytest.raises(InputError, match="Did you mean 'face'"):
        calibrate(reading="faces")
    with pytest.raises(InputError, match="tightening"):
        transition(economy("market", 1), 0)


def test_what_is_given_beats_what_is_implied():
    implied = read_inputs({"M": 2, "G": 150}, "face", transfers=True)
    assert (implied.yield_old, implied.horizon, implied.transfers_new) == (0.007, 270, 0.14)
    given = read_inputs({"M": 2, "G": 150, "y_old": 0.005, "T": 300, "transfers_new": 0.2}, "face", transfers=True)
    assert (given.yield_old, given.horizon, given.transfers_new) == (0.005, 300, 0.2)
