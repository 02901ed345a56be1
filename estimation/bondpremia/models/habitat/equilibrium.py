"""An equilibrium of the habitat model, and what follows from it: responses, yields and the social loss."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import expm

from bondpremia.errors import InputError, unknown_name
from bondpremia.models.habitat.bonds import Exposure, loadings
from bondpremia.models.habitat.calibration import LONGEST_MATURITY, Calibration
from bondpremia.models.habitat.economy import Variables, borrowing, risk_prices
from bondpremia.models.habitat.fixed_point import lyapunov

_LONGEST_HORIZON = 1000.0


@dataclass(frozen=True)
class Loss:
    """The social loss by term: its expected flow, averaged over the future with weights that fall at the rate `rho`.

    Attributes:
        output_gap: The loss from the output gap.
        inflation: That from inflation.
        dispersion: That from unequal consumption.
        rate_cost: The cost of moving the short rate from its target.
        qe_cost: The cost of QE.
    """

    output_gap: float
    inflation: float
    dispersion: float
    rate_cost: float
    qe_cost: float

    @property
    def total(self) -> float:
        """The sum of the five terms."""
        return sum(vars(self).values())


@dataclass(frozen=True)
class Equilibrium:
    """An equilibrium of the habitat model: `ds = -Gam s dt + S dz`, with every variable linear in the n states `s`.

    Attributes:
        calibration: The case, and the parameters as attributes.
        states: The names of the states.
        decay: `Gam`, of shape (n, n).
        diffusion: `S`, of shape (n, K) for K factors.
        pricing: `M = (Gam - S L)'`, of shape (n, n).
        variables: Each variable's loadings on the states, as attributes.
        exposure: The means and the variance, over maturities, of bonds' exposure to the factors.
        shocks: By shock, the jump in the state that one unit of it causes.
        roots: The eigenvalues of the endogenous variables' dynamics, by rising real part.
        determinate: Whether the equilibrium is unique. Only a peg's may not be.
    """

    calibration: Calibration
    states: tuple[str, ...]
    decay: np.ndarray
    diffusion: np.ndarray
    pricing: np.ndarray
    variables: Variables
    exposure: Exposure
    shocks: dict[str, np.ndarray]
    roots: np.ndarray
    determinate: bool

    @property
    def risk_prices(self) -> np.ndarray:
        """L, (K, n). The expected excess return on a bond is g(t)'L s."""
        return risk_prices(self.calibration, self.exposure, self.variables)

    def bond_loadings(self, maturities: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """How bond prices and forward rates depend on the state.

        Args:
            maturities: In years, up to 30.

        Returns:
            `A(t)`, the loadings of minus the log price, and `A_t(t)`, those of the instantaneous forward rate. Each has
            a row for each maturity and a column for each state.
        """
        return loadings(self.pricing, self.variables.short_rate, within(maturities, 0, LONGEST_MATURITY, "Maturities"))

    def responses(self, shock: str, years: ArrayLike = 0, maturities: ArrayLike = (2, 10, 20)) -> pd.DataFrame:
        """The path of each variable after one unit of a shock.

        Args:
            shock: One of the keys of `shocks`, such as `natural_rate`, `rate_shock` or `qe_shock`.
            years: The times since it struck.
            maturities: In years: those of the yields, forward rates and term premia to include.

        Returns:
            A row for each time, and a column for each variable.
        """
        if shock not in self.shocks:
            raise unknown_name("shock", shock, self.shocks)
        p, now = self.calibration, self.variables
        rows = {name: getattr(now, name) for name in ("output_gap", "inflation", "short_rate", "qe")}
        rows["firm_borrowing"] = borrowing(p, now)
        for name, block in (("risk_price", self.risk_prices), ("wealth", now.wealth), ("consumption", now.consumption)):
            rows |= {f"{name}_{factor}": row for factor, row in zip(p.factors, block, strict=True)}
        terms = within(maturities, 1 / 365, LONGEST_MATURITY, "Maturities")
        prices, forwards = self.bond_loadings(terms)
        expected = loadings(self.decay.T, now.short_rate, terms)[0]
        for t, price, forward, neutral in zip(terms, prices, forwards, expected, strict=True):
            rows[f"yield_{t:g}y"], rows[f"forward_{t:g}y"] = price / t, forward
            rows[f"term_premium_{t:g}y"] = (price - neutral) / t
        dates = within(years, 0, _LONGEST_HORIZON, "Horizons")
        path = expm(-self.decay * dates[:, None, None]) @ self.shocks[shock]
        return pd.DataFrame(path @ np.array([*rows.values()]).T, pd.Index(dates, name="years"), [*rows])

    def impact(self, maturities: ArrayLike = (10,)) -> pd.DataFrame:
        """The responses at the moment when each shock strikes.

        Args:
            maturities: In years: those of the yields, forward rates and term premia to include.

        Returns:
            A row for each variable, and a column for each shock.
        """
        return pd.DataFrame({shock: self.responses(shock, 0, maturities).iloc[0] for shock in self.shocks})

    def loss(self) -> Loss:
        """The social loss by term, starting from the steady state.

        Each term is a quadratic form in X, the discounted second moment of the state, which solves `(Gam + rho/2) X + X
        (Gam + rho/2)' = S S'`. Unlike a stationary variance it exists when a root is zero. Households' relative
        consumption is linear in `g(t) - eta_s`, so its variance is `c' pinv(Sig) c`.
        """
        p, now = self.calibration, self.variables
        discounted = self.decay + p.discount_rate / 2 * np.eye(len(self.decay))
        moment = lyapunov(discounted, self.diffusion @ self.diffusion.T)

        def square(rows: np.ndarray) -> float:
            return max(0.0, float(np.sum(rows @ moment * rows)))

        variances, directions = np.linalg.eigh(self.exposure.dispersion)
        spanned = variances > 1e-12 * max(variances[-1], 0)
        standardised = (directions[:, spanned] / np.sqrt(variances[spanned])).T @ now.consumption
        return Loss(
            output_gap=p.gap_weight * square(now.output_gap),
            inflation=p.price_adjustment_cost * square(now.inflation),
            dispersion=p.dispersion_weight * square(standardised),
            rate_cost=p.rate_cost * square(now.short_rate - p.rate_target * now.natural_rate),
            qe_cost=p.qe_cost * square(now.qe),
        )


def within(values: ArrayLike, lower: float, upper: float, what: str) -> np.ndarray:
    """`values` as a vector, all of which must lie between the bounds."""
    try:
        vector = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        vector = np.array([np.nan])
    if vector.ndim > 1 or not vector.size or not np.all((lower <= vector) & (vector <= upper)):
        raise InputError(f"{what} must be one or more numbers from {lower:g} to {upper:g}, not {values!r}.")
    return vector
