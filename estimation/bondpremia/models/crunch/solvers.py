"""Two iterations for functions that are dear to evaluate and undefined in places, which SciPy's do not allow for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

type Map = Callable[[np.ndarray], np.ndarray]

_MEMORY = 8


def fixed_point(
    step: Map, start: np.ndarray, weights: np.ndarray | float, tolerance: float, lower: float
) -> np.ndarray | None:
    """x = step(x) by Anderson's acceleration, or None. An extrapolation that goes under `lower` is not taken."""
    moves, gaps = np.zeros((2, _MEMORY, start.size))
    x, previous = start, None
    for count in range(400):
        image = step(x)
        gap = ((image - x) * weights).ravel()
        size = np.abs(gap).max()
        if not size > tolerance:
            return image if np.isfinite(size) else None
        x = image
        if previous is not None:
            scale = np.linalg.norm(gap - previous[1]) or 1.0
            moves[count % _MEMORY] = (image - previous[0]).ravel() / scale
            gaps[count % _MEMORY] = (gap - previous[1]) / scale
            mix = np.linalg.solve(gaps @ gaps.T + 1e-12 * np.eye(_MEMORY), gaps @ gap)
            extrapolated = image - (mix @ moves).reshape(image.shape)
            if extrapolated.min() >= lower:
                x = extrapolated
        previous = image, gap
    return None


@dataclass(frozen=True)
class Root:
    """Where a search ended. If it converged, that is the last point that it evaluated."""

    x: np.ndarray
    error: float
    converged: bool
    evaluations: int


def broyden(
    residual: Map,
    start: np.ndarray,
    jacobian: Callable[[np.ndarray, np.ndarray], np.ndarray],
    tolerance: float,
    longest_step: float,
    budget: int = 80,
) -> Root:
    """Newton steps with Broyden's updates. `residual` is NaN where it is undefined.

    A step that does not help is halved, and if that fails too, `jacobian(x, residual(x))` is taken afresh.
    """
    x, value, evaluations = start, residual(start), 1
    if not np.isfinite(value).all():
        return Root(x, np.inf, False, evaluations)
    slope, is_fresh = jacobian(x, value), True
    while np.abs(value).max() > tolerance and evaluations < budget:
        try:
            step = -np.linalg.solve(slope, value)
        except np.linalg.LinAlgError:
            break
        if not np.isfinite(step).all():
            break
        step *= min(1, longest_step / np.abs(step).max())
        for _ in range(8 if is_fresh else 3):
            trial = residual(x + step)
            evaluations += 1
            if np.linalg.norm(trial) < np.linalg.norm(value) or np.abs(trial).max() <= tolerance:
                slope = slope + np.outer(trial - value - slope @ step, step) / (step @ step)
                x, value, is_fresh = x + step, trial, False
                break
            step = step / 2
        else:
            if is_fresh:
                break
            slope, is_fresh = jacobian(x, value), True
    error = float(np.abs(value).max())
    return Root(x, error, error <= tolerance, evaluations)


def differences(residual: Map, x: np.ndarray, value: np.ndarray, step: float) -> np.ndarray:
    return np.column_stack([(residual(x + step * unit) - value) / step for unit in np.eye(len(x))])
