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
    """Lbar by term: the expected flow of loss, averaged over the future with weights rho exp(-rho t)."""

    output_gap: float
    inflation: float
    dispersion: float
    rate_cost: float
    qe_cost: float

    @property
    def total(self) -> float:
        return sum(vars(self).values())


@dataclass(frozen=True)
class Equilibrium:
    """ds = -Gam s dt + S dB, with every variable a row of loadings on the n states s."""

    calibration: Calibration
    states: tuple[str, ...]
    decay: np.ndarray  # Gam, (n, n)
    diffusion: np.ndarray  # S, (n, K)
    pricing: np.ndarray  # M = (Gam - S L)', (n, n)
    variables: Variables
    exposure: Exposure
    shocks: dict[str, np.ndarray]  # the jump in s that a unit of each shock causes
    roots: np.ndarray  # of the drift of the endogenous variables, by rising real part
    determinate: bool

    @property
    def risk_prices(self) -> np.ndarray:
        """L, (K, n). The expected excess return on a bond is g(t)'L s."""
        return risk_prices(self.calibration, self.exposure, self.variables)

    def bond_loadings(self, maturities: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """A(t) and A_t(t), each (maturities, n): minus the log price, and the instantaneous forward rate."""
        return loadings(self.pricing, self.variables.short_rate, within(maturities, 0, LONGEST_MATURITY, "Maturities"))

    def responses(self, shock: str, years: ArrayLike = 0, maturities: ArrayLike = (2, 10, 20)) -> pd.DataFrame:
        """The path of each variable after a unit of `shock`, by years since it struck."""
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
        """Responses at the moment a shock strikes: variables by shocks."""
        return pd.DataFrame({shock: self.responses(shock, 0, maturities).iloc[0] for shock in self.shocks})

    def loss(self) -> Loss:
        """Each term is a quadratic form in X, where (Gam + rho/2) X + X (Gam + rho/2)' = S S'.

        X is the discounted second moment of s from an equalised start. Unlike a stationary variance it exists when a
        root is zero. Households' relative consumption is linear in g(t) - eta_s, so its variance is c' pinv(Sig) c.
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
