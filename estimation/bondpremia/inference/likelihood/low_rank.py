"""The filter's later quarters for models with many more states than observables.

From one quarter to the next the covariance changes by W' S W, and while the same series are observed the number of rows
of W cannot grow. It soon falls to about the number of observables. Carrying W and S in place of the covariance
(Chandrasekhar's recursions) then gives the same filter for a third of the work. Freezing the gain would not do: where
the data are growth rates it is still moving after hundreds of quarters.
"""

import math

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.simd import LANES, entry, fma, load, splat, store
from bondpremia.kernels.small_matrices import multiply, zeros

_ROUNDING = 1e-14  # of a change in a covariance, against the forecast variances
_GROWTH = 8.0  # a change that is not definite may have no safe pivot


@kernel
def factor_change(change: np.ndarray, variances: np.ndarray, w: np.ndarray, s: np.ndarray) -> int:
    """Fill `w` and a diagonal `s` so that W' S W is `change`, which is destroyed. The rank, or -1 if too high."""
    n_x, scale = len(change), np.empty(len(change))
    for i in range(n_x):
        scale[i] = 1 / math.sqrt(variances[i]) if variances[i] > 0 else 0.0
    for rank in range(len(s) + 1):
        pivot, on_diagonal, anywhere = 0, 0.0, 0.0
        for i in range(n_x):
            if abs(change[i, i]) * scale[i] * scale[i] > on_diagonal:
                pivot, on_diagonal = i, abs(change[i, i]) * scale[i] * scale[i]
        for i in range(n_x):
            if on_diagonal <= _ROUNDING or i == pivot:
                for j in range(n_x):
                    anywhere = max(anywhere, abs(change[i, j]) * scale[i] * scale[j])
        if anywhere <= _ROUNDING:
            return rank
        if rank == len(s) or not anywhere <= _GROWTH * on_diagonal:
            break
        s[rank, rank] = 1 / change[pivot, pivot]
        for j in range(n_x):
            w[rank, j] = change[pivot, j]
        for i in range(n_x):
            factor = splat(-w[rank, i] * s[rank, rank])
            for k in range(0, n_x, LANES):
                store(change, i, k, fma(factor, load(w, rank, k), load(change, i, k)))
    return -1


@kernel
def filter_by_changes(
    across: np.ndarray,
    data: np.ndarray,
    history: np.ndarray,
    start: int,
    w: np.ndarray,
    s: np.ndarray,
    floor: np.ndarray,
) -> float:
    """Minus twice the log likelihood from quarter `start` on, or infinity. `history` is filled as by the filter.

    `w` has a row for each of `s`, and a spare one, in which the mean travels.
    """
    n_x, m, rank = len(across), len(floor), len(s)
    before, v, weights = history[min(start, len(history)) - 1], w.copy(), zeros(np.int64(1), rank)
    half, total, determinant = zeros(rank, n_x), 0.0, 1.0
    for j in range(n_x):
        w[rank, j] = before[m, j]
    for t in range(start, len(data)):
        joint = history[min(t, len(history) - 1)]
        multiply(w, across, v, None)
        for j in range(m - 1, n_x - 1, -1):
            if math.isnan(data[t, j - n_x]):
                continue
            for k in range(0, rank, LANES):
                column = splat(0.0)
                for i in range(rank):
                    column = fma(entry(v, i, j), load(s, i, k), column)
                store(weights, 0, k, column)
            old, error, variance = splat(-1 / before[j, j]), data[t, j - n_x] - v[rank, j], before[j, j]
            for i in range(rank):
                variance += weights[0, i] * v[i, j]
            if not variance > floor[j]:
                return math.inf
            precision = 1 / variance
            total += error * error * precision + math.log(2 * math.pi)
            determinant *= variance
            if not 1e-100 < determinant < 1e100:
                total, determinant = total + math.log(determinant), 1.0
            for k in range(0, j + 1, LANES):
                row = load(before, j, k)
                gain = fma(old, row, splat(0.0))
                for i in range(rank):
                    lanes = load(v, i, k)
                    row = fma(entry(weights, 0, i), lanes, row)
                    store(v, i, k, fma(entry(v, i, j), gain, lanes))
                store(joint, j, k, row)
                store(v, rank, k, fma(splat(error * precision), row, load(v, rank, k)))
            for k in range(0, rank, LANES):
                scaled = fma(splat(-precision), load(weights, 0, k), splat(0.0))
                for i in range(rank):
                    store(s, i, k, fma(entry(weights, 0, i), scaled, load(s, i, k)))
            joint[m + 1, j] = error
        if len(history) > 1:
            multiply(s, v[:rank], half, None)
            multiply(v[:rank].T, half, joint[:n_x], before)
            for k in range(0, n_x, LANES):
                store(joint, m, k, load(v, rank, k))
        before, v, w = joint, w, v
    return total + math.log(determinant)
