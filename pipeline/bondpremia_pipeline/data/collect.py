"""Gathering a new snapshot from one source. Nothing is ever taken from two, so vintages are not mixed."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from bondpremia.errors import InputError
from bondpremia_pipeline.data import catalogue, embedded
from bondpremia_pipeline.data.catalogue import Wanted
from bondpremia_pipeline.data.revisions import change, cut_short, doubts, revisions
from bondpremia_pipeline.engine.job import Job
from bondpremia_pipeline.reader.grid import read_bytes
from bondpremia_pipeline.settings.data import DEFAULT_SAMPLE
from bondpremia_pipeline.store.paths import RAW, located
from bondpremia_pipeline.store.snapshot import Collection, Manifest, Snapshot, Source, now

log = logging.getLogger(__name__)


def collect(job: Job, source: Source, old: Snapshot | None) -> Manifest:
    """Write the files of `source` to the job's data/raw, whole or not at all. The manifest is returned, not written."""
    wanted = job.wanted
    if old and old.manifest.source == source:  # a smaller run must not cost the snapshot what a larger one fetched
        wanted = Wanted(wanted.needed, frozenset(catalogue.MIRROR_FILES) - set(old.manifest.unasked) | wanted.optional)
    with _collection(job) as collection:
        if source == "embedded":
            location = _embed(collection)
        elif source == "mirror":
            _copy_mirror(job, collection, wanted, location := job.settings.data.mirror)
        else:
            location = _download(job, collection, wanted, old if old and old.manifest.source == "live" else None)
    comparable = old is not None and "embedded" not in (source, old.manifest.source)
    return Manifest(
        source=source,
        location=location,
        time=now(),
        files=collection.files,
        warnings=collection.warnings + doubts(collection),
        revisions=revisions(collection, old) if old and comparable else [],
        unasked=[] if source == "embedded" else [name for name in catalogue.MIRROR_FILES if name not in wanted.all],
    )


def complete(job: Job, old: Snapshot, lacking: Wanted) -> Manifest:
    """Stage the files that a kept snapshot lacks, from where the rest came. What it holds stays as it is."""
    manifest = old.manifest
    # Further NIPA series may join only while the source still has the same figures for those at hand.
    held = manifest.files.keys() & catalogue.NIPA_FILES if lacking.all.intersection(catalogue.NIPA_FILES) else set()
    wanted = Wanted(lacking.needed | held, lacking.optional)
    with _collection(job) as collection:
        if manifest.source == "mirror":
            _copy_mirror(job, collection, wanted, manifest.location)
        else:
            _download(job, collection, wanted, None)
        if revised := [name for name in held if change(old, collection, name)]:
            raise InputError(f"The source has since revised {catalogue.listed(revised)}, and vintages are never mixed.")
    warnings = manifest.warnings + collection.warnings + doubts(collection)
    for name in held:
        (collection.folder / name).unlink()
    return manifest.model_copy(
        update={
            "files": collection.files | manifest.files,
            "warnings": list(dict.fromkeys(warnings)),
            "unasked": [name for name in manifest.unasked if name not in lacking.all],
        }
    )


@contextmanager
def _collection(job: Job) -> Iterator[Collection]:
    collection = Collection(job.staging / RAW)
    try:
        yield collection
    except InputError:
        shutil.rmtree(collection.folder, ignore_errors=True)
        raise


def _embed(collection: Collection) -> str:
    data = embedded.macrodata()
    collection.write(catalogue.EMBEDDED, data.to_csv(lineterminator="\n").encode())
    collection.record(catalogue.EMBEDDED, embedded.ORIGIN, data)
    return embedded.ORIGIN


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
    for name in present:
        collection.write(name, read_bytes(folder / name))
        collection.record(name, f"{location.rstrip('/')}/{name}", catalogue.read_listed(name, folder / name))
    if absent := wanted.optional.difference(present):
        log.info("The mirror lacks these optional files: %s.", catalogue.listed(absent))


def _download(job: Job, collection: Collection, wanted: Wanted, earlier: Snapshot | None) -> str:
    from bondpremia_pipeline.data.download import DownloadError
    from bondpremia_pipeline.data.live import download_all

    settings = job.settings.data
    # A refresh must bring everything that the last download did, or the last one stays.
    asked = Wanted(wanted.needed.union(earlier.manifest.source_files if earlier else ()), wanted.optional)
    try:
        download_all(collection, settings, asked, impatient=settings.source == "auto" and not settings.refresh)
        sample = job.settings.sample.start or DEFAULT_SAMPLE[0], job.settings.sample.end or DEFAULT_SAMPLE[1]
        if problem := cut_short(collection, wanted.needed, sample, earlier):
            raise DownloadError(problem)
    except DownloadError as error:
        cure = (
            "Check the connection and the addresses under `data`, and try again later, or choose another data.source."
        )
        if earlier:
            cure = f"The snapshot is unchanged. Try again later, or run without a refresh; to start anew, delete {RAW}."
        raise DownloadError(f"{error} {cure}") from error
    return settings.fred_url
