"""The second-order mean where states have unit roots: the limit of the expected path, for what has one.

Split the first-order states into a stationary part s and a lasting part n, whose variance grows without bound. The
stationary part of the second-order states is W[n, n] + r, with W such that the mean of r converges. A variable has a
mean if it depends neither on n, nor on squares of n, nor on the lasting part of the second-order states.
"""

import numpy as np

from bondpremia.perturbation.first_order.unit_roots import Roots, is_zero
from bondpremia.perturbation.higher_order.sylvester import expected_terms
from bondpremia.perturbation.higher_order.symmetric import entries, places
from bondpremia.perturbation.higher_order.taylor import Taylor


class LongRun:
    def __init__(self, states: Taylor, roots: Roots, variance: np.ndarray) -> None:
        """`variance` is that of z = (s, u)."""
        assert roots.lasting is not None
        self._roots, n_x = roots, len(states)
        lasting, identity = roots.lasting, np.eye(n_x)
        passing, on_n = identity - lasting, lasting @ roots.impact
        forward = roots.transition @ lasting
        backward = np.linalg.solve(forward + passing, lasting)

        crossed = passing @ roots.impact @ on_n.T  # E s n'
        crossed += roots.fading @ expected_terms(roots.fading, crossed, identity, forward.T, 1)
        self._moments = variance.copy()
        self._moments[:n_x, :n_x] += crossed + crossed.T
        curvature = passing @ states.zz[:, *entries(n_x, 2)]
        self._squares = expected_terms(roots.fading, curvature, identity, backward, 2)[:, places(n_x, 2)]  # W

        forcing = passing @ self._drift(states) - np.tensordot(self._squares, on_n @ on_n.T)
        self.mean_state = np.linalg.solve(identity - roots.fading, forcing)  # of r
        spread = np.sqrt(np.abs(variance.diagonal()) + np.pad((on_n**2).sum(axis=1), (0, states.n_e)))
        pushes = states.zz * np.outer(spread, spread)
        spanning = np.linalg.qr(np.column_stack([states.s, pushes.reshape(n_x, -1)]).T, mode="r").T  # fewer columns
        self._second_reach = roots.reached_by(spanning)

    def shift(self, rules: Taylor) -> np.ndarray:
        """The mean less the steady state, or NaN."""
        roots, n_x = self._roots, len(self.mean_state)
        slope, reach = rules.z[:, :n_x], roots.reach
        own, through_states = rules.zz[:, :n_x, :n_x], np.tensordot(slope, self._squares, 1)
        growth = reach.T @ (own + through_states) @ reach
        terms = np.abs(reach.T) @ (np.abs(own) + np.tensordot(np.abs(slope), np.abs(self._squares), 1)) @ np.abs(reach)
        shift = slope @ self.mean_state + self._drift(rules)
        growth, terms = growth.reshape(len(rules), -1), terms.reshape(len(rules), -1)
        exists = is_zero(growth, terms + np.abs(shift)[:, None], reach)
        exists &= roots.stationary(slope, rules.z[:, n_x:], np.hstack([reach, self._second_reach]))
        return np.where(exists, shift, np.nan)

    def _drift(self, rules: Taylor) -> np.ndarray:
        return rules.s + np.tensordot(rules.zz, self._moments)
