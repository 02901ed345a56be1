"""Symmetric tensors, packed: only the entries a >= b >= c are kept, in that order. That is a sixth of a cubic."""

from functools import lru_cache

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.simd import LANES, load, store
from bondpremia.kernels.small_matrices import multiply


@lru_cache(maxsize=32)
def entries(n: int, degree: int) -> np.ndarray:
    """The indices (degree, entries) of what is kept."""
    grid = np.indices([n] * degree).reshape(degree, -1)
    return grid[:, (grid[:-1] >= grid[1:]).all(axis=0)]


@lru_cache(maxsize=32)
def places(n: int, degree: int) -> np.ndarray:
    """Where each entry of the whole tensor is kept."""
    ascending = np.sort(np.indices([n] * degree), axis=0)
    counts = zip((np.array, pairs.py_func, triples.py_func), ascending, strict=False)
    return np.sum([before(index) for before, index in counts], axis=0)


@lru_cache(maxsize=32)
def multiplicities(n: int) -> np.ndarray:
    """How often each kept entry of a cubic stands in the whole."""
    return np.bincount(places(n, 3).ravel()).astype(float)


@kernel
def pairs(n: int) -> int:
    return n * (n + 1) // 2


@kernel
def triples(n: int) -> int:
    return n * (n + 1) * (n + 2) // 6


@kernel
def place(a: int, b: int, c: int) -> int:
    """Where the entry [a, b, c] is kept, if b >= c."""
    return triples(max(a, b)) + pairs(max(min(a, b), c)) + min(a, c)


@kernel
def substitute(tensors: np.ndarray, across: np.ndarray, degree: int) -> np.ndarray:
    """Put x = across' z into every argument. Each column of `tensors`, which is padded, is a packed tensor in x.

    Zeros above the diagonal of `across` are skipped.
    """
    n, width = len(across), tensors.shape[1]
    out = np.empty((n if degree == 1 else pairs(n) if degree == 2 else triples(n), width))
    reach, m = np.zeros(n, dtype=np.int64), 0  # how many of x the first so many of z need
    for a in range(n):
        for i in range(m, across.shape[1]):
            m = i + 1 if across[a, i] != 0 else m
        reach[a] = m
    if degree == 1 or m == 0:
        multiply(across if m else np.empty((len(out), 0)), tensors[:m], out, None)
        return out
    square, half = np.empty((m * m, width)), np.empty((n * m, width))
    if degree == 2:
        _substitute_in_pairs(tensors, across, reach, out, square, half)
        return out
    by_first = np.empty((m * pairs(m), width))
    for a in range(m):
        for b in range(m):
            for c in range(b + 1):
                _copy_row(tensors, place(a, b, c), by_first, a * pairs(m) + pairs(b) + c)
    part = np.empty((4 * pairs(m), width))
    for start in range(0, n, 4):
        count = min(4, n - start)
        used = reach[start + count - 1]
        rows = side_by_side(part, count, pairs(used))
        multiply(across[start : start + count], side_by_side(by_first, used, pairs(m)), rows, None)
        for a in range(start, start + count):
            _substitute_in_pairs(
                part[(a - start) * pairs(used) :], across[: a + 1], reach, out[triples(a) :], square, half
            )
    return out


@kernel
def _substitute_in_pairs(
    tensors: np.ndarray, across: np.ndarray, reach: np.ndarray, out: np.ndarray, square: np.ndarray, half: np.ndarray
) -> None:
    n = len(across)
    m = reach[n - 1]
    for b in range(m):
        for c in range(m):
            _copy_row(tensors, pairs(max(b, c)) + min(b, c), square, b * m + c)
    multiply(across, side_by_side(square, m, m), side_by_side(half, n, m), None)
    for b in range(n):
        multiply(across, half[b * m : b * m + reach[b]], out[pairs(b) : pairs(b + 1)], None)


@kernel
def side_by_side(matrix: np.ndarray, rows: int, each: int) -> np.ndarray:
    """A view with so many `rows`, each of which joins `each` of the matrix's."""
    return matrix[: rows * each].reshape((rows, each * matrix.shape[1]))


@kernel
def _copy_row(source: np.ndarray, i: int, target: np.ndarray, k: int) -> None:
    for j in range(0, source.shape[1], LANES):
        store(target, k, j, load(source, i, j))
