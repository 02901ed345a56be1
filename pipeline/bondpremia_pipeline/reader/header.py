"""Headings, and which row of a file holds them."""

import re
import unicodedata
from collections.abc import Callable

from bondpremia_pipeline.reader.dates import looks_like_date
from bondpremia_pipeline.reader.grid import HEAD_ROWS, Grid
from bondpremia_pipeline.reader.numbers import MISSING, is_number

DATE_HEADINGS = ("quarter", "date", "observation_date", "dates", "period", "qtr", "day", "month", "time", "year")
TELLING_CELLS = 50  # enough of a row to tell data from text

Score = tuple[int, bool, bool]  # wanted headings; whether one is for dates; whether data follow


def key(heading: str) -> str:
    """A heading without case, padding or unit: `Short Rate (%)` is `short_rate`."""
    text = heading[:200]
    if not text.isascii():  # full-width characters, and the digits of any script
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), unicodedata.normalize("NFKC", text))
    bare = re.sub(r"(?<=\S)\s*[(\[][^()\[\]]*(%|percent|pp|pct)[^()\[\]]*[)\]]$", "", text.casefold())
    if re.fullmatch(r"\d+(\.\d*)?(e[-+]?\d+)?", bare):  # a maturity, which NumPy writes as 1.000e+01
        bare = f"{float(bare):.15g}"
    return re.sub(r"[\W_]+", "_", bare).strip("_")


def undated(name: str) -> str:
    """A key without the vintage that ALFRED appends: `gdp_20240125` is `gdp`."""
    return re.sub(r"(?<=.)_(19|20)\d\d_?[01]\d_?[0-3]\d$", "", name)


def find_header(grid: Grid, wanted: Callable[[str], object]) -> tuple[Score, int | None]:
    """The score and position of the likeliest header, if any. Of equals, the widest and then the first is taken."""
    head = grid.rows[:HEAD_ROWS]
    is_data = [
        2 * sum(is_number(cell) or looks_like_date(cell) for cell in row) > len(row)
        for row in ([cell for cell in row if cell not in MISSING][:TELLING_CELLS] for row in head)
    ]

    def rank(top: int) -> tuple[Score, int]:
        if is_data[top] and looks_like_date(head[top][0]):
            return (0, False, False), -1
        keys = {key(cell) for cell in head[top] if cell}
        matches = sum(bool(wanted(name)) for name in keys)
        dated = not keys.isdisjoint(DATE_HEADINGS)
        # Maturities are the only headings that are numbers. They hold no date, and fractions only in rising order.
        is_maturities = matches >= len(keys) - 1 or (matches > 1 and _rises(head[top]))
        if is_data[top] and not dated and (not is_maturities or any(map(looks_like_date, head[top]))):
            return (0, False, False), -1
        return (matches, dated, any(is_data[top + 1 : top + 3])), len(keys)

    top = max(range(len(head)), key=rank)
    score, width = rank(top)
    return score, None if width < 0 else top


def _rises(row: list[str]) -> bool:
    numbers = [
        float(cell.replace(",", ".")) for cell in row if re.fullmatch(r"[0-9]+([.,][0-9]+)?(e[-+]?[0-9]+)?", cell)
    ]
    return len(numbers) > 2 and numbers == sorted(set(numbers))
