"""From a path to its table: the sheet, which way its dates run, and its header."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from bondpremia.errors import InputError
from bondpremia_pipeline.reader.choices import ChoiceError, listed
from bondpremia_pipeline.reader.dates import looks_like_date
from bondpremia_pipeline.reader.grid import (
    HEAD_ROWS,
    MAX_CELLS,
    MAX_COLUMNS,
    Grid,
    past_limit,
    read_bytes,
    text_grid,
)
from bondpremia_pipeline.reader.header import TELLING_CELLS, Score, find_header, key
from bondpremia_pipeline.reader.layout import Table, mostly
from bondpremia_pipeline.reader.numbers import is_number
from bondpremia_pipeline.reader.workbook import is_workbook, sheet_grids

_NAMES_DATES = re.compile(r"date|(^|_)(quarter|qtr|period|time|year|month|day|obs|meeting|t)s?$")


def open_table(
    path: Path | str, wanted: Callable[[str], object], enough: int, sheet: str | None, preferred: str | None = None
) -> Table:
    """The table whose header has the most headings for which `wanted(key)` is true.

    Of a workbook, `sheet` is read; or else one whose title matches the pattern `preferred`; or else the one that fits
    best. Sheets with `enough` wanted headings fit equally well.
    """
    content = read_bytes(Path(path))
    if is_workbook(content):
        grids = sheet_grids(content, str(path), sheet, preferred)
    elif sheet is None:
        grids = {"": text_grid(content, str(path))}
    else:
        raise ChoiceError(f"{path} is a text file, which has no sheets.", "sheet", "Leave out {}.")
    grids = {title: _dates_downward(grid) for title, grid in grids.items() if grid.rows}
    if not grids:
        raise InputError(
            f"{path}{f', sheet {sheet!r},' if sheet else ''} is empty. It needs a header and rows of data."
        )
    headers = {title: find_header(grid, wanted) for title, grid in grids.items()}
    fits = {title: _fit(score, enough) for title, (score, _) in headers.items()}
    title, *rivals = best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if rivals:
        doubt = f"the sheets {listed(best)} could each be" if any(fits[title]) else f"none of {listed(best)} looks like"
        raise ChoiceError(f"{path}: {doubt} the table.", "sheet")
    grid, top = grids[title], headers[title][1]
    if top is None:
        raise grid.error(grid.lines[0], "the data begin without a header. Add a row that names the columns.")
    if (len(grid.rows) - top) * len(grid.rows[top]) > MAX_CELLS:  # short rows count in full
        raise past_limit(grid.name, MAX_CELLS, "cells")
    if _has_row_names(grid, top, wanted):
        grid.rows[top].insert(0, "")
    return Table(grid, top, title)


def _fit(score: Score, enough: int) -> Score:
    matches, dated, data_follow = score
    return min(matches, enough), dated and not matches, data_follow


def _dates_downward(grid: Grid) -> Grid:
    """Turned on its side if a row is made of dates and no column below it is."""

    def is_dates(row: list[str]) -> bool:
        cells = [cell for cell in row[:TELLING_CELLS] if cell]
        return sum(map(looks_like_date, cells)) >= max(3, len(cells) / 2)

    top = next((top for top, row in enumerate(grid.rows[:TELLING_CELLS]) if is_dates(row)), None)
    if top is None or not (body := grid.rows[top + 1 :]):
        return grid
    columns = zip_longest(*(row[:TELLING_CELLS] for row in body[:HEAD_ROWS]), fillvalue="")
    if any(mostly(looks_like_date, column) for column in columns):
        return grid
    width = len(grid.rows[top])
    if len(body) > MAX_COLUMNS or len(body) * max(width, *map(len, body)) > MAX_CELLS:
        raise past_limit(grid.name, MAX_COLUMNS, "series with dates across the top")
    for line, row in zip(grid.lines[top + 1 :], body, strict=True):
        if grid.delimiter and len(row) != width and sum(map(is_number, row)) > 1:
            problem = f"this row has {len(row)} cells, and the dates across the top have {width}."
            raise grid.error(line, f"{problem} Write a missing value as NA, and head the column of names.")
    turned = [list(column) for column in zip_longest(*grid.rows[top:], fillvalue="")]
    kept = [number for number, column in enumerate(turned, start=1) if any(column)]
    rows = grid.rows[:top] + [turned[number - 1] for number in kept]
    return replace(grid, rows=rows, lines=[1] * top + kept, quoted=frozenset(), is_turned=True)


def _has_row_names(grid: Grid, top: int, wanted: Callable[[str], object]) -> bool:
    """Whether each row begins with a name that the header has no cell for, as R's write.table leaves it.

    A last column without a heading, or a decimal comma among commas, also makes rows a cell too long.
    """
    header, rows = grid.rows[top], grid.rows[top + 1 : top + HEAD_ROWS]
    rows = [row for row in rows if any(map(is_number, row[1:]))]
    longer = [row for row in rows if len(row) == len(header) + 1]
    if not (grid.delimiter and header[0] and 2 * len(longer) > len(rows)):
        return False
    if not any(row[max(at for at, heading in enumerate(header) if heading) + 1] for row in longer):
        return False  # the rows merely end in a delimiter
    names, beside = [row[0] for row in longer], [row[1] for row in longer]
    if len(set(names)) < len(names) or any(
        is_number(name) and not (name.isdecimal() or looks_like_date(name)) for name in names
    ):
        return False
    if grid.delimiter == "," and not any("." in cell for row in longer for cell in row[1:]):
        return False
    if mostly(looks_like_date, beside) and not mostly(looks_like_date, names):
        return True
    if wanted(key(header[0])):
        return True
    is_from_r = grid.delimiter == " " or {grid.lines[top], grid.lines[top + 1]} <= grid.quoted
    return is_from_r and (not _NAMES_DATES.search(key(header[0])) or all(map(str.isdecimal, names + beside)))
