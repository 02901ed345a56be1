"""The sheets of an xlsx or xls workbook as rows of text, within stated limits."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import islice, pairwise, repeat
from typing import Any

from bondpremia.errors import InputError
from bondpremia_pipeline.reader.choices import ChoiceError, listed, shown
from bondpremia_pipeline.reader.grid import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, Grid, past_limit
from bondpremia_pipeline.reader.header import key

MAX_UNPACKED_BYTES = 100_000_000
MAX_SHEETS = 100
_MAX_SUPPORTING_ELEMENTS = 500_000  # styles and shared text, which openpyxl holds in memory all at once
_LAST_ROW = 1_048_576  # of any sheet
_MAX_ROW_TAGS = 200_000  # a row too is held all at once; a spreadsheet's widest has 16,384 cells
_ROW = re.compile(rb"<(?:\w{1,20}:)?row[ >/]")
_XLS = b"\xd0\xcf\x11\xe0"
_LAST_SERIAL = 2_950_000  # about the year 9999

Rows = Iterator[list[str]]
Book = tuple[dict[str, bool], Callable[[str], Rows]]  # whether each title is visible, and the rows under a title


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _XLS))


def sheet_grids(content: bytes, name: str, sheet: str | None, preferred: str | None) -> dict[str, Grid]:
    """By title: `sheet`; or the last of those that match the pattern `preferred`; or all that are visible."""
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles and extensions
            visible, rows_of = (_xls if content.startswith(_XLS) else _xlsx)(content, name)
            if len(visible) > MAX_SHEETS:
                raise past_limit(name, MAX_SHEETS, "sheets")
            grids, size = {}, 0
            for title in _titles(visible, name, sheet, preferred):
                grids[title], size = _grid(f"{name}, sheet {title!r}", rows_of(title), size)
            return grids
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive fails in zipfile, zlib, the XML parser or openpyxl, in any way
        raise InputError(
            f"{name} is damaged, has a password, or is not an Excel workbook. Save it again as xlsx or CSV."
        ) from error


def _titles(visible: dict[str, bool], name: str, sheet: str | None, preferred: str | None) -> list[str]:
    if sheet is None:
        titles = [title for title in visible if visible[title]]
        return sorted(title for title in titles if preferred and re.fullmatch(preferred, title))[-1:] or titles
    named = [sheet] if sheet in visible else [title for title in visible if key(title) == key(sheet)]
    if len(named) != 1:
        raise ChoiceError(f"{name} has no sheet {shown(sheet)}. Its sheets are {listed(visible)}.", "sheet")
    return named


def _grid(name: str, rows: Rows, size: int) -> tuple[Grid, int]:
    """`size` counts the workbook's cells so far, with the empty ones between them."""
    grid = Grid(name, [], [], None)
    for line, cells in enumerate(rows, start=1):
        size += len(cells) or 1
        if size > MAX_CELLS:
            raise past_limit(name, MAX_CELLS, "cells")
        if line > _LAST_ROW or len(grid.rows) > MAX_ROWS:
            raise past_limit(name, MAX_ROWS, "rows")
        if any(cells[MAX_COLUMNS:]):
            raise past_limit(name, MAX_COLUMNS, "columns")
        if any(cells):
            grid.rows.append(cells[:MAX_COLUMNS])
            grid.lines.append(line)
    return grid, size


def _xls(content: bytes, name: str) -> Book:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, "")
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        shape = (style and style.format_str) or ""
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_SERIAL:
            return _text(
                timedelta(cell.value) if "[h" in shape else xlrd.xldate_as_datetime(cell.value, book.datemode), ""
            )
        return _text(int(cell.value) if cell.value.is_integer() else cell.value, shape)

    def rows_of(title: str) -> Rows:
        return ([text(cell) for cell in row] for row in book.sheet_by_name(title).get_rows())

    # Asking a sheet whether it is hidden would load it, before its size is counted.
    return {
        title: not hidden for title, hidden in zip(book.sheet_names(), book._sheet_visibility, strict=True)
    }, rows_of


def _xlsx(content: bytes, name: str) -> Book:
    has_formulas = _inspect(content, name)
    sheets = _sheets(content, computed=True)
    formulas = _sheets(content, computed=False) if has_formulas else {}

    def rows_of(title: str) -> Rows:
        written: Iterator[tuple] = formulas[title].iter_rows(values_only=True) if formulas else repeat(())
        for row, typed in zip(sheets[title].iter_rows(), written, strict=False):
            cells = ["" if cell.value is None else _text(cell.value, cell.number_format) for cell in row]
            for position, formula in enumerate(typed):
                # A formula that was never calculated has no value, and must not pass for an empty cell.
                if formula is not None and row[position].value is None and row[position].data_type == "n":
                    cells[position] = str(formula)
            yield cells

    return {title: sheet.sheet_state == "visible" for title, sheet in sheets.items()}, rows_of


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
    return {sheet.title: sheet for sheet in book.worksheets}


def _text(value: object, number_format: str) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, timedelta):  # what became of 1971:1 when it was typed
        return "{}:{}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, int | float) and "%" in number_format and "%" in re.sub(r'"[^"]*"|[\\_].', "", number_format):
        return f"{100 * value:.15g}%"  # as the sheet shows it
    return str(value).strip()
