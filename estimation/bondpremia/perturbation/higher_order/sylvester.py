"""The equation for the terms of one degree: X = forcing + K X[T, ..., T]."""

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import MAX_DOUBLINGS, magnitude, multiply, padded, product, transposed


def sylvester(anticipation: np.ndarray, forcing: np.ndarray, transition: np.ndarray) -> np.ndarray:
    """Summed by doubling: K (`anticipation`) and T are both stable. `forcing` is (rows, x, ..., x)."""
    if forcing.size == 0:
        return forcing
    total = with_padding(forcing)
    if not _sum(with_padding(anticipation), total.ravel(), with_padding(transition), forcing.ndim - 1):
        raise SolutionError(
            "The higher-order terms do not converge: a root is too near one. Make the model less persistent."
        )
    return total[..., : len(transition)]


def with_padding(array: np.ndarray) -> np.ndarray:
    wider = np.zeros((*array.shape[:-1], padded(array.shape[-1])))
    wider[..., : array.shape[-1]] = array
    return wider


@kernel
def _sum(anticipation: np.ndarray, total: np.ndarray, transition: np.ndarray, degree: int) -> bool:
    (n_x, width), rows = transition.shape, len(anticipation)
    term, spare = np.empty(len(total)), np.empty(len(total))
    by_row = total.reshape((rows, -1))
    for _ in range(MAX_DOUBLINGS + 2):
        multiply(total.reshape((-1, width)), transition, term.reshape((-1, width)), None)
        across, trailing = transposed(transition, n_x), width
        for _ in range(degree - 1):
            before, after = term.reshape((-1, trailing)), spare.reshape((-1, trailing))
            for start in range(0, len(before), n_x):
                multiply(across, before[start : start + n_x], after[start : start + n_x], None)
            term, spare, trailing = spare, term, trailing * n_x
        multiply(anticipation, term.reshape((rows, -1)), by_row, by_row)
        anticipation, transition = product(anticipation, anticipation), product(transition, transition)
        if magnitude(anticipation) * magnitude(transition) ** float(degree) < 1e-15:
            return True
    return False
