"""The iteration behind every equilibrium: bond prices depend on the economy, which depends on bond prices."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

_DAMPING = 0.5
_MEMORY = 8
_ITERATIONS = 60
_DIVERGENCE = 5.0
_ROUNDING = 100  # in tolerances: how high the floor may lie that rounding sets under a very strong rule


class NoFixedPoint(ArithmeticError):
    """One attempt failed. Callers try a smaller step or another rule, or turn this into a `SolutionError`."""


def fixed_point[T](update: Callable[[np.ndarray], tuple[np.ndarray, T]], start: np.ndarray, tolerance: float) -> T:
    """What `update` found at the x that it leaves unchanged, by damped iteration with Anderson's acceleration.

    Changes are absolute for entries up to one, and relative above. An iteration that moves away is given up at once,
    so that it cannot come to rest on another branch of equilibria.
    """
    x, scale = start, np.maximum(1, np.abs(start))
    changes: list[np.ndarray] = []
    targets: list[np.ndarray] = []
    limit, stalled = np.inf, 0
    for _ in range(_ITERATIONS):
        try:
            with np.errstate(all="ignore"):
                new, found = update(x)
        except np.linalg.LinAlgError as error:
            raise NoFixedPoint from error
        change = (new - x) / scale
        size = np.abs(change).max()
        stalled = stalled + 1 if size < _ROUNDING * tolerance else 0
        if size < tolerance or stalled > _MEMORY:
            return found
        if not size < limit:
            break
        if not changes:
            limit = _DIVERGENCE * max(size, 0.01)
        changes, targets = [*changes[-_MEMORY:], change], [*targets[-_MEMORY:], x + _DAMPING * (new - x)]
        x = _extrapolate(np.array(changes), np.array(targets))
    raise NoFixedPoint


def _extrapolate(changes: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The mix of recent damped steps whose mix of changes is smallest."""
    if len(changes) == 1:
        return targets[0]
    weights = np.linalg.lstsq((changes[-1] - changes[:-1]).T, changes[-1], rcond=1e-10)[0]
    return targets[-1] - weights @ (targets[-1] - targets[:-1])


def lyapunov(decay: np.ndarray, source: np.ndarray) -> np.ndarray:
    """X with decay X + X decay' = source. SciPy's wrapper costs more than the solution at this size."""
    triangle, _, _, _, vectors, _, failed = lapack.dgees(lambda *_: 0, decay)
    solution, scale, singular = lapack.dtrsyl(triangle, triangle, vectors.T @ source @ vectors, tranb="T")
    if failed or singular:
        raise np.linalg.LinAlgError("two roots sum to zero")
    return vectors @ solution @ vectors.T / scale
