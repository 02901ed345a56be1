"""The tape's values at the steady state, or the reason why there is none."""

from collections.abc import Mapping

import numpy as np

from bondpremia.errors import InputError, SolutionError
from bondpremia.perturbation.linear_system import LinearSystem, settle
from bondpremia.perturbation.model import Model
from bondpremia.perturbation.tape import run


def starting_values(model: Model, system: LinearSystem, parameters: Mapping[str, float]) -> np.ndarray:
    """The tape's inputs. An unknown steady state starts from its solution at `parameters`, if one can be found."""
    values = system.start.copy()
    values[: len(parameters)] = list(parameters.values())
    if not model.closed_form:
        values[system.program.unknown] = _search(system, values.copy(), _guess(model))
    return values


def settled_values(model: Model, system: LinearSystem, parameters: Mapping[str, float]) -> np.ndarray:
    """Every slot of the tape at the steady state."""
    values = starting_values(model, system, parameters)
    if settle(system.program, values):
        return values
    levels = values[system.program.levels[: len(model.variables)]]
    cure = "Check the parameters and the steady state's formulas." if model.closed_form else "Try a closer guess."
    if not np.isfinite(levels).all():
        name = model.variables[np.argmin(np.isfinite(levels))]
        raise SolutionError(f"No steady state at these parameters: '{name}' is not a finite number. {cure}")
    residuals, sizes = values[system.program.residuals.T]
    worst = int(np.argmax(np.nan_to_num(np.abs(residuals) / (1 + np.abs(sizes)), nan=np.inf)))
    fault = f"leaves a residual of {residuals[worst]:.4g}" if np.isfinite(residuals[worst]) else "cannot be evaluated"
    verdict = "The steady state does not hold" if model.closed_form else "No steady state was found"
    raise SolutionError(f"{verdict}: equation '{model.equations[worst].name}' {fault}. {cure}")


def _guess(model: Model) -> np.ndarray:
    try:
        return np.array([float(value) for value in model.steady_state.values()])
    except TypeError:
        raise InputError("steady_state_guess takes plain numbers. For formulas, use steady_state.") from None


def _search(system: LinearSystem, values: np.ndarray, guess: np.ndarray) -> np.ndarray:
    program = system.program
    values[program.unknown] = guess
    if settle(program, values):
        return values[program.unknown]

    from scipy.optimize import least_squares  # slow to import, and seldom needed

    def residuals(point: np.ndarray) -> np.ndarray:
        values[program.unknown] = point
        run(program.operations, values)
        return values[program.residuals[:, 0]]

    if not np.isfinite(residuals(guess)).all():
        return guess
    try:
        return least_squares(residuals, guess, x_scale="jac", xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    except ValueError:  # the search left the equations' domain
        return guess
