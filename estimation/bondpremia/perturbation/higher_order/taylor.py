"""Taylor polynomials up to third order.

The arguments are z (last period's states and this period's shocks), next period's shocks e, and the scale of risk.
Only what survives an expectation over e is kept: a product e_i e_j becomes the risk term s if i = j, and vanishes if
not. So running the equations on polynomials gives their expected derivatives, with no symbolic differentiation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass(frozen=True)
class Taylor:
    """Rows of  level + z.z + e.e + zz[z, z] + s + ze[z, e] + zzz[z, z, z] + zs.z.

    The blocks are views of `coefficients`, in that order; those above `order` do not exist.
    """

    level: np.ndarray
    coefficients: np.ndarray
    n_z: int
    n_e: int
    order: int

    @classmethod
    def constant(cls, level: np.ndarray, n_z: int, n_e: int, order: int) -> Self:
        size = sum([n_z + n_e, n_z**2 + 1 + n_z * n_e, n_z**3 + n_z][:order])
        return cls(np.array(level, dtype=float), np.zeros((len(level), size)), n_z, n_e, order)

    def like(self, level: np.ndarray, coefficients: np.ndarray) -> Self:
        return type(self)(level, coefficients, self.n_z, self.n_e, self.order)

    def __len__(self) -> int:
        return len(self.level)

    def __getitem__(self, rows: slice | Sequence[int] | np.ndarray) -> Self:
        return self.like(self.level[rows], self.coefficients[rows])

    def stack(self, *below: Self) -> Self:
        parts = (self, *below)
        return self.like(np.concatenate([p.level for p in parts]), np.concatenate([p.coefficients for p in parts]))

    def scaled(self, factors: np.ndarray) -> Self:
        return self.like(self.level * factors, self.coefficients * factors[:, None])

    def _block(self, start: int, *shape: int) -> np.ndarray:
        return self.coefficients[:, start : start + math.prod(shape)].reshape(len(self.level), *shape)

    @property
    def z(self) -> np.ndarray:
        return self._block(0, self.n_z)

    @property
    def e(self) -> np.ndarray:
        return self._block(self.n_z, self.n_e)

    @property
    def zz(self) -> np.ndarray:
        return self._block(self.n_z + self.n_e, self.n_z, self.n_z)

    @property
    def s(self) -> np.ndarray:
        return self._block(self.n_z + self.n_e + self.n_z**2)

    @property
    def zzz(self) -> np.ndarray:
        return self._block(self.n_z + self.n_e + self.n_z**2 + 1 + self.n_z * self.n_e, self.n_z, self.n_z, self.n_z)

    @property
    def ze(self) -> np.ndarray:
        return self._block(self.n_z + self.n_e + self.n_z**2 + 1, self.n_z, self.n_e)

    @property
    def zs(self) -> np.ndarray:
        return self._block(self.n_z + self.n_e + self.n_z**2 + 1 + self.n_z**3 + self.n_z * self.n_e, self.n_z)


def substitute(tensors: np.ndarray, matrix: np.ndarray, mixing: np.ndarray) -> np.ndarray:
    """Mix rows of tensors, and put x = matrix z into every argument: (rows, x, ..., x) -> (mixed rows, z, ..., z)."""
    (n_x, n_z), degree = matrix.shape, tensors.ndim - 1
    # Each product consumes the first axis and appends the new one, so no array is ever copied to transpose it.
    result = tensors.reshape(len(tensors), n_x**degree).T @ mixing.T
    for done in range(degree):
        result = result.reshape(n_x, n_x ** (degree - 1 - done) * len(mixing) * n_z**done).T @ matrix
    return result.reshape(len(mixing), *[n_z] * degree)


def shock_trace(tensors: np.ndarray, n_x: int) -> np.ndarray:
    """The expectation of zz[e, e], or of zzz[x, e, e] by x, however the coefficients are spread over the arguments."""
    if tensors.ndim == 3:
        return np.einsum("ree->r", tensors[:, n_x:, n_x:])
    x, e = slice(None, n_x), slice(n_x, None)
    return (
        np.einsum("rxee->rx", tensors[:, x, e, e])
        + np.einsum("rexe->rx", tensors[:, e, x, e])
        + np.einsum("reex->rx", tensors[:, e, e, x])
    )
