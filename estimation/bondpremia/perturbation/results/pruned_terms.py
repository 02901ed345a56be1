"""Pieces of a pruned solution that the tools built on it share. simulation.py has the notation."""

import numpy as np

from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.results.process import Process
from bondpremia.perturbation.solution import Solution


def own_variables(solution: Solution) -> Process:
    """The variables as the equations have them, where `Solution.process` gives the reported ones."""
    return Process(
        solution.model.variables, solution._rules, solution._states, solution.model.shocks, solution._moments
    )


def state_names(solution: Solution) -> list[str]:
    return [solution.model.variables[row] for row in solution._linear.states]


def quadratic_slope(rules: Taylor) -> np.ndarray:
    """S with d zz[z, z] = S[dz, z]."""
    return 2 * rules.zz


def cubic_slope(rules: Taylor) -> np.ndarray:
    """T with d zzz[z, z, z] = T[dz, z, z]."""
    return 3 * rules.zzz
