"""A yield curve's quarterly means, and its slopes over the short rate, as the likelihood observes them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bondpremia.errors import InputError

_MONTHLY, _QUARTERLY = 25, 80  # the least usual gap between such rows, in days


def quarterly_yields(curve: pd.DataFrame, maturities: Sequence[int]) -> pd.DataFrame:
    """(quarters, `maturities` in quarters), from a `curve` by day and year of maturity.

    A quarter is missing throughout unless the curve covers it, and has every maturity on each of its trading days.
    """
    at_hand = [4 * years for years in curve.columns if curve[years].notna().any()]
    if lacking := [n for n in maturities if n not in at_hand]:
        raise InputError(
            f"The yield curve has no maturity of {lacking[0]} quarters ({lacking[0] / 4:g} years). Choose from "
            f"{', '.join(map(str, at_hand))} quarters, or name a curve that has it in data.yield_curve."
        )
    days = curve.dropna(how="all")[[n // 4 for n in maturities]].set_axis(list(maturities), axis="columns")
    dates = pd.DatetimeIndex(days.index)
    quarters = dates.to_period("Q").rename("quarter")
    whole = days.notna().all(axis="columns").groupby(quarters).all() & _covered(dates)
    means = days.groupby(quarters).mean().where(whole, axis="index")
    return means.reindex(pd.period_range(quarters.min(), quarters.max(), name="quarter"))


def yield_slopes(curve: pd.DataFrame, short_rate: pd.Series, maturities: Sequence[int]) -> pd.DataFrame:
    """Columns `slope_n` in percent a year, over the quarters of `short_rate`, which is a level and not demeaned."""
    slopes = quarterly_yields(curve, maturities).reindex(short_rate.index).sub(short_rate, axis="index")
    if slopes.isna().all(axis=None):
        rate = short_rate.dropna().index
        raise InputError(
            f"The yield curve ({curve.index[0]:%Y-%m-%d} to {curve.index[-1]:%Y-%m-%d}) has these maturities in no "
            f"whole quarter of the short rate ({f'{rate[0]} to {rate[-1]}' if len(rate) else 'which is missing'}). "
            "Change the sample, or observe shorter maturities."
        )
    return slopes.add_prefix("slope_")


def _covered(dates: pd.DatetimeIndex) -> pd.Series:
    """By quarter, whether the rows reach from its start to its end, but for a holiday."""
    gap = dates.to_series().diff().dt.days.median()
    groups = dates.to_series().groupby(dates.to_period("Q").rename("quarter"))
    first, last = groups.min(), groups.max()
    if not gap < _MONTHLY:
        return (last.dt.month - first.dt.month == 2) | (not gap < _QUARTERLY)
    quarters, slack = pd.PeriodIndex(first.index), pd.Timedelta(days=gap + 3)
    covered = (first - slack <= quarters.start_time) & (last + slack > quarters.end_time.normalize())
    still_to_come = np.busday_count(dates.max().date(), (quarters[-1] + 1).start_time.date()) - 1
    return covered & ((quarters < quarters[-1]) | (still_to_come <= gap))
