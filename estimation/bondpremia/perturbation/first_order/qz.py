"""The first-order solution by QZ, in plain NumPy, for checking a model.

Results come from `doubling`, which is far faster and has an adjoint. This second solver is kept because it needs no
compiled kernel, so that a mistake in a new model is named at once and not after the wait for the compiler.
"""

from collections.abc import Mapping

import numpy as np
import sympy

from bondpremia.errors import SolutionError
from bondpremia.kernels.balancing import balanced
from bondpremia.perturbation.first_order.diagnosis import diagnose, stable_transition
from bondpremia.perturbation.first_order.state_space import PERCENT, StateSpace
from bondpremia.perturbation.first_order.steady_state import steady_levels
from bondpremia.perturbation.language.interpreter import interpret, residuals
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import DATED, Expression


def qz_state_space(model: Model, parameters: Mapping[str, float], measured: Mapping[str, Expression]) -> StateSpace:
    """The states are the deviations of all variables, and the observables are the formulas in `measured`."""
    levels, n = steady_levels(model, parameters), len(model.variables)
    keys: list[tuple[str, str]] = [(role, name) for role in DATED for name in model.variables]
    keys += [("shock", name) for name in model.shocks]
    columns, blocks = {key: i for i, key in enumerate(keys)}, [n, 2 * n, 3 * n]
    lag, now, lead, shocks = np.hsplit(residuals(model, parameters, levels, columns)[2], blocks)
    transition = stable_transition(lag, now, lead)
    if transition is None:
        raise diagnose(model, lag, now, lead)
    (on_impact,), rows, units = balanced(now + lead @ transition)
    impact = -units[:, None] * np.linalg.solve(on_impact, rows[:, None] * shocks)

    observables = tuple(measured)
    level, slopes = interpret(model, list(measured.values()), parameters, levels, columns)
    errors = [model.measurement_error.get(name, sympy.S.Zero) for name in observables]
    if not (finite := np.isfinite(level + slopes.sum(axis=1))).all():
        name = observables[int(np.argmin(finite))]
        kind = "observable" if name in model.observables else "reported variable"
        raise SolutionError(
            f"The {kind} '{name}' cannot be evaluated at the steady state. "
            "Look for a log, root or ratio of a number that is zero or negative."
        )
    on_lag, on_now, *_ = np.hsplit(PERCENT * slopes, blocks)
    loading, direct = on_lag + on_now @ transition, on_now @ impact
    level, noise = PERCENT * level, PERCENT * np.abs(interpret(model, errors, parameters)[0])
    return StateSpace(model.variables, observables, model.shocks, transition, impact, level, loading, direct, noise)
