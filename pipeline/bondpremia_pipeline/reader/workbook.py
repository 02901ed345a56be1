"""The sheets of an xlsx workbook as rows of text, within stated limits."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice, pairwise, repeat
from typing import Any

from bondpremia.errors import InputError
from bondpremia_pipeline.reader.grid import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Grid, past_limit

MAX_UNPACKED_BYTES = 100_000_000
MAX_SHEETS = 100
_MAX_SUPPORTING_ELEMENTS = 500_000  # styles and shared text, which openpyxl holds in memory all at once
_LAST_ROW = 1_048_576  # of any sheet
_MAX_ROW_TAGS = 200_000  # a row too is held all at once; a spreadsheet's widest has 16,384 cells
_ROW = re.compile(rb"<(?:\w{1,20}:)?row[ >/]")


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def sheet_grids(content: bytes, name: str, preferred: str | None) -> list[Grid]:
    """The visible sheets; or, of those whose title matches the pattern `preferred`, the one that sorts last."""
    try:
        has_formulas = _inspect(content, name)
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles and extensions
            sheets = _sheets(content, computed=True)
            if len(sheets) > MAX_SHEETS:
                raise past_limit(name, MAX_SHEETS, "sheets")
            formulas = _sheets(content, computed=False) if has_formulas else {}
            matching = sorted(title for title in sheets if preferred and re.fullmatch(preferred, title))
            grids, size = [], 0
            for title in matching[-1:] or sheets:
                grid, size = _grid(f"{name}, sheet '{title}'", sheets[title], formulas.get(title), size)
                grids.append(grid)
            return grids
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl, in any way
        raise InputError(f"{name} is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV.") from error


def _inspect(content: bytes, name: str) -> bool:
    """Refuse what is too large before any of it is parsed. Returns whether there are formulas."""
    cells = supporting = 0
    has_formulas = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than the size that a member declares.
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise past_limit(name, MAX_UNPACKED_BYTES, "bytes when unpacked")
        for member in archive.infolist():
            with archive.open(member) as stream:
                part = stream.read(member.file_size)
            if b"<!DOCTYPE" in part:
                raise ValueError("XML entities can unpack without bound, and no spreadsheet writes them")
            if b"sheetData" in part:
                if part.count(b"</row>") > MAX_ROWS:
                    raise past_limit(name, MAX_ROWS, "rows")
                starts = [0, *(row.start() for row in islice(_ROW.finditer(part), _LAST_ROW)), len(part)]
                if any(part.count(b"<", start, end) > _MAX_ROW_TAGS for start, end in pairwise(starts)):
                    raise past_limit(name, MAX_COLUMNS, "columns")
                # A cell is two or three elements. Counting them all also bounds those that are no cells.
                cells += max(part.count(b"<c "), (part.count(b"<") - part.count(b"</")) // 3)
                has_formulas |= b"</f>" in part
            elif member.filename.endswith(".xml") and "calcChain" not in member.filename:
                supporting += part.count(b"<") - part.count(b"</")
    if cells > MAX_CELLS:
        raise past_limit(name, MAX_CELLS, "cells")
    if supporting > _MAX_SUPPORTING_ELEMENTS:
        raise past_limit(name, _MAX_SUPPORTING_ELEMENTS, "styles and pieces of text")
    return has_formulas


def _sheets(content: bytes, computed: bool) -> dict[str, Any]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the declared size is often wrong
    return {sheet.title: sheet for sheet in book.worksheets if sheet.sheet_state == "visible"}


def _grid(name: str, sheet: Any, formulas: Any, size: int) -> tuple[Grid, int]:
    """`size` counts the workbook's cells so far, with the empty ones between them."""
    grid = Grid(name, [], [], None)
    written: Iterator[tuple] = formulas.iter_rows(values_only=True) if formulas else repeat(())
    for line, (row, typed) in enumerate(zip(sheet.iter_rows(), written, strict=False), start=1):
        size += len(row) or 1
        if size > MAX_CELLS:
            raise past_limit(name, MAX_CELLS, "cells")
        if line > _LAST_ROW or len(grid.rows) > MAX_ROWS:
            raise past_limit(name, MAX_ROWS, "rows")
        cells = [_text(cell) for cell in row]
        for position, formula in enumerate(typed):
            # A formula that was never calculated has no value, and must not pass for an empty cell.
            if formula is not None and row[position].value is None and row[position].data_type == "n":
                cells[position] = str(formula)
        if any(cells[MAX_COLUMNS:]):
            raise past_limit(name, MAX_COLUMNS, "columns")
        if any(cells):
            grid.rows.append(cells[:MAX_COLUMNS])
            grid.lines.append(line)
    return grid, size


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, timedelta):  # what became of 1971:1 when it was typed
        return "{}:{}".format(*divmod(round(value.total_seconds() / 60), 60))
    if cell.data_type == "n" and "%" in re.sub(r'"[^"]*"|[\\_].', "", cell.number_format):
        return f"{100 * value:.15g}%"  # as the sheet shows it
    return str(value).strip()
