"""Parameters to log likelihood in one compiled call, with the gradient in reverse.

Forward: steady state, Jacobian, doubling, stationary covariance, filter. Then the adjoint of each, last first.
A problem travels as two flat arrays, so that the same machine code serves Python and samplers that pass pointers.
"""

import math

import numpy as np

from bondpremia.inference.likelihood.filter import filter_backward, filter_forward
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import (
    multiply,
    padded,
    product,
    stein,
    take,
    transposed,
    zeros,
)
from bondpremia.perturbation.first_order.doubling import pull_back_linear, solve_linear
from bondpremia.perturbation.first_order.linear_system import Program, assemble, settle, solve_static
from bondpremia.perturbation.language.tape import pull_back


def pack(
    program: Program, estimated: list[int], values: np.ndarray, bounds: np.ndarray, data: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`structure` and `numbers`: the tape's starting values, the estimated parameters' ranges, and the data."""
    parts = [np.ravel(part) for part in (*program, np.array(estimated, dtype=np.int64))]
    offsets = len(parts) + 1 + np.cumsum([0] + [part.size for part in parts])
    return np.concatenate([offsets, *parts]), np.concatenate([values, bounds.ravel(), data.ravel()])


@kernel
def log_likelihood(theta: np.ndarray, structure: np.ndarray, numbers: np.ndarray, gradient: np.ndarray) -> float:
    """Minus infinity where there is no unique stable solution. `gradient` (zeros) is filled unless it is empty."""
    parts = [structure[structure[k] : structure[k + 1]] for k in range(11)]
    program = Program(
        parts[0].reshape((-1, 3)),
        parts[1].reshape((-1, 3)),
        parts[2].reshape((-1, 3)),
        parts[3].reshape((-1, 2)),
        parts[4],
        parts[5],
        parts[6],
        parts[7],
        parts[8],
        parts[9],
    )
    estimated, n_slots = parts[10], len(program.operations)
    n, n_x, n_y, n_u = len(program.residuals), len(program.states), len(program.noise), len(program.shocks)
    m, first = n_x + n_y, np.int64(0)

    values = numbers[:n_slots].copy()
    for k in range(len(estimated)):
        if not numbers[n_slots + 2 * k] <= theta[k] <= numbers[n_slots + 2 * k + 1]:
            return -math.inf
        values[estimated[k]] = theta[k]
    if not settle(program, values):
        return -math.inf
    now, others = assemble(program, values)
    solved, rules, impact = solve_linear(now, others, program.states, program.forward)
    if not solved:
        return -math.inf

    rows = np.empty(m, dtype=np.int64)
    for i in range(m):
        rows[i] = program.states[i] if i < n_x else n + i - n_x
    loading, exposure = take(rules, rows, first, n_x), take(rules, rows, n_x, n_u)
    shocks = product(exposure, transposed(exposure, n_u))
    data = numbers[n_slots + 2 * len(estimated) :].copy().reshape((-1, n_y))
    for j in range(n_y):
        shocks[n_x + j, n_x + j] += values[program.noise[j]] ** 2
        for t in range(len(data)):
            data[t, j] -= values[program.levels[n + j]]
    transition = loading[:n_x]
    initial = take(shocks, np.arange(n_x), first, n_x)
    if not stein(transition, initial, transposed(transition, n_x)):
        return -math.inf
    history = np.empty((len(data) if len(gradient) else 1, m + 2, padded(m)))
    value = filter_forward(loading, shocks, initial, data, history)
    if not value > -math.inf:
        return -math.inf
    if len(gradient) == 0:
        return value

    loading_bar, shocks_bar, initial_bar, level_bar = filter_backward(loading, initial, data, history)
    stein(transposed(transition, n_x), initial_bar, transition)
    multiply(product(initial_bar, transition), initial, loading_bar[:n_x], loading_bar)
    for i in range(n_x):
        for j in range(n_x):
            shocks_bar[i, j] += initial_bar[i, j]
    exposure_bar = product(shocks_bar, exposure)
    rules_bar = zeros(len(rules), rules.shape[1])
    for i in range(m):
        for j in range(n_x + n_u):
            rules_bar[rows[i], j] = 2 * (loading_bar[i, j] if j < n_x else exposure_bar[i, j - n_x])
    now_bar, others_bar = pull_back_linear(others, program.states, program.forward, rules, impact, rules_bar)

    adjoints = np.zeros(n_slots)
    for k in range(len(program.now)):
        adjoints[program.now[k, 0]] += now_bar[program.now[k, 1], program.now[k, 2]]
    for k in range(len(program.others)):
        adjoints[program.others[k, 0]] += others_bar[program.others[k, 1], program.others[k, 2]]
    for j in range(n_y):
        adjoints[program.levels[n + j]] += level_bar[j]
        adjoints[program.noise[j]] += 2 * values[program.noise[j]] * shocks_bar[n_x + j, n_x + j]
    pull_back(program.operations, values, adjoints)
    if len(program.unknown):
        # The steady state moves with the parameters so as to keep its residuals at zero.
        multiplier = zeros(n, n_y)
        for i in range(n):
            multiplier[i, 0] = adjoints[program.unknown[i]]
        solve_static(program, values, multiplier, np.bool_(True))
        for i in range(n):
            adjoints[program.residuals[i, 0]] += multiplier[i, 0]
        pull_back(program.operations, values, adjoints)
    for k in range(len(estimated)):
        gradient[k] = adjoints[estimated[k]]
    return value
