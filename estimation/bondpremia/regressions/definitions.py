"""The regressions of Kamdar and Ray (2025), Hanson, Lucca and Wright (2021), and Fama and Bliss (1987)."""

from collections.abc import Iterable
from math import ceil

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.regressions.regression import Regression, take
from bondpremia.regressions.yield_table import YieldHistory, surprise_times

MAX_HORIZON = 3660
_DAYS_BETWEEN_MEETINGS = 45
_LAGS_PER_OVERLAP = 1.5
_TRADING_DAYS = 252 / 365  # in a calendar day


def forward_response(
    history: YieldHistory, maturities: int | Iterable[int], horizon: int = 0, surprises: pd.Series | None = None
) -> Regression:
    """f(n) at t + h less f(n) just before t, on the change in y(1) at t, or on the policy surprise at t.

    An observation is dropped if t + h, or the date before t, falls in a gap in the yields.

    Args:
        history: The yields, from `yield_history`.
        maturities: One maturity n or several, in whole years.
        horizon: h, in calendar days; t + h is the last date on or before that day. In a monthly or quarterly history
            it counts months or quarters.
        surprises: Indexed as the yields were. Those of one date add up, and those on other dates are left out.

    Returns:
        The regression, ready for `fit` or `rolling`.
    """
    maturities, times = _maturities(maturities, 1), history.times
    _require_whole("horizon", horizon, 0, MAX_HORIZON)
    now = np.flatnonzero(history.in_sample)
    if surprises is not None:
        impulse = _surprises_by_row(history, surprises)
        now = now[~np.isnan(impulse[now])]
    if 0 < horizon < history.step:
        raise InputError(f"The yields are {history.step:g} days apart. Choose a horizon of 0, or at least that long.")
    before, after = history.rows_before(now), history.rows_up_to(times[now] + horizon)
    if history.unit != "D":
        lags, overlap = horizon + 1, horizon
    elif surprises is None:
        lags = ceil(horizon / history.step) + 5
        overlap = round(horizon * _TRADING_DAYS) if history.is_daily else int(horizon / history.step)
    else:
        lags, overlap = ceil(horizon / _DAYS_BETWEEN_MEETINGS), horizon // _DAYS_BETWEEN_MEETINGS
    regressor = _change(history.by_maturity[1], before, now) if surprises is None else impulse[now]
    response = _change(history.forwards(maturities), before, after)
    return Regression(maturities, history.unit, times[now], regressor, response, lags, overlap + 1)


def same_horizon(history: YieldHistory, maturities: int | Iterable[int], months: int | None = None) -> Regression:
    """The change in f(n) on the change in y(1), both over the `months` up to t, or else since the date before t.

    Args:
        history: The yields, from `yield_history`.
        maturities: One maturity n or several, in whole years.
        months: The span of each change, on month-end curves. A multiple of three in a quarterly history.

    Returns:
        The regression, ready for `fit` or `rolling`.
    """
    maturities = _maturities(maturities, 1)
    if months is None:
        now = np.flatnonzero(history.in_sample)
        before, overlap = history.rows_before(now), 1.0
    else:
        _require_whole("number of months", months, 1, MAX_HORIZON)
        history = history.month_ends()
        periods, now = _periods(history, months), np.flatnonzero(history.in_sample)
        before, overlap = history.rows_at(history.times[now] - periods), _rows_in(history, periods)
    regressor, response = (_change(x, before, now) for x in (history.by_maturity[1], history.forwards(maturities)))
    return Regression(maturities, history.unit, history.times[now], regressor, response, *_lags_and_overlap(overlap))


def fama_bliss(history: YieldHistory, maturities: int | Iterable[int]) -> Regression:
    """The excess return from holding the n-year bond for a year, on f(n) - y(1), at month ends or quarter ends.

    The forward rate is always the one-year one: with it alone is the slope zero when premia are constant.

    Args:
        history: The yields, from `yield_history`.
        maturities: One maturity n or several, in whole years.

    Returns:
        The regression, ready for `fit` or `rolling`.
    """
    maturities, history = _maturities(maturities, 2), history.month_ends()
    year, now = _periods(history, 12), np.flatnonzero(history.in_sample)
    short, sold = history.by_maturity[1][now], history.rows_at(history.times[now] + year)
    resale = take(history.log_discounts([n - 1 for n in maturities]), sold)
    excess_return = history.log_discounts(maturities)[:, now] - resale - short
    spread = history.one_year_forwards(maturities)[:, now] - short
    lags, overlap = _lags_and_overlap(_rows_in(history, year))
    return Regression(maturities, history.unit, history.times[now], spread, excess_return, lags, overlap)


def _rows_in(history: YieldHistory, periods: int) -> float:
    """Lags count rows, and a curve with two dates a year has only two in twelve months."""
    return periods / float(np.median(np.diff(history.times))) if len(history.times) > 1 else periods


def _lags_and_overlap(rows: float) -> tuple[int, int]:
    return ceil(_LAGS_PER_OVERLAP * rows), ceil(rows)


def _change(rates: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    return take(rates, after) - take(rates, before)


def _periods(history: YieldHistory, months: int) -> int:
    if history.unit == "Q" and months % 3:
        raise InputError(f"A quarterly history has no change over {months} months. Choose a multiple of three.")
    return months // 3 if history.unit == "Q" else months


def _surprises_by_row(history: YieldHistory, surprises: pd.Series) -> np.ndarray:
    times = surprise_times(surprises.index, history)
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
