"""The quarters and the series that the term premium is estimated on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.models.epstein_zin import MATURITIES
from bondpremia_pipeline.data.series import log_points
from bondpremia_pipeline.data.slopes import yield_slopes

FIRST_QUARTER = pd.Period("1971Q1")
LAST_BEFORE_TEST = pd.Period("2007Q4")  # the model was chosen on the data up to here
PANDEMIC = pd.period_range("2020Q2", "2020Q4", freq="Q")
FEWEST_QUARTERS = 40  # with every series


@dataclass(frozen=True)
class Sample:
    """`levels` has consumption, inflation and the short rate before trend and means are removed, and the slopes."""

    levels: pd.DataFrame

    @property
    def quarters(self) -> pd.PeriodIndex:
        return pd.PeriodIndex(self.levels.index)

    @property
    def yields(self) -> pd.DataFrame:
        return pd.DataFrame({n: self.levels[f"slope_{n}"] + self.levels["short_rate"] for n in MATURITIES})

    def until(self, quarter: pd.Period) -> "Sample":
        return Sample(self.levels[self.quarters <= quarter])

    def observables(self, fitted: "Sample | None" = None) -> pd.DataFrame:
        """With the trend and means of this sample, or of an earlier part of it. Slopes keep their means."""
        known = (fitted or self).levels
        consumption = known["consumption"].reset_index(drop=True).dropna()
        trend = np.polyval(np.polyfit(consumption.index, consumption, 1), np.arange(len(self.levels)))
        rates = {name: self.levels[name] - known[name].mean() for name in ("inflation", "short_rate")}
        return self.levels.assign(consumption=self.levels["consumption"] - trend, **rates)


def all_quarters(series: pd.DataFrame, curve: pd.DataFrame) -> pd.DataFrame:
    """The `levels` of a sample, from FRED's three `series` by quarter, up to the last quarter that all complete."""
    macro = {
        "consumption": log_points(series["PCECC96"]),
        "inflation": 4 * log_points(series["PCECTPI"]).diff(),
        "short_rate": series["FEDFUNDS"],
    }
    levels = pd.DataFrame(macro).join(yield_slopes(curve, series["FEDFUNDS"], MATURITIES))
    if len(complete := levels.dropna().index) < FEWEST_QUARTERS:
        raise InputError(
            f"The yield curve and the macro series have {len(complete)} whole quarters in common, and the estimate "
            f"needs {FEWEST_QUARTERS}. Name a longer curve in data.yield_curve."
        )
    return levels.loc[: complete[-1]]


def chosen_sample(levels: pd.DataFrame, start: str | None, end: str | None) -> Sample:
    earliest, latest = levels["inflation"].dropna().index[0], levels.index[-1]
    first, last = pd.Period(start) if start else max(FIRST_QUARTER, earliest), pd.Period(end) if end else latest
    cure = f"Set term_premium.start and term_premium.end within {earliest} to {latest}"
    if not (earliest <= first <= latest and earliest <= last <= latest):
        raise InputError(f"The term premium's sample, {first} to {last}, reaches outside the data. {cure}.")
    chosen = levels.loc[first:last].copy()
    chosen.loc[chosen.index.isin(PANDEMIC), ["consumption", "inflation"]] = np.nan
    if len(chosen.dropna()) < FEWEST_QUARTERS:
        raise InputError(
            f"The term premium's sample, {first} to {last}, has {len(chosen.dropna())} quarters with every series, "
            f"and needs {FEWEST_QUARTERS}. {cure}, further apart."
        )
    return Sample(chosen)
