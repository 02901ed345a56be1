"""A model's annual yields, and the slopes that they imply at first order, in closed form."""

import numpy as np
import pandas as pd

from bondpremia.perturbation.first_order.unit_roots import Roots
from bondpremia.perturbation.results.process import Process
from bondpremia.perturbation.solution import Solution
from bondpremia.regressions.quarterly import (
    CONDITIONAL,
    FAMA_BLISS,
    FORWARD_HORIZONS,
    LEVELS,
    MATURITIES,
    SAME_HORIZONS,
)

YEARS = np.arange(1, MATURITIES[-1] + 1)
NEGLIGIBLE = 1e-9  # percentage points


def annual_yields(solution: Solution) -> Process:
    return solution.yield_curve(4 * int(YEARS[-1])).yields.select([f"yield_{4 * n}" for n in YEARS])


def impact(yields: Process, shock: str | None, *, first_order: bool = False) -> tuple[float, np.ndarray] | None:
    """What one standard deviation of `shock` does to y(1), and to forward rates per point of y(1), in its quarter.

    At third order it is the derivative's mean over the ergodic distribution. None if the shock leaves y(1) alone.
    """
    if shock is None:
        return None
    rules, n_x = yields.rules, len(yields.states)
    j = n_x + yields.shocks.index(shock)
    response = rules.z[:, j]
    if abs(response[0]) <= NEGLIGIBLE:
        return None
    if rules.order == 3 and not first_order:
        cubic = rules.zzz[:, j] + rules.zzz[:, :, j] + rules.zzz[:, :, :, j]
        mixed = rules.zz[:, j, :n_x] + rules.zz[:, :n_x, j]
        spread = np.einsum("rab,ab->r", cubic, _dynamics(yields)[1])
        response = response + rules.zs[:, j] + mixed @ yields.mean_state() + spread
    return response[0], np.diff(YEARS * response) / response[0]


def first_order_slopes(solution: Solution) -> pd.Series:
    """Population slopes by regression, horizon in quarters and maturity. NaN where the regressor is constant.

    They all follow from cov(a.z k quarters later, b.z) = a A^k V b.
    """
    yields = annual_yields(solution)
    (transition, variance), n_x = _dynamics(yields), len(yields.states)

    def cov(later: np.ndarray, earlier: np.ndarray, quarters: int = 0) -> np.ndarray:
        return ((later @ np.linalg.matrix_power(transition, quarters) @ variance) * earlier).sum(axis=-1)

    def slope(covariance: np.ndarray, regressor_variance: np.ndarray) -> np.ndarray:
        return covariance / np.where(regressor_variance > NEGLIGIBLE**2, regressor_variance, np.nan)

    def on_change(k: int, h: int) -> np.ndarray:
        """Of f(t + h) - f(t - k) on y(t) - y(t - k), which exists even if the yields have a unit root."""
        powers = [np.linalg.matrix_power(transition, j) for j in range(k + h + 1)]

        def moved(rates: np.ndarray, lead: int) -> np.ndarray:
            expected = cov(rates @ powers[k + lead] - rates, short @ powers[k] - short)
            return expected + sum(rates @ powers[j + lead][:, n_x:] @ (short @ powers[j][:, n_x:]) for j in range(k))

        return slope(moved(forward, h), moved(short, 0))

    discounts = YEARS[:, None] * yields.rules.z
    short, forward = discounts[0], np.diff(discounts, axis=0)
    slopes = {("forward", h): on_change(1, h) for h in FORWARD_HORIZONS}
    slopes |= {("same_horizon", k): on_change(k, 0) for k in SAME_HORIZONS}
    if surprise := impact(yields, solution.model.policy_shock, first_order=True):
        slopes[CONDITIONAL] = surprise[1]
    spread = forward - short
    slopes[FAMA_BLISS] = slope(cov(discounts[1:] - short, spread) - cov(discounts[:-1], spread, 4), cov(spread, spread))
    return pd.concat({key: pd.Series(values, MATURITIES) for key, values in slopes.items()}, names=LEVELS)


def _dynamics(yields: Process) -> tuple[np.ndarray, np.ndarray]:
    """A and V = var z at first order, where z = (last quarter's states, shocks) and z' = A z + (0, shocks').

    V leaves out any part of z with a unit root, which cancels from changes, spreads and excess returns.
    """
    n_x, n_z = yields.states.z.shape
    transition = np.vstack([yields.states.z, np.zeros((n_z - n_x, n_z))])
    return transition, Roots(transition, np.eye(n_z)[:, n_x:]).variance()
