"""The filter's work on complete quarters, at a fraction of its cost, for a model with as many shocks as observables.

Given the first state x_0, such data reveal every shock. With M = [T; C], F = Q_yy and the gain K = Q_xy F^-1,

    e_t = y_t - C x_(t-1),   x_t = T x_(t-1) + K e_t = L x_(t-1) + K y_t,   L = T - K C,

and the e_t are independent, of variance F. An error d in x_0 moves e_t by -C L^(t-1) d, so d ~ N(0, P) is integrated
out as in a regression (de Jong 1988). With G = C' F^-1 C, S = sum L'^t G L^t and s = sum L'^(t-1) C' F^-1 e_t,

    -2 log likelihood = sum (log |2 pi F| + e_t' F^-1 e_t) + log |I + P S| - s' (I + P S)^-1 P s.

That is the Kalman filter's value exactly, but no covariance is carried from quarter to quarter. Paths have a row for
each quarter.
"""

import math

import numpy as np

from bondpremia.inference.likelihood.filter import Derivatives
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.simd import LANES, entry, fma, load, store
from bondpremia.kernels.small_matrices import add, eliminate, multiply, padded, product, take, transposed, zeros

_WORST = 1e6  # the factor by which F, or an explosive L, may magnify rounding errors
_FEWEST_QUARTERS = 8  # for fewer, the filter is as quick


@kernel
def invertible_from(data: np.ndarray, presample: int) -> int:
    """The quarter after the first one, the presample and the last gap; or the end, if too few are left."""
    first = max(presample, 1)
    for t in range(len(data)):
        for j in range(data.shape[1]):
            if math.isnan(data[t, j]):
                first = max(first, t + 1)
    return first if first + _FEWEST_QUARTERS <= len(data) else len(data)


@kernel
def by_inversion(
    loading: np.ndarray, shocks: np.ndarray, data: np.ndarray, before: np.ndarray, bars: Derivatives, gradient: bool
) -> float:
    """The log likelihood of `data`, given the filter's `history` of the quarter `before`. NaN if it is imprecise.

    With `gradient`, it fills `bars` with the derivatives.
    """
    (quarters, n_y), m, first = data.shape, len(loading), np.int64(0)
    n_x, observed = m - n_y, np.arange(m - n_y, m)
    precision, log_variance = _inverse(take(shocks, observed, n_x, n_y))
    gain, news = product(precision, take(shocks, observed, first, n_x)), zeros(n_x, m)  # K', and [I, -K]
    for i in range(n_x):
        news[i, i] = 1
        for j in range(n_y):
            news[i, n_x + j] = -gain[j, i]
    transition, weighted = product(news, loading), product(precision, loading[n_x:])  # L, and F^-1 C
    powers, sums, partners = _doubled(transition, product(transposed(loading[n_x:], n_x), weighted), quarters)

    variance = take(before, np.arange(n_x), first, n_x)
    spread, size = product(variance, sums[-1]), 0.0
    for i in range(n_x):
        spread[i, i] += 1
        size += abs(variance[i, i] * sums[-1, i, i])
    for j in range(n_y):
        size += abs(shocks[n_x + j, n_x + j] * precision[j, j])
    shrinkage, log_spread = _inverse(spread)
    if not size < _WORST or math.isnan(log_variance + log_spread):
        return math.nan
    remaining = product(shrinkage, variance)  # of x_0, given the data

    y, start = take(data, np.arange(quarters), first, n_y), take(before, np.arange(m, m + 1), first, n_x)
    states, scores, pulls, squares = _paths(transition, gain, loading[n_x:], precision, y, start)
    correction = product(pulls[:1], remaining)
    for i in range(n_x):
        squares -= correction[0, i] * pulls[0, i]
    value = -0.5 * (quarters * (log_variance + n_y * math.log(2 * math.pi)) + log_spread + squares)
    if not gradient:
        return value

    # The squares are least at the corrected x_0, so their derivatives are those of the smoothed path.
    add(start, correction, 1.0)
    states, scores, pulls, _ = _paths(transition, gain, loading[n_x:], precision, y, start)
    joint, on_variance = product(pulls[1:], news), product(sums[-1], shrinkage)
    for t in range(quarters):
        for j in range(n_y):
            joint[t, n_x + j] += scores[t, j]
            bars.level[j] += joint[t, n_x + j]
    for i in range(n_x):
        bars.mean[0, i] = pulls[0, i]
        for j in range(n_x):
            bars.joint[i, j] = (pulls[0, i] * pulls[0, j] - (on_variance[i, j] + on_variance[j, i]) / 2) / 2
    joint_by_quarter = transposed(joint, m)
    add(bars.shocks, product(joint_by_quarter, joint), 0.5)
    add(bars.loading, product(joint_by_quarter, states[:quarters]), 0.5)

    # The determinants depend on M and Q through L, G and F.
    transition_bar, information_bar = _pull_back_doubled(powers, sums, partners, remaining)
    through, direct = product(transposed(news, m), transition_bar), product(weighted, information_bar)
    add(bars.loading, through, 0.5)
    add(bars.loading[n_x:], direct, 1.0)
    add(through[n_x:], direct, 1.0)
    on_shocks = product(through, transposed(weighted, n_x))
    add(on_shocks[n_x:], precision, quarters / 2)
    for i in range(m):
        for j in range(n_y):
            bars.shocks[i, n_x + j] -= on_shocks[i, j] / 2
            bars.shocks[n_x + j, i] -= on_shocks[i, j] / 2
    return value


@kernel
def _inverse(a: np.ndarray) -> tuple[np.ndarray, float]:
    """With the log of the absolute determinant, which is NaN if `a` is singular. Destroys `a`."""
    inverse, log_determinant = zeros(len(a), len(a)), 0.0
    for i in range(len(a)):
        inverse[i, i] = -1
    if not eliminate(a, inverse):
        return inverse, math.nan
    for i in range(len(a)):
        log_determinant += math.log(abs(a[i, i]))
    return inverse, log_determinant


@kernel
def _paths(
    transition: np.ndarray, gain: np.ndarray, seen: np.ndarray, precision: np.ndarray, y: np.ndarray, start: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """From x_0 = `start`: x_t, F^-1 e_t, the log likelihood's derivative with respect to x_t, and sum e' F^-1 e."""
    quarters, n_x = len(y), len(transition)
    states, pulls, errors, across = (
        zeros(len(y) + 1, n_x),
        zeros(len(y) + 1, n_x),
        y.copy(),
        transposed(transition, n_x),
    )
    add(states[:1], start, 1.0)
    multiply(y, gain, states[1:], None)
    _accumulate(states, across, first=np.int64(1), last=quarters)
    add(errors, product(states[:quarters], transposed(seen, n_x)), -1.0)
    scores, squares = product(errors, precision), 0.0
    for t in range(quarters):
        for j in range(len(precision)):
            squares += errors[t, j] * scores[t, j]
    multiply(scores, seen, pulls[:quarters], None)
    _accumulate(pulls, transition, first=quarters - 1, last=np.int64(0))
    return states, scores, pulls, squares


@kernel
def _accumulate(path: np.ndarray, a: np.ndarray, first: int, last: int) -> None:
    """Add to each row from `first` to `last`, in either direction, the row before it times `a`."""
    step = 1 if first < last else -1
    for t in range(first, last + step, step):
        for k in range(0, len(a), LANES):
            total = load(path, t, k)
            for i in range(len(a)):
                total = fma(entry(path, t - step, i), load(a, i, k), total)
            store(path, t, k, total)


@kernel
def _doubled(transition: np.ndarray, first_term: np.ndarray, quarters: int) -> tuple[np.ndarray, ...]:
    """L^k and S over k quarters, for ever longer spans up to `quarters`.

    Each span joins the one before it to a partner: itself, or a single quarter, as the binary digits ask.
    """
    n_x, partners, spans, digits = len(transition), np.zeros(128, dtype=np.int64), 1, 0
    while quarters >> (digits + 1):
        digits += 1
    for digit in range(digits - 1, -1, -1):
        partners[spans] = spans - 1
        spans += 1 + (quarters >> digit & 1)
    powers, sums = np.zeros((spans, n_x, padded(n_x))), np.zeros((spans, n_x, padded(n_x)))
    add(powers[0], transition, 1.0)
    add(sums[0], first_term, 1.0)
    for k in range(1, spans):
        power = powers[k - 1]
        multiply(power, powers[partners[k]], powers[k], None)
        multiply(transposed(power, n_x), product(sums[partners[k]], power), sums[k], sums[k - 1])
    return powers, sums, partners


@kernel
def _pull_back_doubled(
    powers: np.ndarray, sums: np.ndarray, partners: np.ndarray, remaining: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The derivatives of -log |I + P S| / 2 with respect to L and G."""
    n_x, powers_bar, sums_bar = len(remaining), np.zeros(powers.shape), np.zeros(powers.shape)
    add(sums_bar[-1], remaining, -0.25)
    add(sums_bar[-1], transposed(remaining, n_x), -0.25)
    for k in range(len(powers) - 1, 0, -1):
        other, across, half = partners[k], transposed(powers[k - 1], n_x), product(powers[k - 1], sums_bar[k])
        add(sums_bar[k - 1], sums_bar[k], 1.0)
        multiply(half, across, sums_bar[other], sums_bar[other])
        add(powers_bar[k - 1], product(sums[other], half), 2.0)
        multiply(powers_bar[k], transposed(powers[other], n_x), powers_bar[k - 1], powers_bar[k - 1])
        multiply(across, powers_bar[k], powers_bar[other], powers_bar[other])
    return powers_bar[0], sums_bar[0]
