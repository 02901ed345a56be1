"""Pieces of a pruned solution that the tools built on it share. simulation.py has the notation."""

import numpy as np

from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.results.process import Process
from bondpremia.perturbation.solution import Solution


def own_variables(solution: Solution) -> Process:
    """The variables as the equations have them, where `Solution.process` gives the reported ones."""
    return Process(solution.model.variables, solution._rules, solution._states, solution.model.shocks)


def state_names(solution: Solution) -> list[str]:
    return [solution.model.variables[row] for row in solution._linear.states]


def truncated(rules: Taylor, order: int) -> Taylor:
    lower = Taylor.constant(rules.level, rules.n_z, rules.n_e, order)
    lower.coefficients[:] = rules.coefficients[:, : lower.coefficients.shape[1]]
    return lower


def quadratic_slope(rules: Taylor) -> np.ndarray:
    """S with d zz[z, z] = S[dz, z]."""
    return rules.zz + rules.zz.transpose(0, 2, 1)


def cubic_slope(rules: Taylor) -> np.ndarray:
    """T with d zzz[z, z, z] = T[dz, z, z]."""
    return rules.zzz + rules.zzz.transpose(0, 2, 1, 3) + rules.zzz.transpose(0, 3, 1, 2)
