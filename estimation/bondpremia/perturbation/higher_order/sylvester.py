"""The equation for the terms of one degree: X = forcing + K X[T, ..., T]."""

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.kernels.compilation import kernel
from bondpremia.kernels.small_matrices import MAX_DOUBLINGS, magnitude, multiply, product, with_padding
from bondpremia.perturbation.first_order.unit_roots import schur_form
from bondpremia.perturbation.higher_order.symmetric import substitute


def expected_terms(
    anticipation: np.ndarray, forcing: np.ndarray, left: np.ndarray, right: np.ndarray, degree: int, schur: bool = False
) -> np.ndarray:
    """X[T, ..., T], for K = `anticipation` and T = left right. Rows of X and of `forcing` are packed tensors.

    The sum is taken by doubling, between `left` and `right`, where there may be fewer arguments. In a `schur` basis it
    is three times as fast, but that mixes states which may be of very different sizes.
    """
    if not (len(forcing) and len(right)):
        return np.zeros_like(forcing)
    transition = right @ left
    if schur:
        transition, basis, coordinates = schur_form(transition)[:3]
        left, right = left @ basis, coordinates @ right
    converged, terms = _sum(*(with_padding(a.T) for a in (anticipation, forcing, left, transition, right)), degree)
    if not converged:
        raise SolutionError(
            "The higher-order terms do not converge: a root is too near one. Make the model less persistent."
        )
    return terms[:, : len(forcing)].T


@kernel
def _sum(
    mixing: np.ndarray, forcing: np.ndarray, left: np.ndarray, across: np.ndarray, right: np.ndarray, degree: int
) -> tuple[bool, np.ndarray]:
    """All matrices are transposed."""
    total = substitute(forcing, left, degree)
    for _ in range(MAX_DOUBLINGS + 2):
        multiply(substitute(total, across, degree), mixing, total, total)
        mixing, across = product(mixing, mixing), product(across, across)
        if magnitude(mixing) * magnitude(across) ** float(degree) < 1e-15:
            return True, substitute(total, right, degree)
    return False, total
