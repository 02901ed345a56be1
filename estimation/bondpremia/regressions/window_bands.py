"""95% bands for rolling slopes, which 1.96 standard errors are far from giving.

In a short window with overlapping returns and a persistent regressor, the Newey-West error is too small and itself
noisy. Fixed-b critical values (Kiefer and Vogelsang 2005) allow for the noise alone, so ours are simulated as well.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from bondpremia.regressions.newey_west import least_squares, standard_errors
from bondpremia.regressions.regression import Regression

NORMAL_95 = 1.96
_SAMPLES = 2000
_AT_ONCE = 250  # samples, to bound memory


class Band(NamedTuple):
    """`critical` standard errors on each side of the slope, and the windows on which that was tried."""

    critical: float
    coverage: float  # in other simulated windows than those that gave `critical`
    normal_coverage: float  # of 1.96 standard errors
    observations: int
    lags: int
    overlap: int
    autocorrelation: float

    def critical_at(self, observations: np.ndarray) -> np.ndarray:
        """For windows that are less full, wider in proportion to the fixed-b critical value."""
        return self.critical * fixed_b(self.lags, observations) / fixed_b(self.lags, self.observations)


def fixed_b(lags: int, observations: np.ndarray | int) -> np.ndarray:
    """Kiefer and Vogelsang's polynomial for the two-sided 5% critical value, with Bartlett weights."""
    b = np.minimum((lags + 1) / np.asarray(observations), 1)
    return NORMAL_95 + 2.9694 * b + 0.4160 * b**2 - 0.5324 * b**3


def window_band(regression: Regression, observations: int) -> Band:
    """For windows of `observations` of the regression at its first maturity, whose regressor sets the persistence."""
    regressor = np.atleast_2d(regression.regressor)[0]
    x = regressor[~np.isnan(regressor)] - np.nanmean(regressor)
    autocorrelation = round(float(np.clip(x[1:] @ x[:-1] / (x @ x), -0.99, 0.99)), 2)
    return simulated_band(observations, regression.lags, regression.overlap, autocorrelation)


@cache
def simulated_band(observations: int, lags: int, overlap: int, autocorrelation: float) -> Band:
    """The regressor is an AR(1), and the error the sum of the next `overlap` shocks, independent of it; all normal."""
    generator = np.random.default_rng(0)  # a critical value is a constant, whatever the run's seed

    def ratios() -> np.ndarray:
        x = generator.standard_normal((observations, _AT_ONCE))
        x[0] /= np.sqrt(1 - autocorrelation**2)
        for t in range(1, observations):
            x[t] += autocorrelation * x[t - 1]
        totals = generator.standard_normal((_AT_ONCE, observations + overlap)).cumsum(axis=1)
        fit = least_squares(np.ascontiguousarray(x.T), totals[:, overlap:] - totals[:, :observations])
        return np.abs(fit.slope) / standard_errors(fit, lags)

    tuning, trial = (np.concatenate([ratios() for _ in range(_SAMPLES // _AT_ONCE)]) for _ in range(2))
    critical = float(max(np.quantile(tuning, 0.95), fixed_b(lags, observations)))
    coverage, normal_coverage = (float(np.mean(trial <= reach)) for reach in (critical, NORMAL_95))
    return Band(critical, coverage, normal_coverage, observations, lags, overlap, autocorrelation)
