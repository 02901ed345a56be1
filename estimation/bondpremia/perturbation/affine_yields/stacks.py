"""Stacks of quadratic forms. A form is n_x rows of a padded matrix, so a stack is a matrix, and so is a form a row."""

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.simd import LANES, fma, load, splat, store
from bondpremia.kernels.small_matrices import MAX_DOUBLINGS, magnitude, multiply, product, transposed, zeros


@kernel
def by_row(stack: np.ndarray, forms: int) -> np.ndarray:
    """A view with one form in each row, for mixing forms by a product."""
    return stack.reshape((forms, stack.size // max(forms, 1)))


@kernel
def add_row(out: np.ndarray, i: int, factor: float, source: np.ndarray, j: int) -> None:
    """out[i] += factor source[j]"""
    for k in range(0, min(out.shape[1], source.shape[1]), LANES):
        store(out, i, k, fma(splat(factor), load(source, j, k), load(out, i, k)))


@kernel
def sandwich(left: np.ndarray, stack: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left X right, for each form X. `left` is square."""
    half = product(stack, right)
    out = np.empty_like(half)
    for start in range(0, len(stack), max(len(left), 1)):
        multiply(left, half[start : start + len(left)], out[start : start + len(left)], None)
    return out


@kernel
def pull_back_sandwich(h: np.ndarray, stack: np.ndarray, out_bar: np.ndarray, h_bar: np.ndarray) -> None:
    """Add to `h_bar` the derivative through T' X H, where T is the square block of H and that of each X symmetric."""
    n_x = len(h)
    right, half, across_bar = product(out_bar, transposed(h, h.shape[1])), np.empty_like(h), zeros(n_x, n_x)
    for start in range(0, len(stack), max(n_x, 1)):
        form = stack[start : start + n_x]
        multiply(h, out_bar[start : start + n_x], half, None)
        multiply(form, half, h_bar, h_bar)
        multiply(right[start : start + n_x], form, across_bar, across_bar)
    for i in range(n_x):
        for j in range(n_x):
            h_bar[i, j] += across_bar[j, i]


@kernel
def sum_forward(mixing: np.ndarray, stack: np.ndarray, transition: np.ndarray) -> bool:
    """Overwrite `stack` with the X that solves X = stack + K (T' X T), by doubling. False if it diverges."""
    total = by_row(stack, len(mixing))
    for _ in range(MAX_DOUBLINGS + 2):
        term = sandwich(transposed(transition, len(transition)), stack, transition)
        multiply(mixing, by_row(term, len(mixing)), total, total)
        mixing, transition = product(mixing, mixing), product(transition, transition)
        if magnitude(mixing) * magnitude(transition) ** 2 < 1e-15:
            return True
    return False
