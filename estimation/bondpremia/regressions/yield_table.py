"""A table of zero-coupon yields through time, and the sample within it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from bondpremia.errors import InputError

Unit = Literal["D", "M", "Q"]  # days, months or quarters, each counted from the start of 1970
Bound = int | str | None

_LONGEST_WEEKEND = 4  # days
_BOUND = re.compile(r"[1-9]\d{3}(-?Q[1-4]|-\d\d(-\d\d)?)?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class YieldHistory:
    """Built by `yield_history`. Rates are in percent, by maturity in years, on the dates that have a one-year yield."""

    unit: Unit
    times: np.ndarray
    in_sample: np.ndarray
    by_maturity: Mapping[int, np.ndarray]
    instantaneous: Mapping[int, np.ndarray] | None = None

    def __repr__(self) -> str:
        return f"<YieldHistory of {self.span}, with {self.in_sample.sum()} dates in the sample>"

    @property
    def span(self) -> str:
        return " to ".join(map(str, labels(self.times[[0, -1]], self.unit).astype(str)))

    @property
    def is_daily(self) -> bool:
        return self.unit == "D" and len(self.times) > 1 and bool(np.median(np.diff(self.times)) <= _LONGEST_WEEKEND)

    @property
    def forward_maturities(self) -> list[int]:
        """Those above one year at which there is a forward rate."""
        if self.instantaneous is not None:
            return [n for n in self.instantaneous if n > 1]
        return [n for n in self.by_maturity if n - 1 in self.by_maturity]

    def log_discounts(self, maturities: Sequence[int]) -> np.ndarray:
        """n y(n), which is minus the log price: (maturities, dates)."""
        return np.array([n * _column(self.by_maturity, n, "yield") if n else 0 * self.times for n in maturities])

    def one_year_forwards(self, maturities: Sequence[int]) -> np.ndarray:
        return self.log_discounts(maturities) - self.log_discounts([n - 1 for n in maturities])

    def forwards(self, maturities: Sequence[int]) -> np.ndarray:
        """Instantaneous if the history was given them, and else f(n) = n y(n) - (n - 1) y(n - 1)."""
        if self.instantaneous is None:
            return self.one_year_forwards(maturities)
        return np.array([_column(self.instantaneous, n, "instantaneous forward rate") for n in maturities])

    def rows_at(self, times: np.ndarray) -> np.ndarray:
        """The row of each time, or -1 where there is none."""
        rows = np.minimum(np.searchsorted(self.times, times), len(self.times) - 1)
        return np.where(self.times[rows] == times, rows, -1)

    def month_ends(self) -> Self:
        """The last date of each month. A quarterly history stays as it is."""
        return self._last_of(months(self.times, "D"), "M") if self.unit == "D" else self

    def quarter_ends(self) -> Self:
        return self if self.unit == "Q" else self._last_of(months(self.times, self.unit) // 3, "Q")

    def _last_of(self, periods: np.ndarray, unit: Unit) -> Self:
        rows = np.flatnonzero(np.diff(periods, append=periods[-1] + 1))
        return replace(
            self,
            unit=unit,
            times=periods[rows],
            in_sample=self.in_sample[rows],
            by_maturity={n: rates[rows] for n, rates in self.by_maturity.items()},
            instantaneous=self.instantaneous and {n: rates[rows] for n, rates in self.instantaneous.items()},
        )


def yield_history(
    yields: pd.DataFrame, start: Bound = None, end: Bound = None, forwards: pd.DataFrame | None = None
) -> YieldHistory:
    """`yields` are in percent, indexed by date or by quarter, with a column for each maturity in whole years.

    `start` and `end` (1982, "1982Q3", "1982-07" or "1982-07-15") bound the dates of the regressions; leads and lags
    may reach outside. Instantaneous `forwards`, laid out as the yields, take the place of one-year forward rates.
    """
    unit, times = clock(yields.index, "yields")
    columns = _by_maturity(yields, "yields")
    rows = np.flatnonzero(~np.isnan(columns.get(1, np.array([]))))
    if not len(rows):
        raise InputError("The curve has no one-year yield, which every regression needs. Add that maturity.")
    rows = rows[np.argsort(times[rows], kind="stable")]
    times = times[rows]
    for repeat in times[1:][np.diff(times) == 0][:1]:
        raise InputError(f"The yields repeat {labels(np.array([repeat]), unit).astype(str)[0]}. Keep one row a date.")

    first, last = _ordinal(start, unit, "start"), _ordinal(end, unit, "end")
    if first is not None and last is not None and first > last:
        raise InputError(f"The sample starts in {start}, after its end in {end}. Move the start or the end.")
    in_sample = (times >= (times[0] if first is None else first)) & (times <= (times[-1] if last is None else last))
    instantaneous = None if forwards is None else _by_maturity(forwards.reindex(yields.index[rows]), "forward rates")
    history = YieldHistory(unit, times, in_sample, {n: rates[rows] for n, rates in columns.items()}, instantaneous)
    if not in_sample.any():
        raise InputError(
            f"The sample, {start or 'from the beginning'} to {end or 'the end'}, holds none of the curve's dates, "
            f"which run from {history.span}. Choose a start and an end among them."
        )
    return history


def clock(index: pd.Index, what: str) -> tuple[Unit, np.ndarray]:
    """The unit of an index of dates, months or quarters, and its values in that unit."""
    if isinstance(index, pd.DatetimeIndex) and not index.hasnans:
        return "D", index.tz_localize(None).to_numpy().astype("datetime64[D]").astype(np.int64)
    units: dict[str, Unit] = {"D": "D", "M": "M", "Q-DEC": "Q"}
    if isinstance(index, pd.PeriodIndex) and index.freqstr in units and not index.hasnans:
        return units[index.freqstr], index.asi8
    raise InputError(f"The {what} are not all dated. Index them by date, or by a monthly or quarterly PeriodIndex.")


def months(times: np.ndarray, unit: Unit) -> np.ndarray:
    """The month in which each period ends."""
    if unit == "D":
        return times.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return times if unit == "M" else 3 * times + 2


def labels(times: np.ndarray, unit: Unit) -> pd.PeriodIndex:
    return pd.PeriodIndex.from_ordinals(times, freq=unit)


def _ordinal(bound: Bound, unit: Unit, side: str) -> int | None:
    if bound is None:
        return None
    try:
        if _BOUND.fullmatch(text := str(bound).strip()):
            return int(pd.Period(text).asfreq(unit, how=side).ordinal)
    except ValueError:
        pass
    raise InputError(f"The sample's {side} is '{bound}'. Write it as 1982, 1982Q3, 1982-07 or 1982-07-15.")


def _by_maturity(rates: pd.DataFrame, what: str) -> dict[int, np.ndarray]:
    try:
        maturities, values = np.array(rates.columns, dtype=float), rates.to_numpy(dtype=float).T
    except (TypeError, ValueError):
        raise InputError(f"The {what} hold text. Give numbers, under columns named 1, 2, ... by maturity.") from None
    if np.isinf(values).any():
        raise InputError(f"The {what} hold an infinite value. Correct it, or mark it as missing.")
    if len(set(maturities)) < len(maturities):
        raise InputError(f"The {what} have two columns of one maturity. Keep one.")
    return {int(maturities[k]): values[k] for k in np.argsort(maturities) if maturities[k] % 1 == 0 < maturities[k]}


def _column(rates: Mapping[int, np.ndarray], maturity: int, what: str) -> np.ndarray:
    if maturity not in rates:
        raise InputError(
            f"The curve has no {maturity}-year {what}; its maturities are {', '.join(map(str, rates))}. "
            "Choose another maturity: a one-year forward rate at n years takes the yields at n and n - 1."
        )
    return rates[maturity]
