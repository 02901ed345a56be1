"""Quarters of US history that a model with normal shocks and no lower bound on rates cannot have produced."""

from collections.abc import Collection

import pandas as pd

LOWER_BOUND = 0.25  # percent a year: the top of the funds rate's lowest target range
_PANDEMIC_YEAR = 2020
_BUDGET_ITEMS = ("spending", "tax", "transfers")
_ONE_OFF = 1.5  # percent of output, from the median of five quarters; 1971-2007 has at most 0.83


def unusual_quarters(levels: pd.DataFrame, sample: pd.PeriodIndex, masked: Collection[str]) -> list[str]:
    """A warning, if the sample has such quarters beyond those `masked`. `levels` has the observed series."""
    observed = levels.loc[sample[~sample.astype(str).isin(list(masked))]].dropna(how="all")
    quarters = observed.index
    found = {"the pandemic": quarters[quarters.year == _PANDEMIC_YEAR]}
    if "short_rate" in observed:
        found[f"a short rate at its lower bound, under {LOWER_BOUND}%"] = quarters[observed.short_rate < LOWER_BOUND]
    for item in levels.columns.intersection(_BUDGET_ITEMS):
        usual = levels[item].rolling(5, center=True, min_periods=3).median()[quarters]
        stands_out = (observed[item] - usual).abs() > _ONE_OFF
        found[f"a one-off in {item} of over {_ONE_OFF}% of output"] = quarters[stands_out]
    causes = [f"{cause} ({_spans(list(hit))})" for cause, hit in found.items() if len(hit)]
    if not causes:
        return []
    mask = _spans([*map(pd.Period, masked), *(quarter for hit in found.values() for quarter in hit)])
    return [
        f"The sample includes {'; '.join(causes)}. The model cannot describe such quarters, and they can move its "
        f"estimates and its premium a great deal. To mask them, set data.missing_quarters to [{mask}]. The years "
        "around them can move the estimates as much, so also compare with a shorter sample (sample.end)."
    ]


def _spans(quarters: list[pd.Period]) -> str:
    """As data.missing_quarters takes them: `2009Q1-2015Q4, 2026Q1`."""
    firsts = sorted({quarter for quarter in quarters if quarter - 1 not in quarters})
    lasts = sorted({quarter for quarter in quarters if quarter + 1 not in quarters})
    return ", ".join(f"{a}-{b}" if a < b else str(a) for a, b in zip(firsts, lasts, strict=True))
