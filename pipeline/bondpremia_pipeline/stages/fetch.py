"""Stage `fetch`: keep the snapshot in data/raw, or replace it. The only stage that reads outside the working folder."""

import hashlib
import logging
import shutil
import warnings
from pathlib import Path

import pandas as pd

from bondpremia.errors import BondpremiaWarning, InputError
from bondpremia_pipeline.job import Job
from bondpremia_pipeline.sources import catalogue
from bondpremia_pipeline.sources.collect import collect, locate
from bondpremia_pipeline.sources.grid import read_bytes
from bondpremia_pipeline.sources.snapshot import (
    MANIFEST,
    RAW,
    REFRESH,
    Collection,
    Entry,
    Manifest,
    Snapshot,
    damaged_snapshot,
    open_snapshot,
)
from bondpremia_pipeline.sources.tables import FISCAL_OBSERVABLES, read_observables, read_surprises, read_yield_curve
from bondpremia_pipeline.sources.workbook import is_workbook

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    old = _old_snapshot(job)
    own = _own_files(job, old)  # first, so that a mistyped path costs no download
    manifest = _fetch(job, old)
    files = {name: entry for name, entry in manifest.files.items() if not name.startswith("own/")}
    manifest = manifest.model_copy(update={"files": files | own.files})

    folder = job.staging / RAW
    if old and manifest == old.manifest and all(map(old.is_intact, manifest.files)):
        shutil.rmtree(folder, ignore_errors=True)
    else:
        for name in manifest.files:
            if not (folder / name).exists():
                source = own.folder if (own.folder / name).exists() else job.root / RAW
                shutil.copyfile(source / name, job.output(f"{RAW}/{name}"))
        Snapshot(folder, manifest).save_manifest()
    shutil.rmtree(own.folder, ignore_errors=True)

    if manifest.source == "embedded":
        log.warning(
            "USING EMBEDDED DATA, which have no tax, transfers, yield curve or policy surprises. "
            "For the full data, go online or name a mirror in data.mirror, with data.source set to auto."
        )


def _old_snapshot(job: Job) -> Snapshot | None:
    if not (job.root / RAW / MANIFEST).exists():
        return None
    try:
        return open_snapshot(job.root)
    except InputError:
        if job.settings.data.refresh:
            return None
        raise


def _fetch(job: Job, old: Snapshot | None) -> Manifest:
    """The manifest of the source's files: the old one if they are kept, else that of the files now staged."""
    if old and _is_kept(job, old.manifest):
        for name in old.manifest.files:
            if not name.startswith("own/") and not old.is_intact(name):
                raise damaged_snapshot(old.folder / name)
        if job.settings.data.source == "auto" and _is_other_mirror(job, old.manifest):
            log.info(
                "Keeping the snapshot from %s. To read data.mirror instead, use %s.", old.manifest.location, REFRESH
            )
        return old.manifest

    new = _from_best_source(job, old)
    if old and _contents(new) == _contents(old.manifest):
        if new.source != "embedded":
            log.info("Refreshed: nothing was revised.")
        return old.manifest
    log.info("Fetched the %s data from %s.", new.source, new.location)
    for revision in new.revisions:
        log.info("Changed since the last snapshot: %s", revision)
    for warning in new.warnings:
        log.warning(warning)
    return new


def _is_kept(job: Job, manifest: Manifest) -> bool:
    settings = job.settings.data
    if settings.refresh or manifest.source == "embedded" or settings.source not in ("auto", manifest.source):
        return False
    return settings.source == "auto" or not _is_other_mirror(job, manifest)


def _is_other_mirror(job: Job, manifest: Manifest) -> bool:
    folders = (locate(job, location).resolve() for location in (manifest.location, job.settings.data.mirror))
    return manifest.source == "mirror" and len(set(folders)) > 1


def _from_best_source(job: Job, old: Snapshot | None) -> Manifest:
    from bondpremia_pipeline.sources.download import DownloadError, is_allowed

    settings = job.settings.data
    previous = old.manifest.source if old else "embedded"
    if settings.source not in ("auto", "embedded"):
        return collect(job, settings.source, old)
    if settings.source == "auto":
        if previous != "live" and locate(job, settings.mirror).is_dir():
            return collect(job, "mirror", old)
        if previous != "embedded":  # real data are refreshed or kept, and never give way to the embedded
            return collect(job, "live" if previous == "live" or is_allowed(settings.fred_url) else "mirror", old)
        log.info("There is no mirror at %s.", settings.mirror)
        if is_allowed(settings.fred_url):
            try:
                return collect(job, "live", old)
            except DownloadError as error:
                log.warning("%s", error)
    if old and old.path(catalogue.EMBEDDED) and old.is_intact(catalogue.EMBEDDED):
        return old.manifest
    return collect(job, "embedded", old)


def _contents(manifest: Manifest) -> tuple[str, str, dict[str, str]]:
    hashes = {name: entry.sha256 for name, entry in manifest.files.items() if not name.startswith("own/")}
    return manifest.source, manifest.location, hashes


def _own_files(job: Job, old: Snapshot | None) -> Collection:
    """The files that the settings name. Only those that changed are read and written."""
    collection = Collection(job.staging / "own-files")
    for setting in catalogue.OWN_SETTINGS:
        if (location := getattr(job.settings.data, setting)) is None:
            continue
        path = locate(job, location)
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


def _read_own(job: Job, setting: str, path: Path) -> pd.Series | pd.DataFrame:
    """Read where it lies, so that an error names the user's file and not its copy. Later stages give the warnings."""
    with warnings.catch_warnings(action="ignore", category=BondpremiaWarning):
        if setting == "observables":
            return read_observables(path, FISCAL_OBSERVABLES if job.settings.model == "fiscal" else None)
        if setting == "yield_curve":
            return read_yield_curve(path)
        if setting == "adrian_crump_moench":
            return catalogue.read_listed(catalogue.ADRIAN_CRUMP_MOENCH, path)
        return read_surprises(path, job.settings.data.surprises_column if setting == "surprises" else None)
