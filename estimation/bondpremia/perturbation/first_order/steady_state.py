"""The steady state, and the tape's values there, or the reason why there is none."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from bondpremia.errors import SolutionError
from bondpremia.perturbation.first_order.linear_system import RESIDUAL_TOLERANCE, LinearSystem, settle
from bondpremia.perturbation.language.correlations import require_possible
from bondpremia.perturbation.language.interpreter import Columns, interpret, residuals
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import DATED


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
    raise SolutionError(
        "The steady state is not unique, or is lost in rounding error. Look for a unit root, or rescale the model."
    )


def steady_levels(model: Model, parameters: Mapping[str, float]) -> np.ndarray:
    """The steady state, checked against the equations. Compiles nothing."""
    require_possible(model.correlations, parameters)
    if model.closed_form:
        return _verified(model, parameters, interpret(model, model.steady_state.values(), parameters)[0])
    return _verified(model, parameters, _search(model, parameters, _anchor(model)))


def _inputs(system: LinearSystem, numbers: list[float]) -> np.ndarray:
    return np.concatenate([numbers, system.start[len(numbers) :]])


def _anchor(model: Model) -> np.ndarray:
    """The solution at the defaults. Every search starts here, so all stay on one branch if there are several."""
    defaults = model.defaults
    key = ("steady state", *defaults.values())
    if key not in model.derived:
        guess = np.array([float(value) for value in model.steady_state.values()])
        model.derived[key] = _verified(model, defaults, _search(model, defaults, guess), " at the defaults")
    return model.derived[key]


def _verified(model: Model, parameters: Mapping[str, float], levels: np.ndarray, where: str = "") -> np.ndarray:
    cure = "Check the parameters, and any formula of your own." if model.closed_form else "Try a closer guess."
    if not np.isfinite(levels).all():
        name = model.variables[np.argmin(np.isfinite(levels))]
        raise SolutionError(f"No steady state at these parameters: '{name}' is not a finite number. {cure}")
    gaps, misses = _misses(model, parameters, levels)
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


def _misses(model: Model, parameters: Mapping[str, float], levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The residuals, and their size as the kernels measure it."""
    gaps, sizes, _ = residuals(model, parameters, levels)
    with np.errstate(all="ignore"):
        return gaps, np.where(np.isfinite(gaps), np.abs(gaps) / (1 + np.abs(sizes)), np.inf)


def _search(model: Model, parameters: Mapping[str, float], start: np.ndarray) -> np.ndarray:
    """The best point that one of several methods reaches from `start`."""
    from scipy.optimize import least_squares, root  # slow to import, and only for models without a closed form

    columns: Columns = {(role, name): i for i, name in enumerate(model.variables) for role in (*DATED, "steady")}
    tight = {"xtol": 1e-14, "ftol": 1e-14, "gtol": None, "max_nfev": 200}

    def gaps(levels: np.ndarray) -> np.ndarray:
        return residuals(model, parameters, levels)[0]

    def slopes(levels: np.ndarray) -> np.ndarray:
        return residuals(model, parameters, levels, columns)[2]

    def newton() -> np.ndarray:
        """First, so that a close guess gives the solution beside it."""
        levels = start
        for _ in range(6):
            levels = levels - np.linalg.solve(slopes(levels), gaps(levels))
        return levels

    def in_logs() -> np.ndarray:
        """Most models are near linear in the logs of their variables and of their equations' sides, in any units."""
        sides = [side for equation in model.equations for side in (equation.left, equation.right)]
        first = interpret(model, sides, parameters, start)[0]
        moves, ratio = start != 0, np.repeat(first[::2] * first[1::2] > 0, 2)

        def system(u: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            levels = np.where(moves, start * np.exp(u), u)
            values, jacobian = interpret(model, sides, parameters, levels, columns)
            jacobian *= np.where(moves, levels, 1) / np.where(ratio, values, 1)[:, None]
            values = np.where(ratio, np.log(values * np.sign(first)), values)
            return levels, values[::2] - values[1::2], jacobian[::2] - jacobian[1::2]

        return system(least_squares(lambda u: system(u)[1], 0 * start, lambda u: system(u)[2], **tight).x)[0]

    def miss(levels: np.ndarray) -> float:
        # An economy of size zero solves most models, but has no derivatives.
        smooth = np.isfinite(slopes(np.where(np.abs(levels) < 1e-7 * np.abs(start), 0, levels))).all()
        return _misses(model, parameters, levels)[1].max() if smooth else np.inf

    best = start
    for method in (
        newton,
        in_logs,
        lambda: root(gaps, start, jac=slopes, tol=1e-13).x,
        lambda: least_squares(gaps, start, slopes, x_scale="jac", **tight).x,
    ):
        if miss(best) < RESIDUAL_TOLERANCE / 1000:
            break
        with np.errstate(all="ignore"), suppress(ValueError):  # the search left the equations' domain
            best = min(best, method(), key=miss)
    return best
