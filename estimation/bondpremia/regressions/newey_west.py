"""Many regressions on a constant and one regressor at once, with Newey-West errors. Time is the last axis.

A slope's error is the sum of u_t = (x_t - mean x) e_t / sum (x - mean x)^2. With Bartlett weights and L lags its
variance equals the sum of squared (L + 1)-period moving sums of u, over L + 1, which takes one pass for any L.
"""

from typing import NamedTuple

import numpy as np

MIN_OBSERVATIONS = 3
_CONSTANT = 1e-10  # a regressor that varies less than this holds rounding error alone


class Fit(NamedTuple):
    slope: np.ndarray  # NaN with too few observations, or a constant regressor
    influence: np.ndarray  # u_t; zero where there is no observation
    observed: np.ndarray


def least_squares(regressor: np.ndarray, response: np.ndarray) -> Fit:
    """The two broadcast against each other. A NaN in either drops that observation."""
    observed = ~np.isnan(regressor + response)
    count = observed.sum(axis=-1, keepdims=True)

    def centred(values: np.ndarray) -> np.ndarray:
        if observed.size and observed.all():  # as in simulations, where a shared regressor is then centred once
            return values - values.mean(axis=-1, keepdims=True)
        values = np.where(observed, values, 0.0)
        return (values - values.sum(axis=-1, keepdims=True) / np.maximum(count, 1)) * observed

    x, y = centred(regressor), centred(response)
    variation = np.vecdot(x, x)[..., None]
    weights = x / np.where((count >= MIN_OBSERVATIONS) & (variation > count * _CONSTANT**2), variation, np.nan)
    slope = np.vecdot(weights, y) if x.shape[-1] else np.full(x.shape[:-1], np.nan)
    return Fit(slope, weights * (y - slope[..., None] * x), observed)


def standard_errors(fit: Fit, lags: int) -> np.ndarray:
    """Lags count observations, so a gap is closed up. There is no small-sample correction."""
    influence = fit.influence
    if not fit.observed.all():
        influence = np.take_along_axis(influence, np.argsort(~fit.observed, axis=-1, kind="stable"), axis=-1)
    sums = _moving_sums(influence, lags)
    return np.sqrt(np.vecdot(sums, sums))


def covariance(influence: np.ndarray, lags: int) -> np.ndarray:
    """(slopes, time) -> (slopes, slopes), positive semi-definite by construction."""
    sums = _moving_sums(influence, lags)
    return sums @ sums.T


def _moving_sums(influence: np.ndarray, lags: int) -> np.ndarray:
    periods = influence.shape[-1]
    totals = np.zeros((*influence.shape[:-1], periods + 2 * lags + 1))
    totals[..., lags + 1 : lags + 1 + periods] = influence
    np.cumsum(totals, axis=-1, out=totals)
    return (totals[..., lags + 1 :] - totals[..., : periods + lags]) / np.sqrt(lags + 1)
