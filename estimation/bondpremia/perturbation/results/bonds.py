"""Zero-coupon bonds, priced one maturity after another on top of a solved economy.

    exp(p_n) = E[M' exp(p_(n-1)')]        exp(ph_n) = exp(p_1) E[exp(ph_(n-1)')]        p_0 = ph_0 = 0

A bond and its risk-neutral twin differ in their risk terms alone, so the twin costs next to nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.kernels.compilation import kernel
from bondpremia.perturbation.higher_order.fewer_arguments import Folding
from bondpremia.perturbation.higher_order.next_period import Transition, advance
from bondpremia.perturbation.higher_order.taylor import Taylor, offsets
from bondpremia.perturbation.results.moments import Moments
from bondpremia.perturbation.results.process import Process

MAX_MATURITY = 1200  # quarters
ANNUAL_PERCENT = 400


class Prices(NamedTuple):
    """By maturity. A term premium has only the terms s and zs, and second-order rules suffice for both."""

    yields: Taylor
    premia: np.ndarray
    premium_slopes: np.ndarray


@dataclass(frozen=True)
class YieldCurve:
    """Zero-coupon yields and term premia, in percent a year, for maturities of n quarters.

    Attributes:
        yields: The variables `yield_n`.
        term_premia: The variables `term_premium_n`.
    """

    _prices: Prices
    _states: Taylor
    _shocks: tuple[str, ...]
    _moments: Moments

    @cached_property
    def yields(self) -> Process:
        return self._process("yield", self._prices.yields)

    @cached_property
    def term_premia(self) -> Process:
        prices, states = self._prices, self._states
        rules = Taylor.constant(np.zeros(len(prices.yields)), states.n_z, states.n_e, states.order)
        if rules.order >= 2:
            rules.s[:] = prices.premia
        if rules.order == 3:
            rules.zs[:] = prices.premium_slopes
        return self._process("term_premium", rules)

    def mean(self) -> pd.DataFrame:
        """The mean `yield` and `term_premium`, by maturity."""
        return self._by_maturity(self.yields.mean(), self.term_premia.mean())

    def sd(self) -> pd.DataFrame:
        """Standard deviations by maturity: of the `yield` at first order, and of the `term_premium` at third."""
        return self._by_maturity(self.yields.sd(), self.term_premia.risk_sd())

    def simulate(self, shocks: pd.DataFrame | np.ndarray, maturities: Sequence[int] | None = None) -> pd.DataFrame:
        """Pruned paths of yields, from the deterministic steady state.

        Args:
            shocks: Standard normal draws, with a row for each quarter and a column for each shock.
            maturities: In quarters; by default all.

        Returns:
            A row for each quarter, and a column for each maturity.
        """
        columns = list(range(1, len(self.yields.names) + 1) if maturities is None else maturities)
        paths = self.yields.select([f"yield_{n}" for n in columns]).simulate(shocks)
        return paths.set_axis(pd.Index(columns, name="maturity"), axis=1)

    def _process(self, kind: str, rules: Taylor) -> Process:
        names = tuple(f"{kind}_{n}" for n in range(1, len(rules) + 1))
        return Process(names, rules, self._states, self._shocks, self._moments)

    @staticmethod
    def _by_maturity(yields: pd.Series, premia: pd.Series) -> pd.DataFrame:
        index = pd.RangeIndex(1, len(yields) + 1, name="maturity")
        return pd.DataFrame({"yield": yields.to_numpy(), "term_premium": premia.to_numpy()}, index=index)


def price_bonds(log_discount: Taylor, states: Taylor, folding: Folding, longest: int) -> Prices:
    """The polynomials given are in the arguments that `folding` keeps, and the result is in all of z."""
    if not (isinstance(longest, int | np.integer) and 1 <= longest <= MAX_MATURITY):
        raise InputError(f"A maturity of {longest} is out of range. Choose from 1 to {MAX_MATURITY} whole quarters.")
    maturities = np.arange(1, longest + 1)
    scale, coefficients = ANNUAL_PERCENT / maturities, np.empty((longest, states.coefficients.shape[1]))
    premia, slopes = np.zeros(longest), np.zeros((longest, states.n_z))
    _price(log_discount.coefficients[0], folding.transition(states), scale, coefficients, premia, slopes)
    yields = states.like(-scale * (log_discount.level * maturities), coefficients)
    return Prices(folding.unfold(yields), premia, slopes[:, folding.source] * folding.ratio)


@kernel
def _price(
    discount: np.ndarray,
    step: Transition,
    scale: np.ndarray,
    yields: np.ndarray,
    gaps: np.ndarray,
    risk_slopes: np.ndarray,
) -> None:
    """Fill the coefficients of yields, -scale p_n, and s and zs of term premia, scale (ph_n - p_n), from log M'."""
    n_x, n_z, n_e, order = len(step.slope), step.n_z, len(step.target), step.order
    _, s, ze, _, zs = offsets(n_z, n_e)
    price, resale = np.zeros(len(discount)), np.empty(len(discount))
    gap, gap_slope, gap_slope_before = 0.0, np.zeros(n_z), np.zeros(n_z)
    for n in range(len(scale)):
        advance(price, step, resale)
        for i in range(len(price)):
            price[i] = discount[i] + resale[i]
        # log E exp(a) = E a + var(a) / 2, where a's loading on e is e + ze.z; the twin lacks the covariance with M.
        if order >= 2:
            for k in range(n_z, n_z + n_e):
                price[s] += price[k] * price[k] / 2
                gap -= discount[k] * resale[k]
            gaps[n] = scale[n] * gap
            gap_slope, gap_slope_before = gap_slope_before, gap_slope
            for a in range(n_z):
                total = 0.0
                for i in range(n_x):
                    total += gap_slope_before[i] * step.slope[i, a]
                for k in range(n_e):
                    entry = ze + a * n_e + k
                    if order == 3:
                        price[zs + a] += price[entry] * price[n_z + k]
                    total -= discount[entry] * resale[n_z + k] + resale[entry] * discount[n_z + k]
                gap_slope[a], risk_slopes[n, a] = total, scale[n] * total
        for k in range(n_e):
            price[n_z + k] = 0
        for k in range(n_z * n_e if order >= 2 else 0):
            price[ze + k] = 0
        factor = -scale[n]
        for i in range(len(price)):
            yields[n, i] = factor * price[i]
