"""The search for a steady state from a rough guess. It compiles nothing, and its Jacobian may be singular."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from graphlib import TopologicalSorter

import numpy as np

from bondpremia.kernels.balancing import balanced
from bondpremia.perturbation.first_order.linear_system import RESIDUAL_TOLERANCE
from bondpremia.perturbation.language.interpreter import interpret, residuals
from bondpremia.perturbation.language.model import Model
from bondpremia.perturbation.language.symbols import DATED, parse

_ROLES: tuple[str, ...] = (*DATED, "steady")
_TIGHT = {"xtol": 1e-14, "ftol": 1e-14, "gtol": None, "max_nfev": 200}
_SOLVED = RESIDUAL_TOLERANCE / 1000


def relative_residuals(
    model: Model, parameters: Mapping[str, float], levels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The residuals, and their size as the kernels measure it (`linear_system._sizes`)."""
    gaps, left, slopes = _by_date(model, parameters, levels)
    with np.errstate(all="ignore"):
        dependence = np.abs(slopes[:3]).sum(axis=0)
        smooth = np.where(np.isfinite(dependence), dependence, 0)
        terms = smooth @ np.abs(levels)
        units = np.minimum(((1 + terms[:, None]) / smooth).min(axis=0), 1)
        sizes = np.abs(left) + terms + np.fmin(1e4 * (terms + dependence @ units), 1)
        return gaps, np.where(np.isfinite(gaps), np.abs(gaps) / np.where(gaps == 0, 1, sizes), np.inf)


def search(model: Model, parameters: Mapping[str, float], guess: np.ndarray) -> np.ndarray:
    """The best point that one of several methods reaches."""

    def miss(levels: np.ndarray) -> float:
        # An economy of size zero solves most models, but has no derivatives.
        rounded = np.where(np.abs(levels) < 1e-7 * np.minimum(np.abs(guess), 1), 0, levels)
        smooth = np.isfinite(_by_date(model, parameters, rounded)[2]).all()
        return relative_residuals(model, parameters, levels)[1].max() if smooth else np.inf

    best, least = guess, miss(guess)
    for start in _starts(model, parameters, guess):
        for method in (_newton, _in_logs, _by_blocks, _by_dogleg, _by_least_squares):
            if least < _SOLVED:
                return best
            with np.errstate(all="ignore"), suppress(ValueError):  # the search left the equations' domain
                reached = method(model, parameters, start)
                if _SOLVED <= (distance := miss(reached)) < 1e-3:
                    reached = min(reached, _newton(model, parameters, reached), key=miss)
                    distance = miss(reached)
                if distance < least:
                    best, least = reached, distance
        if least < RESIDUAL_TOLERANCE:
            break
    return best


def _starts(model: Model, parameters: Mapping[str, float], guess: np.ndarray) -> Iterator[np.ndarray]:
    """A guess of zero often stands for none, so other values take its place where the equations cannot do with it."""
    yield guess
    gaps, _, slopes = _by_date(model, parameters, guess)
    if not np.isfinite(gaps + slopes.sum(axis=(0, 2))).all() and not guess.all():
        generator = np.random.default_rng(0)
        for _ in range(3):
            yield np.where(guess == 0, generator.uniform(0.2, 1, len(guess)), guess)


def _by_date(model: Model, parameters: Mapping[str, float], levels: np.ndarray) -> tuple[np.ndarray, ...]:
    """Residuals, left sides, and slopes (roles, equations, variables)."""
    n = len(levels)
    columns = {(role, name): k * n + i for k, role in enumerate(_ROLES) for i, name in enumerate(model.variables)}
    gaps, left, slopes = residuals(model, parameters, levels, columns)
    return gaps, left, slopes.reshape(n, len(_ROLES), n).transpose(1, 0, 2)


def _newton(model: Model, parameters: Mapping[str, float], levels: np.ndarray) -> np.ndarray:
    """First, so that a close guess gives the solution beside it. The shortest step serves where many would."""
    for _ in range(8):
        gaps, _, slopes = _by_date(model, parameters, levels)
        if not np.isfinite(gaps + slopes.sum(axis=(0, 2))).all():
            break
        scaled, rows, units = balanced(*slopes)
        step = units * np.linalg.lstsq(scaled.sum(axis=0), rows * gaps, rcond=1e-13)[0]
        levels = levels - step
        if (np.abs(step) <= 1e-13 * np.maximum(np.abs(levels), units)).all():
            break
    return levels


def _in_logs(model: Model, parameters: Mapping[str, float], start: np.ndarray) -> np.ndarray:
    """Most models are near linear in the logs of their variables and of their equations' sides, in any units."""
    from scipy.optimize import least_squares  # slow to import, and only for models without a closed form

    sides = [side for equation in model.equations for side in (equation.left, equation.right)]
    columns = {(role, name): i for i, name in enumerate(model.variables) for role in _ROLES}
    first = interpret(model, sides, parameters, start)[0]
    moves, ratio = start != 0, np.repeat(first[::2] * first[1::2] > 0, 2)

    def system(u: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        levels = np.where(moves, start * np.exp(u), u)
        values, jacobian = interpret(model, sides, parameters, levels, columns)
        jacobian *= np.where(moves, levels, 1) / np.where(ratio, values, 1)[:, None]
        values = np.where(ratio, np.log(values * np.sign(first)), values)
        return levels, values[::2] - values[1::2], jacobian[::2] - jacobian[1::2]

    return system(least_squares(lambda u: system(u)[1], 0 * start, lambda u: system(u)[2], **_TIGHT).x)[0]


def _by_blocks(model: Model, parameters: Mapping[str, float], start: np.ndarray) -> np.ndarray:
    """One block of simultaneous equations after another, as Dynare does: a poor guess then spoils only its own."""
    from scipy.optimize import least_squares, root

    levels = start.copy()
    for rows, unknown in _blocks(model):
        gaps, slopes = _part(model, parameters, levels, rows, unknown)
        if not np.abs(gaps(levels[unknown])).max() < 1e-14:
            found = root(gaps, levels[unknown], jac=slopes, tol=1e-13).x
            if not np.abs(gaps(found)).max() < 1e-10:
                found = least_squares(gaps, levels[unknown], slopes, **_TIGHT).x
            levels[unknown] = found
    return levels


def _by_dogleg(model: Model, parameters: Mapping[str, float], start: np.ndarray) -> np.ndarray:
    from scipy.optimize import root

    gaps, slopes = _part(model, parameters, start, *[np.arange(len(start))] * 2)
    return root(gaps, start, jac=slopes, tol=1e-13, options={"maxfev": 1000}).x


def _by_least_squares(model: Model, parameters: Mapping[str, float], start: np.ndarray) -> np.ndarray:
    from scipy.optimize import least_squares

    gaps, slopes = _part(model, parameters, start, *[np.arange(len(start))] * 2)
    return least_squares(gaps, start, slopes, x_scale="jac", **_TIGHT).x


def _part(
    model: Model, parameters: Mapping[str, float], levels: np.ndarray, rows: np.ndarray, unknown: np.ndarray
) -> tuple[Callable[[np.ndarray], np.ndarray], Callable[[np.ndarray], np.ndarray]]:
    """Some equations' residuals and their Jacobian, as functions of some variables."""
    sides = [side for i in rows for side in (model.equations[i].left, model.equations[i].right)]
    columns = {(role, model.variables[j]): k for k, j in enumerate(unknown) for role in _ROLES}

    def evaluated(x: np.ndarray, slopes: bool) -> np.ndarray:
        moved = levels.copy()
        moved[unknown] = x
        both = interpret(model, sides, parameters, moved, columns if slopes else None)[slopes]
        return both[::2] - both[1::2]

    return lambda x: evaluated(x, False), lambda x: evaluated(x, True)


def _blocks(model: Model) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Equations and the variables that they determine, each block after all that it depends on."""
    from scipy.sparse import csgraph, csr_array

    atoms = [map(parse, e.left.free_symbols | e.right.free_symbols) for e in model.equations]
    held = [{name for role, name in each if role in _ROLES} for each in atoms]
    pattern = np.array([[name in names for name in model.variables] for names in held])
    variable_of = csgraph.maximum_bipartite_matching(csr_array(pattern), perm_type="column")
    if (variable_of < 0).any():
        return
    needs = pattern[:, variable_of]
    count, block_of = csgraph.connected_components(needs, connection="strong")
    earlier = {k: set(block_of[needs[block_of == k].any(axis=0)].tolist()) - {k} for k in range(count)}
    for k in TopologicalSorter(earlier).static_order():
        yield np.flatnonzero(block_of == k), variable_of[block_of == k]
