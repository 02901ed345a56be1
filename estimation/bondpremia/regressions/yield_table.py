"""A table of zero-coupon yields through time, and the sample within it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd

from bondpremia.errors import InputError

Unit = Literal["D", "M", "Q"]  # days, months or quarters, each counted from the start of 1970
Bound = int | str | None

_LONGEST_WEEKEND = 4  # days
_LONGEST_CLOSURE = 7  # days from one trading day to the next; more is a gap in the data
_BOUND = re.compile(r"[1-9]\d{3}(-?Q[1-4]|-\d\d(-\d\d)?)?", re.ASCII | re.IGNORECASE)


@dataclass(frozen=True)
class YieldHistory:
    """Yields on the dates that have a one-year yield. Built by `yield_history`.

    Attributes:
        unit: "D", "M" or "Q", for days, months or quarters.
        times: The dates, counted in that unit from the start of 1970.
        in_sample: Whether each date is in the sample.
        by_maturity: The yields in percent, by maturity in years.
        instantaneous: Instantaneous forward rates, likewise, if there are any.
    """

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
        return self.unit == "D" and len(self.times) > 1 and self.step == 1

    @cached_property
    def step(self) -> float:
        """The usual time between dates: 7 in a weekly history, and 1 in a daily, monthly or quarterly one."""
        usual = float(np.median(np.diff(self.times))) if self.unit == "D" and len(self.times) > 1 else 1
        return usual if usual > _LONGEST_WEEKEND else 1

    @property
    def _longest_step(self) -> float:
        return max(_LONGEST_CLOSURE, 1.5 * self.step) if self.unit == "D" else 1

    def rows_before(self, rows: np.ndarray) -> np.ndarray:
        """The row one step earlier, or -1 where the calendar has none."""
        span = self.times[rows] - self.times[rows - 1]
        return np.where((span > self.step / 2) & (span <= self._longest_step), rows - 1, -1)

    def rows_up_to(self, times: np.ndarray) -> np.ndarray:
        """The row of each time, or the last before it if the market was closed; -1 in a gap or past the end."""
        rows = np.searchsorted(self.times, times, side="right") - 1
        goes_on = np.append(np.diff(self.times) <= self._longest_step, False)
        return np.where((self.times[rows] == times) | goes_on[rows], rows, -1)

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
        """The last date of each month, unless a gap cuts the month short. A quarterly history stays as it is."""
        return self._ends("M") if self.unit == "D" else self

    def quarter_ends(self) -> Self:
        """The last date of each quarter, unless a gap cuts the quarter short."""
        return self if self.unit == "Q" else self._ends("Q")

    def _ends(self, unit: Unit) -> Self:
        periods = _periods(self.times, self.unit, unit)
        rows = np.flatnonzero(np.diff(periods, append=periods[-1] + 1))
        is_late = _periods(self.times[rows] + int(self._longest_step), self.unit, unit) > periods[rows]
        return self._counted_in(unit, rows[is_late | (rows == rows[-1])])

    def _counted_in(self, unit: Unit, rows: np.ndarray) -> Self:
        return replace(
            self,
            unit=unit,
            times=_periods(self.times[rows], self.unit, unit),
            in_sample=self.in_sample[rows],
            by_maturity={n: rates[rows] for n, rates in self.by_maturity.items()},
            instantaneous=self.instantaneous and {n: rates[rows] for n, rates in self.instantaneous.items()},
        )


def yield_history(
    yields: pd.DataFrame, start: Bound = None, end: Bound = None, forwards: pd.DataFrame | None = None
) -> YieldHistory:
    """A table of yields and a sample, as the regressions take them.

    Args:
        yields: Zero-coupon yields in percent, with a column for each maturity in whole years, indexed by date, month
            or quarter. Dates a month or a quarter apart make a monthly or quarterly history.
        start: The first date of the regressions: 1982, "1982Q3", "1982-07" or "1982-07-15". Lags may reach before it.
        end: Their last date, written likewise. Leads may reach past it.
        forwards: Instantaneous forward rates, laid out as the yields, to take the place of one-year forward rates.

    Returns:
        The history, on the dates that have a one-year yield.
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
    spacing = _spacing(times, unit)
    return history if spacing == unit else history._counted_in(spacing, np.arange(len(times)))


def surprise_times(index: pd.Index, history: YieldHistory) -> np.ndarray:
    """The dates of surprises in the history's unit. A month's total, dated by one of its days, is no event."""
    unit, times = clock(index, "surprises")
    is_monthly = unit == "M" or (unit == "D" and _label_months(np.unique(times)))
    if is_monthly and history.unit == "D":
        raise InputError(
            "The surprises are dated by month or quarter, not by the days on which they happened, so the yields of "
            "those dates did not respond to them. Give each announcement's own day, or a monthly curve."
        )
    if unit != history.unit and not is_monthly:
        raise InputError(
            "The surprises and the yields are dated differently. Give both by day, both by month or both by quarter."
        )
    if is_monthly and history.unit == "M" and _spacing(np.unique(times), unit) == "Q":
        raise InputError("The surprises are quarterly and the yields monthly. Give both by month, or both by quarter.")
    return _periods(times, unit, history.unit)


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


def _periods(times: np.ndarray, unit: Unit, longer: Unit) -> np.ndarray:
    return times if unit == longer else months(times, unit) // (3 if longer == "Q" else 1)


def _spacing(times: np.ndarray, unit: Unit) -> Unit:
    """Months or quarters if the times mostly follow each other by one, and never share one."""
    month = months(times, unit)
    steps = np.diff(month)
    if unit == "Q" or len(steps) < 2 or not steps.all():
        return unit
    if np.median(steps) == 3 and np.diff(month // 3).all():
        return "Q"
    return "M" if np.median(steps) == 1 else unit


def _label_months(days: np.ndarray) -> bool:
    """Whether the days are one a month at most, and all the same day of it, or its first or last working day."""
    month = months(days, "D")
    if len(days) < 3 or not np.diff(month).all():
        return False
    start, end = ((month + k).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) for k in (0, 1))
    slack = _LONGEST_WEEKEND if len(days) >= 8 else 1  # a few meetings may fall near a month's end by chance
    return bool(np.ptp(days - start) == 0 or (days - start).max() < slack or (end - days).max() <= slack)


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
