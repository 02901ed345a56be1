"""Decision rules one period on: polynomials in today's z and in next period's shocks e."""

from typing import NamedTuple

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import multiply, padded
from bondpremia.perturbation.higher_order.taylor import Taylor


class Transition(NamedTuple):
    """The rules of the states, laid out for `advance`, and its scratch space. P is n_z padded."""

    coefficients: np.ndarray
    slope: np.ndarray  # (x, P)
    across: np.ndarray  # (z, x): the slope transposed
    curvature: np.ndarray  # (x, z P)
    scratch: np.ndarray
    n_z: int
    n_e: int
    order: int

    @classmethod
    def of(cls, states: Taylor) -> "Transition":
        n_x, n_z, width = len(states), states.n_z, padded(states.n_z)
        slope, curvature = np.zeros((n_x, width)), np.zeros((n_x, n_z if states.order == 3 else 0, width))
        slope[:, :n_z] = states.z
        if states.order == 3:
            curvature[:, :, :n_z] = states.zz
        scratch = np.empty((3, width**states.order))
        curvature = curvature.reshape(n_x, curvature.shape[1] * width)
        return cls(states.coefficients, slope, states.z.T.copy(), curvature, scratch, n_z, states.n_e, states.order)


def next_period(rules: Taylor, states: Taylor) -> Taylor:
    """What `rules` give one period on. `states` are the rules of the states."""
    ahead, step = np.empty(rules.coefficients.shape), Transition.of(states)
    for row, out in zip(rules.coefficients, ahead, strict=True):
        advance(row, step, out)
    return rules.like(rules.level, ahead)


@kernel
def offsets(n_z: int, n_e: int) -> tuple[int, int, int, int, int]:
    """Where the blocks zz, s, ze, zzz and zs start in a row of coefficients."""
    s = n_z + n_e + n_z * n_z
    zzz = s + 1 + n_z * n_e
    return n_z + n_e, s, s + 1, zzz, zzz + n_z * n_z * n_z


@kernel
def advance(rule: np.ndarray, step: Transition, out: np.ndarray) -> None:
    """`next_period` for one row of coefficients."""
    (n_x, width), n_z, n_e = step.slope.shape, step.n_z, step.n_e
    zz, s, ze, zzz, zs = offsets(n_z, n_e)
    for j in range(len(out)):
        out[j] = 0
    for i in range(n_x):
        weight, state = rule[i], step.coefficients[i]
        for j in range(len(out) if weight != 0 else 0):
            out[j] += weight * state[j]
    for k in range(n_e):
        out[n_z + k] = rule[n_x + k]
    if step.order == 1:
        return

    first, second, third = step.scratch[0], step.scratch[1], step.scratch[2]
    block, half, whole = _view(first, n_x, n_x), _view(second, n_x, width), _view(third, n_z, width)
    _gather(rule[zz:], n_z, block)
    multiply(block, step.slope, half, None)
    multiply(step.across, half, whole, None)
    _add(whole, n_z, out[zz:])
    out[s] += rule[s]
    for k in range(n_x, n_z):
        out[s] += rule[zz + k * n_z + k]
    if step.order == 2:
        return

    # zzz, with the first argument still a state: the rule's own zzz, then its zz against that of the states.
    partial = _view(third, n_x, n_z * width)
    for i in range(n_x):
        _gather(rule[zzz + i * n_z * n_z :], n_z, block)
        multiply(block, step.slope, half, None)
        multiply(step.across, half, _view(partial[i], n_z, width), None)
    for i in range(n_x):
        on_risk = rule[zs + i]
        for j in range(n_x):
            block[i, j] = rule[zz + i * n_z + j] + rule[zz + j * n_z + i]
            on_risk += block[i, j] * step.coefficients[j, s]
        for k in range(n_x, n_z):
            on_risk += rule[zzz + (i * n_z + k) * n_z + k] + rule[zzz + (k * n_z + i) * n_z + k]
            on_risk += rule[zzz + (k * n_z + k) * n_z + i]
            on_shock = rule[zz + i * n_z + k] + rule[zz + k * n_z + i]
            for a in range(n_z):
                out[ze + a * n_e + k - n_x] += on_shock * step.slope[i, a]
        for a in range(n_z):
            out[zs + a] += on_risk * step.slope[i, a]
    multiply(block, step.curvature, partial, partial)
    multiply(step.across, partial, _view(second, n_z, n_z * width), None)
    _add(_view(second, n_z * n_z, width), n_z, out[zzz:])


@kernel
def _view(flat: np.ndarray, rows: int, columns: int) -> np.ndarray:
    return flat[: rows * columns].reshape((rows, columns))


@kernel
def _gather(flat: np.ndarray, stride: int, out: np.ndarray) -> None:
    for i in range(len(out)):
        for j in range(out.shape[1]):
            out[i, j] = flat[i * stride + j]


@kernel
def _add(matrix: np.ndarray, columns: int, flat: np.ndarray) -> None:
    for i in range(len(matrix)):
        for j in range(columns):
            flat[np.uint64(i * columns + j)] += matrix[i, j]  # unsigned, or the test for a negative index stays
