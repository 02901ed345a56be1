"""The Kalman filter and its adjoint.

    [x_t; y_t] = M x_(t-1) + w_t,   var(w_t) = Q,   x_0 ~ N(0, P_0),   var(w_1) = Q_1

States and observables are predicted jointly, and then conditioned on one observable at a time, which needs no inverse
and lets any entry be missing. The gain is never frozen, so the likelihood is exact and smooth in the parameters.
"""

import math
from typing import NamedTuple

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.simd import LANES, entry, fma, load, splat, store
from bondpremia.kernels.small_matrices import multiply, transposed, zeros

_SINGULAR = 1e-13  # a forecast variance this small, against the unconditional one, is rounding error


class Derivatives(NamedTuple):
    """Of the log likelihood, gathered from the last quarter back. They start as zeros."""

    loading: np.ndarray  # with respect to M, halved
    shocks: np.ndarray  # Q
    opening: np.ndarray  # Q_1
    level: np.ndarray  # the observables' means
    joint: np.ndarray  # the covariance in the quarter reached, and in the end P_0
    mean: np.ndarray  # the mean in that quarter


@kernel
def filter_forward(
    loading: np.ndarray,
    shocks: np.ndarray,
    initial: np.ndarray,
    opening: np.ndarray,
    data: np.ndarray,
    presample: int,
    history: np.ndarray,
) -> float:
    """The log likelihood of `data` (periods x observables, NaN if missing), given its first `presample` periods.

    Minus infinity if it is singular. `loading` is M, `shocks` Q, `initial` P_0 and `opening` Q_1. `history` (periods
    or 1, m + 2, padded m) keeps each period's joint covariance, mean and forecast errors. Conditioning runs from the
    last observable to the first, and each step leaves its own row untouched from then on, for the adjoint.
    """
    m, n_x = len(loading), len(initial)
    across = transposed(loading, n_x)
    half, floor = zeros(n_x, m), np.empty(m)
    mean, gains = zeros(1, m), zeros(m - n_x, n_x)
    multiply(initial, across, half, None)
    total, determinant = 0.0, 1.0
    for t in range(len(data)):
        joint = history[min(t, len(history) - 1)]
        multiply(loading, half, joint[:m], shocks if t else opening)
        for k in range(0, m, LANES):
            store(joint, m, k, load(mean, 0, k))
        if t == 0:
            for j in range(m):
                floor[j] = _SINGULAR * joint[j, j]
        for j in range(m - 1, n_x - 1, -1):
            if math.isnan(data[t, j - n_x]):
                for k in range(0, n_x, LANES):
                    store(gains, j - n_x, k, splat(0.0))
                continue
            variance, error = joint[j, j], data[t, j - n_x] - joint[m, j]
            if not variance > floor[j]:
                return -math.inf
            precision = 1 / variance
            if t >= presample:
                total += error * error * precision + math.log(2 * math.pi)
                determinant *= variance
            if not 1e-100 < determinant < 1e100:
                total, determinant = total + math.log(determinant), 1.0
            for k in range(0, j, LANES):
                gain = fma(splat(-precision), load(joint, j, k), splat(0.0))
                if k < n_x:
                    store(gains, j - n_x, k, gain)
                for i in range(max(k, n_x), j):
                    store(joint, i, k, fma(entry(joint, j, i), gain, load(joint, i, k)))
                store(joint, m, k, fma(splat(-error), gain, load(joint, m, k)))
            joint[m + 1, j] = error
        # No step above reads the states' rows, so they take all the steps in one product.
        multiply(joint[n_x:].T, gains, joint[:n_x], joint)
        multiply(joint, across, half, None)
        for k in range(0, m, LANES):
            predicted = splat(0.0)
            for i in range(n_x):
                predicted = fma(entry(joint, m, i), load(across, i, k), predicted)
            store(mean, 0, k, predicted)
    return -0.5 * (total + math.log(determinant))


@kernel
def filter_backward(
    loading: np.ndarray, initial: np.ndarray, data: np.ndarray, presample: int, history: np.ndarray, bars: Derivatives
) -> None:
    """Carry `bars` back through the quarters of `data`."""
    m, n_x = len(loading), len(initial)
    across, through, weighted = transposed(loading, n_x), zeros(m, n_x), zeros(1, m)
    loading_bar, shocks_bar, opening_bar, level_bar, joint_bar, mean_bar = bars
    on_states = joint_bar[:n_x]
    for t in range(len(data) - 1, -1, -1):
        joint, counted = history[t], 1.0 if t >= presample else 0.0
        for j in range(n_x, m):
            if math.isnan(data[t, j - n_x]):
                mean_bar[0, j] = 0
                for i in range(j + 1):
                    joint_bar[i, j] = joint_bar[j, i] = 0
                continue
            precision = 1 / joint[j, j]
            error = joint[m + 1, j] * precision
            for k in range(0, j, LANES):
                column = splat(0.0)
                for i in range(j):
                    column = fma(entry(joint, j, i), load(joint_bar, i, k), column)
                store(weighted, 0, k, column)
            quadratic = linear = 0.0
            for i in range(j):
                quadratic += weighted[0, i] * joint[j, i]
                linear += mean_bar[0, i] * joint[j, i]
                joint_bar[i, j] = joint_bar[j, i] = 0.5 * error * mean_bar[0, i] - precision * weighted[0, i]
            joint_bar[j, j] = precision * (precision * quadratic - linear * error - 0.5 * counted)
            joint_bar[j, j] += 0.5 * counted * error * error
            mean_bar[0, j] = counted * error - linear * precision
            level_bar[j - n_x] += mean_bar[0, j]

        multiply(joint_bar, loading, through, None)
        before = history[t - 1] if t else initial
        multiply(through, before[:n_x], loading_bar, loading_bar)
        news_bar = shocks_bar if t else opening_bar
        for i in range(m):
            for k in range(0, m, LANES):
                store(news_bar, i, k, fma(splat(1.0), load(joint_bar, i, k), load(news_bar, i, k)))
        for k in range(0, n_x, LANES):
            state = fma(splat(0.5), load(before, m, k), splat(0.0)) if t else splat(0.0)
            column = splat(0.0)
            for i in range(m):
                store(loading_bar, i, k, fma(entry(mean_bar, 0, i), state, load(loading_bar, i, k)))
                column = fma(entry(mean_bar, 0, i), load(loading, i, k), column)
            store(weighted, 0, k, column)
        for k in range(0, n_x, LANES):
            store(mean_bar, 0, k, load(weighted, 0, k))
        multiply(across, through, on_states, None)
