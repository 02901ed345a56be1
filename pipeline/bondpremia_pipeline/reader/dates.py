"""Cells as dates or quarters. What one cell leaves open is settled from its whole column, or refused."""

import re
import warnings
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from bondpremia.errors import BondpremiaWarning
from bondpremia_pipeline.reader.choices import shown
from bondpremia_pipeline.reader.grid import Grid

# What the rows stand for: quarters; days, for which a month or quarter will do; or events on an exact day.
Spacing = Literal["quarters", "days", "events"]

FIRST_YEAR, LAST_YEAR = 1700, 2250
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_MONTH_NUMBERS = {name[:size]: number for number, name in enumerate(_MONTHS, start=1) for size in (3, 4, 9)}
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_EXCEL_EPOCH = date(1899, 12, 30)

_TIME = r"(?:(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d(?::?\d\d)?)?)?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_YEAR, _ANY_YEAR = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)"
_NAME = rf"(?P<name>{'|'.join(_MONTH_NUMBERS)})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"{_YEAR}[-/._ m](?P<month>\d\d?)[-/._ d](?P<day>\d\d?){_TIME}",
        rf"{_YEAR} ?[-:/._]? ?q ?0?(?P<quarter>\d)",
        rf"q(?P<quarter>\d) ?[-:/._,]? ?{_YEAR}",
        rf"(?P<quarter>\d)q[- ]?{_YEAR}",
        rf"{_YEAR}[:_](?P<part>\d\d?)(?::00)?",  # a spreadsheet takes 1971:1 for hours and minutes
        rf"{_YEAR}[-: ](?P<quarter>i{{1,3}}|iv)",
        rf"(?P<first>\d\d?)[-/._] ?(?P<second>\d\d?)[-/._] ?{_ANY_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_DAY}[- /]?{_NAME}[- /,]*{_ANY_YEAR}{_TIME}",
        rf"{_WEEKDAY}{_NAME}[- /]{_DAY}[- /,]+{_ANY_YEAR}{_TIME}",
        rf"{_YEAR}[- ]{_NAME}(?:[- ](?P<day>\d\d?))?",
        rf"{_NAME}[- /]?{_YEAR}",
        rf"{_NAME}-(?P<year>3[2-9]|[4-9]\d|[0-3]\d)",
        rf"{_YEAR}(?:[-/]|[-_ ]?m)(?P<month>\d\d?)",
        rf"(?P<month>\d\d?)/{_YEAR}",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)?(?:\.0)?",
        r"(?P<year>(?:1[7-9]|2[0-2])\d\d)(?:[.,](?P<fraction>\d+))?",
        r"(?P<serial>\d{5})(?:[.,]\d+)?",
    )
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_DECIMAL_QUARTERS = {"": 1, "25": 2, "5": 3, "75": 4}

Fields = dict[str, str]


def looks_like_date(cell: str) -> bool:
    return bool(_ISO.fullmatch(cell)) or _fields(cell) is not None


def parse_dates(cells: Sequence[str], lines: Sequence[int], grid: Grid, spacing: Spacing) -> pd.Index:
    """A PeriodIndex for quarters. Else a DatetimeIndex, with a month at its first day and a quarter at its last."""
    if spacing != "quarters" and (index := _iso_days(cells)) is not None:
        return index
    column = []
    for line, cell in zip(lines, cells, strict=True):
        fields = _fields(cell)
        if fields is None:
            raise grid.error(line, _not_a_date(cell, spacing))
        if spacing == "events" and not fields.keys() & {"day", "first", "serial"}:
            raise grid.error(line, f"{shown(cell)} names no day. Give each row its exact date, as 2001-01-31.")
        column.append(fields)
    _settle_decimal_years(column, cells, lines, grid)
    if spacing != "events":
        _settle_run_together(column, spacing)
    _settle_parts(column)
    _settle_centuries(column, grid)
    day_first = _is_day_first(column, cells, lines, grid, spacing)
    days = [_day(fields, day_first) for fields in column]
    if None in days:
        row = days.index(None)
        raise grid.error(lines[row], _not_a_date(cells[row], spacing))
    index = pd.DatetimeIndex(days, name="date").as_unit("us")
    return index.to_period("Q").rename("quarter") if spacing == "quarters" else index


def _iso_days(cells: Sequence[str]) -> pd.DatetimeIndex | None:
    """The quick way, for a column that is all valid dates like 2001-01-31."""
    if not all(map(_ISO.fullmatch, cells)) or not FIRST_YEAR <= int(min(cells)[:4]) <= int(max(cells)[:4]) <= LAST_YEAR:
        return None
    try:
        return pd.DatetimeIndex(np.array(cells, dtype="datetime64[us]"), name="date")
    except ValueError:
        return None


def _not_a_date(cell: str, spacing: Spacing) -> str:
    example = "a quarter. Write it as 1971Q1" if spacing == "quarters" else "a date. Write it as 2001-01-31"
    return f"{shown(cell)} is not {example}." if cell else f"this row lacks {example}."


def _fields(cell: str) -> Fields | None:
    if len(cell) > 50:
        return None
    text = " ".join(cell.lower().removeprefix("'").removeprefix("x").replace("\u2013", "-").split())
    text = text.removesuffix("(p)").removesuffix("(r)").rstrip("*\u2020 ")  # marks that point to a footnote
    for form in _FORMS:
        if match := form.fullmatch(text):
            return match.groupdict(default="") if "fraction" in form.groupindex else _given(match)
    return None


def _given(match: re.Match[str]) -> Fields:
    return {key: value for key, value in match.groupdict().items() if value}


def _settle_decimal_years(column: list[Fields], cells: Sequence[str], lines: Sequence[int], grid: Grid) -> None:
    """By the way of counting that fits most of the column. A row that it does not fit is left as no date."""
    rows = [row for row, fields in enumerate(column) if "fraction" in fields]
    fractions = [column[row]["fraction"] for row in rows]
    if not rows:
        return
    if not any(map(float, (f"0.{fraction}" for fraction in fractions))):
        raise grid.error(
            lines[rows[0]], f"{shown(cells[rows[0]])} is a year alone. Add the quarter or day, as 1971Q1 or 1971-03-31."
        )
    twelfths = [12 * float(f"0.{fraction}") for fraction in fractions]
    counted = [int(fraction or 0) for fraction in fractions]
    hundredths = [round(100 * twelfth / 12, 6) for twelfth in twelfths]
    readings: list[tuple[str, Sequence[float]]] = [
        ("quarter", [_DECIMAL_QUARTERS.get(fraction.rstrip("0"), 0) for fraction in fractions]),  # 1971.25 is Q2
        ("month", [round(x) + 1 if abs(x - round(x)) < 0.09 else 0 for x in twelfths]),  # 1971.083 is February
        ("month", [int(x) + 1 if abs(x % 1 - 0.5) < 0.09 else 0 for x in twelfths]),  # and so is 1971.125
        ("month", hundredths),  # 1971.02, with 1971.1 for October
    ]
    if max(counted) > 4 and len(set(counted)) > 8:
        readings.append(("month", counted))  # 1971.2, with 1971.10 for October
    for quarters in ([hundredth / 10 for hundredth in hundredths], hundredths):  # 1971.2 or 1971.02, up to 4
        if set(quarters) >= {1, 2, 3, 4} and sum(quarter > 4 for quarter in quarters) < 0.2 * len(rows):
            readings = [("quarter", quarters)]
    part, numbers = max(readings, key=lambda reading: sum(number in range(1, 13) for number in reading[1]))
    for row, number in zip(rows, numbers, strict=True):
        column[row][part] = str(int(number) if number in range(1, 13) else 0)


def _settle_run_together(column: list[Fields], spacing: Spacing) -> None:
    """19901 is a spreadsheet's day in 1954, unless the column counts 19901 to 19904, or 19901 to 199012."""
    serials = [fields for fields in column if "serial" in fields]
    if not serials or not all(FIRST_YEAR <= int(fields["serial"][:4]) <= LAST_YEAR for fields in serials):
        return
    steps = [abs(int(one["serial"]) - int(other["serial"])) for one, other in pairwise(serials)]
    by_quarter = sum(fields["serial"][4] in "1234" for fields in serials) > 0.8 * len(serials)
    by_month = any(fields.keys() == {"year", "month"} for fields in column)
    if 2 * sum(step in (1, 7) for step in steps) > len(steps) and (
        by_month or (by_quarter and (spacing == "quarters" or len(serials) > 4))
    ):
        for fields in serials:
            digits = fields.pop("serial")
            fields |= {"year": digits[:4], "month" if by_month else "quarter": digits[4]}


def _settle_parts(column: list[Fields]) -> None:
    """1971:2 is a quarter, or February in a column that counts well past 4."""
    parted = [fields for fields in column if "part" in fields]
    by_month = sum(int(fields["part"]) > 4 for fields in parted) > max(1, 0.2 * len(parted))
    for fields in parted:
        fields["month" if by_month else "quarter"] = fields["part"]


def _settle_centuries(column: list[Fields], grid: Grid) -> None:
    short = [fields for fields in column if len(fields.get("year", "")) == 2]
    latest = date.today().year
    for fields in short:
        fields["year"] = str(latest - (latest - int(fields["year"])) % 100)
    if short:
        years = sorted(fields["year"] for fields in short)
        message = (
            f"{grid.name} has two-digit years, read as {years[0]} to {years[-1]}. Write four digits if that is wrong."
        )
        warnings.warn(message, BondpremiaWarning, stacklevel=2)


def _is_day_first(
    column: list[Fields], cells: Sequence[str], lines: Sequence[int], grid: Grid, spacing: Spacing
) -> bool:
    rows = [row for row, fields in enumerate(column) if "first" in fields]
    day_first = [row for row in rows if int(column[row]["second"]) <= 12 < int(column[row]["first"])]
    month_first = [row for row in rows if int(column[row]["first"]) <= 12 < int(column[row]["second"])]
    if day_first and month_first:
        odd, usual = (found[0] for found in sorted((day_first, month_first), key=len))
        raise grid.error(
            lines[odd],
            f"{shown(cells[odd])} has day and month in another order than {shown(cells[usual])} on line "
            f"{lines[usual]}. Write all dates as 2001-01-31.",
        )
    if day_first or month_first or not rows:
        return bool(day_first)

    readings = {order: [_day(fields, order) for fields in column] for order in (False, True)}
    if None in readings[False] or readings[False] == readings[True]:
        return False
    regular = [order for order, days in readings.items() if _is_regular([day for day in days if day], spacing)]
    if len(regular) == 1:
        return regular[0]
    row = next(row for row in rows if readings[False][row] != readings[True][row])
    raise grid.error(
        lines[row],
        f"{shown(cells[row])} is ambiguous: no date in the column shows whether the day or the month comes first. "
        "Write dates as 2001-01-31.",
    )


def _is_regular(days: list[date], spacing: Spacing) -> bool:
    """Quarterly and monthly data dated on the first would, read the other way, crowd into each year's January."""
    if spacing == "quarters":
        return len({(day.year, (day.month - 1) // 3) for day in days}) == len(set(days))
    return spacing == "days" and all(day.day == 1 for day in days) and len({day.year for day in days}) > 1


def _day(fields: Fields, day_first: bool) -> date | None:
    if "serial" in fields:
        day = _EXCEL_EPOCH + timedelta(int(fields["serial"]))
        return day if day.year <= LAST_YEAR else None
    year = int(fields["year"])
    if "quarter" in fields:
        month = 3 * int(_ROMAN.get(fields["quarter"], fields["quarter"]))
        number = 31 if month in (3, 12) else 30
    elif "first" in fields:
        month, number = int(fields["first"]), int(fields["second"])
        if day_first:
            month, number = number, month
    else:
        month = _MONTH_NUMBERS[fields["name"]] if "name" in fields else int(fields["month"])
        number = int(fields.get("day", 1))
    try:
        return date(year, month, number) if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None
