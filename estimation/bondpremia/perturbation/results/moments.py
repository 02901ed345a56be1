"""The distribution of the states, and from it the moments of any rules. What does not exist is NaN."""

from functools import cached_property

import numpy as np

from bondpremia.perturbation.first_order.unit_roots import Roots
from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.results.long_run import LongRun


class Moments:
    """Worked out once, for all the processes of a solution. `loadings` are rows of slopes in z."""

    def __init__(self, states: Taylor) -> None:
        self._states, self._n_x = states, len(states)

    @cached_property
    def roots(self) -> Roots:
        return Roots(self._states.z[:, : self._n_x], self._states.z[:, self._n_x :])

    @cached_property
    def variance(self) -> np.ndarray:
        return self.variance_from(np.ones(self._states.n_e, dtype=bool))

    def variance_from(self, active: np.ndarray) -> np.ndarray:
        """The first-order covariance of z, less any part with unit roots, if only these shocks are `active`."""
        n_x, variance = self._n_x, np.zeros((self._states.n_z, self._states.n_z))
        variance[:n_x, :n_x], variance[n_x:, n_x:] = self.roots.variance(active), np.diag(active)
        return variance

    @cached_property
    def mean_state(self) -> np.ndarray:
        """The mean of the second-order part of the states. With unit roots, that of its stationary part."""
        if self.roots.lasting is not None:
            return self._long_run.mean_state
        drift = self._states.coefficients[:, : len(self._forcing)] @ self._forcing
        return np.linalg.solve(np.eye(self._n_x) - self.roots.transition, drift)

    def stationary(self, loadings: np.ndarray, reach: np.ndarray | None = None) -> np.ndarray:
        return self.roots.stationary(loadings[:, : self._n_x], loadings[:, self._n_x :], reach)

    def existing(self, loadings: np.ndarray) -> np.ndarray:
        """With NaN in the rows that have no variance."""
        return (
            loadings if self.roots.lasting is None else np.where(self.stationary(loadings)[:, None], loadings, np.nan)
        )

    def mean(self, rules: Taylor) -> np.ndarray:
        if rules.order == 1:
            return np.where(self.stationary(rules.z), rules.level, np.nan)
        if self.roots.lasting is not None:
            return rules.level + self._long_run.shift(rules)
        return rules.level + rules.coefficients[:, : len(self._mean_terms)] @ self._mean_terms

    def sd(self, loadings: np.ndarray) -> np.ndarray:
        return np.sqrt(np.maximum(((self.existing(loadings) @ self.variance) * loadings).sum(axis=1), 0))

    @cached_property
    def _long_run(self) -> LongRun:
        return LongRun(self._states, self.roots, self.variance)

    @cached_property
    def _forcing(self) -> np.ndarray:
        """The means of what the blocks z, e, zz and s multiply, if the states had no second-order part."""
        return np.concatenate([np.zeros(self._states.n_z + self._states.n_e), self.variance.ravel(), [1.0]])

    @cached_property
    def _mean_terms(self) -> np.ndarray:
        return np.concatenate([self.mean_state, self._forcing[self._n_x :]])
