"""Stage `fetch`: keep the snapshot in data/raw, or replace it. The only stage that reads outside the working folder."""

import logging
import shutil
from dataclasses import replace

from bondpremia.errors import InputError
from bondpremia_pipeline.data import catalogue
from bondpremia_pipeline.data.catalogue import Wanted
from bondpremia_pipeline.data.collect import collect, complete, mirror_manifest
from bondpremia_pipeline.data.downloads.failures import DownloadError, is_offline
from bondpremia_pipeline.data.own import own_files
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.store.paths import MANIFEST, PRIVATE, RAW, located
from bondpremia_pipeline.store.snapshot import (
    REFRESH,
    Manifest,
    Snapshot,
    Source,
    damaged_snapshot,
    open_snapshot,
)

log = logging.getLogger(__name__)


def run(job: Job) -> None:
    job = replace(job, wanted=_without_replaced(job))
    old = _old_snapshot(job)
    own = own_files(job, old)  # first, so that a mistyped path costs no download
    manifest = _fetch(job, old)
    manifest = manifest.model_copy(update={"files": manifest.source_files | own.files})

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

    if manifest.failure and job.wanted.all:
        log.warning(manifest.failure)
    if manifest.source == "embedded" and job.wanted.optional and not job.wanted.needed:
        log.info("Beside your own files there are only the embedded data.")
    elif manifest.source == "embedded" and job.wanted.needed:
        cure = (
            "For the full data, set data.source to auto, and unset BONDPREMIA_OFFLINE or name a mirror in data.mirror."
        )
        log.warning(
            "USING EMBEDDED DATA, which have no tax, transfers, yield curve or policy surprises. %s",
            "The download failed, as said above." if manifest.failure else cure,
        )


def _spare(job: Job, old: Snapshot | None, new: Manifest) -> None:
    """All of data/raw is about to be replaced. Save what could not be fetched again."""
    raw = job.root / RAW
    ours = {MANIFEST, *new.files, *(old.manifest.files if old else ())}
    for path in raw.rglob("*"):
        if path.is_file() and (name := path.relative_to(raw).as_posix()) not in ours:
            shutil.copy2(path, job.output(f"{RAW}/{name}"))
    if old and old.manifest.source != "embedded" and _loses(old.manifest, new):
        kind = "last-download" if old.manifest.source == "live" else "last-mirror"
        aside = job.root / PRIVATE / (f"vintage-{old.manifest.vintage}" if old.manifest.vintage else kind)
        shutil.rmtree(aside, ignore_errors=True)
        shutil.copytree(raw, aside)
        log.info("The snapshot of %s is kept in %s. To return to it, make it %s.", old.manifest.time[:10], aside, RAW)


def _loses(old: Manifest, new: Manifest) -> bool:
    """Whether the new snapshot is anything but a later edition of the old one."""
    return (old.source, old.vintage) != (new.source, new.vintage) or not old.source_files.keys() <= new.files.keys()


def _without_replaced(job: Job) -> Wanted:
    own = [name for key, names in catalogue.REPLACED.items() if getattr(job.settings.data, key) for name in names]
    return Wanted(*(names.difference(own) for names in job.wanted))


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
    if old and (not job.wanted.all or _is_kept(job, old.manifest)):
        for name in old.manifest.source_files:
            if not old.is_intact(name):
                raise damaged_snapshot(old.folder / name)
        if job.wanted.all and job.settings.data.source == "auto" and _is_other_mirror(job, old.manifest):
            log.info(
                "Keeping the snapshot from %s. To read data.mirror instead, use %s.", old.manifest.location, REFRESH
            )
        if job.wanted.all and old.manifest.vintage and not job.settings.data.vintage:
            log.warning("Keeping the vintage of %s. For the latest data, use %s.", old.manifest.vintage, REFRESH)
        return _completed(job, old)

    new = _from_best_source(job, old)
    if old and _contents(new) == _contents(old.manifest):
        if new.source != "embedded":
            log.info("Refreshed: nothing was revised.")
        return old.manifest
    log.info("Fetched the %s data from %s.", new.source, new.location)
    if old and old.manifest.source == new.source != "embedded" and not new.revisions:
        log.info("Refreshed: nothing was revised.")
    for revision in new.revisions:
        log.info("Changed since the last snapshot: %s", revision)
    if new.notice:
        log.info(new.notice)
    for warning in new.warnings:
        log.warning(warning)
    return new


def _completed(job: Job, old: Snapshot) -> Manifest:
    """The manifest of a kept snapshot, with what this run is the first to ask for."""
    manifest = old.manifest
    lacking = job.wanted.lacking(manifest.files, manifest.unasked)
    if not lacking.all:
        return manifest
    try:
        new = complete(job, old, lacking)
    except InputError as error:
        message = (
            f"The snapshot of {manifest.time[:10]} lacks {catalogue.listed(lacking.needed or lacking.optional)}, and "
            f"cannot be completed from {manifest.location}. {error} The snapshot is unchanged; to fetch all of it "
            f"anew, use {REFRESH}."
        )
        if lacking.needed:
            raise InputError(message) from error
        log.warning(message)
        return manifest
    if added := new.files.keys() - manifest.files.keys():
        log.info("Added to the snapshot: %s.", catalogue.listed(added))
    for warning in new.warnings[len(manifest.warnings) :]:
        log.warning(warning)
    return new


def _is_kept(job: Job, manifest: Manifest) -> bool:
    settings = job.settings.data
    if settings.refresh or manifest.source == "embedded" or settings.source not in ("auto", manifest.source):
        return False
    if settings.vintage not in (None, manifest.vintage):
        return False
    return settings.source == "auto" or not _is_other_mirror(job, manifest)


def _is_other_mirror(job: Job, manifest: Manifest) -> bool:
    folders = (located(job.root, location).resolve() for location in (manifest.location, job.settings.data.mirror))
    return manifest.source == "mirror" and len(set(folders)) > 1


def _from_best_source(job: Job, old: Snapshot | None) -> Manifest:
    settings = job.settings.data
    previous = old.manifest.source if old else "embedded"
    if not job.wanted.all:
        return collect(job, "embedded", old)
    if settings.vintage:
        return collect(job, _source_of_vintage(job), old)
    if settings.source == "live" or settings.source == "mirror":
        return collect(job, settings.source, old)
    failure = None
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
                failure = f"{error} Or name a copy of {RAW} from another machine in data.mirror."
    is_at_hand = old and old.path(catalogue.EMBEDDED) and old.is_intact(catalogue.EMBEDDED)
    manifest = old.manifest if old and is_at_hand else collect(job, "embedded", old)
    return manifest.model_copy(update={"failure": failure})


def _source_of_vintage(job: Job) -> Source:
    """Other data never stand in for a vintage."""
    settings = job.settings.data
    copied = mirror_manifest(located(job.root, settings.mirror))
    if settings.source in ("auto", "mirror") and copied and copied.vintage == settings.vintage:
        return "mirror"
    if settings.source in ("auto", "live"):
        return "live"
    raise InputError(
        f"The {settings.source} data are not known to be the vintage of {settings.vintage}. "
        "Set data.source to live, or leave data.vintage unset."
    )


def _contents(manifest: Manifest) -> tuple[object, ...]:
    hashes = {name: entry.sha256 for name, entry in manifest.source_files.items()}
    return manifest.source, manifest.location, manifest.vintage, manifest.failure, manifest.unasked, hashes
