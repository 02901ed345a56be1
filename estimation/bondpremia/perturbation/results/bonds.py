"""Zero-coupon bonds, priced one maturity after another on top of a solved economy.

    exp(p_n) = E[M' exp(p_(n-1)')]        exp(ph_n) = exp(p_1) E[exp(ph_(n-1)')]        p_0 = ph_0 = 0

A bond and its risk-neutral twin differ in their risk terms alone, so the twin costs next to nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.kernels.compilation import kernel
from bondpremia.perturbation.higher_order.next_period import Transition, advance, offsets
from bondpremia.perturbation.higher_order.taylor import Taylor
from bondpremia.perturbation.results.process import Process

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
    maturities, shape = np.arange(1, longest + 1), (longest, states.coefficients.shape[1])
    scale = ANNUAL_PERCENT / maturities
    yields = states.like(-scale * (log_discount.level * maturities), np.empty(shape))
    premia = states.like(np.zeros(longest), np.zeros(shape))
    _price(log_discount.coefficients[0], Transition.of(states), scale, yields.coefficients, premia.coefficients)

    def process(name: str, rules: Taylor) -> Process:
        return Process(tuple(f"{name}_{n}" for n in range(1, longest + 1)), rules, states, shocks)

    return YieldCurve(process("yield", yields), process("term_premium", premia))


@kernel
def _price(discount: np.ndarray, step: Transition, scale: np.ndarray, yields: np.ndarray, premia: np.ndarray) -> None:
    """Fill the coefficients of yields, -scale p_n, and of term premia, scale (ph_n - p_n), from those of log M'."""
    n_x, n_z, n_e, order = len(step.slope), step.n_z, step.n_e, step.order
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
            premia[n, s] = scale[n] * gap
        if order == 3:
            gap_slope, gap_slope_before = gap_slope_before, gap_slope
            for a in range(n_z):
                total = 0.0
                for i in range(n_x):
                    total += gap_slope_before[i] * step.slope[i, a]
                for k in range(n_e):
                    entry = ze + a * n_e + k
                    price[zs + a] += price[entry] * price[n_z + k]
                    total -= discount[entry] * resale[n_z + k] + resale[entry] * discount[n_z + k]
                gap_slope[a], premia[n, zs + a] = total, scale[n] * total
        for k in range(n_e):
            price[n_z + k] = 0
        for k in range(n_z * n_e if order >= 2 else 0):
            price[ze + k] = 0
        row, factor = yields[n], -scale[n]
        for i in range(len(price)):
            row[i] = factor * price[i]
