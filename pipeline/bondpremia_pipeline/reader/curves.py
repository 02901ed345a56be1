"""Yield curves: the Gurkaynak-Sack-Wright (GSW) file in its three forms, or a plain table."""

import re
import warnings
from collections.abc import Callable, Hashable
from pathlib import Path

import numpy as np
import pandas as pd

from bondpremia.errors import BondpremiaWarning
from bondpremia_pipeline.reader.checks import refuse_unusable, refuse_where
from bondpremia_pipeline.reader.header import key
from bondpremia_pipeline.reader.layout import Table
from bondpremia_pipeline.reader.opening import open_table

MAX_MATURITY = 100
_LARGEST_RATE = 100.0  # percent

_SVENSSON = ("BETA0", "BETA1", "BETA2", "BETA3", "TAU1", "TAU2")
# GSW publish a maturity from the day on which bonds that long were outstanding: longest maturity -> first day.
_PUBLISHED_FROM = {7: "1700-01-01", 10: "1971-08-16", 15: "1971-11-15", 20: "1981-07-02", 30: "1985-11-25"}
_YEARS = re.compile(r"(?:(?:y|yield|zero|year|maturity)_?)?(\d{1,3})(?:_0+)?_?(?:y|yrs?|years?)?(?:_yield)?", re.ASCII)
_MONTHS = re.compile(r"(\d{1,4})_?(?:m|mo|months?)", re.ASCII)


def read_yield_curve(path: Path | str, *, sheet: str | None = None) -> pd.DataFrame:
    """Zero-coupon yields in percent: (days with any yield, maturities in whole years)."""
    return _yields(_open(path, sheet))


def read_instantaneous_forwards(path: Path | str, *, sheet: str | None = None) -> pd.DataFrame | None:
    """Laid out as the yields. None if the file has neither SVENF columns nor Svensson parameters."""
    return _forwards(_open(path, sheet))


def read_yields_and_forwards(path: Path | str, *, sheet: str | None = None) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    table = _open(path, sheet)
    return _yields(table), _forwards(table)


def _open(path: Path | str, sheet: str | None) -> Table:
    return open_table(
        path, lambda name: name.upper() in _SVENSSON or name.startswith("sven") or _plain_maturity(name), 2, sheet
    )


def _yields(table: Table) -> pd.DataFrame:
    columns = _maturity_columns(table, _gsw_maturity("sveny"))
    if not columns and _has_parameters(table):
        return _svensson(table, forwards=False)
    columns = columns or _maturity_columns(table, _plain_maturity)
    if not columns:
        raise table.header_error(
            f"none of {table.listed()} is a column of zero-coupon yields. Head them with the maturity in years "
            "(1, 2, 10 or y1, y2, y10), or as the Federal Reserve does (SVENY01, or BETA0 to TAU2)."
        )
    curve = _rates(table, columns)
    if curve.columns[-1] >= 5 and curve.abs().max(axis=None) < 0.25:
        message = f"{table.name}: the yields look like fractions, not percent. If they are, multiply them by 100."
        warnings.warn(message, BondpremiaWarning, stacklevel=3)
    return curve


def _forwards(table: Table) -> pd.DataFrame | None:
    if columns := _maturity_columns(table, _gsw_maturity("svenf")):
        return _rates(table, columns)
    return _svensson(table, forwards=True) if _has_parameters(table) else None


def _gsw_maturity(prefix: str) -> Callable[[str], int | None]:
    return lambda name: int(match[1]) if (match := re.fullmatch(prefix + r"_?([0-9]{1,3})", name)) else None


def _plain_maturity(name: str) -> int | None:
    if match := _MONTHS.fullmatch(name):
        years, months = divmod(int(match[1]), 12)
        return None if months else years
    return int(match[1]) if (match := _YEARS.fullmatch(name)) else None


def _maturity_columns(table: Table, maturity: Callable[[str], int | None]) -> dict[Hashable, int]:
    columns: dict[int, int] = {}
    for position, heading in enumerate(table.headings):
        if not (years := maturity(key(heading))):
            continue
        if years in columns:
            raise table.header_error(f"two columns have the {years}-year maturity. Keep one.")
        if years > MAX_MATURITY:
            raise table.header_error(
                f"a maturity of {years} years is past the limit of {MAX_MATURITY}. Head months as 12m, 24m, 120m."
            )
        columns[years] = position
    return dict(sorted(columns.items()))


def _rates(table: Table, columns: dict[Hashable, int]) -> pd.DataFrame:
    frame, lines = table.dated({table.headings[position]: position for position in columns.values()}, "days")
    refuse_unusable(table, frame, lines)
    for _, rates in frame.items():
        refuse_where(table, rates, lines, rates.abs() > _LARGEST_RATE, "is no rate in percent. Convert or correct it")
    return _tidy(frame.set_axis(list(columns), axis="columns"))


def _tidy(curve: pd.DataFrame) -> pd.DataFrame:
    return curve.dropna(how="all").dropna(how="all", axis="columns").rename_axis(columns="maturity")


def _has_parameters(table: Table) -> bool:
    return table.find("BETA0") is not None


def _svensson(table: Table, forwards: bool) -> pd.DataFrame:
    """With x = n/tau1 and z = n/tau2, the forward rate is b0 + b1 exp(-x) + b2 x exp(-x) + b3 z exp(-z).

    The yield is its average over maturities from 0 to n.
    """
    frame, lines = table.dated(table.require(_SVENSSON), "days")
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
    absurd = (curve.abs() > _LARGEST_RATE).any(axis="columns")
    refuse_where(
        table, frame["BETA0"], lines, absurd, "and the parameters beside it give no rates in percent. Check them"
    )
    if curve.isna().all(axis=None):
        raise table.header_error("no row has all six Svensson parameters. Fill them in.")
    return _tidy(curve)
