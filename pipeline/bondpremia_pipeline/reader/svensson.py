"""Yields and forward rates from Svensson's six parameters, at the maturities that the Federal Reserve publishes."""

import numpy as np
import pandas as pd

from bondpremia_pipeline.reader.checks import LARGEST_RATE, refuse_where
from bondpremia_pipeline.reader.layout import Table

PARAMETERS = ("BETA0", "BETA1", "BETA2", "BETA3", "TAU1", "TAU2")
# GSW publish a maturity from the day on which bonds that long were outstanding: longest maturity -> first day.
_PUBLISHED_FROM = {7: "1700-01-01", 10: "1971-08-16", 15: "1971-11-15", 20: "1981-07-02", 30: "1985-11-25"}


def has_parameters(table: Table) -> bool:
    return table.find("BETA0") is not None


def svensson_curve(table: Table, forwards: bool) -> pd.DataFrame:
    """With x = n/tau1 and z = n/tau2, the forward rate is b0 + b1 exp(-x) + b2 x exp(-x) + b3 z exp(-z).

    The yield is its average over maturities from 0 to n.
    """
    frame, lines = table.dated(table.require(PARAMETERS), "days")
    # Before 1980 there is no second hump: BETA3 is 0 and TAU2 is -999.99.
    one_hump = ~(frame["TAU2"] > 0) & (frame["BETA3"].fillna(0) == 0)
    frame.loc[one_hump, ["BETA3", "TAU2"]] = (0.0, 1.0)
    for name in ("TAU1", "TAU2"):
        refuse_where(table, frame[name], lines, frame[name] < 1e-6, "must be positive. Correct it")

    maturities = np.arange(1, max(_PUBLISHED_FROM) + 1)
    level, slope, hump, second_hump, tau1, tau2 = frame.to_numpy().T[:, :, None]
    x, z = maturities / tau1, maturities / tau2
    if forwards:
        rates = level + (slope + hump * x) * np.exp(-x) + second_hump * z * np.exp(-z)
    else:
        mean_x, mean_z = -np.expm1(-x) / x, -np.expm1(-z) / z
        rates = level + slope * mean_x + hump * (mean_x - np.exp(-x)) + second_hump * (mean_z - np.exp(-z))

    era = pd.DatetimeIndex(list(_PUBLISHED_FROM.values())).searchsorted(frame.index, side="right") - 1
    longest = np.array(list(_PUBLISHED_FROM))[era]
    curve = pd.DataFrame(np.where(maturities <= longest[:, None], rates, np.nan), frame.index, maturities)
    absurd = (curve.abs() > LARGEST_RATE).any(axis="columns")
    refuse_where(
        table, frame["BETA0"], lines, absurd, "and the parameters beside it give no rates in percent. Check them"
    )
    if curve.isna().all(axis=None):
        raise table.header_error("no row has all six Svensson parameters. Fill them in.")
    return curve
