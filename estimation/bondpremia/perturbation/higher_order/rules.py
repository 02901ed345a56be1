"""Decision rules to second and third order.

Rules that are right below order k leave a residual R of that order in the equations. The terms g that they lack solve
g = C + K g'[forward], where C = -inv(impact) R and g' is g one period on. That is a Sylvester equation in the block of
forward variables and states, after which all the rest follows by substitution.

The result is checked by what residual remains. If that is more than rounding error, the same step refines each order.
"""

import numpy as np

from bondpremia.errors import InputError, SolutionError
from bondpremia.kernels.balancing import eliminate_balanced
from bondpremia.kernels.small_matrices import with_padding
from bondpremia.perturbation.first_order.diagnosis import ILL_CONDITIONED
from bondpremia.perturbation.higher_order.expansion import Expansion, along, require_finite
from bondpremia.perturbation.higher_order.sylvester import expected_terms
from bondpremia.perturbation.higher_order.symmetric import entries, places
from bondpremia.perturbation.higher_order.taylor import Taylor

MAX_COEFFICIENTS = 40_000_000  # in all decision rules together; solving takes about ten times their 320 MB
# Errors, as a share of a variable's usual movement: what is left as it is, and what is accepted after refinement.
EXACT, ACCEPTED = 1e-9, 1e-5
_REFINEMENTS = 3
_MANY_STATES = 16  # from here a Schur basis repays its cost at third order


def decision_rules(expand: Expansion, order: int) -> Taylor:
    """In the arguments that `expand.folding` keeps."""
    model, linear = expand.model, expand.linear
    (n, n_z), n_x = linear.rules.shape, len(linear.states)
    if n * n_z**order > MAX_COEFFICIENTS:
        raise InputError(f"{n} variables and {n_x} states are too many for order {order}. Use a lower order.")
    if order == 1:
        return _first_order(linear.levels, linear.rules[:, expand.folding.kept], len(model.shocks))
    solver = _Solver(expand)
    rules = solver.linear
    for degree in range(2, order + 1):
        rules = rules.to_order(degree)
        solver.improve(rules, schur=degree == 3 and n_x >= _MANY_STATES)
    if not solver.error(rules) <= EXACT:
        rules = solver.linear
        for degree in range(1, order + 1):
            rules = rules.to_order(degree)
            for _ in range(_REFINEMENTS):
                solver.improve(rules)
        if not solver.error(rules, beside_terms=True) <= ACCEPTED:
            raise SolutionError(f"The solution at order {order} is lost in rounding error. {ILL_CONDITIONED}")
    return rules


def _first_order(levels: np.ndarray, slopes: np.ndarray, n_e: int) -> Taylor:
    rules = Taylor.constant(levels, slopes.shape[1], n_e, 1)
    rules.z[:] = slopes
    return rules


class _Solver:
    """All is in the kept arguments w. One period on they are `on_states` x + `on_shocks` e, with x = `slope` w."""

    def __init__(self, expand: Expansion) -> None:
        self.expand, first, folding = expand, expand.linear, expand.folding
        n, n_x, n_w, n_e = len(first.rules), len(first.states), len(folding.kept), len(expand.model.shocks)
        self.linear = _first_order(first.levels, first.rules[:, folding.kept], n_e)
        self.forward, self.anticipation, self.slope = first.forward, first.anticipation, first.of_states(self.linear.z)
        folded = np.zeros((n_w, n_x + n_e))
        folded[folding.source, range(n_x + n_e)] = folding.ratio
        self.on_states, self.on_shocks = folded[:, :n_x], folded[:, n_x:]
        self.transition, self.variances = self.on_states @ self.slope, (self.on_shocks**2).sum(axis=1)
        self.factors = (np.eye(n_w), self.transition) if n_w <= n_x else (self.on_states, self.slope)
        correction = with_padding(np.eye(n))
        eliminate_balanced(with_padding(first.impact), correction)
        self.correction = correction[:, :n]  # -inv(impact)

    def improve(self, rules: Taylor, schur: bool = False) -> None:
        """Add what the terms of the highest order lack."""
        lack, n_w, forward = self._lack(rules), rules.n_z, self.forward
        if rules.order == 1:
            rules.z[:] += self._complete(lack.z, 1)
        elif rules.order == 2:
            zz = self._complete(lack.zz[:, *entries(n_w, 2)], 2)[:, places(n_w, 2)]
            risk = lack.s + self.anticipation @ (zz.diagonal(0, 1, 2)[forward] @ self.variances)
            for_ever = with_padding(risk[forward, None])
            eliminate_balanced(with_padding(self.anticipation[forward] - np.eye(len(forward))), for_ever)
            rules.zz[:] += zz
            rules.s[:] += risk + self.anticipation @ for_ever[:, 0]
        else:
            cubic = self._complete(lack.cubic, 3, schur)
            trace = cubic[forward][:, places(n_w, 3).diagonal(0, 1, 2)] @ self.variances
            rules.cubic[:] += cubic
            rules.zs[:] += self._complete(lack.zs + self.anticipation @ (3 * trace @ self.transition), 1)

    def error(self, rules: Taylor, beside_terms: bool = False) -> float:
        """The most that any variable lacks in a typical state, or a period later, against its usual movement."""
        direction = np.zeros(rules.n_z)
        for shocks in np.sin(1.0 + np.arange(3 * rules.n_e) ** 2).reshape(3, -1):
            direction = self.transition @ direction + self.on_shocks @ shocks
        lack = self._lack(rules, direction)
        lack.e[:], lack.ze[:] = 0, 0  # terms in next period's shocks vanish in expectation
        later = self.linear.z @ (self.on_states @ self.expand.linear.of_states(lack.coefficients))
        errors = np.abs(lack.coefficients).sum(axis=1) + np.abs(later).sum(axis=1)
        usual = np.abs(self.linear.z) @ np.abs(direction) + 1e-3 * (1 + np.abs(rules.level))
        if beside_terms:  # which may dwarf the first order, and have their own rounding error
            usual += 1e-6 * np.abs(along(rules, direction).coefficients).sum(axis=1)
        return float((errors / usual).max())

    def _lack(self, rules: Taylor, direction: np.ndarray | None = None) -> Taylor:
        """C"""
        equations = self.expand.model.equations
        formulas = self.expand.formulas("equations", lambda: [e.left - e.right for e in equations])
        residual = self.expand(formulas, rules, direction)
        require_finite(residual, lambda row: f"Equation '{equations[row].name}'")
        return residual.like(residual.level, self.correction @ residual.coefficients)

    def _complete(self, forcing: np.ndarray, degree: int, schur: bool = False) -> np.ndarray:
        """g, from C. Both are packed."""
        own, (left, right) = self.anticipation[self.forward], self.factors
        return forcing + self.anticipation @ expected_terms(own, forcing[self.forward], left, right, degree, schur)
