"""Coordinates that follow a ridge from the mode to a second peak, so that a chain moves freely between the two.

One parameter s measures the way along the ridge. Given s the others are close to normal, with the mean m(s) and the
Cholesky factor L(s) of Laplace's approximation, which also gives the distribution F of s (Tierney and Kadane 1986). So

    s = F^-1(Phi(z_0)),   others = m(s) + L(s) z_rest

makes z close to a standard normal. The Jacobian is exact, so a poor approximation costs speed, never correctness.
Points are in the unbounded space, from the mode and in its standard deviations.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from bondpremia.inference.mode import Objective, curvature

_DEPTH = 6.0  # in log posterior: a profile is followed until it is this far below its highest point
_RISE = 0.1  # a smaller rise is no second peak
_MOST_SDS = 30  # to either side
_LEAST_CURVATURE = 0.05  # against that at the mode


class Ridge(NamedTuple):
    """Each array has an entry for every step along `parameter`."""

    parameter: int
    scores: np.ndarray  # z_0
    points: np.ndarray  # s and m(s)
    factors: np.ndarray  # L(s)


class _Profile(NamedTuple):
    """The highest point at each step of one parameter away from the mode."""

    points: list[np.ndarray]
    heights: list[float]

    @property
    def steps_to_second_peak(self) -> np.ndarray:
        """Empty if there is none."""
        rise = self.heights - np.minimum.accumulate(self.heights)
        return np.diff(self.points, axis=0)[: rise.argmax() if rise.max() > _RISE else 0]


@np.errstate(all="ignore")  # where there is no likelihood
def find_ridge(density: Objective, correlation: np.ndarray) -> Ridge | None:
    """None if no parameter's profile has a second peak. `correlation` is that at the mode.

    Of several parameters it takes the one with the shortest steps, along which the others change most smoothly.
    """
    longest_step, cholesky = {}, np.linalg.cholesky(correlation)
    for k in range(len(correlation)):
        sides = [_profile(density, correlation, k, sign, tolerance=0.4) for sign in (-1, 1)]
        if len(steps := np.vstack([side.steps_to_second_peak for side in sides])):
            longest_step[k] = np.linalg.norm(np.linalg.solve(cholesky, steps.T), axis=0).max()
    if not longest_step:
        return None
    k = min(longest_step, key=longest_step.__getitem__)
    down, up = (_profile(density, correlation, k, sign / 2, tolerance=0.02) for sign in (-1, 1))
    points, heights = np.array(down.points[:0:-1] + up.points), np.array(down.heights[:0:-1] + up.heights)
    if len(points) < 3:
        return None
    factors = np.array([_conditional_factor(density, point, correlation, k) for point in points])
    return Ridge(k, _normal_scores(heights + np.linalg.slogdet(factors)[1]), points, factors)


def _directions(correlation: np.ndarray, k: int) -> np.ndarray:
    """(n, n - 1): directions that leave parameter k alone, in which the posterior at the mode is standard normal."""
    precision = np.delete(np.delete(np.linalg.inv(correlation), k, 0), k, 1)
    return np.insert(np.linalg.cholesky(np.linalg.inv(precision)), k, 0, axis=0)


def _across(density: Objective, point: np.ndarray, directions: np.ndarray, sign: int = 1) -> Objective:
    def objective(z: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = density(point + directions @ z)
        return sign * value, sign * gradient @ directions

    return objective


def _profile(density: Objective, correlation: np.ndarray, k: int, sds: float, tolerance: float) -> _Profile:
    points, step, others = [np.zeros(len(correlation))], sds * correlation[k], _directions(correlation, k)
    heights, start = [density(points[0])[0]], np.zeros(len(correlation) - 1)
    while len(points) * abs(sds) <= _MOST_SDS and heights[-1] > max(heights) - _DEPTH:
        descent = _across(density, points[-1] + step, others, sign=-1)
        if not np.isfinite(depth := descent(start)[0]):
            break
        if len(start):
            found = minimize(descent, start, jac=True, method="BFGS", options={"gtol": tolerance, "norm": 2})
            if found.fun < depth:
                step, depth = step + others @ found.x, found.fun
        points.append(points[-1] + step)
        heights.append(-depth)
    return _Profile(points, heights)


def _conditional_factor(density: Objective, point: np.ndarray, correlation: np.ndarray, k: int) -> np.ndarray:
    others, origin = _directions(correlation, k), np.zeros(len(point) - 1)
    hessian = curvature(_across(density, point, others), origin, origin + 1e-4).reshape(len(origin), len(origin))
    curvatures, directions = np.linalg.eigh(hessian)
    root = np.delete(others, k, 0) @ directions / np.sqrt(np.maximum(curvatures, _LEAST_CURVATURE))
    return np.linalg.cholesky(root @ root.T)


def _normal_scores(log_density: np.ndarray) -> np.ndarray:
    """Phi^-1(F) at evenly spaced points. A valley is partly filled, or the map would be too steep there for NUTS."""
    mass = np.exp(log_density - log_density.max()) + 1e-3
    rim = np.minimum(np.maximum.accumulate(mass), np.maximum.accumulate(mass[::-1])[::-1])
    mass = np.hypot(mass, 0.15 * rim)
    return ndtri((np.cumsum(mass) - mass / 2) / mass.sum())
