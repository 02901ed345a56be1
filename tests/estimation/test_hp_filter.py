import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.statespace.structural import UnobservedComponents

from bondpremia.hp_filter import hp_cycle

WALK = np.random.default_rng(0).standard_normal(50).cumsum()


def test_the_filter_is_that_of_statsmodels():
    np.testing.assert_allclose(hp_cycle(WALK, 1600), hpfilter(WALK, 1600)[0], atol=1e-9)


@given(gaps=st.sets(st.integers(0, 49), max_size=30), level=st.floats(-900, 900), growth=st.floats(-2, 2))
def test_with_gaps_the_trend_solves_least_squares_and_absorbs_a_line(gaps, level, growth):
    seen, curvature = ~np.isin(range(50), list(gaps)), np.diff(np.eye(50), 2, axis=0)
    trend = np.linalg.solve(np.diag(1.0 * seen) + 1600 * curvature.T @ curvature, seen * WALK)
    series = np.where(seen, WALK + level + growth * np.arange(50), np.nan)
    np.testing.assert_allclose(hp_cycle(series, 1600), np.where(seen, WALK - trend, np.nan), atol=1e-6)


def test_with_gaps_the_trend_is_the_kalman_smoother_of_a_twice_integrated_walk():
    series = np.where(np.isin(range(50), [0, 7, 20, 21, 22, 49]), np.nan, WALK)
    trend = UnobservedComponents(series, "smooth trend", use_exact_diffuse=True).smooth([1600, 1]).smoothed_state[0]
    np.testing.assert_allclose(hp_cycle(series, 1600), series - trend, atol=1e-8)
