"""Population slopes of the forward-rate and Fama-Bliss regressions, in closed form."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import expm

from bondpremia.errors import InputError, unknown_name
from bondpremia.models.habitat.calibration import LONGEST_MATURITY
from bondpremia.models.habitat.equilibrium import Equilibrium, within

TRADING_DAY = 1 / 252

# "data": one-year forward rates and calendar days. "paper": instantaneous forward rates and trading days.
Convention = Literal["data", "paper"]


def regression_slopes(found: Equilibrium, maturities: Sequence[int]) -> pd.DataFrame:
    """Every slope by maturity, on the day and 90 days ahead, under the data's conventions."""
    columns = {"fama_bliss": fama_bliss_slopes(found, maturities)}
    columns |= {f"forward_{days}d": forward_slopes(found, maturities, days) for days in (0, 90)}
    if "rate_shock" in found.shocks:
        columns |= {f"surprise_{days}d": surprise_slopes(found, maturities, days) for days in (0, 90)}
    return pd.DataFrame(columns, pd.Index(maturities, name="maturity"))


def forward_slopes(
    found: Equilibrium, maturities: ArrayLike, days: float, convention: Convention = "data"
) -> np.ndarray:
    """Slope of f(t + h) - f(t - D) on y1(t) - y1(t - D), by maturity, where D is a trading day and h is `days`.

    With Ph(h) = expm(-Gam h) and E = Ph(D) - I, the two changes in the state have covariance
    (Ph(h + D) - I) V E' + Ph(h) V(D). The slope is NaN if the one-year yield never moves.
    """
    forwards, ahead = _forwards(found, maturities, days, convention)
    one_year = found.bond_loadings(1)[0][0]
    identity, variance = np.eye(len(ahead)), state_variance(found)
    tomorrow, daily = transition(found, TRADING_DAY)
    history, news = variance @ (tomorrow - identity).T @ one_year, daily @ one_year
    covariance = (ahead @ tomorrow - identity) @ history + ahead @ news
    return _ratio(forwards @ covariance, one_year @ ((tomorrow - identity) @ history + news), 0)


def surprise_slopes(
    found: Equilibrium, maturities: ArrayLike, days: float, convention: Convention = "data"
) -> np.ndarray:
    """Response of forward rates, `days` after a rate surprise that raises the one-year yield by one."""
    if "rate_shock" not in found.shocks:
        raise InputError("Under full commitment there are no rate surprises. Use an equilibrium under a simple rule.")
    forwards, ahead = _forwards(found, maturities, days, convention)
    surprise = found.shocks["rate_shock"]
    return _ratio(forwards @ ahead @ surprise, found.bond_loadings(1)[0][0] @ surprise, 1e-12)


def fama_bliss_slopes(found: Equilibrium, maturities: ArrayLike) -> np.ndarray:
    """Slope of the one-year excess return r's on the forward spread p's: r'V p / p'V p. NaN if the spread is still.

    p = A(t) - A(t - 1) - A(1) and r = A(t) - Ph(1)'A(t - 1) - A(1).
    """
    terms = within(maturities, 2, LONGEST_MATURITY, "Maturities")
    bought, sold, one_year = (found.bond_loadings(t)[0] for t in (terms, terms - 1, 1))
    spread = bought - sold - one_year
    excess_return = bought - sold @ expm(-found.decay) - one_year
    variance = state_variance(found)
    rounding = 1e-20 * float(one_year[0] @ variance @ one_year[0])
    return _ratio(np.sum(spread @ variance * excess_return, 1), np.sum(spread @ variance * spread, 1), rounding)


def transition(found: Equilibrium, years: float) -> tuple[np.ndarray, np.ndarray]:
    """Ph(h), and V(h), the variance of the state's innovation over h years, by Van Loan's block exponential."""
    n = len(found.decay)
    blocks = np.block([[found.decay, found.diffusion @ found.diffusion.T], [np.zeros((n, n)), -found.decay.T]])
    exponential = expm(blocks * years)
    ahead = exponential[n:, n:].T
    return ahead, ahead @ exponential[:n, n:]


def state_variance(found: Equilibrium) -> np.ndarray:
    """V(256 years), which stands in for the stationary variance and exists even with a root at zero."""
    # Doubling starts from a short span, because the block exponential loses the slow states when others are fast.
    ahead, variance = transition(found, 2.0**-6)
    for _ in range(14):
        ahead, variance = ahead @ ahead, variance + ahead @ variance @ ahead.T
    return variance


def _forwards(found: Equilibrium, maturities: ArrayLike, days: float, convention: str) -> tuple[np.ndarray, np.ndarray]:
    """Loadings of the forward rates, and Ph(h)."""
    if convention not in get_args(Convention):
        raise unknown_name("convention", convention, get_args(Convention))
    horizon = within(days, 0, 36500, "Days ahead").item()
    if convention == "paper":
        return found.bond_loadings(maturities)[1], expm(-found.decay * horizon * TRADING_DAY)
    terms = within(maturities, 1, LONGEST_MATURITY, "Maturities")
    return found.bond_loadings(terms)[0] - found.bond_loadings(terms - 1)[0], expm(-found.decay * horizon / 365)


def _ratio(numerator: np.ndarray, denominator: np.ndarray, rounding: float) -> np.ndarray:
    return numerator / np.where(np.abs(denominator) > rounding, denominator, np.nan)
