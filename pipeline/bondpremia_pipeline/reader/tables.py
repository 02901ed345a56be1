"""Every kind of table that a user brings. docs/files.md says what is accepted and what is refused."""

import warnings
from collections.abc import Callable, Hashable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.reader.checks import doubts_about, refuse_unusable, refuse_where
from bondpremia_pipeline.reader.curves import read_instantaneous_forwards, read_yield_curve
from bondpremia_pipeline.reader.dates import looks_like_date
from bondpremia_pipeline.reader.header import key, undated
from bondpremia_pipeline.reader.layout import Table
from bondpremia_pipeline.reader.opening import open_table
from bondpremia_pipeline.reader.outliers import codes, doubt_levels, doubt_observables, doubt_surprises

__all__ = [
    "US_OBSERVABLES",
    "read_fred",
    "read_instantaneous_forwards",
    "read_observables",
    "read_shocks",
    "read_surprises",
    "read_yield_curve",
]

US_OBSERVABLES = ("consumption", "inflation", "short_rate", "spending", "tax", "transfers")

# Bauer and Swanson's heading, Nakamura and Steinsson's, that of their update, and plain ones.
_SURPRISE_HEADINGS = ("MPS", "policy_news_shock", "NS", "surprise", "shock")
_BAUER_SWANSON_SHEET = r"FOMC \(update \d+\)"
_LARGEST_DRAW = 100.0


def read_observables(
    path: Path | str,
    names: Sequence[str] | None = US_OBSERVABLES,
    *,
    sheet: str | None = None,
    optional: Sequence[str] = (),
) -> pd.DataFrame:
    """(every quarter from the first to the last, names), in percent. With `names=None`, every column of numbers."""
    table = _open(path, names or (), sheet)
    columns = (
        _usable_columns(table)
        if names is None
        else table.require([*names, *(name for name in optional if table.find(name) is not None)])
    )
    frame, lines = table.dated(columns, "quarters")
    refuse_unusable(table, frame, lines)
    doubt_observables(table, frame, lines)
    frame = frame.reindex(pd.period_range(frame.index[0], frame.index[-1], name="quarter"))
    for doubt in doubts_about(frame, centred=set(frame) == set(US_OBSERVABLES)):
        table.warn(doubt)
    return frame


def read_fred(path: Path | str, series_id: str, *, sheet: str | None = None, column: str | None = None) -> pd.Series:
    """The series by date, NaN in its gaps. It is under `column`, or else under its id, with or without a vintage."""
    table = _open(path, [column or series_id], sheet)
    position = _column(table, column or series_id)
    frame, lines = table.dated({table.headings[position]: position}, "days")
    refuse_unusable(table, frame, lines)
    doubt_levels(table, frame, lines)
    return frame.iloc[:, 0].rename(series_id)


def read_surprises(path: Path | str, column: str | None = None, *, sheet: str | None = None) -> pd.Series:
    """Policy surprises by date: blanks dropped, those of one day added up."""
    table = open_table(path, _among([column] if column else _SURPRISE_HEADINGS), 1, sheet, _BAUER_SWANSON_SHEET)
    if column:
        position = _column(table, column)
    else:
        known = table.matching("surprise") or [at for name in _SURPRISE_HEADINGS for at in table.matching(name)]
        position = table.only(known or table.numeric_columns(), "the surprises")
    columns: dict[Hashable, int] = {table.headings[position]: position}
    frame, lines = table.dated(columns, "events")
    refuse_unusable(table, frame, lines)
    doubt_surprises(table, frame, lines)
    return frame.iloc[:, 0].dropna().groupby("date").sum()


def read_shocks(path: Path | str, names: Sequence[str], *, sheet: str | None = None) -> pd.DataFrame:
    """Standard normal draws: (periods, names), oldest first. Indexed by quarter if the file is, and else from 0."""
    table = _open(path, names, sheet)
    columns = table.require(names)
    dates = table.date_columns(columns.values())
    if dates and any(map(looks_like_date, table.cells(dates[0], 3))) and not _counts_periods(table, dates):
        frame, lines = table.dated(columns, "quarters")
        steps = frame.index.asi8
    else:
        frame, lines, steps = _numbered(table, columns)
    for row in np.flatnonzero(np.diff(steps) != 1)[:1]:
        raise table.grid.error(lines.iloc[row + 1], "a period is skipped before this row. Add it, with 0 for no shock.")
    for name, draws in frame.items():
        if draws.isna().any():
            raise table.grid.error(lines.iloc[draws.isna().argmax()], f"'{name}' is missing. Write 0 for no shock.")
        refuse_where(table, draws, lines, codes(draws), "looks like a code for a missing value. Write 0 for no shock")
        refuse_where(table, draws, lines, draws.abs() > _LARGEST_DRAW, "is no standard normal draw. Rescale it")
    return frame


def _open(path: Path | str, names: Sequence[str], sheet: str | None) -> Table:
    return open_table(path, _among(names), len(names), sheet)


def _among(names: Sequence[str]) -> Callable[[str], bool]:
    keys = {key(name) for name in names}
    return lambda name: name in keys or undated(name) in keys


def _column(table: Table, name: str) -> int:
    if not (found := table.matching(name)):
        raise table.choice_error(f"there is no column '{name}'. The header has {table.listed()}.")
    return table.only(found, name)


def _usable_columns(table: Table) -> dict[Hashable, int]:
    """Which columns the model uses is not known here, so a faulty one is left out and does not refuse the file."""
    # Headings go into stored CSV files, where a spreadsheet would take these for formulas.
    names = list(dict.fromkeys(table.headings[at] for at in table.numeric_columns()))
    names = [name for name in names if name[0] not in "=+-@"]
    if not names:
        raise table.header_error(f"none of {table.listed()} is a named column of numbers. Add one for each observable.")
    faults: dict[str, InputError] = {}

    def sift(some: list[str]) -> None:
        """Halving finds a few faulty columns among hundreds in a few readings."""
        try:
            with warnings.catch_warnings(action="ignore", category=BondpremiaWarning):
                refuse_unusable(table, *table.dated(table.require(some), "quarters"))
        except InputError as error:
            if len(some) == 1:
                faults[some[0]] = error
            else:
                sift(some[::2])
                sift(some[1::2])

    sift(names)
    if len(faults) == len(names):
        raise faults[names[0]]
    for name, fault in faults.items():
        warnings.warn(f"'{name}' is left out. {fault}", BondpremiaWarning, stacklevel=3)
    return table.require([name for name in names if name not in faults])


def _counts_periods(table: Table, dates: list[int]) -> bool:
    """Whether the labels run 2000, 1999, ...: as numbers of periods, and not as years or a spreadsheet's days."""
    first = table.cells(dates[0], 2)
    return len(dates) == 1 and all(map(str.isdecimal, first)) and abs(int(first[0][:9]) - int(first[-1][:9])) == 1


def _counts_down(cells: list[str]) -> bool:
    labels = [int(cell[:9]) for cell in cells if cell.isdecimal()]
    return len(labels) > 2 and bool((np.diff(labels) == -1).all())


def _numbered(table: Table, columns: dict[Hashable, int]) -> tuple[pd.DataFrame, pd.Series, np.ndarray]:
    """Undated rows, in the order of their period column if they have one; their lines; and their period numbers."""
    counters = [table.find(name) for name in ("period", "quarter", "t", "time", "date")]
    counter = next((at for at in counters if at is not None and at not in columns.values()), None)
    frame = table.undated(columns if counter is None else {**columns, 0: counter})
    steps = np.arange(len(frame))
    if counter is None and 0 not in columns.values() and _counts_down(table.cells(0)):
        raise table.header_error(
            "the first column counts down, so the order of the rows is in doubt. "
            "Head it 'period' if the newest row is first, or remove it."
        )
    if counter is not None:
        table.refuse_repeats(pd.Index(frame[0].map("{:.15g}".format), name="period"), frame.index.tolist())
        frame = frame.sort_values(0)
        steps = frame.pop(0).to_numpy()
    return frame.reset_index(drop=True).set_axis(list(columns), axis="columns"), frame.index.to_series(), steps
