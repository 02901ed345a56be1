"""Both steady states: parameters that meet the targets before the crunch, and the yield and limit after it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.errors import SolutionError
from bondpremia.models.crunch.economy import Economy, Terms
from bondpremia.models.crunch.household import FLOOR
from bondpremia.models.crunch.income import MEAN_TRANSFER, productivity_moments
from bondpremia.models.crunch.parameters import Inputs, read_inputs
from bondpremia.models.crunch.population import Population
from bondpremia.models.crunch.solvers import broyden, differences
from bondpremia.models.crunch.steady_state import stationary
from bondpremia.models.crunch.welfare import Welfare, flows, welfare_change

_COARSE_POINTS = 50
_TOLERANCE = 1e-7  # relative, on every target


@dataclass(frozen=True)
class Calibration:
    """The steady states before and after the crunch.

    Attributes:
        old: Households' distribution and choices before.
        new: The same in the long run after.
    """

    old: Population
    new: Population

    @property
    def inputs(self) -> Inputs:
        return self.old.economy.inputs

    def parameters(self) -> pd.Series:
        """What the calibration found, and the inputs that the paper lists with it."""
        economy, p = self.old.economy, self.inputs
        persistence, variance = productivity_moments()
        return pd.Series(
            {
                "yield_old": p.yield_old,
                "discount_factor": economy.discount_factor,
                "risk_aversion": p.risk_aversion,
                "leisure_curvature": p.leisure_curvature,
                "leisure_weight": economy.leisure_weight,
                "income_persistence": persistence,
                "income_variance": variance,
                "limit_old": self.old.terms.limit,
                "limit_new": self.new.terms.limit,
                "benefit": economy.benefit,
                "decay": economy.decay(p.yield_old),
                "bonds": economy.bonds,
            }
        )

    def steady_states(self) -> pd.DataFrame:
        """Aggregates, inequality and means by wealth quintile, in columns `old` and `new`."""
        states = {"old": self.old, "new": self.new}
        return pd.DataFrame({k: s.aggregates() | s.inequality() | s.by_wealth() for k, s in states.items()})

    def long_run_welfare(self) -> Welfare:
        """The welfare change from the old steady state to the new one, leaving out the path between them."""
        return welfare_change(flows(self.old), flows(self.new), self.inputs.risk_aversion)


def calibrate(
    parameters: Mapping[str, Any] | None = None, reading: str = "market", transfers: bool = False
) -> Calibration:
    """Solve both steady states. `parameters` overrides the defaults, by name or symbol.

    The `market` reading counts bonds at their value in the targets, and `face` counts each as one good, as the paper
    does. `transfers` turns on the targeted transfers at the paper's levels.
    """
    inputs = read_inputs(parameters, reading, transfers)
    old = _before(inputs)
    return Calibration(old, _after(old))


def _before(inputs: Inputs) -> Population:
    """The unknowns are the logs of impatience 1 - beta (1 + y), of gamma, of phi over its debt target, and of Y."""

    def build(x: np.ndarray, p: Inputs) -> tuple[Economy, Terms]:
        impatience, leisure_weight, leverage, output = map(float, np.exp(x))
        bonds = 4 * p.bond_ratio * output / p.unit_value
        economy = Economy(p, (1 - impatience) / (1 + p.yield_old), leisure_weight, bonds, p.benefit_ratio * output)
        return economy, _steady_terms(economy, p.yield_old, p.debt_old, leverage, p.transfers_old, output)

    def misses(x: np.ndarray, found: Population) -> list[float]:
        hours = found.mean(found.hours) / found.working if found.working else np.nan
        return [*_market_misses(found, inputs.debt_old, *x[2:]), hours / inputs.hours_worked - 1]

    output = 1.05 * inputs.hours_worked
    leisure_weight = (1 - inputs.hours_worked) ** inputs.leisure_curvature / output**inputs.risk_aversion
    impatience = 0.016 * inputs.unit_value / inputs.duration
    start = np.log([impatience, leisure_weight, 5, output])
    return _meet_targets(build, misses, start, inputs, None, "before")


def _after(old: Population) -> Population:
    """The unknowns are the logs of impatience, which now gives the yield, of phi over its debt target, and of Y."""
    inputs, beta = old.economy.inputs, old.economy.discount_factor

    def build(x: np.ndarray, p: Inputs) -> tuple[Economy, Terms] | None:
        impatience, leverage, output = map(float, np.exp(x))
        economy, bond_yield = replace(old.economy, inputs=p), (1 - impatience) / beta - 1
        if not economy.has_price(bond_yield):
            return None
        return economy, _steady_terms(economy, bond_yield, p.debt_new, leverage, p.transfers_new, output)

    def misses(x: np.ndarray, found: Population) -> list[float]:
        return _market_misses(found, inputs.debt_new, *x[1:])

    leverage = old.terms.limit * inputs.unit_value / (4 * old.output * inputs.debt_old) if inputs.debt_old else 5
    start = np.log([1 - beta * (1 + inputs.yield_old), leverage, old.output])
    return _meet_targets(build, misses, start, inputs, old, "after")


def _steady_terms(
    economy: Economy, bond_yield: float, debt: float, leverage: float, transfers: float, output: float
) -> Terms:
    limit = leverage * 4 * debt * output / economy.inputs.unit_value
    return economy.terms(bond_yield, limit, limit, transfers * output / MEAN_TRANSFER)


def _market_misses(found: Population, debt: float, log_leverage: float, log_output: float) -> list[float]:
    # Without debt the limit is zero whatever the leverage, which any equation can then pin down.
    debt_miss = found.debt_ratio / debt - 1 if debt else log_leverage - 1
    return [found.bond_demand / found.economy.bonds - 1, debt_miss, found.output / np.exp(log_output) - 1]


def _meet_targets(
    build: Callable[[np.ndarray, Inputs], tuple[Economy, Terms] | None],
    misses: Callable[[np.ndarray, Population], list[float]],
    start: np.ndarray,
    inputs: Inputs,
    near: Population | None,
    when: str,
) -> Population:
    """Search on a coarse grid, then finish on the full one with the slopes found there."""
    coarse = replace(inputs, grid_points=_COARSE_POINTS)

    def residual(x: np.ndarray, p: Inputs = coarse, tolerance: float = 1e-8) -> np.ndarray:
        nonlocal near
        built = build(x, p)
        if built is None or built[0].discount_factor <= 0 or built[1].margin <= FLOOR:
            return np.full(len(x), np.nan)
        found = stationary(*built, near, tolerance) or stationary(*built, None, tolerance)
        if found is None or found.output <= 0:
            return np.full(len(x), np.nan)
        near = found
        return np.array(misses(x, found))

    def slopes(x: np.ndarray, value: np.ndarray | None = None) -> np.ndarray:
        return differences(residual, x, residual(x) if value is None else value, -1e-3)

    start = start.copy()
    for _ in range(10):  # a first limit that households can service
        if (built := build(start, coarse)) and built[1].margin < 0.2 * built[0].benefit:
            start[-2] -= 0.3
    root = broyden(residual, start, slopes, 1e-3, longest_step=0.7)
    if root.converged:
        root = broyden(lambda x: residual(x, inputs, 1e-10), root.x, lambda x, _: slopes(x), _TOLERANCE, 0.2, 40)
    if near is not None:
        near.check_grid()
    if near is None or not root.converged:
        raise _no_steady_state(when, root.error, near, inputs)
    return near


def _no_steady_state(when: str, error: float, closest: Population | None, inputs: Inputs) -> SolutionError:
    debt = "debt_old" if when == "before" else "debt_new"
    if closest is None or closest.terms.margin < 0.05 * closest.economy.benefit:
        cure = f"Lower {debt}, bond_ratio or y_old, or raise benefit_ratio"
        return SolutionError(
            f"No steady state {when} the crunch: the targets need more interest and tax than the poorest households "
            f"can pay. {cure}{', or use the market reading' if inputs.unit_value < inputs.duration else ''}."
        )
    return SolutionError(
        f"No steady state {when} the crunch: the bond market does not clear at the targets, which are still missed by "
        f"{error:.2g} of their size. Move {debt} and the other parameters toward their defaults."
    )
