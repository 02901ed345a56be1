"""The Kalman filter in plain NumPy, for what needs each quarter's forecast: the smoother and the innovations.

`filter.py` stays apart from it because it is built for speed and for its adjoint. It takes one observable at a time,
and so never forms a quarter's forecast errors, their joint variance or the gain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from bondpremia.errors import SolutionError
from bondpremia.inference.likelihood.start import stationary_covariance
from bondpremia.perturbation.first_order.state_space import StateSpace


@dataclass(frozen=True)
class Forecasts:
    """By quarter and observable. Where the data are missing, the first two are NaN and the others zero."""

    errors: np.ndarray
    variances: np.ndarray
    weighted: np.ndarray  # the errors times the inverse of their covariance
    gains: np.ndarray  # (quarters, observables, states)


def initial_covariance(space: StateSpace, opening: np.ndarray | None) -> np.ndarray:
    """Of the states before the sample. With an `opening` (see `Likelihood.opening`) they have no part."""
    return stationary_covariance(space) if opening is None else np.zeros_like(space.transition)


def forecasts(space: StateSpace, initial: np.ndarray, opening: np.ndarray | None, data: np.ndarray) -> Forecasts:
    """One quarter ahead, for `data` less their steady state. No state's variance is inverted, so states that the data
    pin down exactly do no harm."""
    n_x = len(space.states)
    on_states, on_shocks = np.vstack([space.transition, space.loading]), np.vstack([space.impact, space.direct])
    noise = np.diag(np.concatenate([np.zeros(n_x), space.noise**2]))
    first, news = (root @ root.T + noise for root in (on_shocks if opening is None else opening, on_shocks))
    errors, variances, weighted = np.zeros((3, *data.shape))
    gains, state, variance = np.zeros((*data.shape, n_x)), np.zeros(n_x), initial
    for t, present in enumerate(~np.isnan(data)):
        forecast, joint = on_states @ state, on_states @ variance @ on_states.T + (news if t else first)
        state, variance = forecast[:n_x], joint[:n_x, :n_x]
        errors[t], variances[t] = data[t] - forecast[n_x:], joint.diagonal()[n_x:]
        if present.any():
            rows = slice(None) if present.all() else present
            error, with_states = errors[t, rows], joint[n_x:, :n_x][rows]
            _, solved, singular = dposv(joint[n_x:, n_x:][rows][:, rows], np.column_stack([error, with_states]))
            if singular:
                raise SolutionError(
                    f"The observables are linearly dependent in row {t + 1} of the sample, so their shocks cannot be "
                    "told apart. Give every shock a positive size, add measurement error, or leave an observable out."
                )
            weighted[t, rows], gains[t, rows] = solved[:, 0], solved[:, 1:]
            state, variance = state + error @ solved[:, 1:], variance - with_states.T @ solved[:, 1:]
        variance = (variance + variance.T) / 2
    return Forecasts(errors, np.where(np.isnan(data), np.nan, variances), weighted, gains)
