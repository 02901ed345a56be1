"""The credit crunch written for the `sequence-jacobian` package, as a rival and as a second solution.

It gets our grid, parameters and tolerance, a compiled solver for constrained households, and needs one Jacobian only.
"""

import numpy as np
import sequence_jacobian as sj
from numba import vectorize
from scipy.linalg import lu_factor, lu_solve

from bondpremia.models.crunch.calibration import Calibration
from bondpremia.models.crunch.clearing import TOLERANCE
from bondpremia.models.crunch.income import CHAIN, PRODUCTIVITY, UNEMPLOYED, UNEMPLOYMENT


@vectorize
def constrained_consumption(cash, z, cost, exponent, c):
    for _ in range(50):
        forgone = cost * c**exponent
        step = (c + forgone - z - cash) / (1 + exponent * forgone / c)
        c -= step
        if abs(step) < 1e-8:
            break
    return max(c, cash)


def first_guess(a_grid, payoff, income, sigma):
    Va = payoff * (income[:, None] + 0.2 * PRODUCTIVITY[:, None] + 0.02 * payoff * a_grid) ** -sigma
    return Va


def budget(y, opening_limit, limit, decay, bonds, benefit):
    price = 1 / (1 + y - decay)
    payoff = 1 + decay * price
    tax = bonds * (payoff - price) + benefit * UNEMPLOYMENT
    income = benefit * UNEMPLOYED - tax - payoff * opening_limit + price * limit
    return price, payoff, income


@sj.het(exogenous="Pi", policy="a", backward="Va", backward_init=first_guess)
def household(Va_p, a_grid, price, payoff, income, cost, beta, sigma, eta):
    z = PRODUCTIVITY
    chosen = (beta / price * Va_p) ** (-1 / sigma)
    earned = np.maximum(0, z[:, None] - cost[:, None] * chosen ** (sigma / eta))
    needed = (chosen + price * a_grid - earned - income[:, None]) / payoff
    index, weight = sj.interpolate.interpolate_coord(needed, a_grid)
    a, c = sj.interpolate.apply_coord(index, weight, a_grid), sj.interpolate.apply_coord(index, weight, chosen)
    s, i = np.nonzero(a < 0)
    a[s, i] = 0
    c[s, i] = constrained_consumption(payoff * a_grid[i] + income[s], z[s], cost[s], sigma / eta, chosen[s, 0])
    Va = payoff * c**-sigma
    return Va, a, c


class Rival:
    def __init__(self, calibration: Calibration) -> None:
        self.calibration, self.block = calibration, household.add_hetinputs([budget])
        economy, p = calibration.old.economy, calibration.inputs
        eta = p.leisure_curvature
        shared = {
            "Pi": CHAIN,
            "a_grid": economy.grid,
            "beta": economy.discount_factor,
            "sigma": p.risk_aversion,
            "eta": eta,
            "cost": PRODUCTIVITY ** (1 - 1 / eta) * economy.leisure_weight ** (1 / eta),
            "decay": economy.decay(p.yield_old),
            "bonds": economy.bonds,
            "benefit": economy.benefit,
        }
        self.old, self.new = (
            self.block.steady_state(
                shared | {"y": t.bond_yield, "opening_limit": t.limit, "limit": t.limit},
                backward_tol=1e-11,
                forward_tol=1e-13,
            )
            for t in (calibration.old.terms, calibration.new.terms)
        )

    def transition(self) -> tuple[np.ndarray, np.ndarray]:
        """Output in percent of its initial level and the yield in percent a year, by the package's Newton scheme."""
        p, old, new = self.calibration.inputs, self.old, self.new
        slack = (old["limit"] - new["limit"]) * np.maximum(1 - np.arange(p.horizon + 1) / p.tightening, 0)
        jacobian = lu_factor(self.block.jacobian(new, ["y"], ["A"], p.horizon)["A"]["y"])
        y = np.zeros(p.horizon)
        for _ in range(50):
            shocks = {"y": y, "opening_limit": slack[:-1], "limit": slack[1:]}
            path = self.block.impulse_nonlinear(new, shocks, ["A", "C"], ss_initial=old)
            excess = path["A"] + new["A"] - new["limit"] - slack[1:] - new["bonds"]
            if np.abs(excess).max() < TOLERANCE * new["bonds"]:
                return 100 * ((path["C"] + new["C"]) / old["C"] - 1), 400 * (y + new["y"])
            y = y - lu_solve(jacobian, excess)
        raise RuntimeError("sequence-jacobian did not converge")
