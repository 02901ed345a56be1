"""Units for equations and variables in which a linear system is solved well, however it was written."""

import math

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import eliminate

WELL_SCALED = 1e6
_ABSENT = 1e5  # in place of -log2(0)


@kernel
def is_well_scaled(a: np.ndarray) -> bool:
    outliers = 0
    for i in range(len(a)):
        for j in range(a.shape[1]):
            size = abs(a[i, j])
            outliers += (size > WELL_SCALED) | ((size > 0) & (size < 1 / WELL_SCALED))
    return outliers == 0


@kernel
def balance(a: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Powers of two for rows and columns that bring one entry of each to about one, and leave none larger.

    They are the dual solution of the assignment with the largest product (Olschowka and Neumaier 1996), by the
    Hungarian method. Scaling by the largest entries alone can end with a variable negligible in its own equation.
    """
    n = len(a)
    cost, rows, columns = np.empty((n, n)), np.zeros(n), np.zeros(n + 1)
    for i in range(n):
        for j in range(n):
            cost[i, j] = -math.frexp(a[i, j])[1] if 0 < abs(a[i, j]) < math.inf else _ABSENT
    # Column n is where each new row starts its search. Rows are numbered from 1 in `owner`, and 0 is none.
    owner, previous, distance, reached = np.zeros(n + 1), np.zeros(n + 1), np.zeros(n + 1), np.zeros(n + 1)
    for row in range(n):
        for j in range(n + 1):
            distance[j], reached[j] = math.inf, 0
        owner[n], column = row + 1, n
        while owner[column]:
            reached[column], i, nearest, step = 1, int(owner[column]) - 1, n, math.inf
            for j in range(n):
                if not reached[j] and cost[i, j] - rows[i] - columns[j] < distance[j]:
                    distance[j], previous[j] = cost[i, j] - rows[i] - columns[j], column
                if not reached[j] and distance[j] < step:
                    nearest, step = j, distance[j]
            if step > _ABSENT / 2:  # singular in any units
                step = 0.0
            for j in range(n + 1):
                if reached[j]:
                    rows[int(owner[j]) - 1] += step
                    columns[j] -= step
                distance[j] -= step
            column = nearest
        while column != n:
            owner[column], column = owner[int(previous[column])], int(previous[column])
    for i in range(n):
        rows[i], columns[i] = 2.0 ** rows[i], 2.0 ** columns[i]
    return rows, columns[:n]


@kernel
def rescale(a: np.ndarray, rows: np.ndarray, columns: np.ndarray, power: float) -> None:
    """Multiply (`power` 1) or divide (-1) the first rows and columns of `a` by these factors."""
    for i in range(len(a)):
        for j in range(a.shape[1]):
            factor = (rows[i] if i < len(rows) else 1.0) * (columns[j] if j < len(columns) else 1.0)
            a[i, j] = a[i, j] * factor if power > 0 else a[i, j] / factor


@kernel
def eliminate_balanced(a: np.ndarray, b: np.ndarray) -> bool:
    """`eliminate`, for a matrix of any scale."""
    if is_well_scaled(a):
        return eliminate(a, b)
    rows, columns = balance(a)
    rescale(a, rows, columns, 1.0)
    rescale(b, rows, rows[:0], 1.0)
    solved = eliminate(a, b)
    rescale(b, columns, rows[:0], 1.0)
    return solved


def balanced(*matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Square matrices rescaled alike, and the factors of rows and columns: `balance` for what must compile nothing."""
    sizes = np.abs(matrices).sum(axis=0)
    columns = np.ones(len(sizes))
    if not (np.abs(np.log(sizes[sizes > 0])) < np.log(WELL_SCALED)).all():
        from scipy.optimize import linear_sum_assignment  # slow to import

        cost = np.where(sizes > 0, -np.frexp(sizes)[1], _ABSENT)
        rows, matched = linear_sum_assignment(cost)
        rows, matched = rows[sizes[rows, matched] > 0], matched[sizes[rows, matched] > 0]
        excess, exponents = cost[rows] - cost[rows, matched, None], np.zeros(len(sizes))
        for _ in rows:  # shrink each column until it exceeds no row's matched entry
            exponents, last = np.minimum(exponents, (excess + exponents[matched, None]).min(axis=0)), exponents
            if np.array_equal(exponents, last):
                break
        columns = np.exp2(exponents)
    rows = np.exp2(-np.frexp((sizes * columns).max(axis=1))[1].astype(float))
    columns *= np.exp2(-np.frexp((sizes * np.outer(rows, columns)).max(axis=0))[1].astype(float))
    return np.array(matrices) * np.outer(rows, columns), rows, columns
