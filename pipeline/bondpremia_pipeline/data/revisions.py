"""Checks on freshly fetched data, and how they differ from the snapshot that they replace."""

from collections.abc import Collection as Names
from pathlib import Path

import pandas as pd

from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.series import budget_gap, by_quarter
from bondpremia_pipeline.store.snapshot import Collection, Snapshot

_BUDGET_TOLERANCE = 0.5  # billions: the rounding of fifteen series
_RELEASE_LAG = 2  # quarters by which a series may trail the others


def doubts(collection: Collection) -> list[str]:
    """Warnings of a changed unit or series, and of a series that stops before the others."""
    files = {code: name for code in catalogue.SERIES if (name := catalogue.fred_file(code)) in collection.data}
    if not files:
        return []
    series = pd.DataFrame({code: by_quarter(collection.data[name]) for code, name in files.items()})
    found = []
    gap = budget_gap(series.reindex(columns=catalogue.SERIES)).abs()
    if gap.max() > _BUDGET_TOLERANCE:
        found.append(
            f"The federal budget identity fails by {gap.max():,.1f} billion in {gap.idxmax()}: a series may have "
            "changed its unit or definition. Check the files in data/raw/fred before you rely on the results."
        )
    for name, usual in _trailing(collection).items():
        found.append(
            f"{Path(name).stem} ends early: on {collection.files[name].last}, where most series reach {usual}."
        )
    return found


def cut_short(
    collection: Collection, required: Names[str], sample: tuple[str, str], old: Snapshot | None
) -> str | None:
    """A sentence on the first download that has lost data which the `sample` needs, or which `old` has.

    A sample that runs past every series is not the download's fault, and is left to the `observables` stage.
    """
    start, end = map(pd.Period, sample)
    trailing = _trailing(collection)
    for name, entry in collection.files.items():
        series, before = Path(name).stem, old.manifest.files.get(name) if old else None
        if before and entry.last < before.last:
            return f"{series} ends early: on {entry.last}, where the snapshot reaches {before.last}."
        if name not in required:
            continue
        if name in trailing and pd.Period(entry.last, "Q") < end:
            return f"{series} ends early: on {entry.last}, where most series reach {trailing[name]}."
        if before and pd.Period(before.first, "Q") <= start < pd.Period(entry.first, "Q"):
            return f"{series} starts late: on {entry.first}, where the snapshot goes back to {before.first}."
    return None


def _trailing(collection: Collection) -> dict[str, pd.Period]:
    """The observables' series that stop well before most others -> the quarter that most reach."""
    files = collection.files
    ends = {name: pd.Period(files[name].last, "Q") for name in catalogue.REQUIRED_FILES if name in files}
    usual = sorted(ends.values())[len(ends) // 2] if ends else pd.NaT
    return {name: usual for name, end in ends.items() if end < usual - _RELEASE_LAG}


def revisions(collection: Collection, old: Snapshot) -> list[str]:
    """A sentence for each file whose values differ from those in `old`."""
    found = []
    for name in catalogue.MIRROR_FILES:
        before, after = name in old.manifest.files, name in collection.files
        if not before or not after:
            words = "added" if after else "no longer at hand" if before else ""
        else:
            words = change(old, collection, name) if old.is_intact(name) else "replaces a damaged copy"
        if words:
            found.append(f"{Path(name).stem}: {words}.")
    return found


def change(snapshot: Snapshot, collection: Collection, name: str) -> str:
    """How the values of a file that both hold differ; empty if they do not."""
    if snapshot.manifest.files[name].sha256 == collection.files[name].sha256:
        return ""
    before, after = catalogue.read_listed(name, snapshot.folder / name), collection.data[name]
    old, new = pd.DataFrame(before).align(pd.DataFrame(after))
    sizes = (new - old).abs()
    parts = []
    if revised := (sizes > 1e-12 * old.abs()).sum(axis=None):
        largest = sizes.max(axis="columns").dropna()
        parts.append(f"{revised:,} revised, by at most {largest.max():.6g} ({largest.idxmax():%Y-%m-%d})")
    for word, cells in (("new", old.isna() & new.notna()), ("withdrawn", old.notna() & new.isna())):
        if count := cells.sum(axis=None):
            parts.append(f"{count:,} {word}")
    return "; ".join(parts)
