"""The Kalman filter and its adjoint.

    [x_t; y_t] = M x_(t-1) + w_t,   var(w_t) = Q,   x_0 ~ N(0, P_0),   var(w_1) = Q_1

States and observables are predicted jointly, and then conditioned on one observable at a time, which needs no inverse
and lets any entry be missing. The gain is never frozen, so the likelihood is exact and smooth in the parameters.
"""

import math

import numpy as np

from bondpremia.inference.likelihood.low_rank import factor_change, filter_by_changes
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.simd import LANES, entry, fma, load, splat, store
from bondpremia.kernels.small_matrices import multiply, padded, transposed, zeros

_SINGULAR = 1e-13  # a forecast variance this small, against the unconditional one, is rounding error
_MANY_STATES = 12  # above this, and twice the observables, `low_rank` saves time
_TRY_EVERY = 6  # quarters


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
    change, variances, most = zeros(n_x, n_x), np.empty(n_x), padded(m - n_x + 1) - 1
    next_try = _alike_from(data, presample) + 1 if n_x > max(_MANY_STATES, 2 * (m - n_x)) else len(data) + 1
    for t in range(len(data)):
        joint = history[min(t, len(history) - 1)]
        if t == next_try:
            before = history[min(t, len(history)) - 1]
            for i in range(n_x):
                for j in range(n_x):
                    change[i, j] = -before[i, j]
        multiply(loading, half, joint[:m], shocks if t else opening)
        for i in range(n_x if t == next_try else 0):
            variances[i] = joint[i, i]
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
        if t == next_try:
            for i in range(n_x):
                for j in range(n_x):
                    change[i, j] += joint[i, j]
            w, s = zeros(most + 1, m), zeros(most, most)
            rank, next_try = factor_change(change, variances, w, s), t + _TRY_EVERY
            if rank >= 0:
                total += filter_by_changes(across, data, history, t + 1, w[: rank + 1], s[:rank], floor)
                break
        multiply(joint, across, half, None)
        for k in range(0, m, LANES):
            predicted = splat(0.0)
            for i in range(n_x):
                predicted = fma(entry(joint, m, i), load(across, i, k), predicted)
            store(mean, 0, k, predicted)
    return -0.5 * (total + math.log(determinant))


@kernel
def _alike_from(data: np.ndarray, earliest: int) -> int:
    """The first period from which the same series are observed to the end."""
    for t in range(len(data) - 1, earliest, -1):
        for j in range(data.shape[1]):
            if math.isnan(data[t, j]) != math.isnan(data[t - 1, j]):
                return t
    return earliest


@kernel
def filter_backward(
    loading: np.ndarray, initial: np.ndarray, data: np.ndarray, presample: int, history: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The derivatives of the log likelihood with respect to M (halved), Q, P_0, Q_1 and the observables' means."""
    m, n_x = len(loading), len(initial)
    across = transposed(loading, n_x)
    loading_bar, shocks_bar, level_bar = zeros(m, n_x), zeros(m, m), np.zeros(m - n_x)
    joint_bar, opening_bar, through = zeros(m, m), zeros(m, m), zeros(m, n_x)
    mean_bar, weighted = zeros(1, m), zeros(1, m)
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

    initial_bar = zeros(n_x, n_x)
    for i in range(n_x):
        for k in range(0, n_x, LANES):
            store(initial_bar, i, k, load(joint_bar, i, k))
    return loading_bar, shocks_bar, initial_bar, opening_bar, level_bar
