"""Numbers from the files that a .mod file names: .mat files, spreadsheets and plain text."""

import io
import math
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.dynare.reading.arrays import Unknown
from bondpremia.dynare.reading.source import MAX_BYTES, Folder, excerpt
from bondpremia.errors import InputError

_MAX_UNPACKED = 10 * MAX_BYTES
_QUARTER = re.compile(r"\s*([12][0-9]{3})[-: ]?Q([1-4])\s*", re.I)
_DAY = re.compile(r"\s*([12][0-9]{3})-([01][0-9])-[0-3][0-9]")
_RANGE = re.compile(r"([A-Z]{1,3})([1-9][0-9]{0,6}):([A-Z]{1,3})([1-9][0-9]{0,6})")
_MISSING = ("", "nan", "na", "#n/a")


def quarter(label: Any) -> pd.Period | None:
    """None unless `label` is a quarter or a day of the calendar. Dynare numbers undated periods from the year 1."""
    if found := _QUARTER.fullmatch(str(label)):
        return pd.Period(year=int(found[1]), quarter=int(found[2]), freq="Q")
    if isinstance(label, date | str) and (found := _DAY.match(str(label))) and 1 <= int(found[2]) <= 12:
        return pd.Period(year=int(found[1]), month=int(found[2]), freq="Q")
    return None


def dated(frame: pd.DataFrame, first: Any) -> pd.DataFrame:
    start = quarter(first)
    if start is None:
        return frame.reset_index(drop=True)
    return frame.set_axis(pd.period_range(start, periods=len(frame), name="quarter"))


def series(data: np.ndarray, first: str, names: Sequence[str]) -> pd.DataFrame:
    """Dynare's `dseries(data, first period, names)`."""
    if not (isinstance(data, np.ndarray) and isinstance(names, list) and all(isinstance(n, str) for n in names)):
        raise TypeError("only dseries(matrix, first period, {names}) is read")
    return dated(pd.DataFrame(data.astype(float), columns=names), first)


def numbers_in(text: str, name: str) -> np.ndarray:
    """A matrix as MATLAB's `load` takes it from a text file."""
    rows = [re.sub("[,;]", " ", line.partition("%")[0]).split() for line in text.split("\n")]
    try:
        return np.atleast_2d(np.array([row for row in rows if row], dtype=float))
    except ValueError:
        raise InputError(f"{name} is not a table of numbers. Give every line the same number of them.") from None


def mat_file(path: Path, folder: Folder, spend: Callable[[float], None]) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat  # slow to import

    content = folder.read(path)
    with _refusing(path, "In MATLAB or Octave, save it again with -v7."):
        spend(_unpacked_size(content) / 8)
        spend(sum(math.prod(shape) for _, shape, kind in whosmat(io.BytesIO(content)) if kind != "sparse"))
        contents = loadmat(io.BytesIO(content))
    return {name: _value(value, path.name) for name, value in contents.items() if not name.startswith("__")}


def _unpacked_size(content: bytes) -> int:
    """A .mat file of version 5 to 7 is a header and a row of elements, of which those of type 15 are compressed."""
    if content[126:128] != b"IM":
        return len(content)
    at, total = 128, 0
    while at < len(content) and total < _MAX_UNPACKED:
        kind, size = (int.from_bytes(content[at + i : at + i + 4], "little") for i in (0, 4))
        element, at = content[at + 8 : at + 8 + size], at + 8 + size
        total += len(zlib.decompressobj().decompress(element, _MAX_UNPACKED) if kind == 15 else element)
    return total


def _value(stored: Any, file: str) -> Any:
    if isinstance(stored, np.ndarray):
        if stored.dtype.kind in "biuf" and stored.ndim == 2:
            return stored.astype(float)
        if stored.dtype.kind == "U":
            return str(stored.item()) if stored.size == 1 else [str(row).strip() for row in stored.ravel()]
        if stored.dtype.names and stored.size == 1:
            return {name: _value(stored[name].item(), file) for name in stored.dtype.names}
        if stored.dtype.kind == "O":
            return [_value(item, file) for item in stored.ravel()]
    return Unknown(f"is stored in {file} as something other than real numbers. Save it as a plain matrix.")


def spreadsheet(path: Path, folder: Folder, names: Sequence[str], sheet: Any, area: Any) -> pd.DataFrame:
    """The columns `names` of a table with names in its first row, and perhaps a column of dates."""
    with _refusing(path, "Save it again as a .csv file, with commas, and with the names in its first row."):
        if path.suffix.lower() == ".csv":
            text = folder.text(path).text.strip("\n")
            has_columns = "," in text.partition("\n")[0]  # in a single column, a blank line is a missing value
            cells = pd.read_csv(
                io.StringIO(text), header=None, dtype=str, na_filter=False, skip_blank_lines=has_columns
            )
        else:
            cells = _sheet(path, folder.read(path), sheet)
            cells = cells if area is None else _within(cells, str(area))
    filled = np.flatnonzero((cells.notna() & (cells != "")).any(axis=1))
    if len(filled) < 2:
        raise InputError(f"{path.name} holds no data. Put names in the first row, and numbers below them.")
    header, body = [str(name).strip() for name in cells.iloc[filled[0]]], cells.iloc[filled[0] + 1 : filled[-1] + 1]
    for name in names:
        if (count := header.count(name)) != 1:
            raise InputError(
                f"{path.name} has {count or 'no'} columns named '{name}': it begins {excerpt(','.join(header))}. "
                "Give each name in `varobs` one column there, with commas between those of a .csv file."
            )
    frame = pd.DataFrame({name: _column(body.iloc[:, header.index(name)], name, path.name) for name in names})
    labels = (list(body[column]) for column in body if quarter(body[column].iloc[0]) is not None)
    return dated(frame, _first_quarter(next(labels, [None]), path.name))


def _sheet(path: Path, content: bytes, sheet: Any) -> pd.DataFrame:
    if zipfile.is_zipfile(file := io.BytesIO(content)):
        if sum(part.file_size for part in zipfile.ZipFile(file).infolist()) > _MAX_UNPACKED:
            raise InputError(f"{path.name} unpacks to over {_MAX_UNPACKED // 10**6} MB. Keep only what is needed.")
        book = pd.ExcelFile(file, engine="openpyxl")
    else:
        book = pd.ExcelFile(file, engine="xlrd", engine_kwargs={"logfile": io.StringIO()})
    with book:
        known = {str(i + 1): name for i, name in enumerate(book.sheet_names)} | {n: n for n in book.sheet_names}
        if str(sheet or 1) not in known:
            raise InputError(f"{path.name} has no sheet '{sheet}'. Set xls_sheet to one of {book.sheet_names}.")
        return book.parse(known[str(sheet or 1)], header=None, dtype=object)


def _within(cells: pd.DataFrame, area: str) -> pd.DataFrame:
    from openpyxl.utils import column_index_from_string as column

    if not (found := _RANGE.fullmatch(area.upper().replace(" ", ""))):
        raise InputError(f"xls_range is {excerpt(area)}. Write it like B1:F200, with the row of names.")
    return cells.iloc[int(found[2]) - 1 : int(found[4]), column(found[1]) - 1 : column(found[3])]


def _column(cells: pd.Series, name: str, file: str) -> list[float]:
    numbers = []
    for row, cell in cells.items():
        try:
            numbers.append(math.nan if str(cell).strip().lower() in _MISSING else float(str(cell)))
        except ValueError:
            raise InputError(
                f"{file}, row {row + 1}: '{name}' is {excerpt(str(cell))}. Write a number, or nothing if it is missing."
            ) from None
    return numbers


def _first_quarter(labels: list[Any], file: str) -> pd.Period | None:
    """None if the labels are not quarters: months and years count as undated periods."""
    quarters = [quarter(label) for label in labels]
    for label, before, after in zip(labels[1:], quarters, quarters[1:], strict=False):
        if before is None or after != before + 1:
            if not _QUARTER.fullmatch(str(labels[0])):
                return None
            raise InputError(f"In {file}, {excerpt(str(label))} follows {before}. Give every quarter a row, in order.")
    return quarters[0]


@contextmanager
def _refusing(path: Path, cure: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries meet a damaged file with errors of every type
        raise InputError(f"{path.name} cannot be read: {excerpt(str(error))}. {cure}") from None
