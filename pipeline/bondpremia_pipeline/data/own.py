"""The user's own files. Copies go into the snapshot, so that a change in their contents reaches every later stage."""

import hashlib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.models.declaration import declaration
from bondpremia_pipeline.reader.choices import chosen_by
from bondpremia_pipeline.reader.grid import read_bytes
from bondpremia_pipeline.reader.tables import read_observables, read_surprises, read_yield_curve
from bondpremia_pipeline.reader.workbook import is_workbook
from bondpremia_pipeline.settings.data import DataSettings
from bondpremia_pipeline.store import paths
from bondpremia_pipeline.store.paths import located
from bondpremia_pipeline.store.snapshot import Collection, Entry, Snapshot

_REWRITTEN = (paths.OBSERVABLES, paths.MOMENT_SERIES, paths.VARIANTS, paths.YIELDS)


def own_files(job: Job, old: Snapshot | None) -> Collection:
    """The files that the settings name. Only those that changed are read and written."""
    collection = Collection(job.staging / "own-files")
    for setting in catalogue.OWN_SETTINGS:
        if (location := getattr(job.settings.data, setting)) is None:
            continue
        path = located(job.root, location)
        if any(path.resolve().is_relative_to((job.root / output).resolve()) for output in _REWRITTEN):
            raise InputError(
                f"data.{setting} names {path}, which a run writes anew. Copy it elsewhere, and name the copy."
            )
        if not path.is_file():
            raise InputError(f"data.{setting} names {path}, which is not a file. Correct the path.")
        content = read_bytes(path)
        name = f"own/{setting}.{'xlsx' if is_workbook(content) else 'csv'}"
        entry: Entry | None = old.manifest.files.get(name) if old and old.path(name) and old.is_intact(name) else None
        if entry and (entry.origin, entry.sha256) == (location, hashlib.sha256(content).hexdigest()):
            collection.files[name] = entry
        else:
            data = _read_own(job, setting, path)
            collection.write(name, content)
            collection.record(name, location, data)
    return collection


@contextmanager
def choices(settings: DataSettings, setting: str) -> Iterator[dict[str, str]]:
    """The `sheet` and `column` chosen for the file in data.<setting>. A refusal within names their settings."""
    keys = {
        part: f"{setting}_{part}" for part in ("sheet", "column") if f"{setting}_{part}" in DataSettings.model_fields
    }
    with chosen_by(**{part: f"data.{key}" for part, key in keys.items()}):
        yield {part: value for part, key in keys.items() if (value := getattr(settings, key)) is not None}


def _read_own(job: Job, setting: str, path: Path) -> pd.Series | pd.DataFrame:
    """Read where it lies, so that an error names the user's file and not its copy. Later stages give the warnings."""
    with (
        warnings.catch_warnings(action="ignore", category=BondpremiaWarning),
        choices(job.settings.data, setting) as chosen,
    ):
        if setting == "observables":
            return read_observables(path, declaration(job.settings.model).observables, **chosen)
        if setting == "yield_curve":
            return read_yield_curve(path, **chosen)
        if setting == "adrian_crump_moench":
            return catalogue.read_listed(catalogue.ADRIAN_CRUMP_MOENCH, path, **chosen)
        return read_surprises(path, **chosen)
