"""Yield curves: which columns hold zero-coupon yields, and whether they are what they seem."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from bondpremia_pipeline.reader.checks import LARGEST_RATE, refuse_unusable, refuse_where
from bondpremia_pipeline.reader.choices import listed, shown
from bondpremia_pipeline.reader.header import key
from bondpremia_pipeline.reader.layout import Table, mostly
from bondpremia_pipeline.reader.maturities import Heading, families, maturities, names_maturity, parse_heading
from bondpremia_pipeline.reader.numbers import is_number
from bondpremia_pipeline.reader.opening import open_table
from bondpremia_pipeline.reader.outliers import doubt_rates
from bondpremia_pipeline.reader.svensson import has_parameters, svensson_curve

# What a family's name, or a title, can say of the numbers below it.
_ZERO_COUPON = re.compile(r"zero|spot|(\b|_)(zc\w*|sr)(\b|_)", re.I)
_YIELDS = re.compile(r"^x?$|y$|yield|yld|price|^p$")
_REAL = "real yields or breakeven inflation, as of TIPS, which are published for some maturities only"
_OTHER_FAMILIES = {
    _REAL: r"tips|bkeven|breakeven|^d?fii$|(^|_)real(_|$)",
    "par yields": r"(^|_)par|py$|cmt|constant_maturity|^(d|w)?gs$|^bc$|^riflgfc|^tcm|swap",
    "forward rates": r"forward|fwd|f$",
    "term premia, expected rates or returns": r"tp$|premi|rny$|neutral|expect|return|^(rx|xr|hpr)$",
    "parameters or factors": r"^(beta|tau|lambda|pc|factor|unnamed)$",
}
_OTHER_TITLES = {
    _REAL: r"\bTIPS\b|(?i:\breal (spot|yield|zero)|inflation.(indexed|linked|protected)|implied inflation)",
    "par yields": r"(?i)\bpar (yield|rate|curve)|constant.maturit|\bcmt\b",
    "forward rates": r"(?i)\b(forward|fwd)s?\b",
}
_AUCTIONED = {1, 2, 3, 5, 7, 10, 20, 30}


def read_yield_curve(path: Path | str, *, sheet: str | None = None, column: str | None = None) -> pd.DataFrame:
    """Zero-coupon yields in percent: (days with any yield, maturities in whole years).

    `column` is one of the yields' headings, or what they share, such as ACMY.
    """
    return _yields(_open(path, sheet), column)


def read_instantaneous_forwards(
    path: Path | str, *, sheet: str | None = None, column: str | None = None
) -> pd.DataFrame | None:
    """Laid out as the yields. None if the file has neither SVENF columns nor Svensson parameters."""
    return _forwards(_open(path, sheet), column)


def read_yields_and_forwards(
    path: Path | str, *, sheet: str | None = None, column: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    table = _open(path, sheet)
    return _yields(table, column), _forwards(table, column)


def _open(path: Path | str, sheet: str | None) -> Table:
    return open_table(path, lambda name: name == "beta0" or names_maturity(name), 2, sheet)


def _yields(table: Table, column: str | None) -> pd.DataFrame:
    found = families(table)
    name = _named_family(table, found, column) if column else _likeliest_family(table, found)
    if name is None:
        return _from_parameters(table, forwards=False)
    spans = maturities(table, found[name], in_years=name == "sveny")
    if not spans.columns:
        raise table.header_error(f"none of {table.listed()} has a maturity of whole years. Add those from 1 year up.")
    frame, lines = _numbers(table, spans.columns)
    doubts = [spans.doubt]
    if face := _face_value(frame, list(spans.columns)):
        for _, prices in frame.items():
            refuse_where(table, prices, lines, prices <= 0, "is no bond price. Write NA if it is missing")
        frame = -100 * np.log(frame / face) / list(spans.columns)
        doubts.append(f"the numbers are bond prices per {face}, and are converted to continuously compounded yields.")
    elif re.search("price|^p$", name) or _are_log_prices(frame, list(spans.columns)):
        raise table.header_error("the numbers look like bond prices, but not per 1 or 100. Give yields in percent.")
    for _, rates in frame.items():
        refuse_where(table, rates, lines, rates.abs() > LARGEST_RATE, "is no rate in percent. Convert or correct it")
    doubt_rates(table, frame, lines)

    example = shown(table.headings[next(iter(spans.columns.values()))])
    if kind := _other_kind(name) or (name != "sveny" and _titled_kind(table)):
        doubts.append(f"{example} and its like seem to be {kind}, but are read as nominal zero-coupon yields.")
    elif not face and _is_auction_grid(set(spans.columns), spans.has_bills) and not _says_zero_coupon(table, name):
        doubts.append(
            "these are the maturities at which the US Treasury quotes par yields, and the regressions need zero-coupon "
            "yields. If they are zero-coupon, say so in a title above the header."
        )
    elif not (column or _says_yields(name, found[name])):
        doubts.append(f"{example} and its like are read as zero-coupon yields. If they are, head them y1, y2.")
    curve = _tidy(frame.set_axis(list(spans.columns), axis="columns"))
    if curve.columns[-1] >= 5 and curve.abs().max(axis=None) < 0.25:
        doubts.append("the yields look like fractions, not percent. If they are, multiply them by 100.")
    for doubt in filter(None, doubts):
        table.warn(doubt)
    return curve


def _forwards(table: Table, column: str | None) -> pd.DataFrame | None:
    found = families(table)
    if column and _named_family(table, found, column) != "sveny":
        return None  # they would belong to another curve than the one named
    if "svenf" in found and (columns := maturities(table, found["svenf"], in_years=True).columns):
        frame, lines = _numbers(table, columns)
        for _, rates in frame.items():
            refuse_where(table, rates, lines, rates.abs() > LARGEST_RATE, "is no rate in percent. Correct it")
        return _tidy(frame.set_axis(list(columns), axis="columns"))
    return _from_parameters(table, forwards=True) if has_parameters(table) else None


def _from_parameters(table: Table, forwards: bool) -> pd.DataFrame:
    if _REAL in (_titled_kind(table), *map(_other_kind, families(table))):
        raise table.header_error(f"these are the parameters of {_REAL}. Give a nominal curve from one year up.")
    return _tidy(svensson_curve(table, forwards))


def _named_family(table: Table, found: dict[str, dict[int, Heading]], column: str) -> str:
    for heading in (parse_heading(key(column)), parse_heading(f"{key(column)}_1")):
        if heading and heading.family in found:
            return heading.family
    raise table.choice_error(f"no yields are headed like {shown(column)}. There are {_examples(table, found)}.")


def _likeliest_family(table: Table, found: dict[str, dict[int, Heading]]) -> str | None:
    """None stands for the Svensson parameters."""
    for name in ("sveny", ""):
        if name in found and any(heading.number >= 0.99 for heading in found[name].values()):
            return name
    possible = {
        name: family
        for name, family in found.items()
        if not _other_kind(name) and (len(family) > 1 or _says_yields(name, family))
        if any(heading.number >= (heading.per_year or 1) for heading in family.values())
    }
    for family in possible.values():
        if min(family) == 0 and table.date_columns() == [0]:
            raise table.header_error(
                f"{table.listed()} number the columns, dates and all. Head the yields by maturity, as y1, y2, y10."
            )
    possible = {
        name: family
        for name, family in possible.items()
        if len(possible) == 1 or any(mostly(is_number, table.cells(position)) for position in family)
    }
    if has_parameters(table) and not any(_says_yields(*item) for item in possible.items()):
        return None
    if len(possible) > 1:
        raise table.choice_error(f"the yields could be headed like any of {_examples(table, possible)}.")
    if possible:
        return next(iter(possible))
    others = {_other_kind(name): table.headings[min(family)] for name, family in found.items()}
    seen = "".join(f" {shown(heading)} names {kind}." for kind, heading in others.items() if kind)
    raise table.header_error(
        f"none of {table.listed()} is a column of zero-coupon yields.{seen} Head zero-coupon yields with the maturity "
        "in years (1, 2, 10 or y1, y2, y10), or as the Federal Reserve does (SVENY01, or BETA0 to TAU2)."
    )


def _examples(table: Table, found: dict[str, dict[int, Heading]]) -> str:
    return listed(table.headings[min(family)] for family in found.values()) or "no headings with a maturity"


def _other_kind(name: str) -> str | None:
    return next((kind for kind, words in _OTHER_FAMILIES.items() if re.search(words, name)), None)


def _titled_kind(table: Table) -> str | None:
    """A title that also speaks of zero-coupon yields may list par yields and forward rates beside them."""
    text = " ".join(table.titles)
    kinds = [_REAL] if _ZERO_COUPON.search(text) else _OTHER_TITLES
    return next((kind for kind in kinds if re.search(_OTHER_TITLES[kind], text)), None)


def _says_zero_coupon(table: Table, name: str) -> bool:
    return name in ("sveny", "acmy") or any(map(_ZERO_COUPON.search, (*table.titles, *table.headings)))


def _says_yields(name: str, family: dict[int, Heading]) -> bool:
    return bool(_YIELDS.search(name) or _ZERO_COUPON.search(name)) or all(each.per_year for each in family.values())


def _is_auction_grid(years: set[int], has_bills: bool) -> bool:
    return years <= _AUCTIONED and (years >= {3, 5, 7, 10} or (has_bills and len(years) > 1))


def _numbers(table: Table, columns: dict[int, int]) -> tuple[pd.DataFrame, pd.Series]:
    frame, lines = table.dated({table.headings[position]: position for position in columns.values()}, "days")
    refuse_unusable(table, frame, lines)
    return frame, lines


def _face_value(frame: pd.DataFrame, years: list[int]) -> int | None:
    """Unlike yields, prices head for the same value on every date as maturity shrinks: the face value."""
    shortest = frame.iloc[:, :2].dropna().to_numpy()
    for face in (1, 100) if len(years) > 1 else (100,):
        with np.errstate(all="ignore"):
            implied = -np.log(shortest / face) / years[:2]
            fit = ((implied > -0.02) & (implied < 0.4)).all(axis=1) & (np.ptp(implied, axis=1) < 0.025)
        if (fit & (shortest[:, 0] > face / 2)).sum() > 0.8 * len(fit):
            return face
    return None


def _are_log_prices(frame: pd.DataFrame, years: list[int]) -> bool:
    """Negative yields rise toward zero with maturity, and log prices fall in proportion to it."""
    short, long = frame.iloc[:, 0], frame.iloc[:, -1]
    return len(years) > 2 and ((short < 0) & (long < 0.7 * short * years[-1] / years[0])).sum() > 0.8 * len(frame)


def _tidy(curve: pd.DataFrame) -> pd.DataFrame:
    return curve.dropna(how="all").dropna(how="all", axis="columns").rename_axis(columns="maturity")
