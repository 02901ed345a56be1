"""Linear algebra on small matrices whose rows are padded with zeros to a multiple of four columns."""

import numpy as np

from bondpremia.compiled import kernel
from bondpremia.perturbation.simd import LANES, entry, fma, load, splat, store

MAX_DOUBLINGS = 30  # 2**30 periods: a root within about 1e-8 of one counts as a unit root


@kernel
def padded(columns: int) -> int:
    return (columns + LANES - 1) // LANES * LANES


@kernel
def zeros(rows: int, columns: int) -> np.ndarray:
    return np.zeros((rows, padded(columns)))


@kernel
def multiply(a: np.ndarray, b: np.ndarray, out: np.ndarray, base: np.ndarray | None = None) -> None:
    """out = a b, or base + a b. The rows of `out` and of `b` say how much of `a` is used. `base` may be `out`."""
    last, zero = len(out) - 1, splat(0.0)
    for i0 in range(0, len(out), 4):
        # Past the last row, that row is computed again: cheaper than a second loop for the remainder.
        i1, i2, i3 = min(i0 + 1, last), min(i0 + 2, last), min(i0 + 3, last)
        for j in range(0, min(b.shape[1], out.shape[1]), LANES):
            if base is None:
                s0 = s1 = s2 = s3 = zero
            else:
                s0, s1, s2, s3 = load(base, i0, j), load(base, i1, j), load(base, i2, j), load(base, i3, j)
            for k in range(len(b)):
                row = load(b, k, j)
                s0 = fma(entry(a, i0, k), row, s0)
                s1 = fma(entry(a, i1, k), row, s1)
                s2 = fma(entry(a, i2, k), row, s2)
                s3 = fma(entry(a, i3, k), row, s3)
            store(out, i0, j, s0)
            store(out, i1, j, s1)
            store(out, i2, j, s2)
            store(out, i3, j, s3)


@kernel
def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    out = zeros(len(a), b.shape[1])
    multiply(a, b, out, None)
    return out


@kernel
def transposed(a: np.ndarray, columns: int) -> np.ndarray:
    """The transpose of the first `columns` columns of `a`."""
    out = zeros(columns, len(a))
    for i in range(len(a)):
        for j in range(columns):
            out[j, i] = a[i, j]
    return out


@kernel
def take(a: np.ndarray, rows: np.ndarray, first: int, columns: int) -> np.ndarray:
    """a[rows, first : first + columns]"""
    out = zeros(len(rows), columns)
    for i in range(len(rows)):
        for j in range(columns):
            out[i, j] = a[rows[i], first + j]
    return out


@kernel
def magnitude(a: np.ndarray) -> float:
    """The sum of absolute values: a norm that, unlike a maximum, lets NaN through."""
    total = 0.0
    for i in range(len(a)):
        for j in range(a.shape[1]):
            total += abs(a[i, j])
    return total


@kernel
def eliminate(a: np.ndarray, b: np.ndarray) -> bool:
    """Overwrite `b` with x such that a x + b = 0, by Gauss-Jordan with row pivots, skipping zeros. Destroys `a`.

    False if `a` is singular.
    """
    zero = splat(0.0)
    for k in range(len(a)):
        pivot = k
        for i in range(k + 1, len(a)):
            if abs(a[i, k]) > abs(a[pivot, k]):
                pivot = i
        if not abs(a[pivot, k]) > 1e-14:
            return False
        first, scale = k // LANES * LANES, splat(-1 / a[pivot, k])
        for j in range(first, a.shape[1], LANES):
            row = fma(scale, load(a, pivot, j), zero)
            store(a, pivot, j, load(a, k, j))
            store(a, k, j, row)
        for j in range(0, b.shape[1], LANES):
            row = fma(scale, load(b, pivot, j), zero)
            store(b, pivot, j, load(b, k, j))
            store(b, k, j, row)
        for i in range(len(a)):
            if i != k and a[i, k] != 0:
                factor = entry(a, i, k)
                for j in range(first, a.shape[1], LANES):
                    store(a, i, j, fma(factor, load(a, k, j), load(a, i, j)))
                for j in range(0, b.shape[1], LANES):
                    store(b, i, j, fma(factor, load(b, k, j), load(b, i, j)))
    return True


@kernel
def stein(a: np.ndarray, x: np.ndarray, b: np.ndarray) -> bool:
    """Overwrite x with the sum of a^k x b^k over k, which solves X = x + a X b, by doubling. False if it diverges."""
    a, b = a.copy(), b.copy()
    next_a, next_b, half = a.copy(), b.copy(), x.copy()
    for _ in range(MAX_DOUBLINGS):
        multiply(x, b, half, None)
        multiply(a, half, x, x)
        multiply(a, a, next_a, None)
        multiply(b, b, next_b, None)
        a, next_a, b, next_b = next_a, a, next_b, b
        if magnitude(a) * magnitude(b) < 1e-15:
            return True
    return False
