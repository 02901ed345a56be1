"""The search for the policy with the smallest loss, where every trial is an equilibrium that may not exist."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from bondpremia.errors import InputError, SolutionError
from bondpremia.models.habitat.equilibrium import Equilibrium

EVALUATIONS = 3000
_MOST_EVALUATIONS = 1_000_000
_GAIN = 1e-6  # a restart that lowers the loss by less than this share ends the search
_FAILED = 1e3  # above the logarithm of any loss


@dataclass(frozen=True)
class Optimum:
    """The best policy found. If the search did not converge, its loss is an upper bound on the optimal one."""

    equilibrium: Equilibrium
    converged: bool = True


def minimise_loss(
    trial: Callable[[np.ndarray, Equilibrium], Equilibrium],
    first: Equilibrium,
    start: np.ndarray,
    scales: np.ndarray,
    evaluations: int,
) -> Optimum:
    """Restarted Nelder-Mead from `start`, whose equilibrium is `first`. `trial` solves a policy from a nearby one."""
    if not 1 <= evaluations <= _MOST_EVALUATIONS:
        raise InputError(f"A search takes from 1 to {_MOST_EVALUATIONS:,} evaluations, not {evaluations}.")
    best, point, lowest = first, start / scales, first.loss().total

    def log_loss(scaled: np.ndarray) -> float:
        nonlocal best, point, lowest
        try:
            found = trial(scaled * scales, best)
            loss = found.loss().total
        except (SolutionError, np.linalg.LinAlgError):
            return _FAILED
        if loss < lowest:
            best, point, lowest = found, scaled.copy(), loss
        return math.log(loss + 1e-30)

    while evaluations > 0:
        before = lowest
        if lowest < 1e-24:
            return Optimum(best)
        simplex = point + 0.1 * np.eye(len(point) + 1, len(point), k=-1)
        options = {"initial_simplex": simplex, "maxfev": evaluations, "xatol": np.inf, "fatol": 1e-9, "adaptive": True}
        run = minimize(log_loss, point, method="Nelder-Mead", options=options)
        evaluations -= run.nfev
        if run.success and lowest > before * (1 - _GAIN):
            return Optimum(best)
    return Optimum(best, converged=False)
