"""The map from coordinates that follow a ridge to points, with its Jacobian. `ridge` has the formula."""

import math

import numpy as np

from bondpremia.inference.mode import Objective
from bondpremia.inference.samplers.ridge import Ridge
from bondpremia.kernels.compilation import kernel

type Spline = tuple[np.ndarray, np.ndarray]  # knots, and coefficients by piece, falling power and value

_FAR = 1000.0  # the splines go on straight for so many steps


class Straightened:
    """Shape-preserving splines keep s rising with z_0, and the diagonal of L positive."""

    def __init__(self, ridge: Ridge) -> None:
        path = np.column_stack([ridge.scores, ridge.points])
        path = np.vstack([path[0] + _FAR * (path[0] - path[1]), path, path[-1] + _FAR * (path[-1] - path[-2])])
        factors = np.pad(np.insert(ridge.factors, ridge.parameter, 0, axis=1), [(1, 1), (0, 0), (0, 0)], mode="edge")
        s, matrices = path[:, 1 + ridge.parameter], np.concatenate([path[:, 1:, None], factors], axis=2)
        self._ends = path[[0, -1], 0].tolist()
        self._map = _spline(path[:, 0], s), _spline(s, matrices), ridge.parameter

    def point(self, z: np.ndarray) -> np.ndarray:
        return _mapped(np.array(z), *self._map)[0]

    def density(self, of_point: Objective) -> Objective:
        """The log density of z, with its gradient."""

        def of_z(z: np.ndarray) -> tuple[float, np.ndarray]:
            if not self._ends[0] < z[0] < self._ends[1]:
                return -math.inf, np.zeros(len(z))
            point, jacobian, log_volume, its_slope = _mapped(np.array(z), *self._map)
            value, on_point = of_point(point)
            gradient = on_point.dot(jacobian)
            gradient[0] += its_slope
            return value + log_volume, gradient

        return of_z


def _spline(knots: np.ndarray, values: np.ndarray) -> Spline:
    from scipy.interpolate import PchipInterpolator  # slow to import

    return knots.copy(), PchipInterpolator(knots, values.reshape(len(knots), -1)).c.swapaxes(0, 1).copy()


@kernel
def _piece(spline: Spline, x: float) -> tuple[np.ndarray, float]:
    """The coefficients that hold at x, and the way from their knot."""
    (knots, pieces), k = spline, 0
    while k + 1 < len(pieces) and knots[k + 1] <= x:
        k += 1
    return pieces[k], x - knots[k]


@kernel
def _mapped(z: np.ndarray, along: Spline, across: Spline, k: int) -> tuple[np.ndarray, np.ndarray, float, float]:
    """The point, its Jacobian, the log of that determinant, and its derivative with respect to z_0.

    `along` gives s, which is parameter k, and `across` the matrix [m(s) | L(s)] with a row for every parameter.
    """
    c, t = _piece(along, z[0])
    s = ((c[0, 0] * t + c[1, 0]) * t + c[2, 0]) * t + c[3, 0]
    pace, bend = (3 * c[0, 0] * t + 2 * c[1, 0]) * t + c[2, 0], 6 * c[0, 0] * t + 2 * c[1, 0]
    (c, t), n = _piece(across, s), len(z)
    point, jacobian, log_volume, its_slope = np.zeros(n), np.zeros((n, n)), math.log(pace), bend / pace
    for i in range(n):
        last = 0 if i == k else i + (i < k)  # L is triangular
        for j in range(last + 1):
            at, weight = i * n + j, z[j] if j else 1.0
            value = ((c[0, at] * t + c[1, at]) * t + c[2, at]) * t + c[3, at]
            slope = ((3 * c[0, at] * t + 2 * c[1, at]) * t + c[2, at]) * pace
            point[i] += value * weight
            jacobian[i, 0] += slope * weight
            if j:
                jacobian[i, j] = value
            if j == last > 0:
                log_volume, its_slope = log_volume + math.log(value), its_slope + slope / value
    return point, jacobian, log_volume, its_slope
