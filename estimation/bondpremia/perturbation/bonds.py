"""Zero-coupon bonds, priced one maturity after another on top of a solved economy.

    exp(p_n) = E[M' exp(p_(n-1)')]        exp(ph_n) = exp(p_1) E[exp(ph_(n-1)')]        p_0 = ph_0 = 0

A bond and its risk-neutral twin differ in their risk terms alone, so the twin costs next to nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.perturbation.process import Process
from bondpremia.perturbation.taylor import Taylor, next_period

MAX_MATURITY = 1200  # quarters
ANNUAL_PERCENT = 400


@dataclass(frozen=True)
class YieldCurve:
    """Yields and term premia in percent a year, as the variables `yield_n` and `term_premium_n`, n in quarters."""

    yields: Process
    term_premia: Process

    def mean(self) -> pd.DataFrame:
        return self._by_maturity(self.yields.mean(), self.term_premia.mean())

    def sd(self) -> pd.DataFrame:
        """Of yields at first order, and of term premia at third, below which they are constant."""
        return self._by_maturity(self.yields.sd(), self.term_premia.risk_sd())

    def simulate(self, shocks: pd.DataFrame | np.ndarray, maturities: Sequence[int] | None = None) -> pd.DataFrame:
        """Pruned paths of yields, with the maturity in quarters as column."""
        columns = list(range(1, len(self.yields.names) + 1) if maturities is None else maturities)
        paths = self.yields.select([f"yield_{n}" for n in columns]).simulate(shocks)
        return paths.set_axis(pd.Index(columns, name="maturity"), axis=1)

    @staticmethod
    def _by_maturity(yields: pd.Series, premia: pd.Series) -> pd.DataFrame:
        index = pd.RangeIndex(1, len(yields) + 1, name="maturity")
        return pd.DataFrame({"yield": yields.to_numpy(), "term_premium": premia.to_numpy()}, index=index)


def price_bonds(log_discount: Taylor, states: Taylor, shocks: tuple[str, ...], longest: int) -> YieldCurve:
    if not (isinstance(longest, int | np.integer) and 1 <= longest <= MAX_MATURITY):
        raise InputError(f"A maturity of {longest} is out of range. Choose from 1 to {MAX_MATURITY} whole quarters.")
    maturities, order, n_x = np.arange(1, longest + 1), states.order, len(states)
    prices = Taylor.constant(log_discount.level * maturities, states.n_z, states.n_e, order)
    gaps = Taylor.constant(np.zeros(longest), states.n_z, states.n_e, order)  # ph_n - p_n

    shorter = Taylor.constant(np.zeros(1), states.n_z, states.n_e, order)
    for n in range(longest):
        resale, price = next_period(shorter, states), prices[n : n + 1]
        price.coefficients[:] = log_discount.coefficients + resale.coefficients
        # log E exp(a) = E a + var(a) / 2, where a's loading on e is e + ze.z; the twin lacks the covariance with M.
        exposure = price.e[0].copy()
        if order >= 2:
            price.s[:] += exposure @ exposure / 2
            gaps.s[n] = gaps.s[n - 1] - log_discount.e[0] @ resale.e[0]
        if order == 3:
            price.zs[:] += price.ze[0] @ exposure
            covariance = log_discount.ze[0] @ resale.e[0] + resale.ze[0] @ log_discount.e[0]
            gaps.zs[n] = gaps.zs[n - 1, :n_x] @ states.z - covariance
        price.e[:] = 0
        if order >= 2:
            price.ze[:] = 0
        shorter = price

    def process(name: str, rules: Taylor) -> Process:
        return Process(tuple(f"{name}_{n}" for n in maturities), rules, states, shocks)

    scale = ANNUAL_PERCENT / maturities
    return YieldCurve(process("yield", prices.scaled(-scale)), process("term_premium", gaps.scaled(scale)))
