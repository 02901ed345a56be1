"""The paper's Tables 3 and 4: moments of model and data, and the shocks behind the variances."""

import numpy as np
import pandas as pd

from bondpremia.errors import InputError
from bondpremia.hp_filter import HP, hp_cycle
from bondpremia.models.fiscal.published import VARIANCE_SOURCES
from bondpremia.perturbation.solution import Solution

CYCLES = ("output", "consumption", "hours", "spending", "transfers", "debt_ratio", "tax")
RATES = ("real_rate", "inflation", "slope", "premium", "excess_return")
EXPLAINED = ("output", "inflation", "marginal_utility", "log_bond_price")
HORIZONS = (1, 2, 4, 8, 20, 40)  # quarters
FILTERED, UNCONDITIONAL = "hp", "unconditional"
MIN_QUARTERS = 8

_BY_STATISTIC = {"cycle_sd": CYCLES, "correlation": CYCLES[1:], "mean": RATES, "sd": RATES}
_MOMENTS = pd.MultiIndex.from_tuples(
    [(statistic, name) for statistic, names in _BY_STATISTIC.items() for name in names], names=["statistic", "variable"]
)
_VARIANCES = pd.MultiIndex.from_product(
    [[FILTERED, *map(str, HORIZONS), UNCONDITIONAL], EXPLAINED], names=["horizon", "variable"]
)


def model_moments(solution: Solution) -> pd.Series:
    """The model's column of the paper's Table 3, in closed form.

    Means are second order, the premium's standard deviation is third order, and all else is first order.

    Args:
        solution: Of the fiscal model, at order 3.

    Returns:
        Values by (statistic, variable). `cycle_sd`, in percent, and `correlation` with output are HP-filtered. `mean`
        and `sd` are those of rates, in percent a year.
    """
    if solution.order != 3:
        raise InputError("The premium moves at third order only. Solve the model with order=3.")
    covariance, rates = solution.process(CYCLES).covariance(HP).to_numpy(), solution.process(RATES)
    cycle_sd = np.sqrt(np.diag(covariance))
    scale = cycle_sd[0] * cycle_sd[1:]
    correlation = covariance[0, 1:] / np.where(scale > 0, scale, np.nan)
    sd = np.where(np.array(RATES) == "premium", rates.risk_sd(), rates.sd())
    return pd.Series(np.concatenate([100 * cycle_sd, correlation, rates.mean(), sd]), _MOMENTS)


def data_moments(series: pd.DataFrame) -> pd.Series:
    """The data's column of the paper's Table 3.

    Args:
        series: Consecutive quarters, laid out as data/processed/moment_series.csv: quantities in 100 times logs, and
            ratios and rates in percent.

    Returns:
        The statistics of `model_moments`. A series that is absent, or has fewer than eight values, gives NaN.
    """
    series = series.reindex(columns=[*CYCLES, *RATES]).astype(float)
    series.loc[:, series.count() < MIN_QUARTERS] = np.nan
    cycles, rates = series[list(CYCLES)].apply(hp_cycle, raw=True, smoothing=HP), series[list(RATES)]
    correlation = cycles.corr(min_periods=MIN_QUARTERS)["output"].iloc[1:]
    return pd.Series(np.concatenate([cycles.std(), correlation, rates.mean(), rates.std()]), _MOMENTS)


def variance_shares(solution: Solution) -> pd.DataFrame:
    """The paper's Table 4: the percent of first-order variance that is due to each shock.

    Args:
        solution: Of the fiscal model, at any order.

    Returns:
        Rows by (horizon, variable): `hp` for the HP-filtered variance, then forecast errors so many quarters ahead,
        then the `unconditional` variance. As in the paper, the tax and transfer shocks share one column, `other`.
    """
    process = solution.process(EXPLAINED)
    ahead = [process.variance_by_shock(horizon=horizon) for horizon in HORIZONS]
    parts = np.vstack([process.variance_by_shock(hp=HP), *ahead, process.variance_by_shock()])
    totals = parts.sum(axis=1, keepdims=True)
    shares = 100 * parts / np.where(totals > 0, totals, np.nan)
    sources = [shock if shock in VARIANCE_SOURCES else "other" for shock in process.shocks]
    grouped = shares @ (np.array(sources)[:, None] == VARIANCE_SOURCES)
    return pd.DataFrame(grouped, _VARIANCES, pd.Index(VARIANCE_SOURCES, name="shock"))
