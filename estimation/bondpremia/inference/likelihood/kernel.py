"""Parameters to log likelihood in one compiled call, with the gradient in reverse.

Forward: steady state, Jacobian, doubling, any yields, the start, the filter. Then the adjoint of each, last first.
"""

import math

import numpy as np

from bondpremia.inference.likelihood.filter import Derivatives, filter_backward, filter_forward
from bondpremia.inference.likelihood.inversion import by_inversion, invertible_from
from bondpremia.inference.likelihood.problem import COUNTS, ESTIMATED, MATURITIES, ONE, OPENING, OPENING_SD, part
from bondpremia.inference.likelihood.slopes import add_slopes, pull_back_slopes
from bondpremia.inference.likelihood.start import opening_root, pull_back_stationary, stationary
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import multiply, padded, product, take, transposed, zeros
from bondpremia.perturbation.first_order.doubling import pull_back_linear, solve_linear
from bondpremia.perturbation.first_order.linear_system import Program, assemble, settle, solve_static
from bondpremia.perturbation.language.tape import pull_back


@kernel
def log_likelihood(
    theta: np.ndarray, structure: np.ndarray, numbers: np.ndarray, gradient: np.ndarray, yields: bool | None
) -> float:
    """Minus infinity where there is no unique stable solution. `gradient` (zeros) is filled unless it is empty.

    `yields` is True if the problem has any, and else None, so that their code is not even compiled.
    """
    parts = [part(structure, k) for k in range(MATURITIES + 1)]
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
    estimated, n_slots = parts[ESTIMATED], len(program.operations)
    n, n_x, n_y, n_u = len(program.residuals), len(program.states), len(program.noise), len(program.shocks)
    n_slopes, entries, first = len(parts[MATURITIES]), parts[OPENING].reshape((-1, 3)), np.int64(0)
    n_s, m = n_x + n_slopes, n_x + n_y + 2 * n_slopes
    presample, n_options = (parts[COUNTS][0], parts[COUNTS][1]) if len(parts[COUNTS]) else (first, first)
    options = numbers[n_slots + 2 * len(estimated) :][:n_options]
    data = numbers[n_slots + 2 * len(estimated) + n_options :].copy().reshape((-1, m - n_s))
    if n_slopes and yields is None:
        return math.nan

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

    # The filter's rows: states, the slopes' errors, observables, slopes. `rows` are the first and third in `rules`.
    rows, loading, exposure = np.empty(n_x + n_y, dtype=np.int64), zeros(m, n_s), zeros(m, n_u + n_slopes)
    for i in range(n_x + n_y):
        rows[i], row = (program.states[i], i) if i < n_x else (n + i - n_x, i + n_slopes)
        for j in range(n_x):
            loading[row, j] = rules[rows[i], j]
        for j in range(n_u):
            exposure[row, j] = rules[rows[i], n_x + j]
    level = np.empty(m - n_s)
    for j in range(n_y):
        level[j] = values[program.levels[n + j]]
    if yields is not None:
        solved, priced = add_slopes(structure, options, program, values, rules, (loading, exposure, level))
        if not solved:
            return -math.inf
    for t in range(len(data)):
        for j in range(len(level)):
            data[t, j] -= level[j]

    root = opening_root(entries, values, m, options[OPENING_SD]) if len(entries) else exposure
    shocks, opening = (
        product(exposure, transposed(exposure, exposure.shape[1])),
        product(root, transposed(root, root.shape[1])),
    )
    sources = n_u + n_slopes
    for j in range(n_y):
        sources += values[program.noise[j]] != 0
        shocks[n_s + j, n_s + j] += values[program.noise[j]] ** 2
        opening[n_s + j, n_s + j] += values[program.noise[j]] ** 2
    initial, doublings = zeros(n_s, n_s), 0
    if len(entries) == 0:
        initial = take(shocks, np.arange(n_s), first, n_s)
        doublings = stationary(loading, shocks, initial)
        if not doublings:
            return -math.inf
    wanted = min(len(gradient), 1)  # without a gradient, `bars` have no rows
    bars = Derivatives(
        zeros(wanted * m, n_s),
        zeros(wanted * m, m),
        zeros(wanted * m, m),
        np.zeros(m - n_s),
        zeros(wanted * m, m),
        zeros(wanted, m),
    )
    filtered = invertible_from(data, presample) if sources == m - n_s else len(data)
    while True:
        history = np.empty((filtered if wanted else 1, m + 2, padded(m)))
        value = filter_forward(loading, shocks, initial, opening, data[:filtered], presample, history)
        if not value > -math.inf:
            return -math.inf
        if filtered < len(data):
            value += by_inversion(loading, shocks, data[filtered:], history[-1], bars, wanted > 0)
        if not math.isnan(value):
            break
        filtered = len(data)
    if not wanted:
        return value

    filter_backward(loading, initial, data[:filtered], presample, history, bars)
    loading_bar, shocks_bar, opening_bar, level_bar = bars[:4]
    initial_bar = take(bars.joint, np.arange(n_s), first, n_s)
    adjoints = np.zeros(n_slots)
    for j in range(n_y):
        adjoints[program.levels[n + j]] += level_bar[j]
        on_variance = shocks_bar[n_s + j, n_s + j] + opening_bar[n_s + j, n_s + j]
        adjoints[program.noise[j]] += 2 * values[program.noise[j]] * on_variance
    if len(entries):
        root_bar = product(opening_bar, root)
        for k in range(len(entries)):
            if entries[k, 0] != ONE:
                adjoints[entries[k, 0]] -= 2 * options[OPENING_SD] * root_bar[entries[k, 1], entries[k, 2]]
    else:
        pull_back_stationary(loading[:n_s], doublings, initial_bar)
        multiply(product(initial_bar, loading[:n_s]), initial, loading_bar[:n_s], loading_bar)
        for i in range(m):
            for j in range(m):
                shocks_bar[i, j] += opening_bar[i, j]
                shocks_bar[i, j] += initial_bar[i, j] if max(i, j) < n_s else 0.0
    exposure_bar, rules_bar = product(shocks_bar, exposure), zeros(len(rules), rules.shape[1])
    for i in range(n_x + n_y):
        row = i if i < n_x else i + n_slopes
        for j in range(n_x + n_u):
            rules_bar[rows[i], j] = 2 * (loading_bar[row, j] if j < n_x else exposure_bar[row, j - n_x])
    if yields is not None:
        pull_back_slopes(priced, (loading_bar, exposure_bar, level_bar), rules_bar, adjoints)
    now_bar, others_bar = pull_back_linear(others, program.states, program.forward, rules, impact, rules_bar)

    for k in range(len(program.now)):
        adjoints[program.now[k, 0]] += now_bar[program.now[k, 1], program.now[k, 2]]
    for k in range(len(program.others)):
        adjoints[program.others[k, 0]] += others_bar[program.others[k, 1], program.others[k, 2]]
    pull_back(program.operations, values, adjoints)
    if len(program.unknown):
        # The steady state moves with the parameters so as to keep its residuals at zero.
        multiplier = zeros(n, m)
        for i in range(n):
            multiplier[i, 0] = adjoints[program.unknown[i]]
        solve_static(program, values, multiplier, np.bool_(True))
        for i in range(n):
            adjoints[program.residuals[i, 0]] += multiplier[i, 0]
        pull_back(program.operations, values, adjoints)
    for k in range(len(estimated)):
        gradient[k] = adjoints[estimated[k]]
    return value
