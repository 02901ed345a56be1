import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

from bondpremia.models.crunch.inequality import gini, quintile_totals
from bondpremia.models.crunch.power import power
from bondpremia.models.crunch.solvers import broyden, fixed_point
from bondpremia.models.crunch.welfare import discounted, welfare_change


@given(st.floats(-20, 20))
@example(-4.0)
@example(-0.25)
def test_power(exponent):
    x = np.r_[np.geomspace(1e-12, 1e12, 1001), 1, 2, np.sqrt(0.5), np.sqrt(2)]
    out = np.empty_like(x)
    power(x, exponent, out)
    np.testing.assert_allclose(out, x**exponent, rtol=1e-12)


@given(st.lists(st.tuples(st.floats(-1, 10), st.integers(0, 4)), max_size=12))
def test_inequality_against_a_list_of_people(groups):
    values, counts = np.array(sorted([*groups, (60, 1)])).T
    people = np.repeat(values, 5 * counts.astype(int))
    mass = counts / counts.sum()
    assert gini(values, mass) == approx(np.abs(people - people[:, None]).mean() / (2 * people.mean()))
    assert quintile_totals(values * mass, mass) == approx(people.reshape(5, -1).sum(axis=1) / len(people), abs=1e-9)


@pytest.mark.parametrize("sigma", [1, 4])
def test_two_percent_more_for_everyone_is_all_aggregate(sigma):
    def flows(c):
        utility = np.log if sigma == 1 else lambda c: c ** (1 - sigma) / (1 - sigma)
        return np.array([utility(c).mean(), -3.0, utility(c.mean())])

    c = np.array([0.2, 0.5, 1.1])
    after = flows(1.02 * c)
    assert welfare_change(flows(c), discounted(np.tile(after, (9, 1)), after, 0.9), sigma) == approx((2, 2, 0))


def test_solvers_say_when_they_fail():
    assert fixed_point(np.cos, np.ones(3), 1.0, 1e-12, 0) == approx(0.7390851332151607)
    assert fixed_point(lambda x: x + 1, np.ones(3), 1.0, 1e-12, 0) is None
    assert not broyden(lambda x: x**2 + 1, np.ones(1), lambda x, _: np.diag(2 * x), 1e-9, 5).converged


def test_newton_steps_retreat_from_where_the_function_is_undefined():
    def residual(x):
        return np.log(x) if x[0] > 0 else np.full(1, np.nan)

    assert broyden(residual, np.array([9.0]), lambda x, _: np.diag(1 / x), 1e-12, 50).x == approx(1)
