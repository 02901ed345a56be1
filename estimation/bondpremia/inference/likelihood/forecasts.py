"""The textbook Kalman filter, for what needs each quarter's forecast: the smoother and the innovations.

`filter.py` stays apart from it because it is built for speed and for its adjoint. It takes one observable at a time,
and so never forms a quarter's forecast errors, their joint variance or the gain.
"""

import math
from typing import NamedTuple

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.inference.likelihood.start import stationary_covariance
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import multiply, product, with_padding
from bondpremia.perturbation.affine_yields.stacks import add_row
from bondpremia.perturbation.first_order.state_space import StateSpace


class Forecasts(NamedTuple):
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
    found = Forecasts(errors, variances, weighted, np.zeros((*data.shape, n_x)))
    matrices = (with_padding(a) for a in (on_states, on_states.T, first, news, initial))
    if (done := _filter(*matrices, np.array(data, dtype=float, order="C"), found)) < len(data):
        raise SolutionError(
            f"The observables are linearly dependent in row {done + 1} of the sample, so their shocks cannot be "
            "told apart. Give every shock a positive size, add measurement error, or leave an observable out."
        )
    errors[np.isnan(data)] = variances[np.isnan(data)] = np.nan
    return found


@kernel
def _filter(
    on_states: np.ndarray,
    across: np.ndarray,
    first: np.ndarray,
    news: np.ndarray,
    variance: np.ndarray,
    data: np.ndarray,
    out: Forecasts,
) -> int:
    """How many quarters could be filtered. Gauss-Jordan steps on the observables' rows condition the states on them."""
    n_x, m = len(variance), len(on_states)
    state, forecast, joint = np.zeros(n_x), np.zeros(m), news.copy()
    for t in range(len(data)):
        multiply(product(on_states, variance), across, joint, news if t else first)
        for i in range(m):
            forecast[i] = 0
            for j in range(n_x):
                forecast[i] += on_states[i, j] * state[j]
        for k in range(n_x, m):
            out.errors[t, k - n_x], out.variances[t, k - n_x] = data[t, k - n_x] - forecast[k], joint[k, k]
            forecast[k] = -out.errors[t, k - n_x]
        for k in range(n_x, m):
            if math.isnan(data[t, k - n_x]):
                continue
            if not joint[k, k] > 0:
                return t
            for i in range(m):
                share = joint[i, k] / joint[k, k] if i != k else 0.0
                forecast[i] -= share * forecast[k]
                add_row(joint, i, -share, joint, k)
        for k in range(n_x, m):
            if not math.isnan(data[t, k - n_x]):
                out.weighted[t, k - n_x] = -forecast[k] / joint[k, k]
                for j in range(n_x):
                    out.gains[t, k - n_x, j] = joint[k, j] / joint[k, k]
        for i in range(n_x):
            state[i] = forecast[i]
            for j in range(n_x):
                variance[i, j] = (joint[i, j] + joint[j, i]) / 2
    return len(data)
