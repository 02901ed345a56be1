"""A file's bytes, and its text as rows of cells, within stated limits."""

import codecs
import csv
import re
from dataclasses import dataclass
from pathlib import Path

from bondpremia.errors import InputError

MAX_FILE_BYTES = 50_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 5_000_000
HEAD_ROWS = 200  # titles and the header lie within these

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DELIMITERS = {"\t": 1.0, ";": 1.0, "|": 1.0, ",": 0.6}  # a comma proves less: it also splits decimals and titles
_VALUE = re.compile(r"[-+\u2212(]?[\d.,][\d.,:/eEqQ+\- %)]*|(\d\d?[- ])?[A-Za-z]{3}[- ]\d{2,4}")
_WORD_VALUE = re.compile(r"[-+\u2212]?\.?\d[\d.:/_eEqQmM+\-%]*(,\d+)?|NA|NaN|\.|\d\d?-?[A-Za-z]{3}-?\d{2,4}")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_END = "\x00"  # cannot be in the text; an unclosed quote swallows it


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, as trimmed text, each with its line in the file or row in the sheet."""

    name: str
    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None  # None for a sheet of a workbook
    quoted: frozenset[int] = frozenset()  # the early lines that begin with a quotation mark
    is_turned: bool = False  # the file has dates across the top, and `lines` number its columns

    @property
    def place(self) -> str:
        return "column" if self.is_turned else "line" if self.delimiter else "row"

    def error(self, line: int, problem: str) -> InputError:
        return InputError(self.at(line, problem))

    def at(self, line: int, problem: str) -> str:
        return f"{self.name}, {self.place} {line}: {problem}"


def past_limit(name: object, limit: int, unit: str) -> InputError:
    return InputError(f"{name} has more than {limit:,} {unit}, which is the limit. Keep only the data that you need.")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path}: {cause}. Check the path and its permissions.") from error
    if len(content) > MAX_FILE_BYTES:
        raise past_limit(path, MAX_FILE_BYTES, "bytes")
    return content


def is_web_page(content: bytes) -> bool:
    return (
        re.match(rb"(\xef\xbb\xbf)?\s*<(!|\?xml|[a-z][a-z0-9]*(\s[^>]*)?>\s*[^,;\s])", content[:2000], re.I) is not None
    )


def text_grid(content: bytes, name: str) -> Grid:
    text = _decode(content, name).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_ROWS:
        raise past_limit(name, MAX_ROWS, "rows")
    source = text.split("\n")
    delimiter = _delimiter(source[: 2 * HEAD_ROWS])
    if delimiter == " ":  # NumPy puts "# " before its header
        source = [re.sub(r"\s+", " ", line.strip()).replace("# ", "#", line.startswith("# ")) for line in source]
    if sum(line.count(delimiter) + 1 for line in source) > MAX_CELLS:
        raise past_limit(name, MAX_CELLS, "cells")

    quoted = frozenset(number for number, line in enumerate(source[: 2 * HEAD_ROWS], start=1) if line.startswith('"'))
    grid = Grid(name, [], [], delimiter, quoted)
    unclosed = "a quotation mark opens here and is not closed on this line. Remove it, or close it."
    reader = csv.reader((line + "\n" for line in [*source, _END]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                break
            if reader.line_num > line and _swallows_rows(row, delimiter):
                raise grid.error(line, unclosed)
            if len(row) > MAX_COLUMNS:
                raise past_limit(name, MAX_COLUMNS, "columns")
            whole = source[line - 1] if reader.line_num == line else " "
            cells = [cell.strip() for cell in row] if " " in whole or not whole.isprintable() else row
            if any(cells):
                grid.rows.append(cells)
                grid.lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise grid.error(line, "a cell is far too long. Look for a quotation mark that is not closed.") from error
    return grid


def _decode(content: bytes, name: str) -> str:
    if is_web_page(content):
        raise InputError(f"{name} is a web page, not a table. Download the data again, as CSV or xlsx.")
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Windows code pages agree on digits and punctuation: a wrong guess can garble a title but not a number.
        text = content.decode("cp1252", errors="replace") if encoding == "utf-8" else _END
    if _END in text:
        raise InputError(f"{name} is not a text table or a workbook, or is damaged. Save it as CSV or xlsx.")
    return text if text.isascii() and "\x1a" not in text else _INVISIBLE.sub("", text)


def _delimiter(lines: list[str]) -> str:
    def evidence(mark: str) -> tuple[float, bool]:
        return _DELIMITERS[mark] * _values_found(lines, mark), any(mark in line for line in lines)

    mark = max(_DELIMITERS, key=evidence)
    # Spaces also part the words of titles and dates, so they count only where no other mark does the job.
    words = (line[:2000].replace('"', "").split() for line in lines)
    counts = ((sum(map(bool, map(_WORD_VALUE.fullmatch, row))), len(row)) for row in words)
    spaced = sum(values for values, count in counts if values > 1 and 2 * values > count)
    only_decimals = mark == "," and not any(re.search(r"(?<!\d),|,(?!\d)", line) for line in lines)
    return " " if spaced > (0 if only_decimals else 2 * _values_found(lines, mark)) else mark


def _values_found(lines: list[str], delimiter: str) -> int:
    """How many cells look like a number or a date when `lines` are split at `delimiter`."""
    rows = (line[:2000].split(delimiter) for line in lines if delimiter in line)
    return sum(_VALUE.fullmatch(cell.strip(" \"'\t\xa0")) is not None for row in rows for cell in row)


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds rows of the table, and not just a remark with a line break."""
    inner = [line for cell in row for line in cell.split("\n")[1:]]
    return any(line == _END or _values_found([line], delimiter) > 1 for line in inner)
