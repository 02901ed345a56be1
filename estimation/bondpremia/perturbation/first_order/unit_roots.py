"""States split into a stationary part and a part with unit roots, and what depends on the first alone."""

import math
from functools import cached_property

import numpy as np

from bondpremia.kernels.balancing import WELL_SCALED

_DOUBLINGS = 28  # powers of a root within about 1e-7 of one have not vanished by then: it is a unit root
_UNIT_ROOT = 1 - 1e-7
_CANCELLED = 1e-8  # a sum this small against its terms is zero
_ROUNDING = 1e-12


class Roots:
    """Of x_t = transition x_(t-1) + impact u_t, with u standard normal.

    `lasting` projects x on its part with unit roots, along the stationary part. It is None if there are none.
    """

    def __init__(self, transition: np.ndarray, impact: np.ndarray) -> None:
        self.transition, self.impact = transition, impact
        self.lasting: np.ndarray | None = None
        self.fading, self._powers = transition, _powers(transition)  # of the stationary part
        if len(self._powers) == _DOUBLINGS:
            self.lasting = _projection(transition)
            self.fading = transition - transition @ self.lasting
            self._powers = _powers(self.fading)

    def variance(self, shocks: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The covariance of the stationary part of x, from all shocks or from some."""
        impact = self.impact[:, shocks]
        if self.lasting is not None:
            impact = impact - self.lasting @ impact
        total = impact @ impact.T
        for power in self._powers:
            total = total + power.dot(total).dot(power.T)
        return total

    def stationary(self, loading: np.ndarray, direct: np.ndarray, reach: np.ndarray | None = None) -> np.ndarray:
        """By row of loading x_(t-1) + direct u_t: whether it stays put in the directions `reach`, or `self.reach`."""
        if self.lasting is None:
            return np.ones(len(loading), dtype=bool)
        reach = self.reach if reach is None else reach
        size = np.sqrt(np.abs(((loading @ self.variance()) * loading).sum(axis=1)) + (direct**2).sum(axis=1))
        return is_zero(loading @ reach, np.abs(loading) @ np.abs(reach) + size[:, None], reach)

    @cached_property
    def reach(self) -> np.ndarray:
        """In columns, the directions in which shocks move x for good."""
        return self.reached_by(self.impact)

    def reached_by(self, pushes: np.ndarray) -> np.ndarray:
        assert self.lasting is not None
        columns = [self.lasting @ pushes]
        for _ in range(round(np.trace(self.lasting)) - 1):
            columns.append(self.lasting @ self.transition @ columns[-1])
        return np.hstack(columns)


def is_zero(sums: np.ndarray, terms: np.ndarray, causes: np.ndarray) -> np.ndarray:
    """By row, whether `sums` are rounding error: against their `terms`, or else against what `causes` them."""
    floor = _ROUNDING * min(1.0, np.abs(causes).max(initial=0))
    return (np.abs(sums) <= _CANCELLED * terms + floor).all(axis=1)


def _powers(transition: np.ndarray) -> list[np.ndarray]:
    """T, T^2, T^4 and so on, until they vanish."""
    powers = [transition]
    with np.errstate(all="ignore"):
        while len(powers) < _DOUBLINGS and not np.vdot(square := powers[-1].dot(powers[-1]), square) < 1e-18:
            powers.append(square)
    return powers


def schur_form(transition: np.ndarray, first: float = 0.0) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """F, B, its inverse, and k: transition = B F inv(B), with F nearly triangular, led by k roots over `first`."""
    from scipy.linalg import matrix_balance, schur  # slow to import

    # Balancing takes rounding error for a coupling to be magnified, so it is kept for when there are huge entries.
    is_wide = np.abs(transition).max(initial=0) > WELL_SCALED
    scaled, (units, _) = matrix_balance(transition, permute=False, scale=is_wide, separate=True)
    form, rotation, count = schur(scaled, sort=lambda real, imaginary: math.hypot(real, imaginary) >= first)
    return form, units[:, None] * rotation, rotation.T / units, count


def _projection(transition: np.ndarray) -> np.ndarray:
    from scipy.linalg import solve_sylvester

    form, basis, coordinates, k = schur_form(transition, _UNIT_ROOT)
    coupling = solve_sylvester(form[:k, :k], -form[k:, k:], form[:k, k:]) if 0 < k < len(form) else form[:k, k:]
    return basis[:, :k] @ (coordinates[:k] + coupling @ coordinates[k:])
