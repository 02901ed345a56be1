"""The first-order solution by structured doubling, and its adjoint.

The linear model is  now y_t + others [x_(t-1); u_t; E f_(t+1)] = 0,  with x = y[states] and f = y[forward].
`others` holds z = (x, u) in its first columns, and f from the next multiple of four.
"""

import math

import numpy as np

from bondpremia.kernels.balancing import balance, eliminate_balanced, is_well_scaled, rescale
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import (
    MAX_DOUBLINGS,
    add,
    eliminate,
    magnitude,
    multiply,
    padded,
    product,
    stein,
    take,
    transposed,
    zeros,
)

STABLE = 1 + 1e-6  # a root up to this is stable, as in Dynare, so that a unit root is


@kernel
def solve_linear(
    now: np.ndarray, others: np.ndarray, states: np.ndarray, forward: np.ndarray
) -> tuple[bool, np.ndarray, np.ndarray]:
    """Whether there is one stable solution, [G | K], and the impact matrix.

    y_t = G z_t is the solution. K is the response of y_t to a change in E f_(t+1) beyond what the states predict.
    The impact matrix is `now` with those predictions substituted in.
    """
    if is_well_scaled(now) and is_well_scaled(others):
        return _solve(now, others, states, forward)
    n_x, ahead = len(states), others.shape[1] - padded(len(forward))
    rows, units = balance(by_variable(now, others, states, forward))
    other_units = np.ones(others.shape[1])
    for k in range(n_x):
        other_units[k] = units[states[k]]
    for k in range(len(forward)):
        other_units[ahead + k] = units[forward[k]]
    now, others = now.copy(), others.copy()
    rescale(now, rows, units, 1.0)
    rescale(others, rows, other_units, 1.0)
    solved, rules, impact = _solve(now, others, states, forward)
    rescale(impact, rows, units, -1.0)
    rescale(rules, units, units[:0], 1.0)
    rescale(rules, units[:0], other_units, -1.0)
    return solved, rules, impact


@kernel
def by_variable(now: np.ndarray, others: np.ndarray, states: np.ndarray, forward: np.ndarray) -> np.ndarray:
    """How much each equation depends on each variable, at all dates together."""
    sizes, ahead = now.copy(), others.shape[1] - padded(len(forward))
    for i in range(len(now)):
        for j in range(len(now)):
            sizes[i, j] = abs(now[i, j])
        for k in range(len(states)):
            sizes[i, states[k]] += abs(others[i, k])
        for k in range(len(forward)):
            sizes[i, forward[k]] += abs(others[i, ahead + k])
    return sizes


@kernel
def _solve(
    now: np.ndarray, others: np.ndarray, states: np.ndarray, forward: np.ndarray
) -> tuple[bool, np.ndarray, np.ndarray]:
    n_x, n_f = len(states), len(forward)
    first, ahead = np.int64(0), others.shape[1] - padded(n_f)
    for attempt in range(2):
        # From zero, doubling misses a solution in which a jump variable must offset an explosive state that it does
        # not depend on (debt under active fiscal policy). Any generic start finds it; the answer does not depend on it.
        policy = zeros(len(forward), len(states))
        for i in range(n_f if attempt else 0):
            for j in range(n_x):
                policy[i, j] = 0.1 * math.sin(1.0 + i * i + 7.0 * j * (i + j + 1))
        rules = others.copy()
        if not (eliminate(_impact(now, others, policy, states), rules) and _double(rules, states, forward, policy)):
            continue
        # The policy must be what the equations make of it. Where rounding has left a gap, Newton's method closes it.
        for _ in range(6):
            impact, rules = _impact(now, others, policy, states), others.copy()
            if not (eliminate(impact.copy(), rules) and magnitude(rules) < math.inf):
                break
            step, size = take(rules, forward, first, n_x), magnitude(policy) + 1e-3
            add(step, policy, -1.0)
            if magnitude(step) <= 1e-12 * size:
                return True, rules, impact
            if not stein(take(rules, forward, ahead, n_f), step, take(rules, states, first, n_x)):
                break
            add(policy, step, 1.0)
            if magnitude(step) <= 1e-8 * size:  # so small that its effect is linear
                expected = product(step, take(rules, states, first, ahead))
                multiply(take(rules, np.arange(len(now)), ahead, n_f), expected, rules, rules)
                return True, rules, _impact(now, others, policy, states)
    return False, others, now


@kernel
def _impact(now: np.ndarray, others: np.ndarray, policy: np.ndarray, states: np.ndarray) -> np.ndarray:
    ahead = others.shape[1] - padded(len(policy))
    impact = now.copy()
    for i in range(len(now)):
        for k in range(len(policy)):
            if others[i, ahead + k] != 0:
                for j in range(len(states)):
                    impact[i, states[j]] += others[i, ahead + k] * policy[k, j]
    return impact


@kernel
def _double(rules: np.ndarray, states: np.ndarray, forward: np.ndarray, policy: np.ndarray) -> bool:
    """Turn the starting `policy` into f_t = policy x_(t-1).

    x_t = E x_(t-1) + Y f_(t+1) and f_t = X x_(t-1) + F f_(t+1) span one period, and each step joins two such spans.
    Over t periods, E / STABLE^t and F STABLE^t both vanish if, and only if, the solution is stable and unique.
    """
    n_x, n_f = len(states), len(forward)
    first, ahead = np.int64(0), rules.shape[1] - padded(n_f)
    e, y = take(rules, states, first, n_x), take(rules, states, ahead, n_f)
    x, f = take(rules, forward, first, n_x), take(rules, forward, ahead, n_f)
    add(x, policy, -1.0)
    joint, inverse, v, next_f = f.copy(), f.copy(), f.copy(), f.copy()
    growth = STABLE
    xe, u, through, next_e, yv = x.copy(), x.copy(), e.copy(), e.copy(), y.copy()
    for _ in range(MAX_DOUBLINGS):
        multiply(x, y, joint, None)
        for i in range(n_f):
            for j in range(n_f):
                inverse[i, j] = 1.0 if i == j else 0.0
            joint[i, i] -= 1
        if not eliminate(joint, inverse):
            return False
        multiply(x, e, xe, None)
        multiply(inverse, xe, u, None)
        multiply(inverse, f, v, None)
        multiply(f, u, x, x)
        multiply(f, v, next_f, None)
        multiply(y, u, through, e)
        multiply(y, v, yv, None)
        multiply(e, yv, y, y)
        multiply(e, through, next_e, None)
        e, next_e, f, next_f = next_e, e, next_f, f
        growth *= growth
        size_e, size_f = magnitude(e) / growth, magnitude(f) * growth
        if not size_e + size_f < 1e100:
            return False
        if size_e + size_f < 1e-2 and size_e * size_f < 1e-15:
            add(policy, x, 1.0)
            return True
    return False


@kernel
def pull_back_linear(
    others: np.ndarray,
    states: np.ndarray,
    forward: np.ndarray,
    rules: np.ndarray,
    impact: np.ndarray,
    rules_bar: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The derivatives with respect to `now` and `others`, from those with respect to G. `rules_bar` is destroyed.

    With H = G[states], T its first columns and A the block of `others` on f, the multiplier L of the equations solves
    impact' L = -(G_bar + [W in the forward rows]), where W = A' L H' solves the Stein equation W = W0 + K_f' W T'.
    """
    n, n_x, n_f = len(impact), len(states), len(forward)
    first, ahead = np.int64(0), others.shape[1] - padded(n_f)
    everything = np.arange(n)
    for k in range(n_f):
        rules_bar[forward[k], ahead + k] = 1
    eliminate_balanced(transposed(impact, n), rules_bar)
    multiplier = take(rules_bar, everything, first, ahead)
    transition = take(rules, states, first, ahead)

    leads = transposed(take(others, everything, ahead, n_f), n_f)
    w = product(product(leads, multiplier), transposed(transition, ahead))
    stein(transposed(take(rules, forward, ahead, n_f), n_f), w, transposed(transition, n_x))
    multiply(take(rules_bar, everything, ahead, n_f), w, multiplier, multiplier)

    expected = product(take(rules, forward, first, n_x), transition)
    leads_bar = product(multiplier, transposed(expected, ahead))
    for i in range(n):
        for j in range(others.shape[1]):
            rules_bar[i, j] = multiplier[i, j] if j < ahead else leads_bar[i, j - ahead]
    return product(multiplier, transposed(rules, ahead)), rules_bar
