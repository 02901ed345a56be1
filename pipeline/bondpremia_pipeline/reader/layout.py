"""The one reader: finds the table in a file, and gives its columns as numbers by date."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from statistics import median_low

import pandas as pd

from bondpremia.errors import InputError
from bondpremia_pipeline.reader.dates import Spacing, looks_like_date, parse_dates
from bondpremia_pipeline.reader.grid import HEAD_ROWS, MAX_CELLS, Grid, past_limit, read_bytes, shown, text_grid
from bondpremia_pipeline.reader.header import DATE_HEADINGS, find_header, key
from bondpremia_pipeline.reader.numbers import MISSING, is_number, parse_numbers
from bondpremia_pipeline.reader.workbook import is_workbook, sheet_grids

_SPLIT_NUMBER = re.compile(r"(^|,)-?\d+,\d+(,|$)")  # a decimal comma among commas that part the cells
_REMARK = re.compile(
    r"[#*]|(grand |last )?(total|sum|mean|average|median|min|max|sd|std|count|n|obs|observation"
    r"|source|note|vintage|updated|retrieved|downloaded)s?\b",
    re.I,
)


@dataclass(frozen=True)
class Table:
    """The part of a grid from its header down."""

    grid: Grid
    top: int

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def headings(self) -> list[str]:
        return self.grid.rows[self.top]

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for position, heading in enumerate(self.headings):
            positions[key(heading)].append(position)
        return positions

    def header_error(self, problem: str) -> InputError:
        return self.grid.error(self.grid.lines[self.top], problem)

    def listed(self) -> str:
        named = [shown(heading) for heading in self.headings if heading]
        return ", ".join(named[:25]) + (", ..." if len(named) > 25 else "")

    def find(self, name: str, beside: Sequence[str] = ()) -> int | None:
        """The position of the column `name`. Case tells columns apart only if both are asked for, in `beside`."""
        found = [at for at in self._positions.get(key(name), []) if self.headings[at] not in set(beside) - {name}]
        if len(found) > 1:
            raise self.header_error(f"{len(found)} columns are headed '{name}'. Keep one, and rename the others.")
        return next(iter(found), None)

    def require(self, names: Sequence[str]) -> dict[Hashable, int]:
        """Name -> position of its column."""
        positions = {name: position for name in names if (position := self.find(name, names)) is not None}
        if absent := [name for name in names if name not in positions]:
            spare = {key(heading): heading for at, heading in enumerate(self.headings) if at not in positions.values()}
            near = get_close_matches(key(absent[0]), spare, n=1)
            cure = f"If {shown(spare[near[0]])} is meant, rename it." if near else "Add it, or correct the header."
            if len(self.headings) == 1 and len(self.headings[0].split()) >= len(names) > 1:
                cure = "Part the columns with commas, semicolons or tabs, not spaces."
            raise self.header_error(
                f"there is no column {' or '.join(map(repr, absent))}. The header has {self.listed()}. {cure}"
            )
        return dict(positions.items())

    def cells(self, position: int, count: int | None = None) -> list[str]:
        rows = self.grid.rows[self.top + 1 : None if count is None else self.top + 1 + count]
        return [row[position] if position < len(row) else "" for row in rows]

    def numeric_columns(self) -> dict[Hashable, int]:
        """The headed columns, dates aside, that hold more numbers than text."""
        dates = self.date_columns()
        names = [
            heading
            for position, heading in enumerate(self.headings)
            if heading and position not in dates and key(heading) not in DATE_HEADINGS
            if _mostly(is_number, self.cells(position))
        ]
        return self.require(names)

    def date_columns(self, taken: Iterable[int] = ()) -> list[int]:
        """The column of dates; or those of year and quarter, or year, month and day; or none."""
        free = sorted(set(range(len(self.headings))).difference(taken))
        headed = {name: at for name in DATE_HEADINGS if (at := self.find(name)) is not None and at in free}
        for position in (at for name, at in headed.items() if name != "year"):
            if _mostly(looks_like_date, self.cells(position, HEAD_ROWS)):
                return [position]
        for parts in (("year", "month", "day"), ("year", "quarter"), ("year", "qtr"), ("year", "month")):
            if all(part in headed for part in parts):
                return [headed[part] for part in parts]
        for position in free:
            # Under another heading, a plain number passes for a date only in the first column.
            cells = self.cells(position, HEAD_ROWS)
            if _mostly(looks_like_date, cells) and (position == free[0] or not _mostly(is_number, cells)):
                return [position]
        return list(headed.values())[:1]

    def dated(self, columns: Mapping[Hashable, int], spacing: Spacing) -> tuple[pd.DataFrame, pd.Series]:
        """The columns as numbers, oldest first, and the line of each row. Only events may share a date."""
        dates = self.date_columns(columns.values())
        if not dates:
            heading = "quarter" if spacing == "quarters" else "date"
            raise self.header_error(f"none of {self.listed()} is a column of dates. Add one headed '{heading}'.")
        labels = self._labels(dates)
        rows = self._data_rows(list(map(looks_like_date, labels)), list(columns.values()), labels)
        frame = self._numbers(columns, rows, max(dates))
        lines = frame.index.tolist()
        frame.index = parse_dates([labels[row] for row in rows], lines, self.grid, spacing)
        if spacing != "events":
            self.refuse_repeats(frame.index, lines)
        return frame.sort_index(kind="stable"), pd.Series(lines, frame.index).sort_index(kind="stable")

    def undated(self, columns: Mapping[Hashable, int]) -> pd.DataFrame:
        """The columns as numbers in the file's order, indexed by line."""
        positions = list(columns.values())
        body = self.grid.rows[self.top + 1 :]
        is_data = [self._has_values(row, positions) and not _is_remark(row[0]) for row in body]
        rows = [row for row, flag in enumerate(is_data) if flag]
        return self._numbers(columns, range(rows[0], rows[-1] + 1) if rows else [], 0)

    def refuse_repeats(self, index: pd.Index, lines: Sequence[int]) -> None:
        for row in index.duplicated().nonzero()[0][:1]:
            label, earlier = str(index[row]).removesuffix(" 00:00:00"), lines[(index == index[row]).argmax()]
            raise self.grid.error(
                lines[row], f"{label} is repeated: line {earlier} has it too. Keep one row for each {index.name}."
            )

    def _labels(self, dates: list[int]) -> list[str]:
        """Each row's date as one text: 1971 and Q1, or 1971.0 and 1.0, give 1971q1."""
        if len(dates) == 1:
            return self.cells(dates[0])
        joint = "q" if key(self.headings[dates[-1]]) in ("quarter", "qtr") else "-"
        parts = [[cell.removesuffix(".0").lstrip("qQ") for cell in self.cells(position)] for position in dates]
        return [joint.join(filter(None, label)) for label in zip(*parts, strict=True)]

    def _has_values(self, row: list[str], positions: list[int]) -> bool:
        cells = [row[position] for position in positions if position < len(row)]
        return any(map(is_number, cells)) or (any(cells) and all(cell in MISSING for cell in cells) and len(row) > 1)

    def _data_rows(self, is_dated: list[bool], positions: list[int], labels: list[str]) -> list[int]:
        """All but units, subtitles, footnotes and closing totals. Numbers without a date stay in, to be refused."""
        body = self.grid.rows[self.top + 1 :]
        last = max((row for row, flag in enumerate(is_dated) if flag), default=len(body))

        def is_data(row: int) -> bool:
            cells = [body[row][position] for position in positions if position < len(body[row])]
            if body[row] == self.headings or (body[row][0].startswith("#") and not body[row][0].startswith("##")):
                return body[row][0].endswith("!") or body[row][0] in MISSING  # a spreadsheet's #REF! is no comment
            if row > last and (_is_remark(labels[row] or body[row][0]) or len(labels[row].split()) > 3):
                return False
            return any(map(is_number, cells))

        return [row for row, flag in enumerate(is_dated) if flag or is_data(row)]

    def _numbers(self, columns: Mapping[Hashable, int], rows: Sequence[int], date_position: int) -> pd.DataFrame:
        if not rows:
            raise self.header_error("there are no rows of data below this header. Check that the file is complete.")
        body = [self.grid.rows[self.top + 1 + row] for row in rows]
        lines = [self.grid.lines[self.top + 1 + row] for row in rows]
        needed = max(date_position, *columns.values()) + 1
        if self.grid.delimiter:
            self._refuse_shifted(body, lines, needed)
        body = [row if len(row) >= needed else row + [""] * (needed - len(row)) for row in body]
        cells = {self.headings[position]: [row[position] for row in body] for position in columns.values()}
        numbers = parse_numbers(cells, lines, self.grid)
        return pd.DataFrame({name: numbers[self.headings[position]] for name, position in columns.items()}, lines)

    def _refuse_shifted(self, body: list[list[str]], lines: list[int], needed: int) -> None:
        """In a text file, a cell too few or too many moves every later one under the wrong heading."""
        width = len(self.headings)
        # Remarks in the last column may be left out, or hold commas. A number has no business there.
        ends = [row[width - 1] if len(row) >= width else "" for row in body[:: len(body) // HEAD_ROWS + 1]]
        ends_in_numbers = 2 * sum(map(is_number, ends)) > len(ends)
        shortest, usual = width if ends_in_numbers else needed, max(width, median_low(map(len, body)))
        for line, row in zip(lines, body, strict=True):
            beyond = row[width if ends_in_numbers or len(row) <= usual else width - 1 :]
            is_split = len(row) > usual and _SPLIT_NUMBER.search(str(self.grid.delimiter).join(row))
            if len(row) < shortest or is_split or any(map(is_number, beyond)):
                cure = "Write a missing value as an empty cell or NA, and check that the file is not cut off."
                if len(row) > width:
                    cure = "Head every column, and use semicolons between cells if numbers have decimal commas."
                raise self.grid.error(line, f"this row has {len(row)} cells, and the header has {width}. {cure}")


def open_table(path: Path | str, wanted: Callable[[str], object], sheet: str | None = None) -> Table:
    """The table whose header has the most headings for which `wanted(key)` is true.

    In a workbook, sheets whose title matches the pattern `sheet` are taken if there are any.
    """
    content = read_bytes(Path(path))
    grids = sheet_grids(content, str(path), sheet) if is_workbook(content) else [text_grid(content, str(path))]
    found = [(*find_header(grid, wanted), grid) for grid in grids if grid.rows]
    if not found:
        raise InputError(f"{path} is empty. It needs a header and rows of data.")
    (score, top, grid), *others = sorted(found, key=lambda candidate: candidate[0], reverse=True)
    if others and others[0][0] == score and any(score):
        raise InputError(f"{grid.name} and {others[0][2].name} could both be the table. Hide or remove one of them.")
    if top is None:
        raise grid.error(grid.lines[0], "the data begin without a header. Add a row that names the columns.")
    if (len(grid.rows) - top) * len(grid.rows[top]) > MAX_CELLS:  # short rows count in full
        raise past_limit(grid.name, MAX_CELLS, "cells")
    return Table(grid, top)


def _is_remark(cell: str) -> bool:
    return bool(_REMARK.match(cell)) and cell not in MISSING and not cell.endswith("!") and not cell.startswith("##")


def _mostly(test: Callable[[str], bool], cells: Iterable[str]) -> bool:
    given = [cell for cell in cells if cell not in MISSING][:HEAD_ROWS]
    return bool(given) and 2 * sum(map(test, given)) >= len(given)
