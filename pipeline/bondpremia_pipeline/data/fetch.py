"""Stage `fetch`: keep the snapshot in data/raw, or replace it. The only stage that reads outside the working folder."""

import logging
import shutil

from bondpremia.errors import InputError
from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.collect import collect
from bondpremia_pipeline.data.own import own_files
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.paths import PRIVATE, RAW, located
from bondpremia_pipeline.store.snapshot import MANIFEST, REFRESH, Manifest, Snapshot, damaged_snapshot, open_snapshot

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    old = _old_snapshot(job)
    own = own_files(job, old)  # first, so that a mistyped path costs no download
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
        _spare(job, old, manifest)
    shutil.rmtree(own.folder, ignore_errors=True)

    if manifest.source == "embedded" and job.settings.data.observables:
        log.info("Beside your own files there are only the embedded data, for the table of moments.")
    elif manifest.source == "embedded":
        log.warning(
            "USING EMBEDDED DATA, which have no tax, transfers, yield curve or policy surprises. "
            "For the full data, go online or name a mirror in data.mirror, with data.source set to auto."
        )


def _spare(job: Job, old: Snapshot | None, new: Manifest) -> None:
    """All of data/raw is about to be replaced. Save what could not be fetched again."""
    raw = job.root / RAW
    ours = {MANIFEST, *new.files, *(old.manifest.files if old else ())}
    for path in raw.rglob("*"):
        if path.is_file() and (name := path.relative_to(raw).as_posix()) not in ours:
            shutil.copy2(path, job.output(f"{RAW}/{name}"))
    if old and old.manifest.source == "live" and new.source != "live":
        aside = job.root / PRIVATE / "last-download"
        shutil.rmtree(aside, ignore_errors=True)
        shutil.copytree(raw, aside)
        log.info("The download of %s is kept in %s. To return to it, make it %s.", old.manifest.time[:10], aside, RAW)


def _old_snapshot(job: Job) -> Snapshot | None:
    if not any((job.root / RAW / name).exists() for name in (MANIFEST, *catalogue.REQUIRED_FILES)):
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
    if old and old.manifest.source == new.source and not new.revisions:
        log.info("Refreshed: nothing was revised.")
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
    folders = (located(job.root, location).resolve() for location in (manifest.location, job.settings.data.mirror))
    return manifest.source == "mirror" and len(set(folders)) > 1


def _from_best_source(job: Job, old: Snapshot | None) -> Manifest:
    from bondpremia_pipeline.data.download import DownloadError, is_offline

    settings = job.settings.data
    previous = old.manifest.source if old else "embedded"
    if settings.source == "live" or settings.source == "mirror":
        return collect(job, settings.source, old)
    if settings.source == "auto":
        if previous != "live" and located(job.root, settings.mirror).is_dir():
            return collect(job, "mirror", old)
        if previous != "embedded":  # real data are refreshed or kept, and never give way to the embedded
            return collect(job, "live" if previous == "live" or not is_offline() else "mirror", old)
        log.info("There is no mirror at %s.", settings.mirror)
        if not is_offline():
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
