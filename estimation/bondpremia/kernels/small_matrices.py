"""Linear algebra on small matrices whose rows are padded with zeros to a multiple of four columns."""

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.simd import LANES, entry, fma, load, splat, store, tile_of_4, tile_of_8, tile_of_12

MAX_DOUBLINGS = 30  # 2**30 periods: powers of a root within about 1e-8 of one do not vanish


@kernel
def padded(columns: int) -> int:
    return (columns + LANES - 1) // LANES * LANES


def with_padding(a: np.ndarray) -> np.ndarray:
    """A copy of any matrix that kernels can take."""
    rows, columns = a.shape
    wider = np.zeros((rows, columns + -columns % LANES))
    wider[:, :columns] = a
    return wider


@kernel
def zeros(rows: int, columns: int) -> np.ndarray:
    return np.zeros((rows, padded(columns)))


@kernel
def multiply(a: np.ndarray, b: np.ndarray, out: np.ndarray, base: np.ndarray | None = None) -> None:
    """out = a b, or base + a b. The rows of `out` and of `b` say how much of `a` is used. `base` may be `out`."""
    width = min(b.shape[1], out.shape[1])
    for i in range(0, len(out), 4):
        j = 0
        while width - j == 12 or width - j > 16:
            tile_of_12(a, b, out, base, i, j)
            j += 12
        while width - j >= 8:
            tile_of_8(a, b, out, base, i, j)
            j += 8
        if j < width:
            tile_of_4(a, b, out, base, i, j)


@kernel
def product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    out = zeros(len(a), b.shape[1])
    multiply(a, b, out, None)
    return out


@kernel
def add(a: np.ndarray, b: np.ndarray, factor: float) -> None:
    """a += factor b"""
    for i in range(len(a)):
        for k in range(0, a.shape[1], LANES):
            store(a, i, k, fma(splat(factor), load(b, i, k), load(a, i, k)))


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
    """Overwrite `b` with x such that a x + b = 0, by Gauss-Jordan with row pivots, skipping zeros.

    Of `a`, only the pivots are left, on its diagonal. False if `a` is singular. Of more rows than columns, those
    that give no pivot are left over.
    """
    zero = splat(0.0)
    for k in range(min(len(a), a.shape[1])):
        pivot = k
        for i in range(k + 1, len(a)):
            if abs(a[i, k]) > abs(a[pivot, k]):
                pivot = i
        if not abs(a[pivot, k]) > 1e-14:
            return False
        first, size = k // LANES * LANES, a[pivot, k]
        scale = splat(-1 / size)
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
        a[k, k] = size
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
