"""What the `observables` and `yields` stages store, loaded from the working folder `root`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from bondpremia.errors import InputError
from bondpremia_pipeline.reader.header import key
from bondpremia_pipeline.store.files import damaged, read_frame, read_json
from bondpremia_pipeline.store.paths import MOMENT_SERIES, OBSERVABLES, OBSERVABLES_SUMMARY, VARIANTS, YIELDS

UNDATED = "observation"  # heads the first column where the data have no dates


def load_observables(root: Path, names: Sequence[str] | None = None) -> pd.DataFrame:
    """(quarters, names) in percent; all columns if no `names` are given. Case and padding of names do not matter."""
    frame = _by_quarter(root / OBSERVABLES)
    if names is None:
        return frame
    stored = {key(column): column for column in frame} | {column: column for column in frame}
    columns = [stored.get(name) or stored.get(key(name)) for name in names]
    if None in columns:
        absent = names[columns.index(None)]
        # The reader leaves out a faulty column, and its warning has the line and the cure.
        notes = load_observables_summary(root)["warnings"] if (root / OBSERVABLES_SUMMARY).exists() else []
        cure = " ".join(note for note in notes if f"'{absent}'".casefold() in note.casefold())
        raise InputError(
            f"The model observes '{absent}', and the observables are {', '.join(frame)}. "
            + (cure or "Name a file that has this column in data.observables, or rename the model's observable.")
        )
    return frame[columns].set_axis(list(names), axis="columns")


def load_observables_summary(root: Path) -> dict[str, Any]:
    """Their `source`, `origin`, `sample`, `warnings` and more, as data/README.md lists them."""
    return read_json(root / OBSERVABLES_SUMMARY)


def load_moment_series(root: Path) -> pd.DataFrame:
    """(quarters, series of the moments table), unfiltered. A series that is not at hand is all NaN."""
    return _by_quarter(root / MOMENT_SERIES)


def load_variants(root: Path) -> dict[str, pd.DataFrame]:
    """The observables under each further option that the data allow: `per_capita`, `demeaned_ratios`, `level_tax`."""
    names = read_json(root / VARIANTS / "variants.json")["variants"]
    return {name: _by_quarter(root / VARIANTS / f"{name}.csv") for name in names}


def load_yields_summary(root: Path) -> dict[str, Any]:
    """`curve` and `forwards` (or None), and `surprises` and `term_premia` by name, each with its label and range."""
    return read_json(root / YIELDS / "yields.json")


def load_yield_curve(root: Path) -> pd.DataFrame | None:
    """Zero-coupon yields in percent: (days, maturities in years)."""
    return _curve(root, "curve")


def load_instantaneous_forwards(root: Path) -> pd.DataFrame | None:
    return _curve(root, "forwards")


def load_surprises(root: Path, name: str | None = None) -> pd.Series | None:
    """One of `own`, `nakamura_steinsson`, `bauer_swanson`, `nakamura_steinsson_update`; else the first at hand."""
    summary = load_yields_summary(root)
    name = name or summary["default_surprises"]
    if name not in summary["surprises"]:
        return None
    return _by_date(root / YIELDS / f"surprises_{name}.csv").iloc[:, 0].rename(name)


def load_term_premia(root: Path) -> pd.DataFrame | None:
    """10-year premia in percent, averaged by quarter: columns `kim_wright` and `adrian_crump_moench`, as at hand."""
    return _by_quarter(root / YIELDS / "term_premia.csv") if load_yields_summary(root)["term_premia"] else None


def _curve(root: Path, name: str) -> pd.DataFrame | None:
    if load_yields_summary(root)[name] is None:
        return None
    return _by_date(root / YIELDS / f"{name}.csv").rename(columns=int).rename_axis(columns="maturity")


def _by_quarter(path: Path) -> pd.DataFrame:
    frame = read_frame(path)
    try:
        if frame.index.name == UNDATED:
            return frame.astype(float)
        return frame.astype(float).set_axis(pd.PeriodIndex(frame.index, freq="Q", name="quarter"))
    except (ValueError, TypeError) as error:
        raise damaged(path) from error


def _by_date(path: Path) -> pd.DataFrame:
    frame = read_frame(path)
    try:
        return frame.astype(float).set_axis(pd.to_datetime(frame.index, format="%Y-%m-%d").rename("date"))
    except (ValueError, TypeError) as error:
        raise damaged(path) from error
