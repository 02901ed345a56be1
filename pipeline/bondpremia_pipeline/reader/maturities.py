"""Headings as maturities. Those that differ only in the maturity, as ACMY01 and ACMY02 do, are a family."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from bondpremia_pipeline.reader.dates import looks_like_date
from bondpremia_pipeline.reader.header import key
from bondpremia_pipeline.reader.layout import Table

MAX_MATURITY = 100

_PER_YEAR = {"y": 1, "q": 4, "m": 12, "w": 52, "d": 365}
_UNIT = r"y|yrs?|years?|q|quarters?|m|mos?|mths?|months?|w|wks?|weeks?|d|days?"
_HEADING = re.compile(
    rf"(?P<before>.*?)(?<!\d)(?P<number>\d{{1,4}}(?:_\d+)?)(?:_?(?P<unit>{_UNIT})(?![a-z]))?(?P<after>\D*)", re.ASCII
)
_MONTHS_FIRST = re.compile(r"(?:^|_)(?:m|mo|months?)_?$")
_PLAIN = re.compile(r"(y|yield|zero|year|maturity)?(_?yield)?")  # these say no more than a bare number
_SAYS_MONTHS = re.compile(r"^months\b|^month:|\bin months\b|\(months?\)|(maturit\w+|tenors?|terms?)\W+months", re.I)
_SAYS_YEARS = re.compile(r"^years\b|\bin years\b|\(years?\)|(maturit\w+|tenors?|terms?)\W+years", re.I)


class Heading(NamedTuple):
    family: str
    number: float
    per_year: int | None  # None if it names no unit


@dataclass(frozen=True)
class Maturities:
    columns: dict[int, int]  # whole years -> position
    has_bills: bool  # the headings run as quotes do: 3 Mo, 6 Mo, 1 Yr
    doubt: str | None


def parse_heading(name: str) -> Heading | None:
    """Of a key: `acmy01` is family `acmy` at 1, and `x6_mo` is family `x` at 6 twelfths of a year."""
    if not (match := _HEADING.fullmatch(name)) or looks_like_date(name):
        return None
    before, unit = match["before"], match["unit"]
    if not unit and _MONTHS_FIRST.search(before):
        before, unit = _MONTHS_FIRST.sub("", before), "m"
    family = "_".join(filter(None, (before.strip("_"), match["after"].strip("_"))))
    number = float(match["number"].replace("_", "."))
    return Heading("" if _PLAIN.fullmatch(family) else family, number, _PER_YEAR[unit[0]] if unit else None)


def names_maturity(name: str) -> bool:
    """A bare fraction does not count, or a row of yields would pass for a header."""
    heading = parse_heading(name)
    return heading is not None and (_is_whole(heading.number) or heading.per_year is not None)


def families(table: Table) -> dict[str, dict[int, Heading]]:
    """Family -> position -> heading."""
    found: dict[str, dict[int, Heading]] = defaultdict(dict)
    for position, text in enumerate(table.headings):
        described = re.sub(r"(\d[^(]*)\(.*\)$", r"\1", text[:200])  # a series' code in brackets repeats the maturity
        if heading := parse_heading(key(described)):
            found[heading.family][position] = heading
    return dict(found)


def maturities(table: Table, family: dict[int, Heading], in_years: bool = False) -> Maturities:
    """`in_years` says that a bare number is known to count years."""
    bare = [heading.number for heading in family.values() if heading.per_year is None]
    per_year, doubt = (1, None) if in_years or not bare else _unit_of(table, bare)
    spans = {position: heading.number / (heading.per_year or per_year) for position, heading in family.items()}
    if len(spans) > 1 and max(spans.values()) > MAX_MATURITY and all(span % 25 == 0 for span in spans.values()):
        spans = {position: span / 100 for position, span in spans.items()}  # ZC025YR is a quarter of a year
    columns: dict[int, int] = {}
    for position, span in spans.items():
        if not _is_whole(span):
            continue
        if (years := round(span)) in columns:
            raise table.header_error(f"two columns have the {years}-year maturity. Keep one.")
        if years > MAX_MATURITY:
            raise table.header_error(
                f"a maturity of {years} years is past the limit of {MAX_MATURITY}. Head months as 12m, 24m, 120m."
            )
        columns[years] = position
    has_bills = any(spans[position] < 1 < (heading.per_year or 1) for position, heading in family.items())
    has_notes = any(heading.per_year == 1 for heading in family.values())
    return Maturities(dict(sorted(columns.items())), has_bills and has_notes, doubt)


def _unit_of(table: Table, numbers: list[float]) -> tuple[int, str | None]:
    """How many of the headings' bare numbers make a year: as the file says, or else as their spacing suggests."""
    for text in (table.headings[0], *reversed(table.titles)):
        if bool(in_months := _SAYS_MONTHS.search(text)) != bool(_SAYS_YEARS.search(text)):
            return 12 if in_months else 1, None
    longest = max(numbers)
    if not all(_is_whole(number) for number in numbers if number):
        return 1, None
    beyond = 18 if longest > 18 else 3
    by_quarters = all(number % 3 == 0 for number in numbers if number > beyond)
    has_years = any(number % 12 == 0 for number in numbers if number > beyond) and (longest > 18 or 6 in numbers)
    if (by_quarters and has_years) or (longest > MAX_MATURITY and longest % 12 == 0):
        return 12, f"the maturities, up to {longest:g}, are read as months. Head them as 12m or 12y to settle it."
    if longest >= 24 and longest % 12 == 0:
        return 1, f"the maturities, up to {longest:g}, are read as years. If they are months, head them as 12m, 24m."
    return 1, None


def _is_whole(number: float) -> bool:
    """A spreadsheet's twelve twelfths may be 0.99999996."""
    return number > 0.5 and abs(number - round(number)) < 1e-5 * number
