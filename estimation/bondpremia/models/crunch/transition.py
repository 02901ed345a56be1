"""The path from the old steady state to the new one, or the reason that there is none."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.errors import BondpremiaWarning, SolutionError
from bondpremia.models.crunch.calibration import Calibration, calibrate
from bondpremia.models.crunch.clearing import Market
from bondpremia.models.crunch.household import FLOOR
from bondpremia.models.crunch.parameters import LONGEST_TIGHTENING, horizon_for, read_inputs
from bondpremia.models.crunch.population import Population
from bondpremia.models.crunch.welfare import Welfare, discounted, flows, welfare_change

_LARGEST_FINAL_GAP = 0.05  # between the last quarter's yield and the new steady state's, in points a year


class InfeasibleCrunch(SolutionError):
    """Some households cannot repay. `shortest` is the fewest whole quarters in which they can, if there is any."""

    def __init__(self, message: str, shortest: int | None = None) -> None:
        super().__init__(message)
        self.shortest = shortest


@dataclass(frozen=True, eq=False)
class Transition:
    """The economy's path through a credit crunch. Its tables have a row for each quarter, from 1.

    Attributes:
        calibration: The steady states before and after.
        tightening: The quarters over which the borrowing limit falls.
    """

    calibration: Calibration
    tightening: float
    _market: Market

    @cached_property
    def aggregates(self) -> pd.DataFrame:
        """Output, consumption, hours, the bond's price, the tax and more: levels, but `yield` is percent a year."""
        return self._by_quarter(Population.aggregates)

    @cached_property
    def inequality(self) -> pd.DataFrame:
        """Gini indices, the share of households in debt, and each quintile's share of wealth and of earnings."""
        return self._by_quarter(Population.inequality)

    @cached_property
    def by_wealth(self) -> pd.DataFrame:
        """Mean consumption, earnings and bonds in each quintile of wealth."""
        return self._by_quarter(Population.by_wealth)

    @property
    def output_path(self) -> pd.Series:
        """Output's distance from its initial level, in percent of that level."""
        return 100 * (self.aggregates["output"] / self.calibration.old.output - 1)

    @property
    def yield_path(self) -> pd.Series:
        """The yield to maturity, in percent a year."""
        return self.aggregates["yield"]

    @cached_property
    def flow_welfare(self) -> pd.DataFrame:
        """The welfare change of each quarter taken alone."""
        before, sigma = flows(self.calibration.old), self.calibration.inputs.risk_aversion
        return pd.DataFrame([welfare_change(before, now, sigma) for now in self._flows], self._index)

    def welfare(self) -> Welfare:
        """The welfare change of the whole path, seen from its first quarter."""
        old, new = self.calibration.old, self.calibration.new
        average = discounted(self._flows, flows(new), old.economy.discount_factor)
        return welfare_change(flows(old), average, old.economy.inputs.risk_aversion)

    def summary(self) -> dict[str, float]:
        """The troughs of output and yield with their quarters, output summed over 20 quarters, and two checks.

        `least_margin` is the least that the poorest can consume in any quarter, and `largest_clearing_error` the
        largest excess demand for bonds.
        """
        output, bond_yield = self.output_path, self.yield_path
        return {
            "output_trough": output.min(),
            "output_trough_quarter": int(output.idxmin()),
            "output_sum_20_quarters": output.iloc[:20].sum(),
            "yield_trough": bond_yield.min(),
            "yield_trough_quarter": int(bond_yield.idxmin()),
            "least_margin": self.aggregates["margin"].min(),
            "largest_clearing_error": self.aggregates["clearing_error"].abs().max(),
        }

    @property
    def welfare_is_rough(self) -> bool:
        """Whether the poorest consume so little that their utility changes greatly within one cell of the grid."""
        old = self.calibration.old
        return bool(self._market.margins().min() < 2 * old.terms.payoff * old.economy.grid[1])

    @cached_property
    def _flows(self) -> np.ndarray:
        if self.welfare_is_rough:
            warnings.warn(
                f"The poorest consume as little as {self._market.margins().min():.2g} on this path, so its total and "
                "distributional welfare depend on the grid. Raise grid_points, or lengthen the tightening G.",
                BondpremiaWarning,
                stacklevel=2,
            )
        return np.array([flows(quarter) for quarter in self._market.quarters()])

    @property
    def _index(self) -> pd.Index:
        return pd.RangeIndex(1, len(self._market.terms) + 1, name="quarter")

    def _by_quarter(self, measure: Callable[[Population], dict[str, float]]) -> pd.DataFrame:
        return pd.DataFrame(map(measure, self._market.quarters()), self._index)


def credit_crunch(
    parameters: Mapping[str, Any] | None = None, reading: str = "market", transfers: bool = False
) -> Transition:
    """Calibrate the credit-crunch economy, and solve its path after the borrowing limit falls.

    Args:
        parameters: Targets and preferences by name or symbol, in place of the defaults.
        reading: How bonds count in the targets: `market` at their value, and `face` as one good each, as in the paper.
        transfers: Whether to pay transfers to households that earn little, at the paper's levels.

    Returns:
        The path, and the steady states at its two ends.

    Raises:
        SolutionError: If no steady state meets the targets, or households cannot repay so fast.
    """
    return transition(calibrate(parameters, reading, transfers))


def transition(calibration: Calibration, tightening: float | None = None) -> Transition:
    """Solve the crunch of a calibrated economy, over another number of quarters if `tightening` is given."""
    p = calibration.inputs
    if tightening is None:
        tightening, horizon = p.tightening, p.horizon
    else:
        checked = read_inputs({"tightening": tightening, "grid_points": p.grid_points})
        tightening, horizon = checked.tightening, max(p.horizon, checked.horizon)
    market = Market(calibration, tightening, horizon)
    root = market.clear()
    margins = market.margins()
    if margins.min() <= FLOOR:
        del market  # the search that follows needs its memory
        raise _refusal(calibration, tightening, margins)
    for quarter in market.quarters():
        quarter.check_grid()
    if not root.converged:
        raise SolutionError(
            f"The bond market does not clear along the path: excess demand is still {root.error:.2g} of the supply "
            f"after {root.evaluations} trials. Lengthen the tightening G, or bring debt_new closer to debt_old."
        )
    gap = 400 * abs(root.x[-1] - calibration.new.terms.bond_yield)
    if gap > _LARGEST_FINAL_GAP:
        raise SolutionError(
            f"The economy has not settled after {horizon} quarters: the yield is still {gap:.2g} points a year from "
            "its final value. Raise the horizon T."
        )
    return Transition(calibration, tightening, market)


def shortest_tightening(calibration: Calibration, longer_than: float = 0) -> int | None:
    """The fewest whole quarters over which the limit can fall with every household able to repay, up to 400."""
    old, new = calibration.old.terms, calibration.new.terms
    repayment = max(old.price * (old.limit - new.limit), 1e-3)
    refused, feasible = int(longer_than), LONGEST_TIGHTENING + 1
    guess, paces, margins = repayment / old.margin, [], []
    while feasible - refused > 1:
        quarters = min(max(math.ceil(guess), refused + 1), feasible - 1)
        market = Market(calibration, quarters, horizon_for(quarters))
        market.clear()
        margin = market.margins().min()
        refused, feasible = (refused, quarters) if margin > FLOOR else (quarters, feasible)
        # The margin is nearly linear in the pace of repayment, 1 / G. Bisection takes over if that does not help.
        paces.append(1 / quarters)
        margins.append(margin)
        slope = (margins[-1] - margins[-2]) / (paces[-1] - paces[-2]) if len(paces) > 1 else -repayment
        pace = 1 / quarters - margin / slope if slope < 0 else 0
        guess = 1 / pace if pace > 0 and len(paces) < 6 else (refused + feasible) / 2
    return feasible if feasible <= LONGEST_TIGHTENING else None


def _refusal(calibration: Calibration, tightening: float, margins: np.ndarray) -> InfeasibleCrunch:
    shortest = shortest_tightening(calibration, tightening)
    if shortest is None:
        cure = f"No tightening of up to {LONGEST_TIGHTENING} quarters is feasible. Bring debt_new closer to debt_old."
    else:
        cure = f"The shortest feasible tightening is {shortest} quarters: set G={shortest} or more, or raise debt_new."
    return InfeasibleCrunch(
        f"With G={tightening:g} this crunch is infeasible: some households cannot repay. In quarter "
        f"{margins.argmin() + 1} the poorest at the limit would be left {margins.min():.2g} to consume. {cure}",
        shortest,
    )
