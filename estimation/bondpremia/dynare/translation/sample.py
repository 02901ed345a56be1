"""The data that a file names, and what its options do to them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bondpremia.dynare.reading import tables
from bondpremia.dynare.reading.arrays import Unknown
from bondpremia.dynare.reading.matlab import Workspace
from bondpremia.dynare.reading.source import Folder, Place, Text, excerpt
from bondpremia.dynare.translation.state import State
from bondpremia.dynare.translation.structure import block_options
from bondpremia.errors import InputError

_ENDINGS = (".m", ".mat", ".csv", ".xls", ".xlsx")


@dataclass(frozen=True, eq=False)
class Sample:
    """`source` is a file's name, or the data themselves if the .mod file holds them. `place` is where it is named."""

    folder: Path
    observed: tuple[str, ...]
    source: str | pd.DataFrame | None
    options: Mapping[str, Any]
    first_period: Any
    place: Place
    start: pd.Period | None = None
    end: pd.Period | None = None

    @classmethod
    def of(cls, state: State) -> "Sample":
        given, place = dict(state.options), state.command.place if state.command else Place(state.path.name, 1)
        source: Any = str(given["datafile"]) if "datafile" in given else None
        if state.data and source is None:
            with state.data.blamed():
                given, place = given | block_options(state.data), state.data.place
                source = (
                    str(given["file"]) if "file" in given else state.workspace.variables.get(str(given.get("series")))
                )
                if isinstance(source, Unknown):
                    raise InputError(f"'{given['series']}' {source.reason}")
                if not isinstance(source, str | pd.DataFrame):
                    raise InputError("`data` names no data that we can read. Write `data(file='name.csv');`.")
        return cls(state.folder.path, tuple(state.structure.observed), source, given, state.first_period, place)

    def between(self, start: str | None, end: str | None, first_quarter: str | None) -> "Sample":
        given = {"start": start, "end": end, "first_period": first_quarter}
        quarters: dict[str, Any] = {name: tables.quarter(text) for name, text in given.items() if text is not None}
        if wrong := [given[name] for name, quarter in quarters.items() if quarter is None]:
            raise InputError(f"{excerpt(str(wrong[0]))} is not a quarter. Write it like 1971Q1.")
        return replace(self, **quarters)

    def candidates(self) -> list[Path]:
        if not isinstance(self.source, str):
            return []
        return Folder(self.folder).find(self.source, ("",) if self.source.lower().endswith(_ENDINGS) else _ENDINGS)

    def read(self) -> pd.DataFrame | None:
        if self.source is None:
            return None
        with Text("", [self.place]).blamed():
            if not self.observed:
                raise InputError("The file names data, but no observables. List them with `varobs`.")
            frame = self.source if isinstance(self.source, pd.DataFrame) else self._from_file(self.source)
            return self.prepared(frame)

    def prepared(self, frame: pd.DataFrame) -> pd.DataFrame:
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"The data must be a pandas DataFrame with the columns {', '.join(self.observed)}.")
        for name in self.observed:
            if (count := list(frame.columns).count(name)) != 1:
                raise InputError(f"The data have {count or 'no'} columns named '{name}'. Give one, as `varobs` asks.")
        frame = frame.set_index("quarter") if "quarter" in frame.columns and "quarter" not in self.observed else frame
        if pd.api.types.is_numeric_dtype(frame.index):
            frame = tables.dated(frame, self.first_period)
        try:
            frame = self._within(frame[list(self.observed)]).astype(float)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError("The data hold text. Use numbers, and NaN where one is missing.") from None
        if self.options.get("loglinear") and not self.options.get("logdata"):
            if (bad := (frame <= 0).any()).any():
                raise InputError(
                    f"`loglinear` takes logs of the data, but '{bad.idxmax()}' is not positive throughout. Add the "
                    "option `logdata` if they are logs already."
                )
            frame = np.log(frame)
        return frame - frame.mean() if self.options.get("prefilter") else frame

    def _within(self, frame: pd.DataFrame) -> pd.DataFrame:
        first, count = self._row(frame, "first_obs") or 1, self._row(frame, "nobs")
        last = first + count - 1 if count else self._row(frame, "last_obs") or len(frame)
        first, last = _row_of(frame, self.start) or first, _row_of(frame, self.end) or last
        if not first <= last <= len(frame):
            raise InputError(
                f"The sample is rows {first} to {last}, but the data have {len(frame)}. Change first_obs and nobs, or "
                "the sample's start and end."
            )
        part = frame.iloc[first - 1 : last]
        return part.reset_index(drop=True) if pd.api.types.is_numeric_dtype(part.index) else part

    def _row(self, frame: pd.DataFrame, option: str) -> int | None:
        value = self.options.get(option)
        if option != "nobs" and (quarter := tables.quarter(value)) is not None:
            return _row_of(frame, quarter)
        if value is not None and (type(value) is not int or value < 1):
            raise InputError(
                f"{option} is {excerpt(str(value))}. Give one whole number from 1, or a quarter that the data have."
            )
        return value

    def _from_file(self, name: str) -> pd.DataFrame:
        found, folder = self.candidates(), Folder(self.folder)
        if not found:
            raise InputError(
                f"The data file {excerpt(name)} is missing. Put it beside the .mod file, as {', '.join(_ENDINGS)}."
            )
        if len(found) > 1:
            raise InputError(f"The data could be {found[0].name} or {found[1].name}. Add the ending to its name.")
        path, workspace = found[0], Workspace(folder)
        if path.suffix.lower() == ".mat":
            return self._vectors(tables.mat_file(path, folder, workspace.calculator.spend), path.name)
        if path.suffix.lower() == ".m":
            workspace.follow(folder.text(path))
            workspace.require_complete()
            return self._vectors(workspace.variables, path.name)
        return tables.spreadsheet(
            path, folder, self.observed, self.options.get("xls_sheet"), self.options.get("xls_range")
        )

    def _vectors(self, stored: Mapping[str, Any], file: str) -> pd.DataFrame:
        if isinstance(names := stored.get("NAMES__"), list) and isinstance(table := stored.get("DATA__"), np.ndarray):
            stored = {**stored, **{str(name): column[:, None] for name, column in zip(names, table.T, strict=False)}}
        for name in self.observed:
            if isinstance(value := stored.get(name), Unknown):
                raise InputError(f"The observable '{name}' {value.reason}")
            if not isinstance(value, np.ndarray) or 1 not in value.shape:
                raise InputError(f"{file} has no vector named '{name}'. Give it one for each name in `varobs`.")
            if value.size != (length := stored[self.observed[0]].size):
                raise InputError(f"In {file}, '{name}' has {value.size} values, not {length}. Fill it up with NaN.")
        return tables.dated(pd.DataFrame({name: stored[name].ravel() for name in self.observed}), stored.get("INIT__"))


def _row_of(frame: pd.DataFrame, quarter: pd.Period | None) -> int | None:
    if quarter is None:
        return None
    quarters = [tables.quarter(label) for label in frame.index]
    if not quarters or quarters[0] is None:
        raise InputError("The data have no dates. Give the quarter of the data's first row in sample.first_quarter.")
    if quarter not in quarters:
        raise InputError(f"The data run from {quarters[0]} to {quarters[-1]}, without {quarter}. Choose one of theirs.")
    return quarters.index(quarter) + 1
