"""Bond prices, one maturity after another, and their adjoint.

The log price of the n-quarter bond has slope b_n and curvature C_n in z, and risk takes k_n + d_n.z from it. That is
exact to third order. Suffixes x and u pick blocks. From zero, and with every right side at n - 1:

    b_n = m_z + H' b_x                   C_n = m_zz + sum_i b_x[i] H2[i] + H' C_xx H
    k_n = k - b_u.(m_e + b_u / 2)        d_n = H' d_x - m_ze b_u - 2 H' C_xu (m_e + b_u)

The terms in b_u within brackets are convexity. Without them, k and d are the term premium.
"""

from typing import NamedTuple

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import multiply, product, transposed, zeros
from bondpremia.perturbation.affine_yields.second_order import Pricing
from bondpremia.perturbation.affine_yields.stacks import add_row, by_row, pull_back_sandwich


class Prices(NamedTuple):
    """By maturity, from 0."""

    b: np.ndarray
    c: np.ndarray  # a stack of forms
    k: np.ndarray
    d: np.ndarray
    carried: np.ndarray  # d_x - 2 C_xu (m_e + b_u)


@kernel
def price(pricing: Pricing, longest: int, convexity: float) -> Prices:
    """`convexity` is 1 or 0."""
    h, m_e, n_x, n_z = pricing.h, pricing.m_e, len(pricing.h), len(pricing.m_ze)
    b, d, carried = zeros(longest + 1, n_z), zeros(longest + 1, n_z), zeros(longest + 1, n_x)
    c, k, half = zeros((longest + 1) * n_x, n_z), np.zeros(longest + 1), zeros(n_x, n_z)
    forms, across, on_shocks = by_row(c, longest + 1), transposed(h, n_x), transposed(pricing.m_ze, n_z)
    for n in range(longest):
        add_row(b, n + 1, 1.0, pricing.m_z, np.int64(0))
        for i in range(n_x):
            add_row(b, n + 1, b[n, i], h, i)
    multiply(b, pricing.h2, forms[1:], None)
    for n in range(longest):
        form, following = c[n * n_x : (n + 1) * n_x], c[(n + 1) * n_x : (n + 2) * n_x]
        add_row(forms, n + 1, 1.0, pricing.m_zz, np.int64(0))
        multiply(form, h, half, None)
        multiply(across, half, following, following)
        k[n + 1] = k[n]
        for u in range(n_x, n_z):
            k[n + 1] -= b[n, u] * (m_e[0, u] + convexity * b[n, u] / 2)
            add_row(d, n + 1, -b[n, u], on_shocks, u)
            for i in range(n_x):
                carried[n, i] -= 2 * form[i, u] * (m_e[0, u] + convexity * b[n, u])
        for i in range(n_x):
            carried[n, i] += d[n, i]
            add_row(d, n + 1, carried[n, i], h, i)
    return Prices(b, c, k, d, carried)


@kernel
def pull_back_prices(
    pricing: Pricing, prices: Prices, b_bar: np.ndarray, k_bar: np.ndarray, d_bar: np.ndarray
) -> Pricing:
    """The derivatives with respect to `pricing`, from those in b, k and d with convexity, which are destroyed."""
    h, m_e, b, c, first = pricing.h, pricing.m_e, prices.b, prices.c, np.int64(0)
    n_x, n_z, longest, one = len(h), len(pricing.m_ze), len(b) - 1, np.int64(1)
    c_bar, half, across = zeros(len(c), n_z), zeros(n_x, n_x), transposed(h, n_z)
    forms_bar, carried_bar = by_row(c_bar, longest + 1), zeros(longest + 1, n_x)
    m_z_bar, m_e_bar, m_zz_bar = zeros(one, n_z), zeros(one, n_z), zeros(one, forms_bar.shape[1])
    on_shocks_bar = zeros(n_z, n_z)
    for n in range(longest - 1, -1, -1):
        form_bar = c_bar[n * n_x : (n + 1) * n_x]
        multiply(c_bar[(n + 1) * n_x : (n + 2) * n_x], across, half, None)
        multiply(h, half, form_bar, None)
        add_row(m_zz_bar, first, 1.0, forms_bar, n + 1)
        for j in range(n_z):
            add_row(carried_bar, n, d_bar[n + 1, j], across, j)
        add_row(d_bar, n, 1.0, carried_bar, n)
        k_bar[n] += k_bar[n + 1]
        for u in range(n_x, n_z):
            exposure, exposure_bar = m_e[0, u] + b[n, u], 0.0
            for i in range(n_x):
                form_bar[i, u] = -2 * carried_bar[n, i] * exposure
                exposure_bar -= 2 * carried_bar[n, i] * c[n * n_x + i, u]
            m_e_bar[0, u] += exposure_bar - k_bar[n + 1] * b[n, u]
            b_bar[n, u] += exposure_bar - k_bar[n + 1] * exposure
            for j in range(n_z):
                b_bar[n, u] -= d_bar[n + 1, j] * pricing.m_ze[j, u]
            add_row(on_shocks_bar, u, -b[n, u], d_bar, n + 1)
    multiply(forms_bar[1:], transposed(pricing.h2, forms_bar.shape[1]), b_bar[:longest], b_bar)
    for n in range(longest - 1, -1, -1):
        add_row(m_z_bar, first, 1.0, b_bar, n + 1)
        for j in range(n_z):
            add_row(b_bar, n, b_bar[n + 1, j], across, j)

    b_across = transposed(b[:longest], n_x)
    h_bar = product(b_across, b_bar[1:])
    multiply(transposed(prices.carried[:longest], n_x), d_bar[1:], h_bar, h_bar)
    pull_back_sandwich(h, c[: longest * n_x], c_bar[n_x:], h_bar)
    return Pricing(h_bar, product(b_across, forms_bar[1:]), m_z_bar, m_e_bar, m_zz_bar, transposed(on_shocks_bar, n_z))
