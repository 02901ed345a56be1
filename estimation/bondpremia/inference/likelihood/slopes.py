"""The slopes of the yield curve as rows of the filter's system, and their adjoint.

    slope_n = 400 k_n / n + 400 (b_1 - b_n / n + d_n / n).z + error_n,      error_n = rho error_n(-1) + size_n v_n

The errors are the last states, their innovations v the last shocks, and the slopes the last observables.
"""

from typing import NamedTuple

import numpy as np

from bondpremia.inference.likelihood.problem import (
    COUNTS,
    DERIVATIVES,
    ERRORS,
    MATURITIES,
    SECOND_TAPE,
    SLOPE_UNIT,
    part,
)
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import take, zeros
from bondpremia.perturbation.affine_yields.derivatives import Derivatives
from bondpremia.perturbation.affine_yields.recursion import Prices, price, pull_back_prices
from bondpremia.perturbation.affine_yields.second_order import Pricing, Steps, expand, pull_back_expansion
from bondpremia.perturbation.first_order.linear_system import Program
from bondpremia.perturbation.language.tape import pull_back, run
from bondpremia.perturbation.results.bonds import ANNUAL_PERCENT


class Priced(NamedTuple):
    """What the adjoint needs."""

    tape: Derivatives
    values: np.ndarray
    pricing: Pricing
    steps: Steps
    prices: Prices
    maturities: np.ndarray
    errors: np.ndarray  # the slots of the errors' sizes, then of their persistence
    inputs: np.ndarray  # where the first tape has this one's inputs
    unit: float  # one percent, in the units of the filter


@kernel
def add_slopes(
    structure: np.ndarray,
    options: np.ndarray,
    program: Program,
    values: np.ndarray,
    rules: np.ndarray,
    system: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> tuple[bool, Priced]:
    """Fill the rows of errors and slopes in `system`: loading, exposure and level. False if bonds have no price."""
    parts = [part(structure, DERIVATIVES + k) for k in range(5)]
    tape = Derivatives(
        parts[0].reshape((-1, 3)), parts[1].reshape((-1, 3)), parts[2].reshape((-1, 4)), parts[3], parts[4]
    )
    maturities, errors = part(structure, np.int64(MATURITIES)), part(structure, np.int64(ERRORS))
    n, n_x, n_u, n_p = (
        len(program.residuals),
        len(program.states),
        len(program.shocks),
        part(structure, np.int64(COUNTS))[2],
    )
    second, inputs, unit = options[SECOND_TAPE:].copy(), np.arange(n_p + n), options[SLOPE_UNIT]
    for i in range(n_p + n):
        inputs[i] = i if i < n_p else program.levels[i - n_p]
        second[i] = values[inputs[i]]
    run(tape.operations, second)
    solved, pricing, steps = expand(tape, second, take(rules, np.arange(n), np.int64(0), n_x + n_u), n_x + n_u)
    prices = price(pricing, maturities[-1], 1.0)

    loading, exposure, level = system
    for k in range(len(maturities)):
        m, row, scale = maturities[k], len(loading) - len(maturities) + k, ANNUAL_PERCENT * unit / maturities[k]
        level[len(level) - len(maturities) + k] = scale * prices.k[m]
        for j in range(n_x + n_u):
            slope = scale * (m * prices.b[1, j] - prices.b[m, j] + prices.d[m, j])
            if j < n_x:
                loading[row, j] = slope
            else:
                exposure[row, j - n_x] = slope
        loading[row, n_x + k] = loading[n_x + k, n_x + k] = values[errors[-1]]
        exposure[row, n_u + k] = exposure[n_x + k, n_u + k] = unit * values[errors[k]]
    return solved, Priced(tape, second, pricing, steps, prices, maturities, errors, inputs, unit)


@kernel
def pull_back_slopes(
    priced: Priced, system_bar: tuple[np.ndarray, np.ndarray, np.ndarray], rules_bar: np.ndarray, adjoints: np.ndarray
) -> None:
    """Add to the derivatives in the first-order rules and the first tape. Those in loading and exposure come halved."""
    (loading_bar, exposure_bar, level_bar), maturities, errors = system_bar, priced.maturities, priced.errors
    n_x, n_z, rows = len(priced.pricing.h), len(priced.pricing.m_ze), maturities[-1] + 1
    b_bar, d_bar, k_bar = zeros(rows, n_z), zeros(rows, n_z), np.zeros(rows)
    for k in range(len(maturities)):
        m, row, v = maturities[k], len(loading_bar) - len(maturities) + k, n_z - n_x + k
        scale = ANNUAL_PERCENT * priced.unit / m
        k_bar[m] = scale * level_bar[len(level_bar) - len(maturities) + k]
        for j in range(n_z):
            d_bar[m, j] = 2 * scale * (loading_bar[row, j] if j < n_x else exposure_bar[row, j - n_x])
            b_bar[m, j] -= d_bar[m, j]
            b_bar[1, j] += m * d_bar[m, j]
        adjoints[errors[-1]] += 2 * (loading_bar[row, n_x + k] + loading_bar[n_x + k, n_x + k])
        adjoints[errors[k]] += 2 * priced.unit * (exposure_bar[row, v] + exposure_bar[n_x + k, v])
    bar = pull_back_prices(priced.pricing, priced.prices, b_bar, k_bar, d_bar)
    second_bar = pull_back_expansion(priced.tape, priced.values, priced.pricing, priced.steps, bar, rules_bar)
    pull_back(priced.tape.operations, priced.values, second_bar)
    for i in range(len(priced.inputs)):
        adjoints[priced.inputs[i]] += second_bar[i]
