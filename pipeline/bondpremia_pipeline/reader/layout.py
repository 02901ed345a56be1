"""A table below its header: its columns, as numbers by date."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import chain
from operator import itemgetter
from statistics import median_low

import pandas as pd

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.reader.choices import ChoiceError, listed, shown
from bondpremia_pipeline.reader.dates import Spacing, looks_like_date, parse_dates
from bondpremia_pipeline.reader.grid import HEAD_ROWS, Grid
from bondpremia_pipeline.reader.header import DATE_HEADINGS, key, undated
from bondpremia_pipeline.reader.numbers import MISSING, is_number, parse_numbers

_SPLIT_NUMBER = re.compile(r"(^|,)-?\d+,\d+(,|$)")  # a decimal comma among commas that part the cells
_LABEL = re.compile(r"[^\W\d]\D*")  # of a row about the columns, as FRED-QD's "transform"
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
    sheet: str = ""

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def headings(self) -> list[str]:
        return self.grid.rows[self.top]

    @property
    def titles(self) -> list[str]:
        """The sheet's name, and each row above the header as one text."""
        return [self.sheet, *(" ".join(filter(None, row))[:500] for row in self.grid.rows[: self.top])]

    def warn(self, doubt: str, line: int | None = None) -> None:
        message = f"{self.name}: {doubt}" if line is None else self.grid.at(line, doubt)
        warnings.warn(message, BondpremiaWarning, stacklevel=2)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions = defaultdict(list)
        for position, heading in enumerate(self.headings):
            positions[undated(key(heading))].append(position)
        return positions

    def header_error(self, problem: str) -> InputError:
        return self.grid.error(self.grid.lines[self.top], problem)

    def choice_error(self, problem: str, cure: str = "Name one with {}.") -> ChoiceError:
        return ChoiceError(self.grid.at(self.grid.lines[self.top], problem), "column", cure)

    def listed(self) -> str:
        return listed(self.headings)

    def matching(self, name: str, beside: Sequence[str] = ()) -> list[int]:
        """The columns nearest to `name`: as written; in any case; as a key; or with a vintage after it.

        A heading that is itself asked for, in `beside`, stands for no other.
        """
        near = [
            at for at in self._positions.get(undated(key(name)), []) if self.headings[at] not in set(beside) - {name}
        ]
        spellings: tuple[Callable[[str], str], ...] = (str, str.casefold, key)
        for spelling in spellings:
            if found := [at for at in near if spelling(self.headings[at]) == spelling(name)]:
                return found
        return near if undated(key(name)) == key(name) else []

    def find(self, name: str, beside: Sequence[str] = ()) -> int | None:
        """The position of the column `name`, if there is one."""
        found = self.matching(name, beside)
        if len(found) > 1:
            raise self.header_error(
                f"{len(found)} columns are headed '{name}': {listed(self.headings[at] for at in found)}. "
                "Keep one, and rename the others."
            )
        return next(iter(found), None)

    def only(self, positions: Sequence[int], what: str) -> int:
        """The one of `positions`; with more or fewer, the user must choose."""
        if len(positions) == 1:
            return positions[0]
        choices = [self.headings[at] for at in positions] or self.headings
        if positions and len(set(choices)) == 1:
            self.find(choices[0])  # no name tells them apart
        raise self.choice_error(f"cannot tell which of {listed(choices)} holds {what}.")

    def require(self, names: Sequence[str]) -> dict[Hashable, int]:
        """Name -> position of its column."""
        positions = {name: position for name in names if (position := self.find(name, names)) is not None}
        if absent := [name for name in names if name not in positions]:
            spare = {key(heading): heading for at, heading in enumerate(self.headings) if at not in positions.values()}
            near = get_close_matches(key(absent[0]), spare, n=1)
            cure = f"If {shown(spare[near[0]])} is meant, rename it." if near else "Add it, or correct the header."
            if len(self.headings) == 1 and len(self.headings[0].split()) >= len(names) > 1:
                cure = "Part the headings with the mark that parts the numbers."
            raise self.header_error(
                f"there is no column {' or '.join(map(repr, absent))}. The header has {self.listed()}. {cure}"
            )
        return dict(positions.items())

    def cells(self, position: int, count: int | None = None) -> list[str]:
        rows = self.grid.rows[self.top + 1 : None if count is None else self.top + 1 + count]
        return [row[position] if position < len(row) else "" for row in rows]

    def numeric_columns(self) -> list[int]:
        """The headed columns, dates aside, that hold more numbers than text."""
        dates = self.date_columns()
        return [
            position
            for position, heading in enumerate(self.headings)
            if heading and position not in dates and key(heading) not in DATE_HEADINGS
            if mostly(is_number, self.cells(position))
        ]

    def date_columns(self, taken: Iterable[int] = ()) -> list[int]:
        """The column of dates; or those of year and quarter, or year, month and day; or none."""
        free = sorted(set(range(len(self.headings))).difference(taken))
        headed = {name: at for name in DATE_HEADINGS if (at := self.find(name)) is not None and at in free}
        for position in (at for name, at in headed.items() if name != "year"):
            if mostly(looks_like_date, self.cells(position, HEAD_ROWS)):
                return [position]
        for parts in (("year", "month", "day"), ("year", "quarter"), ("year", "qtr"), ("year", "month")):
            if all(part in headed for part in parts):
                return [headed[part] for part in parts]
        for position in free:
            # Under another heading, a plain number passes for a date only in the first column.
            cells = self.cells(position, HEAD_ROWS)
            if mostly(looks_like_date, cells) and (position == free[0] or not mostly(is_number, cells)):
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
                lines[row],
                f"{label} is repeated: {self.grid.place} {earlier} has it too. Keep one row for each {index.name}.",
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
        """All but units, codes, subtitles, footnotes and totals. Numbers without a date stay in, to be refused."""
        body = self.grid.rows[self.top + 1 :]
        dated = [row for row, flag in enumerate(is_dated) if flag]
        first, last = (dated[0], dated[-1]) if dated else (0, len(body))

        def is_data(row: int) -> bool:
            cells = [body[row][position] for position in positions if position < len(body[row])]
            if row < first and (_LABEL.fullmatch(labels[row]) or not any(map(is_number, cells))):
                return labels[row] in MISSING and any(map(is_number, cells))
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
        if self.grid.delimiter and not self.grid.is_turned:
            self._refuse_shifted(body, lines, needed)
        # Taken row by row, the cells come in the order in which they lie in memory.
        positions = list(columns.values())
        body = [row if len(row) >= needed else row + [""] * (needed - len(row)) for row in body]
        picked = list(chain.from_iterable(map(itemgetter(0, *positions), body)))
        cells = {self.headings[at]: picked[k :: len(positions) + 1] for k, at in enumerate(positions, start=1)}
        numbers = parse_numbers(cells, lines, self.grid)
        return pd.DataFrame({name: numbers[self.headings[position]] for name, position in columns.items()}, lines)

    def _refuse_shifted(self, body: list[list[str]], lines: list[int], needed: int) -> None:
        """In a text file, a cell too few or too many moves every later one under the wrong heading."""
        width = len(self.headings)
        # Remarks in the last column may be left out, or hold commas. A number has no business there.
        ends = [row[width - 1] if len(row) >= width else "" for row in body[:: len(body) // HEAD_ROWS + 1]]
        # Between spaces an empty cell leaves no trace, so there every row must be full.
        ends_in_numbers = 2 * sum(map(is_number, ends)) > len(ends) or self.grid.delimiter == " "
        shortest, usual = width if ends_in_numbers else needed, max(width, median_low(map(len, body)))
        for line, row in zip(lines, body, strict=True):
            beyond = row[width if ends_in_numbers or len(row) <= usual else width - 1 :]
            is_split = len(row) > usual and _SPLIT_NUMBER.search(str(self.grid.delimiter).join(row))
            if len(row) < shortest or is_split or any(map(is_number, beyond)):
                cure = "Write a missing value as an empty cell or NA, and check that the file is not cut off."
                if self.grid.delimiter == " ":
                    cure = "Spaces part the columns, so write NA for a missing value and no space in a heading or date."
                elif len(row) > width:
                    cure = "Head every column, and use semicolons between cells if numbers have decimal commas."
                raise self.grid.error(line, f"this row has {len(row)} cells, and the header has {width}. {cure}")


def _is_remark(cell: str) -> bool:
    return bool(_REMARK.match(cell)) and cell not in MISSING and not cell.endswith("!") and not cell.startswith("##")


def mostly(test: Callable[[str], bool], cells: Iterable[str]) -> bool:
    given = [cell for cell in cells if cell not in MISSING][:HEAD_ROWS]
    return bool(given) and 2 * sum(map(test, given)) >= len(given)
