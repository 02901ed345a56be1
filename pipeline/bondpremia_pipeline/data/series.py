"""From FRED's series to the model's observables and the series of the moments table.

Each function takes a frame of quarterly series, with a column for every code in the catalogue.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

_DEBT_START = pd.Period("1968Q4")


@dataclass(frozen=True)
class Options:
    per_capita: bool = False
    demeaned_ratios: bool = False
    level_tax: bool = False


def skipped_months(series: pd.Series) -> pd.Series:
    """The single months that a monthly series lacks, each as the mean of the months before and after it."""
    values = series.dropna()
    months = values.index.to_period("M")
    if not months.is_unique or values.groupby(months.asfreq("Q")).count().max() != 3:
        return values.iloc[:0]
    monthly = values.set_axis(months).reindex(pd.period_range(months[0], months[-1]))
    return ((monthly.shift(1) + monthly.shift(-1)) / 2)[monthly.isna()].dropna().to_timestamp()


def by_quarter(series: pd.Series, end_of_quarter: bool = False) -> pd.Series:
    """Quarterly averages, or last values. A single missing month is filled in; with a longer gap there is no value."""
    values = pd.concat([series.dropna(), skipped_months(series)]).sort_index().rename(series.name)
    quarters = values.groupby(values.index.to_period("Q").rename("quarter"))
    counts = quarters.count()
    result = quarters.last() if end_of_quarter else quarters.mean()
    return result.where(counts == 3) if counts.max() == 3 else result


def purchases(s: pd.DataFrame) -> pd.Series:
    """Federal consumption and investment, net of depreciation."""
    return s.A957RC + s.A787RC + s.AD08RC - s.A918RC


def net_transfers(s: pd.DataFrame) -> pd.Series:
    return s.W014RC - s.W011RC + s.W020RC - s.B232RC + s.B096RC - s.B097RC


def labour_tax(s: pd.DataFrame) -> pd.Series:
    """Revenue at the labour tax rate of Jones (2002): labour's share of income tax, plus social contributions."""
    labour = s.WASCUR + s.PROPINC / 2
    capital = s.RENTIN + s.CPROFIT + s.W255RC + s.PROPINC / 2
    rate = (s.A074RC * labour / (labour + capital) + s.W780RC) / (s.COE + s.PROPINC / 2)
    return rate * s.WASCUR


def primary_surplus(s: pd.DataFrame) -> pd.Series:
    return s.W006RC + s.W780RC - purchases(s) - net_transfers(s)


def budget_gap(s: pd.DataFrame) -> pd.Series:
    """Surplus, less interest paid, plus asset income, less net lending: zero but for rounding."""
    return primary_surplus(s) - s.A091RC + s.W009RC - s.AD02RC


def debt(s: pd.DataFrame) -> pd.Series:
    """D = D(-1) + (net interest - surplus)/4 - the change in base money, from its market value at the end of 1968."""
    change = (s.A091RC - s.B094RC - primary_surplus(s)) / 4 - s.AMBSL.diff()
    later = change.loc[_DEBT_START + 1 :].cumsum(skipna=False)
    earlier = -change.loc[:_DEBT_START][::-1].cumsum(skipna=False).shift(fill_value=0.0)[::-1]
    return s.MVGFD027MNFRBDAL.get(_DEBT_START, np.nan) + pd.concat([earlier, later])


def fred_levels(s: pd.DataFrame) -> pd.DataFrame:
    """Every series before trends and means are removed: 100 times logs, percent of output, or percent a year."""
    inflation = 4 * log_points(s.PCECTPI).diff()
    return pd.DataFrame(
        {
            "output": log_points(s.GDP / s.PCECTPI),
            "consumption": log_points(s.PCECC96),
            "hours": log_points(s.AWHNONAG * (1 - s.UNRATE / 100)),
            "spending": 100 * purchases(s) / s.GDP,
            "transfers": 100 * net_transfers(s) / s.GDP,
            "debt_ratio": 100 * debt(s) / s.GDP,
            "tax": 100 * labour_tax(s) / s.GDP,
            "inflation": inflation,
            "short_rate": s.FEDFUNDS,
            "real_rate": s.FEDFUNDS - inflation,
            "slope": s.GS10 - s.FEDFUNDS,
            "population": log_points(s.CNP16OV),
            "tax_level": log_points(labour_tax(s) / s.PCECTPI),
        }
    ).replace([np.inf, -np.inf], np.nan)


def observables(levels: pd.DataFrame, options: Options) -> pd.DataFrame:
    """The six observables. Trends and means are those of the quarters in `levels` that have a value."""
    centre_ratio = demean if options.demeaned_ratios else detrend
    return pd.DataFrame(
        {
            "consumption": detrend(levels.consumption - (levels.population if options.per_capita else 0)),
            "inflation": demean(levels.inflation),
            "short_rate": demean(levels.short_rate),
            "spending": centre_ratio(levels.spending),
            "tax": detrend(levels.tax_level) if options.level_tax else centre_ratio(levels.tax),
            "transfers": centre_ratio(levels.transfers),
        }
    )


def log_points(values: pd.Series) -> pd.Series:
    return 100 * np.log(values.where(values > 0))


def demean(values: pd.Series) -> pd.Series:
    return values - values.mean()


def detrend(values: pd.Series) -> pd.Series:
    """Residuals of a least-squares line."""
    time = demean(pd.Series(np.arange(len(values)), values.index).where(values.notna()))
    return demean(values) - time * (time * demean(values)).sum() / (time**2).sum()
