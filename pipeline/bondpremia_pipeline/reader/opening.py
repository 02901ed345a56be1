"""From a path to its table: the sheet, and the header within it."""

from collections.abc import Callable
from pathlib import Path

from bondpremia.errors import InputError
from bondpremia_pipeline.reader.choices import ChoiceError, listed
from bondpremia_pipeline.reader.grid import MAX_CELLS, past_limit, read_bytes, text_grid
from bondpremia_pipeline.reader.header import Score, find_header
from bondpremia_pipeline.reader.layout import Table
from bondpremia_pipeline.reader.workbook import is_workbook, sheet_grids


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
    headers = {title: find_header(grid, wanted) for title, grid in grids.items() if grid.rows}
    if not headers:
        raise InputError(
            f"{grids[sheet].name if sheet in grids else path} is empty. It needs a header and rows of data."
        )
    fits = {title: _fit(score, enough) for title, (score, _) in headers.items()}
    best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1:
        doubt = (
            f"the sheets {listed(best)} could each be" if any(fits[best[0]]) else f"none of {listed(best)} looks like"
        )
        raise ChoiceError(f"{path}: {doubt} the table.", "sheet")
    grid, top = grids[best[0]], headers[best[0]][1]
    if top is None:
        raise grid.error(grid.lines[0], "the data begin without a header. Add a row that names the columns.")
    if (len(grid.rows) - top) * len(grid.rows[top]) > MAX_CELLS:  # short rows count in full
        raise past_limit(grid.name, MAX_CELLS, "cells")
    return Table(grid, top)


def _fit(score: Score, enough: int) -> Score:
    matches, dated, data_follow = score
    return min(matches, enough), dated and not matches, data_follow
