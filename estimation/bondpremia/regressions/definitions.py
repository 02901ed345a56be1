"""The regressions of Kamdar and Ray (2025), Hanson, Lucca and Wright (2021), and Fama and Bliss (1987)."""

from collections.abc import Iterable
from math import ceil

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.regressions.regression import Regression, take
from bondpremia.regressions.yield_table import YieldHistory, clock

MAX_HORIZON = 3660
_DAYS_BETWEEN_MEETINGS = 45
_LAGS_PER_OVERLAP = 1.5


def forward_response(
    history: YieldHistory, maturities: int | Iterable[int], horizon: int = 0, surprises: pd.Series | None = None
) -> Regression:
    """f(n) at t + h less f(n) just before t, on the change in y(1) at t, or on the policy surprise at t.

    h counts calendar days, and t + h is the last date on or before that day; in a quarterly history h counts quarters.
    `surprises` are indexed as the yields were. Those of one date add up, and those on other dates are left out.
    """
    maturities, times = _maturities(maturities, 1), history.times
    _require_whole("horizon", horizon, 0, MAX_HORIZON)
    now = np.flatnonzero(history.in_sample)
    if surprises is not None:
        impulse = _surprises_by_row(history, surprises)
        now = now[~np.isnan(impulse[now])]
    if history.unit == "D":
        before, last = now - 1, np.searchsorted(times, times[now] + horizon, side="right") - 1
        after = np.where(times[now] + horizon <= times[-1], last, -1)
        lags = horizon + 5 if surprises is None else ceil(horizon / _DAYS_BETWEEN_MEETINGS)
    else:
        before, after, lags = history.rows_at(times[now] - 1), history.rows_at(times[now] + horizon), horizon + 1
    regressor = _change(history.by_maturity[1], before, now) if surprises is None else impulse[now]
    response = _change(history.forwards(maturities), before, after)
    return Regression(maturities, history.unit, times[now], regressor, response, lags)


def same_horizon(history: YieldHistory, maturities: int | Iterable[int], months: int | None = None) -> Regression:
    """The change in f(n) on the change in y(1), both over the `months` up to t, or else since the date before t."""
    maturities, periods = _maturities(maturities, 1), 1
    if months is not None:
        _require_whole("number of months", months, 1, MAX_HORIZON)
        history = history.month_ends()
        periods = _periods(history, months)
    now = np.flatnonzero(history.in_sample)
    before = now - 1 if history.unit == "D" else history.rows_at(history.times[now] - periods)
    regressor, response = (_change(x, before, now) for x in (history.by_maturity[1], history.forwards(maturities)))
    return Regression(
        maturities, history.unit, history.times[now], regressor, response, ceil(_LAGS_PER_OVERLAP * periods)
    )


def fama_bliss(history: YieldHistory, maturities: int | Iterable[int]) -> Regression:
    """The excess return from holding the n-year bond for a year, on f(n) - y(1), at month ends or quarter ends.

    The forward rate is always the one-year one: with it alone is the slope zero when premia are constant.
    """
    maturities, history = _maturities(maturities, 2), history.month_ends()
    year, now = _periods(history, 12), np.flatnonzero(history.in_sample)
    short, sold = history.by_maturity[1][now], history.rows_at(history.times[now] + year)
    resale = take(history.log_discounts([n - 1 for n in maturities]), sold)
    excess_return = history.log_discounts(maturities)[:, now] - resale - short
    spread = history.one_year_forwards(maturities)[:, now] - short
    return Regression(
        maturities, history.unit, history.times[now], spread, excess_return, ceil(_LAGS_PER_OVERLAP * year)
    )


def _change(rates: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    return take(rates, after) - take(rates, before)


def _periods(history: YieldHistory, months: int) -> int:
    if history.unit == "Q" and months % 3:
        raise InputError(f"A quarterly history has no change over {months} months. Choose a multiple of three.")
    return months // 3 if history.unit == "Q" else months


def _surprises_by_row(history: YieldHistory, surprises: pd.Series) -> np.ndarray:
    unit, times = clock(surprises.index, "surprises")
    if unit != history.unit:
        raise InputError("The surprises and the yields are dated differently. Give both by day, or both by quarter.")
    if not pd.api.types.is_numeric_dtype(surprises) or np.isinf(sizes := surprises.to_numpy(dtype=float)).any():
        raise InputError("The surprises hold text or an infinite value. Give finite numbers only.")
    rows = history.rows_at(times)
    matched = (rows >= 0) & ~np.isnan(sizes)
    totals, counts = (np.bincount(rows[matched], weights, len(history.times)) for weights in (sizes[matched], None))
    return np.where(counts > 0, totals, np.nan)


def _maturities(given: int | Iterable[int], shortest: int) -> tuple[int, ...]:
    maturities = tuple(dict.fromkeys(given)) if isinstance(given, Iterable) else (given,)
    if not maturities:
        raise InputError("No maturity is given. Name one or more, in whole years.")
    for maturity in maturities:
        _require_whole("maturity in years", maturity, shortest, 1000)
    return tuple(map(int, maturities))


def _require_whole(what: str, value: object, lowest: int, highest: int) -> None:
    if not (isinstance(value, int | np.integer) and lowest <= value <= highest):
        raise InputError(f"The {what} is {value}. Choose a whole number from {lowest} to {highest:,}.")
