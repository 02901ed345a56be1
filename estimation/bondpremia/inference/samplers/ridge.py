"""Coordinates that follow a ridge from the mode to a second peak, so that a chain moves freely between the two.

One parameter s measures the way along the ridge. Given s the others are close to normal, with the mean m(s) and the
Cholesky factor L(s) of Laplace's approximation, which also gives the distribution F of s (Tierney and Kadane 1986). So

    s = F^-1(Phi(z_0)),   others = m(s) + L(s) z_rest

makes z close to a standard normal. The Jacobian is exact, so a poor approximation costs speed, never correctness.
Points are in the unbounded space, from the mode and in its standard deviations.
"""

import math
from bisect import bisect
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from bondpremia.inference.mode import Objective, curvature

DEPTH = 6.0  # in log posterior: a profile is followed until it is this far below its highest point
_RISE = 0.1  # a smaller rise is no second peak
_MOST_SDS = 30  # to either side
_LEAST_CURVATURE = 0.05  # against that at the mode
_FAR = 1000.0  # the splines go on straight for so many steps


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
    while len(points) * abs(sds) <= _MOST_SDS and heights[-1] > max(heights) - DEPTH:
        descent = _across(density, points[-1] + step, others, sign=-1)
        if (depth := descent(start)[0]) == np.inf:
            break
        if len(start):
            with np.errstate(all="ignore"):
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


class _Spline:
    """SciPy's shape-preserving cubics. Its own evaluation would cost a third as much as the likelihood."""

    def __init__(self, knots: np.ndarray, values: np.ndarray) -> None:
        from scipy.interpolate import PchipInterpolator  # slow to import

        self._knots, self._pieces = knots[:-1].tolist(), PchipInterpolator(knots, values).c.swapaxes(0, 1).copy()

    def __call__(self, x: float) -> np.ndarray:
        """The value, and its first two derivatives."""
        piece = max(bisect(self._knots, x) - 1, 0)
        t = float(x) - self._knots[piece]
        return np.array([[t * t * t, t * t, t, 1], [3 * t * t, 2 * t, 1, 0], [6 * t, 2, 0, 0]]) @ self._pieces[piece]


class Straightened:
    """The map from z to a point. The splines keep s rising with z_0, and the diagonal of L positive."""

    def __init__(self, ridge: Ridge) -> None:
        path = np.column_stack([ridge.scores, ridge.points])
        path = np.vstack([path[0] + _FAR * (path[0] - path[1]), path, path[-1] + _FAR * (path[-1] - path[-2])])
        factors = np.pad(np.insert(ridge.factors, ridge.parameter, 0, axis=1), [(1, 1), (0, 0), (0, 0)], mode="edge")
        others, s = np.arange(factors.shape[2]), path[:, 1 + ridge.parameter]
        self._diagonal, self._ends = (others + (others >= ridge.parameter), others + 1), path[[0, -1], 0]
        self._along = _Spline(path[:, 0], s)
        # The point is this matrix times (1, z_rest).
        self._across = _Spline(s, np.concatenate([path[:, 1:, None], factors], axis=2).reshape(len(s), -1))

    def point(self, z: np.ndarray) -> np.ndarray:
        matrix = self._across(self._along(z[0])[0])[0].reshape(len(z), len(z))
        return matrix[:, 0] + matrix[:, 1:] @ z[1:]

    def density(self, of_point: Objective) -> Objective:
        """The log density of z, with its gradient."""

        def of_z(z: np.ndarray) -> tuple[float, np.ndarray]:
            if not self._ends[0] < z[0] < self._ends[1]:
                return -math.inf, np.zeros(len(z))
            (s, pace, bend), weights = self._along(z[0]).tolist(), z.copy()
            matrix, slope, _ = self._across(s).reshape(3, len(z), len(z))
            weights[0], diagonal = 1, matrix[self._diagonal]
            value, on_point = of_point(matrix @ weights)
            gradient = on_point @ matrix
            gradient[0] = (on_point @ slope @ weights + slope[self._diagonal] @ (1 / diagonal)) * pace + bend / pace
            return value + np.log(diagonal).sum() + math.log(pace), gradient

        return of_z
