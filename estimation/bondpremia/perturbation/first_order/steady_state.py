"""The steady state, and the tape's values there, or the reason why there is none."""

from collections.abc import Mapping

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.perturbation.first_order.diagnosis import ILL_CONDITIONED
from bondpremia.perturbation.first_order.linear_system import RESIDUAL_TOLERANCE, LinearSystem, settle
from bondpremia.perturbation.first_order.steady_search import relative_residuals, search
from bondpremia.perturbation.language.correlations import require_possible
from bondpremia.perturbation.language.interpreter import interpret
from bondpremia.perturbation.language.model import Model


class ResidualError(SolutionError):
    """A closed form gives finite numbers that do not solve the equations: a slip in the model, not a bad point."""


def starting_values(model: Model, system: LinearSystem, parameters: Mapping[str, float]) -> np.ndarray:
    """The tape's inputs."""
    known = [] if model.closed_form else [*_anchor(model), *model.defaults.values()]
    return _inputs(system, [*parameters.values(), *known])


def settled_values(model: Model, system: LinearSystem, parameters: Mapping[str, float]) -> np.ndarray:
    """Every slot of the tape at the steady state."""
    require_possible(model.correlations, parameters)
    values = starting_values(model, system, parameters)
    if settle(system.program, values):
        return values
    levels = steady_levels(model, parameters)
    if not model.closed_form:
        values = _inputs(system, [*parameters.values(), *levels, *parameters.values()])
    if settle(system.program, values):
        return values
    raise SolutionError(f"The steady state is lost in rounding error. {ILL_CONDITIONED}")


def steady_levels(model: Model, parameters: Mapping[str, float]) -> np.ndarray:
    """The steady state, checked against the equations. Compiles nothing."""
    require_possible(model.correlations, parameters)
    if model.closed_form:
        return _verified(model, parameters, interpret(model, model.steady_state.values(), parameters)[0])
    return _verified(model, parameters, search(model, parameters, _anchor(model)))


def _inputs(system: LinearSystem, numbers: list[float]) -> np.ndarray:
    return np.concatenate([numbers, system.start[len(numbers) :]])


def _anchor(model: Model) -> np.ndarray:
    """The solution at the defaults. Every search starts here, so all stay on one branch if there are several."""
    defaults = model.defaults
    key = ("steady state", *defaults.values())
    if key not in model.derived:
        guess = np.array([float(value) for value in model.steady_state.values()])
        model.derived[key] = _verified(model, defaults, search(model, defaults, guess), " at the defaults")
    return model.derived[key]


def _verified(model: Model, parameters: Mapping[str, float], levels: np.ndarray, where: str = "") -> np.ndarray:
    cure = "Check the parameters, and any formula of your own." if model.closed_form else "Try a closer guess."
    if not np.isfinite(levels).all():
        name = model.variables[np.argmin(np.isfinite(levels))]
        raise SolutionError(f"No steady state at these parameters: '{name}' is not a finite number. {cure}")
    gaps, misses = relative_residuals(model, parameters, levels)
    failing = [i for i in np.argsort(-misses, kind="stable") if misses[i] >= RESIDUAL_TOLERANCE]
    if not failing:
        return levels
    faults = [
        f"equation '{model.equations[i].name}' "
        + (f"leaves a residual of {gaps[i]:.4g}" if np.isfinite(gaps[i]) else "cannot be evaluated")
        for i in failing[:3]
    ] + ([f"{len(failing) - 3} more fail too"] if len(failing) > 3 else [])
    verdict = "The steady state does not hold" if model.closed_form else f"No steady state was found{where}"
    if not np.isfinite(gaps).all():
        cure = f"Look for a log, root or ratio of a number that is zero or negative. {cure}"
    kind = ResidualError if model.closed_form and np.isfinite(gaps).all() else SolutionError
    raise kind(f"{verdict}: {'; '.join(faults)}. {cure}")
