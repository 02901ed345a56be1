"""Taylor polynomials up to third order.

The arguments are z (last period's states and this period's shocks), next period's shocks e, and the scale of risk.
Only what survives an expectation over e is kept: a product e_i e_j becomes the risk term s if i = j, and vanishes if
not. So running the equations on polynomials gives their expected derivatives, with no symbolic differentiation.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from bondpremia.kernels.compilation import kernel
from bondpremia.perturbation.higher_order.symmetric import places

_BLOCKS = {1: 2, 2: 5, 3: 7}  # by order


@kernel
def offsets(n_z: int, n_e: int) -> tuple[int, int, int, int, int]:
    """Where the blocks zz, s, ze, cubic and zs start in a row of coefficients."""
    s = n_z + n_e + n_z * n_z
    cubic = s + 1 + n_z * n_e
    return n_z + n_e, s, s + 1, cubic, cubic + n_z * (n_z + 1) * (n_z + 2) // 6


@lru_cache(maxsize=64)
def _edges(n_z: int, n_e: int) -> tuple[int, ...]:
    starts = offsets.py_func(n_z, n_e)
    return 0, n_z, *starts, starts[-1] + n_z


@dataclass
class Taylor:
    """Rows of  level + z.z + e.e + zz[z, z] + s + ze[z, e] + zzz[z, z, z] + zs.z.

    The blocks are views of `coefficients`, in that order; those above `order` do not exist. zz and zzz are
    symmetric, and zzz is kept packed, as `cubic`.
    """

    level: np.ndarray
    coefficients: np.ndarray
    n_z: int
    n_e: int
    order: int

    @classmethod
    def constant(cls, level: np.ndarray, n_z: int, n_e: int, order: int) -> Self:
        size = _edges(n_z, n_e)[_BLOCKS[order]]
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

    def to_order(self, order: int) -> Self:
        """A copy, cut off or with zeros added."""
        other = self.constant(self.level, self.n_z, self.n_e, order)
        shared = _edges(self.n_z, self.n_e)[_BLOCKS[min(order, self.order)]]
        other.coefficients[:, :shared] = self.coefficients[:, :shared]
        return other

    def _block(self, number: int) -> np.ndarray:
        edges = _edges(self.n_z, self.n_e)
        return self.coefficients[:, edges[number] : edges[number + 1]]

    @property
    def z(self) -> np.ndarray:
        return self._block(0)

    @property
    def e(self) -> np.ndarray:
        return self._block(1)

    @property
    def zz(self) -> np.ndarray:
        return self._block(2).reshape(len(self), self.n_z, self.n_z)

    @property
    def s(self) -> np.ndarray:
        return self._block(3)[:, 0]

    @property
    def ze(self) -> np.ndarray:
        return self._block(4).reshape(len(self), self.n_z, self.n_e)

    @property
    def cubic(self) -> np.ndarray:
        return self._block(5)

    @property
    def zs(self) -> np.ndarray:
        return self._block(6)

    @cached_property
    def zzz(self) -> np.ndarray:
        """No view, but a copy six times the size of `cubic`."""
        return self.cubic.take(places(self.n_z, 3), axis=1)
