"""The second-order terms that bond prices need, and their adjoint.

With z = (lagged states x, shocks u), e next period's shocks, and no factor 1/2 on quadratic terms:

    x = H z + H2[z, z]        log M' = constant + m_z.z + m_e.e + m_zz[z, z] + m_ze[z, e] + terms not needed

The variables' quadratic terms solve A G2 + F X[H, H] + R = 0: A is the impact matrix, F the Jacobian in the leads, X
the leads' block of G2 in x x, and R the equations' own curvature. Of each form only the rows in x are ever needed.
"""

import math
from typing import NamedTuple

import numpy as np

from bondpremia.kernels.balancing import eliminate_balanced
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import magnitude, multiply, product, take, transposed, zeros
from bondpremia.perturbation.affine_yields.derivatives import Derivatives
from bondpremia.perturbation.affine_yields.stacks import add_row, by_row, pull_back_sandwich, sandwich, sum_forward


class Pricing(NamedTuple):
    """All rows are as wide as z, padded. A loading on e lies in the columns of u, and those of x are ignored."""

    h: np.ndarray
    h2: np.ndarray  # a form in each row
    m_z: np.ndarray
    m_e: np.ndarray
    m_zz: np.ndarray  # a form in one row
    m_ze: np.ndarray


class Steps(NamedTuple):
    """What the adjoint needs. G2 is kept for the states, the leads and m, in that order."""

    jacobian: np.ndarray
    w: np.ndarray  # each argument's loading on z
    g: np.ndarray  # the leads' first-order rules
    f: np.ndarray
    inverse: np.ndarray  # -inv(A)
    kept: np.ndarray  # its rows for G2
    r: np.ndarray
    k: np.ndarray  # -inv(A) F
    x: np.ndarray
    ahead: np.ndarray  # X[H, H]
    g2: np.ndarray
    with_leads: np.ndarray  # the second derivatives of log M' in any argument and a lead
    through_leads: np.ndarray  # the leads' forms, weighted as in log M'


@kernel
def expand(tape: Derivatives, values: np.ndarray, rules: np.ndarray, n_z: int) -> tuple[bool, Pricing, Steps]:
    """From the tape's `values` and the variables' first-order `rules`. False if the terms are not finite."""
    n, n_x, n_l, first = len(rules), len(tape.states), len(tape.leads), np.int64(0)
    lead, rows, n_kept = n_z + n + 1, np.arange(n + 1), n_x + n_l + 1
    h, g = take(rules, tape.states, first, n_z), take(rules, tape.leads, first, n_z)
    w = zeros(lead + n_l, n_z)
    for i in range(n_z):
        w[i, i] = 1
    for i in range(n):
        add_row(w, n_z + i, 1.0, rules, i)
    multiply(g, h, w[lead:], None)

    jacobian, r, with_leads = zeros(n + 1, len(w)), zeros((n + 1) * n_x, n_z), zeros(len(w), n_l)
    for k in range(len(tape.first)):
        jacobian[tape.first[k, 1], tape.first[k, 2]] = values[tape.first[k, 0]]
    for k in range(len(tape.second)):
        size, row, a, b = values[tape.second[k, 0]], tape.second[k, 1], tape.second[k, 2], tape.second[k, 3]
        for i in range(n_x):
            if w[a, i] != 0:
                add_row(r, row * n_x + i, 0.5 * size * w[a, i], w, b)
        if row == n and b >= lead:
            with_leads[a, b - lead] = size

    f, impact, inverse = take(jacobian, rows, lead, n_l), take(jacobian, rows, n_z, n + 1), zeros(n + 1, n + 1)
    expected = product(f, g)
    for i in range(n + 1):
        for j in range(n_x):
            impact[i, tape.states[j]] += expected[i, j]
        inverse[i, i] = 1
    solved = eliminate_balanced(impact, inverse)
    for_g2 = np.empty(n_kept, dtype=np.int64)
    for i in range(n_kept):
        for_g2[i] = tape.states[i] if i < n_x else tape.leads[i - n_x] if i < n_x + n_l else n
    kept, g2 = take(inverse, for_g2, first, n + 1), zeros(n_kept * n_x, n_z)
    forms, anticipation = by_row(g2, n_kept), product(kept, f)
    multiply(kept, by_row(r, n + 1), forms, None)
    x = take(g2[n_x * n_x :], np.arange(n_l * n_x), first, n_x)
    solved &= sum_forward(anticipation[n_x : n_x + n_l], x, take(rules, tape.states, first, n_x))
    ahead = sandwich(transposed(h, n_x), x, h)
    multiply(anticipation, by_row(ahead, n_l), forms, forms)

    through_leads = zeros(n_x, n_z)
    multiply(f[n:], forms[n_x : n_x + n_l], by_row(through_leads, np.int64(1)), None)
    m_ze, across = product(product(transposed(w, n_z), with_leads), g), transposed(h, n_z)
    for _ in range(2):  # x u and u x
        multiply(across, through_leads, m_ze, m_ze)
    pricing = Pricing(h, forms[:n_x], product(jacobian[n:], w), expected[n:], forms[n_x + n_l :], m_ze)
    steps = Steps(jacobian, w, g, f, inverse, kept, r, anticipation, x, ahead, g2, with_leads, through_leads)
    return solved and magnitude(g2) + magnitude(m_ze) < math.inf, pricing, steps


@kernel
def pull_back_expansion(
    tape: Derivatives, values: np.ndarray, pricing: Pricing, steps: Steps, bar: Pricing, rules_bar: np.ndarray
) -> np.ndarray:
    """The derivatives with respect to the tape's slots, from those in `bar`. Those in the rules go to `rules_bar`."""
    h, w, g, f, h_bar = pricing.h, steps.w, steps.g, steps.f, bar.h
    n, n_x, n_l, n_z, first = len(f) - 1, len(h), len(g), len(pricing.m_ze), np.int64(0)
    lead, n_kept, size = n_z + n + 1, n_x + n_l + 1, n_x * h.shape[1]
    across, g_across = transposed(h, n_z), transposed(g, n_z)

    # m_ze and m_z
    cross_bar = product(bar.m_ze, g_across)
    g_bar = product(product(transposed(steps.with_leads, n_l), w), bar.m_ze)
    w_bar, with_leads_bar = product(steps.with_leads, transposed(cross_bar, n_l)), product(w, cross_bar)
    multiply(transposed(steps.jacobian[n:], len(w)), bar.m_z, w_bar, w_bar)
    on_m_z, through_bar = product(bar.m_z, transposed(w, n_z)), zeros(n_x, n_z)
    for _ in range(2):
        multiply(h, bar.m_ze, through_bar, through_bar)
        multiply(steps.through_leads, transposed(bar.m_ze, n_z), h_bar, h_bar)
    g2_bar, flat_bar, f_bar = zeros(n_kept * n_x, n_z), by_row(through_bar, np.int64(1)), zeros(n + 1, n_l)
    forms_bar = by_row(g2_bar, n_kept)
    for i in range(n_x):
        add_row(forms_bar, i, 1.0, bar.h2, i)
    add_row(forms_bar, n_x + n_l, 1.0, bar.m_zz, first)
    multiply(transposed(f[n:], n_l), flat_bar, forms_bar[n_x : n_x + n_l], None)
    multiply(flat_bar, transposed(by_row(steps.g2, n_kept)[n_x : n_x + n_l], size), f_bar[n:], None)

    # X is part of G2, so its multiplier Y solves the transposed equation: Y = (K' G2_bar)[H', H'] + K_f' Y[T', T'].
    ahead_bar, k_across = zeros(n_l * n_x, n_z), transposed(steps.k, n_l)
    multiply(k_across, forms_bar, by_row(ahead_bar, n_l), None)
    y = sandwich(h, ahead_bar, across)
    sum_forward(transposed(steps.k[n_x : n_x + n_l], n_l), y, across[:n_x])
    for i in range(len(y)):
        add_row(g2_bar, n_x * n_x + i, 1.0, y, i)
    multiply(k_across, forms_bar, by_row(ahead_bar, n_l), None)
    pull_back_sandwich(h, steps.x, ahead_bar, h_bar)

    # G2 = -inv(A) (R + F X[H, H])
    k_bar, kept_across = product(forms_bar, transposed(by_row(steps.ahead, n_l), size)), transposed(steps.kept, n + 1)
    r_bar, kept_bar = zeros((n + 1) * n_x, n_z), product(forms_bar, transposed(by_row(steps.r, n + 1), size))
    multiply(kept_across, forms_bar, by_row(r_bar, n + 1), None)
    multiply(kept_across, k_bar, f_bar, f_bar)
    multiply(k_bar, transposed(f, n_l), kept_bar, kept_bar)
    impact_bar, expected_bar = (
        product(kept_across, product(kept_bar, transposed(steps.inverse, n + 1))),
        zeros(n + 1, n_z),
    )
    for i in range(n + 1):
        for j in range(n_x):
            expected_bar[i, j] = impact_bar[i, tape.states[j]]
    add_row(expected_bar, n, 1.0, bar.m_e, first)
    multiply(expected_bar, g_across, f_bar, f_bar)
    multiply(transposed(f, n_l), expected_bar, g_bar, g_bar)

    adjoints = np.zeros(len(values))
    for k in range(len(tape.first)):
        slot, row, a = tape.first[k, 0], tape.first[k, 1], tape.first[k, 2]
        adjoints[slot] += f_bar[row, a - lead] if a >= lead else impact_bar[row, a - n_z] if a >= n_z else 0.0
        adjoints[slot] += on_m_z[0, a] if row == n else 0.0
    for k in range(len(tape.second)):
        slot, row, a, b = tape.second[k, 0], tape.second[k, 1], tape.second[k, 2], tape.second[k, 3]
        for i in range(n_x):
            total = 0.0
            for j in range(n_z):
                total += 0.5 * r_bar[row * n_x + i, j] * w[b, j]
            adjoints[slot] += total * w[a, i]
            w_bar[a, i] += total * values[slot]
            add_row(w_bar, b, 0.5 * values[slot] * w[a, i], r_bar, row * n_x + i)
        if row == n and b >= lead:
            adjoints[slot] += with_leads_bar[a, b - lead]

    multiply(w_bar[lead:], across, g_bar, g_bar)
    multiply(g_across[:n_x], w_bar[lead:], h_bar, h_bar)
    for i in range(n):
        add_row(rules_bar, i, 1.0, w_bar, n_z + i)
    for i in range(n_x):
        add_row(rules_bar, tape.states[i], 1.0, h_bar, i)
    for i in range(n_l):
        add_row(rules_bar, tape.leads[i], 1.0, g_bar, i)
    return adjoints
