"""Daily yields simulated from an equilibrium, to check the closed-form slopes with the data's own regressions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.kernels.compilation import kernel
from bondpremia.models.habitat.equilibrium import Equilibrium
from bondpremia.models.habitat.slopes import regression_slopes, state_variance, transition
from bondpremia.regressions import fama_bliss, forward_response, yield_history

MOST_YEARS = 5000
_WEEKDAY = 7 / 5 / 365  # years; every weekday is a trading day
_WEEKDAYS_BETWEEN_MEETINGS = 32
_SURPRISE_SD = 0.05  # percentage points of the one-year yield


def simulate_yields(
    found: Equilibrium, maturities: Sequence[int], years: int, seed: int, surprises: pd.Series | None = None
) -> pd.DataFrame:
    """Yields in percent, less their means: (weekdays, maturities). The steps are exact, not Euler's.

    `surprises`, on some of those days, are rate shocks measured by their effect on the one-year yield.
    """
    dates, random = weekdays(years), np.random.default_rng(seed)
    ahead, variance = transition(found, _WEEKDAY)
    news = random.standard_normal((len(dates), len(ahead)))
    first = _root(state_variance(found)) @ news[0]
    states = news @ _root(variance).T
    states[0] = first
    if surprises is not None:
        jump = found.shocks["rate_shock"]
        states[dates.get_indexer(surprises.index)] += np.outer(surprises, jump / (100 * _one_year(found) @ jump))
    _accumulate(np.ascontiguousarray(ahead), states)
    loadings = found.bond_loadings(maturities)[0].T / np.array(maturities)
    return pd.DataFrame(100 * states @ loadings, dates, list(maturities))


def simulated_slopes(found: Equilibrium, maturities: Sequence[int], years: int, seed: int) -> pd.DataFrame:
    """`closed_form`, `simulated` and its `se`, by regression and maturity. A slope that does not exist is left out.

    Surprises get a history of their own: agents give them no probability, and so do the unconditional slopes.
    """
    exact = regression_slopes(found, maturities)
    curve = sorted({1, *maturities, *(n - 1 for n in maturities)})
    history = yield_history(simulate_yields(found, curve, years, seed))
    regressions = {f"forward_{days}d": forward_response(history, maturities, days) for days in (0, 90)}
    regressions["fama_bliss"] = fama_bliss(history, maturities)
    if "surprise_0d" in exact and exact["surprise_0d"].notna().all():
        meetings = weekdays(years)[1::_WEEKDAYS_BETWEEN_MEETINGS]
        surprises = pd.Series(np.random.default_rng([seed, 1]).normal(0, _SURPRISE_SD, len(meetings)), meetings)
        history = yield_history(simulate_yields(found, curve, years, seed, surprises))
        regressions["surprise_0d"] = forward_response(history, maturities, 0, surprises)
    tables = {}
    for name, regression in regressions.items():
        fitted = regression.fit(partial=True)
        tables[name] = pd.DataFrame({"closed_form": exact[name], "simulated": fitted["slope"], "se": fitted["se"]})
    return pd.concat(tables, names=["regression", "maturity"]).dropna()


def weekdays(years: int) -> pd.DatetimeIndex:
    if not (isinstance(years, int | np.integer) and 1 <= years <= MOST_YEARS):
        raise InputError(f"A simulation of {years} years cannot be run. Choose a whole number from 1 to {MOST_YEARS}.")
    days = np.busday_offset(np.array(["2001-01-01"], dtype="datetime64[D]"), np.arange(round(years / _WEEKDAY)))
    return pd.DatetimeIndex(days.astype("datetime64[s]"), name="date")


def _one_year(found: Equilibrium) -> np.ndarray:
    return found.bond_loadings(1)[0][0]


def _root(variance: np.ndarray) -> np.ndarray:
    """The symmetric root. Cholesky's does not exist, because the surprise states have no variance."""
    values, vectors = np.linalg.eigh(variance)
    return vectors * np.sqrt(np.where(values > 1e-15 * values[-1], values, 0)) @ vectors.T


@kernel
def _accumulate(ahead: np.ndarray, states: np.ndarray) -> None:
    """Turn innovations into states, in place."""
    for day in range(1, len(states)):
        for i in range(len(ahead)):
            for j in range(len(ahead)):
                states[day, i] += ahead[i, j] * states[day - 1, j]
