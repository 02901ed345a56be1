"""Gathering a new snapshot from one source. Nothing is ever taken from two, so vintages are not mixed."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bondpremia.errors import InputError
from bondpremia_pipeline.data import catalogue, embedded
from bondpremia_pipeline.data.catalogue import Wanted
from bondpremia_pipeline.data.downloads.failures import DownloadError
from bondpremia_pipeline.data.revisions import change, cut_short, doubts, revisions
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.reader.grid import read_bytes
from bondpremia_pipeline.settings.data import DEFAULT_SAMPLE
from bondpremia_pipeline.store.paths import RAW, located
from bondpremia_pipeline.store.snapshot import Collection, Manifest, Snapshot, Source, now, snapshot_in

log = logging.getLogger(__name__)

_EXTRAS = {catalogue.NAKAMURA_STEINSSON, catalogue.ADRIAN_CRUMP_MOENCH}  # whose failure never stops a refresh


def collect(job: Job, source: Source, old: Snapshot | None) -> Manifest:
    """Write the files of `source` to the job's data/raw, whole or not at all. The manifest is returned, not written."""
    wanted = job.wanted
    if old and old.manifest.source == source:  # a smaller run must not cost the snapshot what a larger one fetched
        wanted = Wanted(wanted.needed, frozenset(catalogue.MIRROR_FILES) - set(old.manifest.unasked) | wanted.optional)
    with _collection(job) as collection:
        if source == "embedded":
            _embed(collection)
        elif source == "mirror":
            _copy_mirror(job, collection, wanted, job.settings.data.mirror)
        else:
            collection.vintage = job.settings.data.vintage
            is_refresh = old and (old.manifest.source, old.manifest.vintage) == ("live", collection.vintage)
            _download(job, collection, wanted, old if is_refresh else None)
    comparable = old is not None and "embedded" not in (source, old.manifest.source)
    return Manifest(
        source=source,
        time=now(),
        **{key: getattr(collection, key) for key in ("location", "route", "vintage", "failure", "notice")},
        files=collection.files,
        warnings=collection.warnings + doubts(collection),
        revisions=revisions(collection, old) if old and comparable else [],
        unasked=[] if source == "embedded" else [name for name in catalogue.MIRROR_FILES if name not in wanted.all],
    )


def complete(job: Job, old: Snapshot, lacking: Wanted) -> Manifest:
    """Stage the files that a kept snapshot lacks, from where the rest came. No figure in it changes."""
    manifest = old.manifest
    # Further NIPA series may join only while the source still has the same figures for those at hand.
    held = manifest.files.keys() & catalogue.NIPA_FILES if lacking.all.intersection(catalogue.NIPA_FILES) else set()
    wanted = Wanted(lacking.needed | held, lacking.optional)
    with _collection(job) as collection:
        if manifest.source == "mirror":
            _copy_mirror(job, collection, wanted, manifest.location)
        else:
            collection.vintage = manifest.vintage
            _download(job, collection, wanted, None)
        if revised := [name for name in held if change(old, collection, name)]:
            raise InputError(f"The source has since revised {catalogue.listed(revised)}, and vintages are never mixed.")
    update = {
        "files": manifest.files | collection.files,
        "warnings": list(dict.fromkeys(manifest.warnings + collection.warnings + doubts(collection))),
        "unasked": [name for name in manifest.unasked if name not in lacking.all],
        "notice": manifest.notice or collection.notice,
    }
    if manifest.source == "live" and collection.files.keys() & catalogue.NIPA_FILES:
        # All NIPA series were just downloaded, so the route that they took is the snapshot's.
        update |= {key: getattr(collection, key) for key in ("location", "route", "failure")}
    return manifest.model_copy(update=update)


def mirror_manifest(folder: Path) -> Manifest | None:
    """That of a mirror which is a copy of data/raw."""
    try:
        return snapshot_in(folder).manifest
    except InputError:
        return None


@contextmanager
def _collection(job: Job) -> Iterator[Collection]:
    collection = Collection(job.staging / RAW)
    try:
        yield collection
    except InputError:
        shutil.rmtree(collection.folder, ignore_errors=True)
        raise


def _embed(collection: Collection) -> None:
    data = embedded.macrodata()
    collection.write(catalogue.EMBEDDED, data.to_csv(lineterminator="\n").encode())
    collection.record(catalogue.EMBEDDED, embedded.ORIGIN, data)
    collection.location = embedded.ORIGIN


def _copy_mirror(job: Job, collection: Collection, wanted: Wanted, location: str) -> None:
    folder = located(job.root, location)
    if not folder.is_dir():
        raise InputError(f"The mirror {folder} is not a folder. Correct data.mirror, or choose another data.source.")
    present = [name for name in catalogue.MIRROR_FILES if name in wanted.all and (folder / name).exists()]
    if absent := wanted.needed.difference(present):
        raise InputError(
            f"The mirror {folder} lacks series that this run needs: {catalogue.listed(absent)}. "
            "Add them from FRED, correct data.mirror, or choose another data.source."
        )
    collection.location = location
    if copied := mirror_manifest(folder):
        collection.route, collection.vintage, collection.notice = copied.route, copied.vintage, copied.notice
    for name in present:
        collection.write(name, read_bytes(folder / name))
        collection.record(name, f"{location.rstrip('/')}/{name}", catalogue.read_listed(name, folder / name))
    if absent := wanted.optional.difference(present):
        log.info("The mirror lacks these optional files: %s.", catalogue.listed(absent))


def _download(job: Job, collection: Collection, wanted: Wanted, earlier: Snapshot | None) -> None:
    from bondpremia_pipeline.data.downloads.live import download_all

    # A refresh must bring everything that the last download did, or the last one stays.
    before = earlier.manifest.source_files if earlier else {}
    kept = {name: before[name] for name in before if earlier and name in _EXTRAS and earlier.is_intact(name)}
    asked = Wanted(wanted.needed | (before.keys() - _EXTRAS), wanted.optional)
    try:
        download_all(collection, job.settings.data, asked, kept)
        sample = job.settings.sample.start or DEFAULT_SAMPLE[0], job.settings.sample.end or DEFAULT_SAMPLE[1]
        if problem := cut_short(collection, wanted.needed, sample, earlier):
            raise DownloadError(problem, "Try again later.")
    except DownloadError as error:
        if earlier:
            cure = f"The snapshot is unchanged, and a run without a refresh uses it. To start anew, delete {RAW}."
            raise DownloadError(error.cause, f"{error.cure} {cure}") from None
        raise
    collection.files = kept | collection.files
