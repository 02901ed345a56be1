"""Rules with polynomials as their arguments. Above all the rules one period on, in today's z and tomorrow's e."""

from typing import NamedTuple

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.simd import LANES
from bondpremia.kernels.small_matrices import multiply, with_padding
from bondpremia.perturbation.higher_order.symmetric import pairs, place, substitute, triples
from bondpremia.perturbation.higher_order.taylor import Taylor, offsets


class Transition(NamedTuple):
    """What becomes of a rule's `n_a` arguments, laid out for `advance`.

    The first of them, x, are polynomials in z. Next period's shock k adds `ratio[k]` times itself to `target[k]`.
    """

    coefficients: np.ndarray  # of x
    slope: np.ndarray  # (x, z), padded
    across: np.ndarray  # (z, x): the slope transposed
    curvature: np.ndarray  # (x, z z), padded
    target: np.ndarray
    ratio: np.ndarray
    n_a: int
    n_z: int
    order: int

    @classmethod
    def of(cls, states: Taylor) -> "Transition":
        """For rules in z = (states, shocks)."""
        return cls.into(states, states.n_z, np.arange(len(states), states.n_z), np.ones(states.n_e))

    @classmethod
    def into(cls, x: Taylor, n_a: int, target: np.ndarray, ratio: np.ndarray) -> "Transition":
        slope = x.z
        curvature = with_padding(x.zz.reshape(len(slope), x.n_z**2)) if x.order == 3 else np.empty((0, 0))
        return cls(x.coefficients, with_padding(slope), slope.T.copy(), curvature, target, ratio, n_a, x.n_z, x.order)

    def __call__(self, rules: Taylor) -> Taylor:
        out = np.empty((len(rules), self.coefficients.shape[1]))
        _advance_all(rules.coefficients, self, out)
        return Taylor(rules.level, out, self.n_z, rules.n_e, self.order)


def next_period(rules: Taylor, states: Taylor) -> Taylor:
    """What `rules` give one period on. `states` are the rules of the states."""
    return Transition.of(states)(rules)


@kernel
def _advance_all(rules: np.ndarray, step: Transition, out: np.ndarray) -> None:
    for row in range(len(rules)):
        advance(rules[row], step, out[row])


@kernel
def advance(rule: np.ndarray, step: Transition, out: np.ndarray) -> None:
    """For one row of coefficients."""
    (n_x, width), n_a, n_z, n_e = step.slope.shape, step.n_a, step.n_z, len(step.target)
    rule_zz, rule_s, _, rule_cubic, rule_zs = offsets(n_a, n_e)
    zz, s, ze, cubic, zs = offsets(n_z, n_e)
    for j in range(len(out)):
        out[j] = 0
    for i in range(n_x):
        weight = rule[i]
        for j in range(len(out) if weight != 0 else 0):
            out[j] += weight * step.coefficients[i, j]
    for k in range(n_e):
        out[n_z + k] = step.ratio[k] * rule[step.target[k]]
    if step.order == 1:
        return

    # The rows of the rule's zz for x and then for the shocks, and those times the slope.
    block, half, whole = np.empty((n_x + n_e, n_x)), np.empty((n_x + n_e, width)), np.empty((n_z, width))
    for i in range(n_x + n_e):
        start = rule_zz + n_a * (i if i < n_x else step.target[i - n_x])
        for j in range(n_x):
            block[i, j] = rule[start + j]
    multiply(block, step.slope, half, None)
    multiply(step.across, half[:n_x], whole, None)
    for a in range(n_z):
        for b in range(n_z):
            out[zz + a * n_z + b] += whole[a, b]
        for k in range(n_e):
            out[ze + a * n_e + k] += 2 * step.ratio[k] * half[n_x + k, a]
    out[s] += rule[rule_s]
    for k in range(n_e):
        out[s] += step.ratio[k] ** 2 * rule[rule_zz + step.target[k] * (n_a + 1)]
    if step.order == 2:
        return

    for i in range(n_x):
        on_risk = rule[rule_zs + i]
        for k in range(n_e):
            on_risk += 3 * step.ratio[k] ** 2 * rule[rule_cubic + place(i, step.target[k], step.target[k])]
        for a in range(n_z):
            out[zs + a] += on_risk * step.slope[i, a] + 2 * half[i, a] * step.coefficients[i, s]
    # The cubic has the rule's zz on the slope and the curvature of x, and the rule's own cubic on the slope.
    on_slope, mixed = np.empty((n_z, n_x)), np.empty((n_z, step.curvature.shape[1]))
    for a in range(n_z):
        for i in range(n_x):
            on_slope[a, i] = 2 / 3 * half[i, a]
    multiply(on_slope, step.curvature, mixed, None)
    for a in range(n_z):
        for b in range(a + 1):
            start = cubic + triples(a) + pairs(b)
            for c in range(b + 1):
                out[start + c] += mixed[a, b * n_z + c] + mixed[b, a * n_z + c] + mixed[c, a * n_z + b]
    own, size = np.zeros((triples(n_x), LANES)), 0.0
    for j in range(len(own)):
        own[j, 0], size = rule[rule_cubic + j], size + abs(rule[rule_cubic + j])
    if size != 0:
        own = substitute(own, step.across, step.order)
        for j in range(len(own)):
            out[cubic + j] += own[j, 0]
